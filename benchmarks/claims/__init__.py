"""Tries each source of claims, by itself, on plants that are built around a valid schedule.

No bound may be worse than that schedule, and nothing may rule it out.
Run `python -m benchmarks.claims --help`.
"""
