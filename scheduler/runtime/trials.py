"""A piece of the search that one worker does alone, and what it reports."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

from batchloom.model.bound import NO_BOUND, Bound
from batchloom.model.cuts import Cut
from batchloom.model.structure import Structure


@dataclass(frozen=True)
class Outcome:
    """One structure from the master, and what became of it. Values are scores: more is better.

    `structure` is exact and verified, unless it has a shortfall. `finished` says that the master
    has nothing better to offer. `bound` is proved for the whole problem.
    """

    structure: Structure | None = None
    score: float | None = None
    estimate: float | None = None
    cut: Cut | None = None
    finished: bool = False
    bound: Bound = NO_BOUND


class Trial(Protocol):
    """Work that can be pickled, and that ends in about `seconds`."""

    @property
    def seconds(self) -> float:
        """Its time limit."""

    @property
    def label(self) -> str:
        """What it is, for the list of iterations."""

    def run(self) -> Iterator[Outcome]:
        """Do it, reporting each outcome at once."""
