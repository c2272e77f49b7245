"""Rules 4 and 5 for every master: the variables of heat links. Each has its own kind of batch."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from batchloom.model.algebra import Expr
from batchloom.model.structure import VesselState

Side = TypeVar("Side")


@dataclass(frozen=True)
class Match(Generic[Side]):
    """Two batches that may start together and exchange heat."""

    hot: Side
    cold: Side
    on: Expr
    energy: Expr


@dataclass(frozen=True)
class Connection(Generic[Side]):
    """A batch that may be connected. `sign` is 1 where it charges the vessel, and -1 if not."""

    batch: Side
    on: Expr
    energy: Expr
    sign: float
    limit: float


@dataclass(frozen=True)
class VesselModel(Generic[Side]):
    """A vessel's variables."""

    capacity: Expr
    content: Expr
    restoring: Expr
    connections: list[Connection[Side]]

    def read(self, values: Sequence[float]) -> VesselState:
        """The vessel in a solution."""
        parts = self.capacity, self.content, self.restoring
        return VesselState(*(part.at(values) for part in parts))
