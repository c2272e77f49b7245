"""What the master's rules need from a time model.

A timeline is a row of numbered points. At each point things end before others start. On a grid
the points are fixed times. With time points, each unit and each stock has its own clock, and the
timeline adds the constraints that keep the clocks in step. In a cycle, points past the last one
continue into the next repeat.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from batchloom.model.algebra import ZERO, Expr, Model
from batchloom.model.plant import CompiledPlant
from batchloom.model.structure import Structure


class Role(IntEnum):
    """How much of a slot the master may change."""

    OPEN = 0  # everything
    KEPT = 1  # its size, and whether it runs; it pairs with open slots and its old partner
    FORCED = 2  # the same, but it runs
    FROZEN = 3  # it runs, at its old size


class Slot(NamedTuple):
    """A batch that the master may run, by the points of its events.

    `ready` has a point for each of the recipe's parts. `origin` is the run that it stands for in
    the structure that is being improved.
    """

    recipe: int
    first: int
    last: int
    ready: tuple[int, ...]
    release: int
    free: int
    least: float
    most: float
    role: Role = Role.OPEN
    origin: int | None = None


class Moment(NamedTuple):
    """A point, and a time: a clock variable (or none), plus hours, plus cycle lengths."""

    point: int
    hours: float
    clock: int | None = None
    laps: int = 0


class Flow(NamedTuple):
    """An amount of at most `most` that enters or leaves an account if `on` is 1.

    Of the `exclusive` flows at one moment of a unit's clock, at most one is on.
    """

    moment: Moment
    amount: Expr
    on: Expr
    most: float
    exclusive: bool = True


class Span(NamedTuple):
    """A use of something from one point up to another."""

    first: int
    last: int
    amount: Expr


@dataclass(frozen=True, eq=False)
class Option:
    """A slot with its variables."""

    slot: Slot
    on: Expr
    size: Expr
    start: Moment
    end: Moment
    ready: tuple[Moment, ...]


@dataclass(frozen=True, eq=False)
class Release:
    """A unit being emptied at `begin`, and washed until `finish`; it is free at point `free`."""

    recipe: int
    on: Expr
    size: Expr
    begin: Moment
    finish: Moment
    free: int
    origin: int | None = None


Points = dict[int, list[Flow]]


class Timeline(ABC):
    """The slots on offer, and the meaning of their points. It serves one model."""

    def __init__(
        self, plant: CompiledPlant, count: int, horizon: float, base: Structure | None
    ) -> None:
        self.plant = plant
        self.count = count
        self.horizon = horizon
        self.base = base
        self.slots: list[Slot] = []
        self.release_points: dict[int, list[int]] = {}
        self.model = Model()
        self.length: Expr = ZERO

    def wrap(self, point: int) -> int:
        """A point on a cycle's own clock."""
        return point % self.count if self.plant.cyclic else point

    def time(self, moment: Moment) -> Expr:
        """A moment's unwrapped time."""
        time = Expr(moment.hours, {} if moment.clock is None else {moment.clock: 1.0})
        return time + self.length * moment.laps if moment.laps else time

    def by_point(self, flows: Sequence[Flow]) -> Points:
        """The flows at each wrapped point."""
        groups: Points = {}
        for flow in flows:
            groups.setdefault(self.wrap(flow.moment.point), []).append(flow)
        return groups

    def cliques(self, spans: Sequence[Span]) -> Iterator[tuple[int, list[Expr]]]:
        """The largest groups of spans that overlap, each with the point where it breaks up."""
        events = []
        for number, (first, last, _) in enumerate(spans):
            first, last = self.wrap(first), self.wrap(first) + last - first
            if self.plant.cyclic and last > self.count:
                events += [(0, 1, ~number), (last - self.count, 0, ~number)]
                last = self.count
            if first < last:
                events += [(first, 1, number), (last, 0, number)]
        active: dict[int, Expr] = {}
        grown = False
        for point, begins, number in sorted(events):
            if begins:
                active[number] = spans[max(number, ~number)].amount
            else:
                if grown:
                    yield point, list(active.values())
                del active[number]
            grown = bool(begins)

    @abstractmethod
    def place(self, slot: Slot) -> tuple[Moment, Moment, tuple[Moment, ...]]:
        """A slot's start, its end, and the moments at which its parts are ready."""

    @abstractmethod
    def prompt_wash(self, option: Option) -> tuple[Moment, Moment, int]:
        """The begin, finish and free point of the release that belongs to an option."""

    @abstractmethod
    def delayed_wash(self, recipe: int, point: int) -> tuple[Moment, Moment, int] | None:
        """The same for a release at one of the recipe's `release_points`, if it fits."""

    @abstractmethod
    def discharge(self, recipe: int, point: int) -> Moment:
        """The moment at which a waiting output may leave at a point."""

    @abstractmethod
    def occupy(
        self, unit: str, spans: list[Span], options: list[Option], releases: list[Release]
    ) -> None:
        """Let a unit do one thing at a time, outside its downtime and within the length."""

    @abstractmethod
    def order(self, gives: Points, takes: Points, finite: bool) -> dict[int, Expr]:
        """Make an account's movements happen in the order of their points.

        Returns the points whose gives and takes may be apart in time, each with a variable that
        is 1 where they are not.
        """

    @abstractmethod
    def indicator(self, amount: Expr, most: float) -> Expr:
        """The `on` of a flow that may be zero."""

    @abstractmethod
    def neighbours(self, point: int, after_wash: bool) -> Sequence[int]:
        """The wrapped points whose moments are worth making coincide with one at this point."""

    @abstractmethod
    def coincide(self, one: Moment, other: Moment, on: Expr) -> None:
        """Make two neighbouring moments one instant where `on` is 1."""

    @abstractmethod
    def sometime(self, earliest: float, latest: float) -> tuple[list[tuple[Moment, Expr]], Expr]:
        """An event within two times: its possible moments with their `on`, and its time."""

    @abstractmethod
    def lead(self, unit: str, start: Moment, hours: float, on: Expr) -> int | None:
        """The last point at which a unit may become free, to be idle so long before a start."""

    @abstractmethod
    def not_before(self, start: Moment, time: float, on: Expr) -> None:
        """Keep a start from being earlier than a time where `on` is 1."""

    def clock_hours(self, point: int) -> float | None:
        """The unwrapped time of a point, where that is fixed."""
        return None

    def close(self) -> None:  # noqa: B027
        """Add what had to wait until all rules were stated."""

    def sharpen(self, structure: Structure) -> Structure:
        """The structure with times that differ only by the solver's tolerance made equal."""
        return structure
