"""Whether a plan can be carried forward as asked."""

from __future__ import annotations

from dataclasses import replace
from datetime import datetime
from math import inf

from batchloom.plant.carry.breakdowns import without_breakdowns
from batchloom.plant.carry.snapshot import Snapshot
from batchloom.plant.clock import to_hours
from batchloom.plant.findings import Fault, InputError
from batchloom.plant.problem import Problem, released
from batchloom.plant.replanning import Actuals, Breakdown
from batchloom.plant.result import Result, Schedule
from batchloom.plant.tolerances import TIME
from batchloom.plant.trusted import BrokenScheduleError
from batchloom.plant.validation import require_valid
from batchloom.plant.validation.actuals import valid_actuals
from batchloom.plant.validation.limits import MAX_HOURS, MIN_HOURS
from batchloom.plant.verifier import verify_schedule
from batchloom.plant.verifier.form import malformed
from batchloom.plant.verifier.replay import replay_schedule
from batchloom.plant.verifier.state import figure

_MOST_VIOLATIONS = 20


def checked_inputs(
    problem: Problem,
    result: Result,
    time: float | datetime,
    actuals: Actuals | None = None,
    freeze: float = 0.0,
    extend: bool = False,
) -> tuple[Snapshot, Actuals]:
    """The plan at that time, and what has upset it. Raises InputError with what is wrong."""
    require_valid(problem)
    if problem.goal.cycle:
        message = "a cycle repeats for ever and has no later state; use max_profit or campaign"
        raise InputError([Fault(path="goal.cycle", message=message)])
    if (schedule := result.schedule) is None:
        raise InputError([Fault(path="schedule", message="the result has no schedule")])
    hours = _hours(problem, time, schedule.length, extend)
    if isinstance(freeze, bool) or not (
        isinstance(freeze, int | float) and 0 <= freeze <= MAX_HOURS
    ):
        message = f"must be from 0 to {MAX_HOURS:,.0f} hours, not {freeze!r}"
        raise InputError([Fault(path="freeze", message=message)])
    planned, breakdowns = _as_planned(problem, result, schedule, hours)
    actuals = valid_actuals(problem, schedule, Actuals() if actuals is None else actuals, hours)
    actuals = replace(actuals, breakdowns=(*breakdowns, *actuals.breakdowns))
    planned, schedule = released(planned, schedule.released), replace(schedule, released=())
    return Snapshot(replay_schedule(planned, schedule), hours), actuals


def _as_planned(
    problem: Problem, result: Result, schedule: Schedule, time: float
) -> tuple[Problem, list[Breakdown]]:
    """The problem for which the schedule is valid. Downtime may have been added to it since."""
    violations = verify_schedule(problem, schedule, result.campaign).violations
    if not violations:
        return problem, []
    if not malformed(problem, schedule):
        planned, breakdowns = without_breakdowns(replay_schedule(problem, schedule), time)
        if breakdowns and verify_schedule(planned, schedule, result.campaign).valid:
            return planned, breakdowns
    raise BrokenScheduleError(
        Fault(path="schedule", message=f"breaks rule {each.rule}: {each.message}")
        for each in violations[:_MOST_VIOLATIONS]
    )


def _hours(problem: Problem, time: object, length: float, extend: bool) -> float:
    if isinstance(time, datetime):
        try:
            time = to_hours(problem, time)
        except OverflowError:
            time = inf
    if isinstance(time, bool) or not isinstance(time, int | float):
        message = f"must be hours or a datetime, not {type(time).__name__}"
    elif not 0 <= time <= length + (TIME if extend else -MIN_HOURS):
        end = "the schedule's end" if extend else "before the schedule's end"
        message = f"must be from 0 to {end} at {figure(length)} h, not {time} h"
    else:
        return float(time)
    raise InputError([Fault(path="time", message=message)])
