"""Tries each source of claims, by itself, on plants that are built around a valid schedule.

No bound may be worse than that schedule, and nothing may rule it out.
Rules 9 and 10 are used only where they are asked for. Run `python -m benchmarks.claims --help`.
"""
