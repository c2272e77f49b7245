"""Carries a problem and its plan forward to a later time.

What happens at that very instant is left open where it can be: batches and washes that start
then, discharges, water transfers, receipts, shipments and waste all belong to the new problem.
"""

from __future__ import annotations

import warnings
from datetime import datetime
from math import inf

from batchloom.plant.carry.orders import lapsed_orders
from batchloom.plant.carry.plan import rest_of
from batchloom.plant.carry.snapshot import Snapshot
from batchloom.plant.carry.state import problem_at
from batchloom.plant.clock import to_hours
from batchloom.plant.findings import Fault, InputError
from batchloom.plant.problem import Problem
from batchloom.plant.result import Result, Schedule
from batchloom.plant.validation import require_valid
from batchloom.plant.validation.limits import MIN_HOURS
from batchloom.plant.validation.wording import quoted
from batchloom.plant.verifier import verify_schedule
from batchloom.plant.verifier.replay import replay_schedule
from batchloom.plant.verifier.state import figure

__all__ = ["advance", "remaining_schedule"]

_MOST_VIOLATIONS = 20
_PEAK_RULE = 10


def advance(problem: Problem, result: Result, time: float | datetime) -> Problem:
    """The problem as of a later time, if the plant has kept to the result's schedule until then.

    `time` is in hours, or a date and time (on the plant's clock unless it has an offset). It
    becomes time 0. Raises InputError for a cycle, a broken schedule, or a time outside it.
    A UserWarning names each missed order that is dropped because it is too late for it.
    Another says where a match with `any_rate` that is cut short leaves too high a load.
    """
    snapshot = _snapshot(problem, result, time)
    for name, order in lapsed_orders(snapshot).items():
        warnings.warn(
            f"order {quoted(name)} is dropped: the plan missed it, its due time has passed, and "
            f"it has no late_cost; its missed_cost of {figure(order.missed_cost or 0.0)} is past",
            stacklevel=2,
        )
    later = problem_at(snapshot)
    _warn_of_peaks(snapshot, later)
    return later


def remaining_schedule(problem: Problem, result: Result, time: float | datetime) -> Schedule:
    """The rest of the result's schedule, as a schedule for the problem that `advance` gives."""
    return rest_of(_snapshot(problem, result, time))


def _warn_of_peaks(snapshot: Snapshot, later: Problem) -> None:
    """With `any_rate` a match serves a batch beyond its partner's end, which no field can say."""
    heat = later.heat
    if heat.any_rate and (heat.max_steam is not None or heat.max_cooling is not None):
        violations = verify_schedule(later, rest_of(snapshot)).violations
        if broken := next((each for each in violations if each.rule == _PEAK_RULE), None):
            warnings.warn(
                "with any_rate, heat that a batch under way has exchanged ahead of its need is "
                f"not carried forward, so the rest of the plan breaks rule 10: {broken.message}",
                stacklevel=3,
            )


def _snapshot(problem: Problem, result: Result, time: float | datetime) -> Snapshot:
    require_valid(problem)
    if problem.goal.cycle:
        message = "a cycle repeats for ever and has no later state; use max_profit or campaign"
        raise InputError([Fault(path="goal.cycle", message=message)])
    if result.schedule is None:
        raise InputError([Fault(path="schedule", message="the result has no schedule")])
    hours = _hours(problem, time, result.schedule.length)
    if violations := verify_schedule(problem, result.schedule, result.campaign).violations:
        raise InputError(
            Fault(path="schedule", message=f"breaks rule {each.rule}: {each.message}")
            for each in violations[:_MOST_VIOLATIONS]
        )
    return Snapshot(replay_schedule(problem, result.schedule), hours)


def _hours(problem: Problem, time: object, length: float) -> float:
    if isinstance(time, datetime):
        try:
            time = to_hours(problem, time)
        except OverflowError:
            time = inf
    if isinstance(time, bool) or not isinstance(time, int | float):
        message = f"must be hours or a datetime, not {type(time).__name__}"
    elif not 0 <= time <= length - MIN_HOURS:
        message = f"must be from 0 to before the schedule's end at {figure(length)} h, not {time} h"
    else:
        return float(time)
    raise InputError([Fault(path="time", message=message)])
