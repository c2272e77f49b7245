"""How each unit spends the hours of a schedule, and which units are the bottleneck."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum

from batchloom.plant.clock import Window, downtime_windows, merged
from batchloom.plant.operations import Operations, TaskChange
from batchloom.plant.problem import Problem, Unit
from batchloom.plant.result import Schedule
from batchloom.plant.tolerances import TIME


class Activity(Enum):
    """What a unit does. It is holding while its output waits or feeds, and until its wash."""

    RUNNING = "Running"
    WASHING = "Washing"
    CHANGING_OVER = "Changing over"
    HOLDING = "Holding"
    CLOSED = "Closed"
    IDLE = "Idle"


@dataclass(frozen=True)
class UnitHours:
    """The hours of one unit, or the mean of like units. They add up to the schedule's length."""

    units: tuple[str, ...]
    hours: Mapping[Activity, float]
    group: str = ""

    @property
    def occupied(self) -> float:
        """The share of its open hours in which it is not idle."""
        opened = sum(self.hours.values()) - self.hours[Activity.CLOSED]
        return 1 - self.hours[Activity.IDLE] / opened if opened > TIME else 0.0


def unit_hours(operations: Operations) -> list[UnitHours]:
    """One for each unit, as the problem lists them."""
    changes = defaultdict(list)
    for change in operations.changeovers:
        changes[change.unit].append(change)
    return [
        UnitHours((unit.name,), _hours(operations, unit, changes[unit.name]), unit.group)
        for unit in operations.problem.units
    ]


def of_like_units(operations: Operations, units: Sequence[UnitHours]) -> list[UnitHours]:
    """The mean of each group and, outside groups, of the units that run the same tasks."""
    tasks = defaultdict(set)
    for task, unit in operations.replay.recipes.modes:
        tasks[unit].add(task)
    alike: dict[object, list[UnitHours]] = defaultdict(list)
    for each in units:
        alike[each.group or frozenset(tasks[each.units[0]]) or each.units].append(each)
    return [
        UnitHours(
            tuple(each.units[0] for each in members),
            {what: sum(each.hours[what] for each in members) / len(members) for what in Activity},
            members[0].group,
        )
        for members in alike.values()
    ]


def bottleneck(alike: Sequence[UnitHours]) -> UnitHours | None:
    """The like units that are most occupied. One full unit is none while its twin stands idle."""
    busiest = max(alike, key=lambda each: round(each.occupied, 6), default=None)
    return busiest if busiest and busiest.occupied > TIME else None


def clock_spans(problem: Problem, schedule: Schedule, start: float, end: float) -> Iterator[Window]:
    """The parts of a period that lie within the schedule's length. In a cycle it wraps around."""
    length = schedule.length
    for shift in (0.0,) if problem.goal.cycle is None else (0.0, length, 2 * length):
        low, high = max(start - shift, 0.0), min(end - shift, length)
        if high - low > TIME:
            yield low, high


def _hours(operations: Operations, unit: Unit, changes: list[TaskChange]) -> dict[Activity, float]:
    """An hour counts for the first claim on it.

    So a fact runs although its unit is closed, while a plain changeover costs no closed hour.
    """
    problem, schedule = operations.problem, operations.schedule
    runs, length = operations.replay.by_unit[unit.name], schedule.length
    closed = downtime_windows(problem, unit, length)
    claims = (
        (Activity.RUNNING, [(run.batch.start, run.batch.end) for run in runs]),
        (Activity.WASHING, [(run.wash.start, run.wash.end) for run in runs if run.wash]),
        (Activity.HOLDING, [(run.batch.end, run.free) for run in runs]),
        (Activity.CHANGING_OVER, [(each.start, each.end) for each in changes if each.placed]),
        (Activity.CLOSED, [(start, min(end, length)) for start, end in closed]),
        (Activity.CHANGING_OVER, [(each.start, each.end) for each in changes if not each.placed]),
    )
    hours = dict.fromkeys(Activity, 0.0)
    claimed: list[Window] = []
    for activity, periods in claims:
        spans = [span for period in periods for span in clock_spans(problem, schedule, *period)]
        if spans:
            claimed = merged(claimed + spans)
            hours[activity] += sum(end - start for start, end in claimed) - sum(hours.values())
    hours[Activity.IDLE] = length - sum(hours.values())
    return {activity: max(0.0, value) for activity, value in hours.items()}
