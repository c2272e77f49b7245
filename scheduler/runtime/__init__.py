"""Processes, the clock and cancelling."""
