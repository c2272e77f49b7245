"""What passes between the stages: which batches run, in what order, with which partners.

From the master, times and amounts are estimates that only fix the order of events. From the
continuous stage they are exact.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from batchloom.model.cleaning import CompiledChangeover
from batchloom.model.recipes import Recipe
from batchloom.model.tolerances import SAME_TIME


class Delivery(NamedTuple):
    """An output, or a part of it, entering stock. It feeds its `taker` from its unit."""

    material: str
    time: float
    amount: float
    taker: int | None = None


class Link(NamedTuple):
    """The heat that a step exchanges with a step of another run, or with a vessel."""

    step: int = 0
    energy: float = 0.0
    partner: int | None = None
    partner_step: int = 0
    vessel: int | None = None


class Change(NamedTuple):
    """A placed changeover, after a batch of `size`, and the fresh water of its wash."""

    rule: CompiledChangeover
    start: float
    end: float
    size: float
    fresh: float = 0.0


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

    Its steps meet at the `marks`. What is `wasted` is thrown away as it is ready, and is not among
    the deliveries. `changeover` comes before it. Recipes, runs and vessels go by their positions.
    """

    recipe: int
    start: float
    end: float
    size: float
    deliveries: tuple[Delivery, ...]
    release: float
    free: float
    marks: tuple[float, ...] = ()
    links: tuple[Link, ...] = ()
    fresh: float = 0.0
    wasted: Mapping[str, float] = field(default_factory=dict)
    changeover: Change | None = None

    def span(self, step: int) -> tuple[float, float]:
        """When a step starts and ends."""
        times = (self.start, *self.marks, self.end)
        return times[step], times[step + 1]

    def link(self, step: int = 0) -> Link:
        """A step's link, which may be to nothing."""
        return next((link for link in self.links if link.step == step), Link(step))

    @property
    def energy(self) -> float:
        """All the heat that it exchanges."""
        return sum(link.energy for link in self.links)

    def linked(self, link: Link) -> Run:
        """The same batch with one more link."""
        return replace(self, links=tuple(sorted([*self.links, link], key=lambda each: each.step)))

    def ready(self, recipe: Recipe, material: str) -> float:
        """When an output is or was ready."""
        after = next(part.after for part in recipe.parts if part.material == material)
        return (self.end if after is None else self.start + after) - recipe.waited.get(material, 0)

    def renumbered(self, moved: Callable[[int], int | None]) -> Run:
        """The same batch where other runs have new positions, or have gone."""
        links = (
            link if link.partner is None else link._replace(partner=moved(link.partner))
            for link in self.links
        )
        return replace(
            self,
            links=tuple(link for link in links if (link.partner, link.vessel) != (None, None)),
            deliveries=tuple(
                d if d.taker is None else d._replace(taker=moved(d.taker)) for d in self.deliveries
            ),
        )

    def shifted(self, hours: float) -> Run:
        """The same batch at another time."""
        change = self.changeover
        return replace(
            self,
            start=self.start + hours,
            end=self.end + hours,
            deliveries=tuple(d._replace(time=d.time + hours) for d in self.deliveries),
            release=self.release + hours,
            free=self.free + hours,
            marks=tuple(mark + hours for mark in self.marks),
            changeover=change
            and change._replace(start=change.start + hours, end=change.end + hours),
        )


def prompt_run(number: int, recipe: Recipe, start: float, size: float) -> Run:
    """A batch in which nothing waits longer than it must."""
    end = start + recipe.hours(size)
    deliveries, release = prompt_deliveries(recipe, start, end, size), end + recipe.linger
    free = release + recipe.wash_hours
    return Run(number, start, end, size, deliveries, release, free, recipe.marks(start, size))


def link_steps(runs: list[Run], hot: tuple[int, int], cold: tuple[int, int], energy: float) -> None:
    """Link two steps, each given as its run's position and its own."""
    for (place, step), other in ((hot, cold), (cold, hot)):
        runs[place] = runs[place].linked(Link(step, energy, *other))


def set_fresh(runs: list[Run], wash: int, fresh: float) -> None:
    """Give a wash its fresh water."""
    run = runs[owner(wash)]
    if wash >= 0:
        runs[wash] = replace(run, fresh=fresh)
    elif run.changeover:
        runs[~wash] = replace(run, changeover=run.changeover._replace(fresh=fresh))


def owner(wash: int) -> int:
    """The run that a wash belongs to."""
    return max(wash, ~wash)


class Transfer(NamedTuple):
    """Used water between two washes, or between one of them and a tank.

    The wash after a run has that run's position, and the one in its changeover the complement.
    """

    giver: int | None
    taker: int | None
    tank: int | None
    amount: float


class Treatment(NamedTuple):
    """A run of a regenerator. One that is under way gives its tank no more than `amount`."""

    regenerator: int
    start: float
    end: float
    amount: float
    under_way: bool = False

    def shifted(self, hours: float) -> Treatment:
        """The same run at another time."""
        return self._replace(start=self.start + hours, end=self.end + hours)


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
    """A whole plan. `shortfall` is the share of orders that the master had to leave unmet.

    The shipments of `missed` orders do not happen. `wasted` is what is thrown away of arrivals.
    """

    length: float
    runs: tuple[Run, ...] = ()
    transfers: tuple[Transfer, ...] = ()
    vessels: tuple[VesselState, ...] = ()
    tanks: tuple[TankState, ...] = ()
    shipments: Mapping[int, float] = field(default_factory=dict)
    profit: float = 0.0
    shortfall: float = 0.0
    missed: frozenset[int] = frozenset()
    wasted: Mapping[int, float] = field(default_factory=dict)
    treatments: tuple[Treatment, ...] = ()

    def laps(self, run: Run, link: Link) -> int:
        """In a cycle: how many repeats after a run's own its partner belongs to."""
        assert link.partner is not None
        other = self.runs[link.partner].span(link.partner_step)
        return laps_apart(run.span(link.step), other, self.length)

    def only(self, places: list[int]) -> Structure:
        """The structure with just those runs, in that order, and the links between them."""
        moved: dict[int | None, int | None] = {old: new for new, old in enumerate(places)}
        runs = [self.runs[place].renumbered(moved.get) for place in places]
        moved |= {~old: ~new for new, old in enumerate(places)}
        moved[None] = None
        transfers = [
            t._replace(giver=moved[t.giver], taker=moved[t.taker])
            for t in self.transfers
            if t.giver in moved and t.taker in moved
        ]
        return replace(self, runs=tuple(runs), transfers=tuple(transfers))


def lap_of(time: float, length: float) -> int:
    """The repeat of a cycle in which an unwrapped time falls."""
    return math.floor((time + SAME_TIME) / length)


def laps_apart(own: tuple[float, float], other: tuple[float, float], length: float) -> int:
    """By how many repeats of a cycle another period must move, to overlap one the most."""
    return round((sum(own) - sum(other)) / (2 * length))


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
