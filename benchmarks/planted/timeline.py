"""Planted batches, and where another one fits among them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise, product
from typing import NamedTuple

from batchloom.plant import Changeover, Discharge, Mode, Task, Unit
from batchloom.plant.clock import Window, merged
from batchloom.plant.problem import Step
from benchmarks.planted.figures import tidy


class NoRoom(Exception):
    """A batch, a lot or a feature does not fit, so the plant is drawn anew."""


class Fed(NamedTuple):
    """A batch that another one feeds from its unit."""

    unit: str
    start: float
    end: float


class Fact(NamedTuple):
    """What really happened, as in `FixedBatch`."""

    end: float | None
    as_of: float
    output_factor: float | None


class Phase(NamedTuple):
    """A step of a batch. A batch without steps is one step without a name."""

    step: Step
    start: float
    end: float


@dataclass(frozen=True)
class Run:
    """A planted batch. Until the batches have names, a discharge's `to_batch` names a unit."""

    task: Task
    mode: Mode
    start: float
    size: float
    discharges: tuple[Discharge, ...] = ()
    fed: tuple[Fed, ...] = ()
    wash_delay: float = 0.0
    fact: Fact | None = None

    @property
    def end(self) -> float:
        return self._computed_end if not self.fact or self.fact.end is None else self.fact.end

    @property
    def empty(self) -> float:
        return max([self.end, *(part.time for part in self.discharges), *(f.end for f in self.fed)])

    @property
    def wash_start(self) -> float:
        return tidy(self.empty + self.wash_delay)

    @property
    def free(self) -> float:
        """When its occupation of the unit is over."""
        return tidy(self.wash_start + (self.mode.wash.duration if self.mode.wash else 0))

    @property
    def pending(self) -> tuple[Discharge, ...]:
        """Its discharges from time 0 on."""
        return tuple(part for part in self.discharges if part.time >= 0)

    @property
    def held(self) -> dict[str, float]:
        """What was ready before time 0, and is then still in the unit."""
        held: dict[str, float] = {}
        for part in (part for part in self.pending if self.ready(part.material) < 0):
            held[part.material] = tidy(held.get(part.material, 0.0) + part.amount)
        return held

    @property
    def phases(self) -> list[Phase]:
        task, mode = self.task, self.mode
        steps = task.steps or (
            Step(
                name="",
                cooling=task.cooling,
                heating=task.heating,
                duty_per_mass=mode.duty_per_mass,
            ),
        )
        hours = accumulate(
            step.duration + step.duration_per_mass * self.size for step in steps[:-1]
        )
        marks = [self.start, *map(self._real_time, hours), self.end]
        return [Phase(step, *span) for step, span in zip(steps, pairwise(marks), strict=True)]

    def ready(self, material: str) -> float:
        early = self.task.ready_after.get(material)
        return self.end if early is None else self._real_time(early)

    def deliveries(self, material: str) -> list[tuple[float, float]]:
        """When how much of a material leaves the unit, before time 0 too."""
        if parts := [(one.time, one.amount) for one in self.discharges if one.material == material]:
            return parts
        factor = (
            1.0 if not self.fact or self.fact.output_factor is None else self.fact.output_factor
        )
        amount = tidy(self.task.outputs.get(material, 0.0) * self.size * factor)
        return [(self.ready(material), amount)] if amount else []

    def moved(self, hours: float) -> Run:
        """The same batch, so much later."""
        parts = (replace(part, time=tidy(part.time + hours)) for part in self.discharges)
        fed = (Fed(unit, tidy(start + hours), tidy(end + hours)) for unit, start, end in self.fed)
        return replace(
            self, start=tidy(self.start + hours), discharges=tuple(parts), fed=tuple(fed)
        )

    @property
    def _computed_end(self) -> float:
        return tidy(self.start + self.mode.duration + self.mode.duration_per_mass * self.size)

    def _real_time(self, hours: float) -> float:
        """When what the recipe has so long after the start really happens."""
        time = tidy(self.start + hours)
        moves = self.fact is not None and time > self.fact.as_of
        return tidy(time + self.end - self._computed_end) if moves else time


@dataclass(frozen=True)
class Change:
    """A planted changeover with resources or a wash."""

    id: str
    rule: Changeover
    start: float
    size: float  # of the batch before
    next_run: Run

    @property
    def end(self) -> float:
        return tidy(self.start + hours_of(self.rule))


def common(some: Iterable[Window], others: Iterable[Window]) -> list[Window]:
    return merged((max(a, c), min(b, d)) for (a, b), (c, d) in product(some, others))


def total_hours(windows: Iterable[Window]) -> float:
    return sum(end - start for start, end in windows)


def runs_in(unit: Unit, runs: Iterable[Run]) -> list[Run]:
    return sorted((run for run in runs if run.mode.unit == unit.name), key=lambda run: run.start)


def rule_for(unit: Unit, before: str, after: str) -> Changeover | None:
    rules = (each for each in unit.changeovers if (each.from_task, each.to_task) == (before, after))
    return next(rules, None)


def hours_of(rule: Changeover) -> float:
    return rule.wash.duration if rule.wash else rule.duration


def changeover_time(unit: Unit, before: str, after: str) -> float:
    rule = rule_for(unit, before, after)
    return hours_of(rule) if rule else 0.0


def earliest(unit: Unit, runs: Iterable[Run], run: Run) -> float:
    """The first start, from the run's own on, at which it fits among the others."""
    hours = tidy(run.free - run.start)
    for opens, closes in _gaps(unit, runs_in(unit, runs), run.task.name):
        start = _after_downtime(unit, max(opens, run.start), hours)
        if tidy(start + hours) <= closes:
            return start
    return math.inf


def _gaps(unit: Unit, runs: list[Run], task: str) -> Iterator[tuple[float, float]]:
    opens = -math.inf
    for run in runs:
        yield opens, tidy(run.start - changeover_time(unit, task, run.task.name))
        opens = tidy(run.free + changeover_time(unit, run.task.name, task))
    yield opens, math.inf


def _after_downtime(unit: Unit, start: float, hours: float) -> float:
    """While lots are placed, a unit has at most one downtime, and that recurs."""
    for pause in unit.downtime:
        assert pause.repeat_every is not None
        shift = (
            max(0, math.floor((start - pause.end) / pause.repeat_every) + 1) * pause.repeat_every
        )
        if tidy(start + hours) > pause.start + shift:
            fits_a_shift = hours <= pause.repeat_every - (pause.end - pause.start)
            return tidy(pause.end + shift) if fits_a_shift else math.inf
    return start
