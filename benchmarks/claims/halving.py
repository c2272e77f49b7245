"""How far a figure can go before a schedule is no longer valid."""

from bisect import bisect_left
from collections.abc import Callable
from math import copysign


def furthest(valid: Callable[[float], bool], start: float, limit: float, step: float) -> float:
    """In whole steps from a valid start towards a limit."""
    step = copysign(step, limit - start)
    counts = range(1, round((limit - start) / step) + 1)
    return start + step * bisect_left(counts, True, key=lambda n: not valid(start + n * step))
