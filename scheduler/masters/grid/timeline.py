"""The time model of fixed points. An event that falls between two counts as at the later one."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

from batchloom.model.algebra import ONE, Expr, total
from batchloom.model.plant import CompiledPlant
from batchloom.model.structure import Structure, instants, lap_of
from batchloom.model.tolerances import SAME_TIME
from batchloom.scheduler.masters.linear.timeline import (
    Moment,
    Option,
    Points,
    Release,
    Slot,
    Span,
    Timeline,
)


class Grid(Timeline):
    """Points at the given times, which need not be evenly spaced."""

    def __init__(
        self, plant: CompiledPlant, horizon: float, times: Iterable[float], base: Structure | None
    ) -> None:
        if plant.cyclic:
            wanted = [0.0, *(max(0.0, t - lap_of(t, horizon) * horizon) for t in times)]
        else:
            wanted = [0.0, horizon, *(t for t in times if 0 <= t <= horizon)]
        self.times = [wanted[group[0]] for group in instants(wanted)]
        super().__init__(plant, len(self.times), horizon, base)
        self.length = Expr(horizon)
        self._alive: list[Expr] = []
        if plant.free_length and not plant.cyclic:
            self._let_length_vary()

    def hours(self, point: int) -> float:
        """A point's unwrapped time; infinite past the horizon."""
        if not self.plant.cyclic:
            return self.times[point] if point < self.count else math.inf
        lap, point = divmod(point, self.count)
        return self.times[point] + lap * self.horizon

    def next_point(self, time: float) -> int:
        """The first point at or after a time."""
        lap = lap_of(time, self.horizon) if self.plant.cyclic else 0
        return lap * self.count + bisect_left(self.times, time - lap * self.horizon - SAME_TIME)

    def previous_point(self, time: float) -> int:
        """The last point at or before a time."""
        lap = lap_of(time, self.horizon) if self.plant.cyclic else 0
        point = bisect_right(self.times, time - lap * self.horizon + 2 * SAME_TIME) - 1
        return lap * self.count + point

    def clock_hours(self, point: int) -> float:
        return self.hours(point)

    def place(self, slot: Slot) -> tuple[Moment, Moment, tuple[Moment, ...]]:
        return self._at(slot.first), self._at(slot.last), tuple(map(self._at, slot.ready))

    def prompt_wash(self, option: Option) -> tuple[Moment, Moment, int]:
        return self._at(option.slot.release), self._at(option.slot.free), option.slot.free

    def delayed_wash(self, recipe: int, point: int) -> tuple[Moment, Moment, int] | None:
        free = self.next_point(self.hours(point) + self.plant.recipes[recipe].wash_hours)
        return None if self.hours(free) == math.inf else (self._at(point), self._at(free), free)

    def discharge(self, recipe: int, point: int) -> Moment:
        return self._at(point)

    def occupy(
        self, unit: str, spans: list[Span], options: list[Option], releases: list[Release]
    ) -> None:
        for point, amounts in self.cliques(spans):
            self.model.at_most(total(amounts), self._alive[point - 1] if self._alive else 1.0)
        for start, end in self.plant.downtime(unit, self.horizon):
            first, last = self.previous_point(start), self.next_point(end)
            inside = (s.amount for s in spans if max(s.first, first) < min(s.last, last))
            self.model.at_most(total(inside), 0.0)
        ending = defaultdict(list)
        for span in spans if self._alive else ():
            if span.first < span.last:
                ending[span.last].append(span.amount)
        for point, amounts in ending.items():
            self.model.at_most(total(amounts), self._alive[point - 1])

    def order(self, gives: Points, takes: Points, finite: bool) -> dict[int, Expr]:
        return {}

    def indicator(self, amount: Expr, most: float) -> Expr:
        return ONE

    def neighbours(self, point: int, after_wash: bool) -> Sequence[int]:
        return (self.wrap(point),)

    def coincide(self, one: Moment, other: Moment, on: Expr) -> None:
        return

    def sometime(self, earliest: float, latest: float) -> tuple[list[tuple[Moment, Expr]], Expr]:
        points = range(self.next_point(earliest), self.previous_point(latest) + 1)
        if len(points) == 1:
            return [(self._at(points[0]), ONE)], Expr(self.hours(points[0]))
        choices = [(self._at(point), self.model.binary()) for point in points]
        self.model.equal(total(on for _, on in choices), 1.0)
        return choices, total(on * moment.hours for moment, on in choices)

    def lead(self, unit: str, start: Moment, hours: float, on: Expr) -> int | None:
        point = self.previous_point(start.hours - hours)
        return point if point >= (start.point - self.count if self.plant.cyclic else 0) else None

    def not_before(self, start: Moment, time: float, on: Expr) -> None:
        if start.hours < time - SAME_TIME:
            self.model.at_most(on, 0.0)

    def _at(self, point: int) -> Moment:
        return Moment(point, self.hours(point))

    def _let_length_vary(self) -> None:
        """One variable for each interval says whether the schedule still runs in it."""
        self._alive = [self.model.binary() for _ in self.times[1:]]
        for earlier, later in pairwise(self._alive):
            self.model.at_least(earlier, later)
        steps = (end - start for start, end in pairwise(self.times))
        self.length = total(on * step for on, step in zip(self._alive, steps, strict=True))
