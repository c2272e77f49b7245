"""The example plants, as problem files."""
