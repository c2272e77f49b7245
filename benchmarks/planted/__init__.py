"""Small random plants, each built around a valid schedule that a solver should match.

The schedule is placed first, and the plant's limits are then drawn tightly around it.
Rule 9 is used only where it is asked for. Run `python -m benchmarks.planted --help` to try the
solver on them.
"""

from benchmarks.planted.build import Planted, planted

__all__ = ["Planted", "planted"]
