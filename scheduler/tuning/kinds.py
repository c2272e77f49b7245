"""Small groups of numbers that several tuning values are made of."""

import random
from typing import NamedTuple

EVEN = 0.5
"""The chance of a choice for which there is no preference."""


class Between(NamedTuple):
    """A range."""

    low: float
    high: float

    def draw(self, chance: random.Random) -> float:
        """Any value in it."""
        return chance.uniform(self.low, self.high)

    def nearest(self, value: float) -> float:
        """The value in it that is nearest to another."""
        return min(max(value, self.low), self.high)


class Ramp(NamedTuple):
    """A factor that rises from 1, by 1 for `each` of a count, and by `most` in all."""

    each: float
    most: float

    def at(self, count: float) -> float:
        """The factor at a count."""
        return 1 + min(count / self.each, self.most)


class Growth(NamedTuple):
    """A factor for each way in which a trial can end: finished in time, with a gain, or not."""

    both: float
    finished: float
    gained: float
    neither: float

    def after(self, finished: bool, gained: bool) -> float:
        """The factor after a trial."""
        if finished:
            return self.both if gained else self.finished
        return self.gained if gained else self.neither


class LinkChances(NamedTuple):
    """How often a trial is offered new links of each kind."""

    matches: float
    vessels: float
    water: float


class Priors(NamedTuple):
    """The priors of the moves on lots, and of those on a grid or time points.

    Each move on lots may use `head_start` seconds before the others have their turn. Where that
    is negative, the others go first.
    """

    lots: float
    linear: float
    head_start: float = 0.0
