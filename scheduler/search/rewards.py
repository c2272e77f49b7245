"""How much of the time a way of searching has earned."""

from __future__ import annotations

import random
from collections.abc import Mapping
from typing import Generic, TypeVar

_MEMORY = 0.9
"""How much of its past each trial leaves."""

Item = TypeVar("Item")


class Yield:
    """The recent rewards of some trials, over their seconds."""

    def __init__(self) -> None:
        self._rewards = 0.0
        self._seconds = 0.0

    @property
    def weight(self) -> float:
        """A claim on the time, which is never nothing."""
        return 0.25 + 3 * self._rewards / (1.0 + self._seconds)

    def add(self, seconds: float, reward: float) -> None:
        """Count a trial."""
        self._rewards = _MEMORY * self._rewards + reward
        self._seconds = _MEMORY * self._seconds + seconds


class Chooser(Generic[Item]):
    """Picks among options, mostly those that have paid of late."""

    def __init__(self, priors: Mapping[Item, float]) -> None:
        self.priors = priors
        self.yields = {option: Yield() for option in priors}

    def pick(self, chance: random.Random) -> Item:
        """One of the options."""
        return chance.choices(
            list(self.yields), [p * (self.yields[o].weight + 0.5) for o, p in self.priors.items()]
        )[0]


class Rewards:
    """A gain earns from 0.1 to 1, by how it compares with the recent ones."""

    def __init__(self) -> None:
        self._recent = 0.0

    def of(self, gain: float) -> float:
        """The reward for a trial's gain."""
        self._recent = max(_MEMORY * self._recent, gain)
        return max(0.1, float((gain / self._recent) ** 0.5)) if gain > 0 else 0.0
