"""Planted batches, and where another one fits among them."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from batchloom.plant import Discharge, Mode, Task, Unit
from benchmarks.planted.figures import tidy


class NoRoom(Exception):
    """A batch or a lot cannot be placed."""


@dataclass(frozen=True)
class Run:
    """A planted batch."""

    task: Task
    mode: Mode
    start: float
    size: float
    discharges: tuple[Discharge, ...] = ()

    @property
    def end(self) -> float:
        return tidy(self.start + self.mode.duration + self.mode.duration_per_mass * self.size)

    @property
    def empty(self) -> float:
        return max([self.end, *(part.time for part in self.discharges)])

    @property
    def free(self) -> float:
        """When its occupation of the unit is over."""
        return tidy(self.empty + (self.mode.wash.duration if self.mode.wash else 0))

    def ready(self, material: str) -> float:
        early = self.task.ready_after.get(material)
        return self.end if early is None else tidy(self.start + early)


def runs_in(unit: Unit, runs: Iterable[Run]) -> list[Run]:
    return sorted((run for run in runs if run.mode.unit == unit.name), key=lambda run: run.start)


def changeover_time(unit: Unit, before: str, after: str) -> float:
    rules = (each for each in unit.changeovers if (each.from_task, each.to_task) == (before, after))
    return next((each.duration for each in rules), 0.0)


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
