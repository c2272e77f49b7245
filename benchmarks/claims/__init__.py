"""Tries each source of claims, by itself, on plants that are built around a valid schedule.

No bound may be worse than that schedule, and nothing may rule it out.
Rule 9 is used only where it is asked for. Run `python -m benchmarks.claims --help`.
"""
