"""The search on the master of lots: which lots to offer, and which part to rebuild."""
