"""What passes between the stages: which batches run, in what order, with which partners.

From the master, times and amounts are estimates that only fix the order of events. From the
continuous stage they are exact.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from batchloom.model.recipes import Recipe
from batchloom.model.tolerances import SAME_TIME


class Delivery(NamedTuple):
    """An output, or a part of it, entering stock."""

    material: str
    time: float
    amount: float


def prompt_deliveries(
    recipe: Recipe, start: float, end: float, size: float
) -> tuple[Delivery, ...]:
    """A batch's outputs, each delivered as soon as it is ready."""
    return tuple(
        Delivery(name, end if after is None else start + after, share * size)
        for name, share, after in recipe.parts
    )


@dataclass(frozen=True)
class Run:
    """One batch. At `release` its wash starts, and at `free` its unit is free again.

    `recipe`, `partner` and `vessel` are positions in the plant's recipes, the structure's runs
    and the plant's vessels.
    """

    recipe: int
    start: float
    end: float
    size: float
    deliveries: tuple[Delivery, ...]
    release: float
    free: float
    partner: int | None = None
    vessel: int | None = None
    energy: float = 0.0
    fresh: float = 0.0

    def shifted(self, hours: float) -> Run:
        """The same batch at another time."""
        return replace(
            self,
            start=self.start + hours,
            end=self.end + hours,
            deliveries=tuple(d._replace(time=d.time + hours) for d in self.deliveries),
            release=self.release + hours,
            free=self.free + hours,
        )


class Transfer(NamedTuple):
    """Used water between two runs' washes, or between one of them and a tank."""

    giver: int | None
    taker: int | None
    tank: int | None
    amount: float


class VesselState(NamedTuple):
    """A vessel's heat capacity, its content at time 0, and the heat that restores it."""

    capacity: float
    content: float
    restoring: float = 0.0


class TankState(NamedTuple):
    """A tank at time 0."""

    amount: float
    concentrations: Mapping[str, float]


@dataclass(frozen=True)
class Structure:
    """A whole plan. `shortfall` is the share of orders that the master had to leave unmet."""

    length: float
    runs: tuple[Run, ...] = ()
    transfers: tuple[Transfer, ...] = ()
    vessels: tuple[VesselState, ...] = ()
    tanks: tuple[TankState, ...] = ()
    shipments: Mapping[int, float] = field(default_factory=dict)
    profit: float = 0.0
    shortfall: float = 0.0

    def only(self, places: list[int]) -> Structure:
        """The structure with just those runs, in that order, and the links between them."""
        moved: dict[int | None, int | None] = {old: new for new, old in enumerate(places)}
        moved[None] = None
        runs = [
            replace(run, partner=moved[run.partner])
            if run.partner in moved
            else replace(run, partner=None, energy=0.0)
            for run in (self.runs[place] for place in places)
        ]
        transfers = [
            t._replace(giver=moved[t.giver], taker=moved[t.taker])
            for t in self.transfers
            if t.giver in moved and t.taker in moved
        ]
        return replace(self, runs=tuple(runs), transfers=tuple(transfers))


def lap_of(time: float, length: float) -> int:
    """The repeat of a cycle in which an unwrapped time falls."""
    return math.floor((time + SAME_TIME) / length)


def instants(times: list[float]) -> list[list[int]]:
    """The positions of the times, grouped by instant, in order."""
    groups: list[list[int]] = []
    last = -math.inf
    for place in sorted(range(len(times)), key=times.__getitem__):
        if times[place] - last > SAME_TIME:
            groups.append([])
        groups[-1].append(place)
        last = times[place]
    return groups
