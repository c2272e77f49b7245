"""The solvers that can choose a structure."""
