"""The models that choose a structure."""
