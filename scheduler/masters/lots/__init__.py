"""The master of lots, on CP-SAT's intervals."""
