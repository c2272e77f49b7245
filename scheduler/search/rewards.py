"""How much of the time a way of searching has earned."""

from __future__ import annotations

import random
from collections.abc import Mapping
from typing import Generic, TypeVar

from batchloom.scheduler.tuning.search import SEARCH

Item = TypeVar("Item")


class Yield:
    """The recent rewards of some trials, over their seconds."""

    def __init__(self) -> None:
        self._rewards = 0.0
        self._seconds = 0.0

    @property
    def weight(self) -> float:
        """A claim on the time, which is never nothing."""
        return SEARCH.least_weight + SEARCH.reward_weight * self._rewards / (1.0 + self._seconds)

    def add(self, seconds: float, reward: float) -> None:
        """Count a trial."""
        self._rewards = SEARCH.memory * self._rewards + reward
        self._seconds = SEARCH.memory * self._seconds + seconds


class Chooser(Generic[Item]):
    """Picks among options, mostly those that have paid of late."""

    def __init__(self, priors: Mapping[Item, float]) -> None:
        self.priors = priors
        self.yields = {option: Yield() for option in priors}

    def pick(self, chance: random.Random) -> Item:
        """One of the options."""
        return chance.choices(
            list(self.yields),
            [p * (self.yields[o].weight + SEARCH.style_weight) for o, p in self.priors.items()],
        )[0]


class Rewards:
    """A gain earns up to 1, by how it compares with the recent ones."""

    def __init__(self) -> None:
        self._recent = 0.0

    def of(self, gain: float) -> float:
        """The reward for a trial's gain."""
        self._recent = max(SEARCH.memory * self._recent, gain)
        return (
            max(SEARCH.least_reward, float((gain / self._recent) ** (1 / 2))) if gain > 0 else 0.0
        )
