"""The search for the best schedule. `solve.py` is the way in."""
