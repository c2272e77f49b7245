"""The rules as linear rows, written once for the grid and the time points."""
