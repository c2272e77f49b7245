"""Rules 8 and 9: downtime, the calendars of units, and fixed batches."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from operator import itemgetter

from batchloom.plant.clock import Window, merged, occurrences
from batchloom.plant.problem import FixedBatch, Unit
from batchloom.plant.result import Batch
from batchloom.plant.tolerances import TIME, slack
from batchloom.plant.verifier.calendars import closed_periods
from batchloom.plant.verifier.state import Change, Replay, figure


def check_running_plant(replay: Replay) -> None:
    """Check that units are used only while they are up, and that fixed batches are kept."""
    changes: dict[str, list[Change]] = defaultdict(list)
    for change in replay.changes:
        changes[change.listed.unit].append(change)
    for unit in replay.problem.units:
        if unit.downtime or unit.calendar:
            _check_downtime(replay, unit, changes[unit.name])
    _check_fixed_batches(replay)


class _Outages:
    """When a unit is down, or its calendar closed."""

    def __init__(self, replay: Replay, unit: Unit) -> None:
        self._problem, self._unit = replay.problem, unit
        # Recurring downtime is looked up batch by batch, as the schedule's length may be absurd.
        self._recurring = [each for each in unit.downtime if each.repeat_every]
        self._single = merged((e.start, e.end) for e in unit.downtime if not e.repeat_every)
        self._closed = closed_periods(replay, unit.calendar) if unit.calendar else []

    def first(self, start: float, end: float) -> tuple[int, str, float] | None:
        """The rule, the cause and the time, if an occupation runs into one."""
        since, until = start + TIME, end - TIME
        if until <= since:
            return None
        windows = _first_within(self._single, since, until)
        for downtime in self._recurring:
            if window := next(occurrences(self._problem, downtime, since, until), None):
                windows.append(window)
        rule, cause = 8, "which is down"
        if not windows:
            windows = _first_within(self._closed, since, until)
            rule, cause = 9, f"whose calendar {self._unit.calendar} is closed"
        if not windows:
            return None
        down, up = min(windows)
        text = f"occupies {self._unit.name}, {cause} from {figure(down)} to {figure(up)} h"
        return rule, text, max(down, start)


def _first_within(windows: list[Window], since: float, until: float) -> list[Window]:
    place = bisect_right(windows, since, key=itemgetter(1))
    return [window for window in windows[place : place + 1] if window[0] < until]


def _check_downtime(replay: Replay, unit: Unit, changes: list[Change]) -> None:
    outages = _Outages(replay, unit)
    for run in replay.by_unit[unit.name]:
        if found := outages.first(run.begin, run.free):
            rule, text, time = found
            if run.is_fact:
                replay.excused(f"it {text}", "their units are down or closed", run)
            else:
                replay.broken(rule, f"it {text}", run.batch, time)
    for change in changes:
        if found := outages.first(max(0.0, change.listed.start), change.listed.end):
            _, text, time = found
            replay.broken(9, f"changeover {change.listed.id} {text}", change.next_batch, time)


def _check_fixed_batches(replay: Replay) -> None:
    released = set(replay.schedule.released)
    frozen = {fixed.id for fixed in replay.problem.fixed_batches if fixed.frozen}
    for name in sorted(released - frozen):
        replay.broken(8, f"released names {name!r}, which is no frozen batch")
    for fixed in replay.problem.fixed_batches:
        if fixed.frozen and fixed.id in released:
            alone = f"Batch {fixed.id} is frozen, but is not kept as it was fixed."
            replay.warnings.add(alone, "frozen batches are not kept as they were fixed", fixed.id)
            continue
        run = replay.runs.get(fixed.id)
        wanted = f"{figure(fixed.size)} of {fixed.task} in {fixed.unit} at {figure(fixed.start)} h"
        if run is None:
            replay.broken(8, f"the fixed batch {fixed.id} ({wanted}) is missing", time=fixed.start)
        elif not is_as_fixed(run.batch, fixed):
            replay.broken(8, f"it is fixed as {wanted}", run.batch)


def is_as_fixed(batch: Batch, fixed: FixedBatch) -> bool:
    """Whether a batch has a fixed batch's task, unit, start and size."""
    return (
        (batch.task, batch.unit) == (fixed.task, fixed.unit)
        and abs(batch.start - fixed.start) <= TIME
        and abs(batch.size - fixed.size) <= slack(fixed.size)
    )
