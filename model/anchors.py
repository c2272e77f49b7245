"""The places of an earlier plan's batches, which cost something to leave empty."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from batchloom.model.structure import Run
from batchloom.plant.succession.earlier import SAME_START


class Anchor(NamedTuple):
    """It is held by any batch of that mode with that start."""

    recipe: int
    start: float
    cost: float


class Anchors:
    """All of a plant's. A plan's profit is less the cost of those that it does not hold."""

    def __init__(self, anchors: Iterable[Anchor] = ()) -> None:
        self.all = sorted(anchors)
        self._of: dict[int, list[Anchor]] = defaultdict(list)
        for anchor in self.all:
            self._of[anchor.recipe].append(anchor)

    def __bool__(self) -> bool:
        return bool(self.all)

    def between(self, recipe: int, first: float, last: float) -> list[Anchor]:
        """Those of a recipe within two times."""
        own = self._of.get(recipe, [])
        return own[bisect_left(own, (recipe, first)) : bisect_left(own, (recipe, last))]

    def held_by(self, run: Run) -> Anchor | None:
        """The anchor at which a batch starts."""
        near = self.between(run.recipe, run.start - SAME_START, run.start + SAME_START)
        return min(near, key=lambda anchor: abs(anchor.start - run.start), default=None)

    def cost(self, runs: Sequence[Run]) -> float:
        """What a plan pays for those that it does not hold."""
        held = set(map(self.held_by, runs)) if self.all else ()
        return sum(anchor.cost for anchor in self.all if anchor not in held)
