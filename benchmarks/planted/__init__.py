"""Small random plants, each built around a valid schedule that a solver should match.

The schedule is placed first, and the plant's limits are then drawn tightly around it.
Rules 9 and 10 are used only where they are asked for. Run `python -m benchmarks.planted --help` to
try the solver on them.
"""

from benchmarks.planted.build import Planted, planted

__all__ = ["Planted", "planted"]
