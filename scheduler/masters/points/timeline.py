"""The time model of variable points, with a clock for each unit and each account.

It follows the thesis's unit-specific time points, and adds what they leave open: storage limits
and a vessel's connections hold in clock time.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from enum import IntEnum
from itertools import pairwise

from batchloom.model.algebra import ONE, Expr, total
from batchloom.model.chains import idle_ends
from batchloom.model.plant import CompiledPlant
from batchloom.model.recipes import Recipe
from batchloom.model.structure import Structure
from batchloom.model.tolerances import APART, SAME_TIME
from batchloom.scheduler.masters.linear.timeline import (
    Flow,
    Moment,
    Option,
    Points,
    Release,
    Slot,
    Span,
    Timeline,
)
from batchloom.scheduler.tuning.masters import MASTERS


class _Phase(IntEnum):
    """What a unit does at one point, in order."""

    END = 0
    DISCHARGE = 1
    WASH = 2
    FREE = 3
    START = 4


class TimePoints(Timeline):
    """`count` points whose times the master chooses."""

    def __init__(
        self, plant: CompiledPlant, count: int, horizon: float, base: Structure | None
    ) -> None:
        super().__init__(plant, count, horizon, base)
        self.length = self.model.variable(
            min(plant.shortest, horizon), horizon, horizon, MASTERS.point_steps
        )
        self._reach = 2 * horizon if plant.cyclic else horizon
        self._clocks: dict[str, dict[tuple[int, _Phase], int]] = defaultdict(dict)
        self._leads: dict[tuple[str, int], list[Expr]] = defaultdict(list)

    def place(self, slot: Slot) -> tuple[Moment, Moment, tuple[Moment, ...]]:
        recipe = self.plant.recipes[slot.recipe]
        start = self._clock(recipe.unit, slot.first, _Phase.START)
        end = self._clock(recipe.unit, slot.last, _Phase.END)
        ready = tuple(
            end
            if part.after is None or part.material in recipe.waiting
            else start._replace(point=point, hours=part.after)
            for part, point in zip(recipe.parts, slot.ready, strict=True)
        )
        return start, end, ready

    def prompt_wash(self, option: Option) -> tuple[Moment, Moment, int]:
        recipe = self.plant.recipes[option.slot.recipe]
        if self.plant.wash_may_wait(recipe):
            return self.delayed_wash(option.slot.recipe, option.slot.last)
        return _washing(option.end._replace(hours=recipe.linger), recipe)

    def delayed_wash(self, recipe: int, point: int) -> tuple[Moment, Moment, int]:
        own = self.plant.recipes[recipe]
        may_wait = self.plant.wash_may_wait(own)
        phase = _Phase.WASH if may_wait else _Phase.DISCHARGE
        return _washing(self._clock(own.unit, point, phase), own)

    def discharge(self, recipe: int, point: int) -> Moment:
        return self._clock(self.plant.recipes[recipe].unit, point, _Phase.DISCHARGE)

    def occupy(
        self, unit: str, spans: list[Span], options: list[Option], releases: list[Release]
    ) -> None:
        for _, amounts in self.cliques(spans):
            self.model.at_most(total(amounts), 1.0)
        self._durations(options, releases)
        self._restrict_starts(options)
        washing: dict[tuple[int, int | None], list[Release]] = defaultdict(list)
        for release in releases:
            washing[release.free, release.begin.clock].append(release)
        down = self.plant.downtime(unit, self.horizon)
        for (point, _), group in washing.items():
            free = self.time(self._clock(unit, point, _Phase.FREE))
            hours = total(release.on * release.finish.hours for release in group)
            self.model.at_least(free, self.time(group[0].begin._replace(hours=0.0)) + hours)
            if down:
                self._no_later(free, self.length, total(release.on for release in group))
        for start, end in down:
            self._avoid(unit, start, end, spans, options)

    def order(self, gives: Points, takes: Points, finite: bool) -> dict[int, Expr]:
        if not gives or not takes:
            return {}
        # Fence, gives, hub, takes, next fence: the fences keep gives from coming too early.
        points = sorted(gives.keys() | takes.keys())
        hubs, fences = self._chain(len(points), finite)
        together = {}
        for number, point in enumerate(points):
            for time, on in self._merged(gives.get(point, ())):
                self._no_later(time, hubs[number], on)
                if finite:
                    self._no_later(fences[number], time, on)
            for time, on in self._merged(takes.get(point, ())):
                self._no_later(hubs[number], time, on)
                if finite:
                    self._no_later(time, fences[number + 1], on)
            if finite and point in gives and point in takes:
                together[point] = self.model.binary()
                self._no_later(fences[number + 1], fences[number], together[point])
        return together

    def indicator(self, amount: Expr, most: float) -> Expr:
        on = self.model.binary()
        self.model.at_most(amount, on * most)
        return on

    def neighbours(self, point: int, after_wash: bool) -> Sequence[int]:
        near = (point - 2, point - 1, point) if after_wash else (point,)
        return sorted({self.wrap(other) for other in near})

    def coincide(self, one: Moment, other: Moment, on: Expr) -> None:
        first, second = self._wrapped(one), self._wrapped(other)
        self._no_later(first, second, on)
        self._no_later(second, first, on)

    def sometime(self, earliest: float, latest: float) -> tuple[list[tuple[Moment, Expr]], Expr]:
        time = self.model.variable(earliest, latest, self.horizon, MASTERS.point_steps)
        clock = time.index if time.terms else None
        moments = [Moment(point, time.constant, clock) for point in range(self.count + 1)]
        choices = [(moment, self.model.binary()) for moment in moments]
        self.model.equal(total(on for _, on in choices), 1.0)
        return choices, time

    def lead(self, unit: str, start: Moment, hours: float, on: Expr) -> int:
        self._leads[unit, start.point].append(on * hours)
        return start.point

    def not_before(self, start: Moment, time: float, on: Expr) -> None:
        self.model.at_least(self.time(start), on * time)

    def close(self) -> None:
        for (unit, point), hours in self._leads.items():
            free, start = (
                self.time(self._clock(unit, point, p)) for p in (_Phase.FREE, _Phase.START)
            )
            self.model.at_least(start, free + total(hours))
        idle = idle_ends(self.plant)
        for unit, clocks in self._clocks.items():
            times = [Expr(0.0, {clock: 1.0}) for _, clock in sorted(clocks.items())]
            for earlier, later in pairwise(times):
                self.model.at_most(earlier, later)
            if self.plant.cyclic:
                self.model.at_most(times[-1], times[0] + self.length)
            elif not self.plant.downtime(unit, self.horizon):
                head, tail = idle.get(unit, (0.0, 0.0))
                self.model.at_least(times[0], head)
                self.model.at_most(times[-1], self.length - tail)

    def sharpen(self, structure: Structure) -> Structure:
        snap = _snapping(
            self.plant, structure, MASTERS.point_snap * self.horizon / MASTERS.point_steps
        )
        runs = tuple(
            replace(
                run,
                start=snap(run.start),
                end=snap(run.end),
                deliveries=tuple(d._replace(time=snap(d.time)) for d in run.deliveries),
                release=snap(run.release),
                free=snap(run.free),
            )
            for run in structure.runs
        )
        shipments = {place: snap(time) for place, time in structure.shipments.items()}
        return replace(structure, runs=runs, shipments=shipments)

    def _chain(self, count: int, finite: bool) -> tuple[list[Expr], list[Expr]]:
        """An account's hubs, and the fences around them. Without a limit, they are the same."""
        hubs = [self._time_variable() for _ in range(count)]
        fences = [self._time_variable() for _ in range(count)] if finite else hubs
        fences = [*fences, fences[0] + self.length if self.plant.cyclic else self._time_variable()]
        chain = [time for pair in zip(fences, hubs, strict=False) for time in pair] + fences[-1:]
        for earlier, later in pairwise(chain):
            self.model.at_most(earlier, later)
        return hubs, fences

    def _time_variable(self) -> Expr:
        return self.model.variable(0.0, self._reach, self.horizon, MASTERS.point_steps)

    def _clock(self, unit: str, point: int, phase: _Phase) -> Moment:
        key = self.wrap(point), phase
        if key not in self._clocks[unit]:
            self._clocks[unit][key] = self._time_variable().index
        return Moment(point, 0.0, self._clocks[unit][key], self._lap(point))

    def _lap(self, point: int) -> int:
        return point // self.count if self.plant.cyclic else 0

    def _wrapped(self, moment: Moment) -> Expr:
        return self.time(moment._replace(laps=moment.laps - self._lap(moment.point)))

    def _no_later(self, earlier: Expr, later: Expr, on: Expr) -> None:
        room = self._reach * (2 if self.plant.cyclic else 1)
        self.model.at_most(
            earlier, later + (1 - on) * (room + max(0.0, (earlier - later).constant))
        )

    def _merged(self, flows: Iterable[Flow]) -> list[tuple[Expr, Expr]]:
        """One time and one `on` for the flows that share a unit's clock, as only one can be on."""
        groups: dict[object, list[Flow]] = defaultdict(list)
        for flow in flows:
            shared = flow.moment.clock is not None and flow.exclusive
            groups[flow.moment if shared else len(groups)].append(flow)
        return [(self._wrapped(g[0].moment), total(f.on for f in g)) for g in groups.values()]

    def _durations(self, options: list[Option], releases: list[Release]) -> None:
        """Between two points, a unit needs the time of everything that lies between them."""
        groups: dict[tuple[int, int], list[Option]] = defaultdict(list)
        for option in options:
            groups[option.slot.first, option.slot.last].append(option)
        work = {key: total(map(self._duration, group)) for key, group in groups.items()}
        washes: dict[int, list[Expr]] = defaultdict(list)
        for release in releases:
            washes[release.free].append(release.on * self.plant.recipes[release.recipe].wash_hours)
        for (first, last), group in groups.items():
            took = self.time(group[0].end) - self.time(group[0].start)
            within = [(a, b) for a in range(first, last) for b in range(a + 1, last + 1)]
            inside = [work[key] for key in within if key in work]
            inside += [hours for point in range(first + 1, last) for hours in washes[point]]
            self.model.at_least(took, total(inside))
            if exact := [o.on for o in group if self._must_be_exact(o)]:
                self._no_later(took, work[first, last], total(exact))

    def _duration(self, option: Option) -> Expr:
        recipe = self.plant.recipes[option.slot.recipe]
        return option.on * recipe.duration + option.size * recipe.duration_per_mass

    def _must_be_exact(self, option: Option) -> bool:
        """Whether a batch that seems to end late could gain by it."""
        recipe = self.plant.recipes[option.slot.recipe]
        if recipe.wet and self.plant.recycles_water and not self.plant.wash_may_wait(recipe):
            return True
        prompt = recipe.outputs.keys() - recipe.waiting
        return any(self.plant.stocks[name].capacity < float("inf") for name in prompt)

    def _restrict_starts(self, options: list[Option]) -> None:
        for option in options:
            pin, start = self.plant.recipes[option.slot.recipe].pin, self.time(option.start)
            if pin:
                self._no_later(start, Expr(pin.start), option.on)
                self._no_later(Expr(pin.start), start, option.on)
                continue
            if self.plant.period:
                wash = self.plant.recipes[option.slot.recipe].wash_hours
                self._no_later(Expr(self.plant.period[0]), start, option.on)
                self._no_later(self.time(option.end), Expr(self.plant.period[1] - wash), option.on)
            if self.plant.closed:
                late = self.model.binary()
                self._no_later(start, Expr(self.plant.closed[0] - APART), option.on - late)
                self.model.at_least(start, late * self.plant.closed[1])

    def _avoid(
        self, unit: str, start: float, end: float, spans: list[Span], options: list[Option]
    ) -> None:
        """Downtime falls at one point of a unit, between its becoming free and its next start."""
        points = sorted({point for point, _ in self._clocks[unit]})
        before = ONE
        for point in points:
            free = self.time(self._clock(unit, point, _Phase.FREE))
            if point > points[0]:
                self._no_later(free, Expr(start), before)
            still = self.model.binary()
            begins = total(option.on for option in options if option.slot.first == point)
            across = total(span.amount for span in spans if span.first < point < span.last)
            busy = total(span.amount for span in spans if span.first == point) - begins
            self.model.at_most(still, before)
            self.model.at_most(before - still + across + busy, 1.0)
            begin = self.time(self._clock(unit, point, _Phase.START))
            self.model.at_least(begin, (begins - still) * min(end, self.horizon))
            before = still


def _washing(begin: Moment, recipe: Recipe) -> tuple[Moment, Moment, int]:
    """A wash gives its water at the point after the one at which it took it."""
    finish = begin._replace(point=begin.point + 1, hours=begin.hours + recipe.wash_hours)
    return begin, finish, begin.point


def _snapping(
    plant: CompiledPlant, structure: Structure, tolerance: float
) -> Callable[[float], float]:
    """Maps each time to the first one seen near it, beginning with those that the problem sets."""
    cells: dict[int, float] = {}
    lap = structure.length if plant.cyclic else 0.0

    def snap(time: float) -> float:
        offset = (time + tolerance) // lap * lap if lap else 0.0
        cell = round((time - offset) / tolerance)
        near = (cells[c] for c in (cell, cell - 1, cell + 1) if c in cells)
        return cells.setdefault(cell, next(near, time - offset)) + offset

    for time in [0.0, *plant.set_times(structure.length + SAME_TIME)]:
        snap(time)
    return snap
