"""What the master of lots may choose from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from batchloom.model.pegging import Peg
from batchloom.model.structure import Run, Structure


@dataclass(frozen=True)
class Candidate:
    """A batch of one task, which may run as any of `recipes` and start within two times.

    One that is `ordered` keeps its place among the others that are, and one that is `frozen`
    stays just as it is. Candidates of one `pool` may hand material to each other without storage.
    A `twin` is an earlier candidate that could take this one's place, and so goes first.
    Its size is one of `sizes`, or any where there are none.
    """

    recipes: tuple[int, ...]
    earliest: float
    latest: float
    optional: bool = True
    ordered: bool = False
    frozen: bool = False
    pool: int | None = None
    twin: int | None = None
    sizes: tuple[float, ...] = ()


@dataclass(frozen=True)
class Offer:
    """The first candidates stand for the runs of `base`, and the rest are new.

    Shipments may move within `period`, and with `lateness` a draft may ship firm orders late. The
    materials in `pegs` pass from batch to batch just as those say. In a `pegged` offer, shipments
    keep their order too. The missed order that it `serves` must be met.
    """

    base: Structure
    candidates: tuple[Candidate, ...]
    horizon: float
    period: tuple[float, float]
    pegs: Mapping[str, Sequence[Peg]] = field(default_factory=dict)
    lateness: bool = True
    pegged: bool = False
    serves: int | None = None

    def run(self, number: int) -> Run | None:
        """The run that a candidate stands for."""
        return self.base.runs[number] if number < len(self.base.runs) else None
