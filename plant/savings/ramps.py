"""Amounts that are spread over a range of temperature or concentration, and their running sum."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

_DECIMALS = 9  # levels that differ by less are one, whatever the rounding of their sums


class Ramp(NamedTuple):
    """An amount that is spread evenly between two levels, which come in any order."""

    one: float
    other: float
    amount: float


def cumulated(ramps: Iterable[Ramp]) -> list[tuple[float, float]]:
    """The corners of (level, the sum below it), rising. A ramp without width gives two."""
    slopes: dict[float, float] = defaultdict(float)
    steps: dict[float, float] = defaultdict(float)
    for one, other, amount in ramps:
        low, high = sorted((round(one, _DECIMALS), round(other, _DECIMALS)))
        if high > low:
            slopes[low] += amount / (high - low)
            slopes[high] -= amount / (high - low)
        else:
            steps[low] += amount
    corners = []
    total = slope = before = 0.0
    for level in sorted(slopes.keys() | steps.keys()):
        total += slope * (level - before)
        corners.append((level, total))
        if level in steps:
            total += steps[level]
            corners.append((level, total))
        slope, before = slope + slopes.get(level, 0.0), level
    return corners
