"""The master on a grid of fixed times."""
