"""Carries a problem and its plan forward to a later time.

What happens at that very instant is left open where it can be: batches and washes that start
then, discharges, water transfers, receipts, shipments and waste all belong to the new problem.
"""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from batchloom.plant.carry.course import Course
from batchloom.plant.carry.freeze import frozen
from batchloom.plant.carry.happened import Happened
from batchloom.plant.carry.inputs import checked_inputs
from batchloom.plant.carry.orders import lapsed_orders
from batchloom.plant.carry.plan import rest_of
from batchloom.plant.carry.snapshot import Snapshot
from batchloom.plant.carry.state import extended, problem_at
from batchloom.plant.causes import evident_conflict
from batchloom.plant.findings import Fault, InputError
from batchloom.plant.ids import next_id_after
from batchloom.plant.problem import History, Problem
from batchloom.plant.replanning import Actuals
from batchloom.plant.result import Result, Schedule
from batchloom.plant.validation import check
from batchloom.plant.validation.wording import quoted, with_causes
from batchloom.plant.verifier import verify_schedule
from batchloom.plant.verifier.state import figure

__all__ = ["Carried", "advance", "carry_forward", "conflict_warnings", "remaining_schedule"]

_PEAK_RULE = 10


class Carried(NamedTuple):
    """The problem as of a later time, and what to know of it."""

    problem: Problem
    warnings: tuple[str, ...]


def advance(
    problem: Problem,
    result: Result,
    time: float | datetime,
    *,
    actuals: Actuals | None = None,
    freeze: float = 0.0,
    extend: bool = False,
) -> Problem:
    """The problem as of a later time. But for the `actuals`, the plant has kept to the plan.

    `time` is in hours, or a date and time (on the plant's clock unless it has an offset). It
    becomes time 0. The batches that start within `freeze` hours of it are frozen. With `extend`,
    the horizon keeps its length. Raises InputError for a cycle, a broken schedule, a time outside
    it, or actuals that cannot be. A UserWarning says what is dropped, released or assumed.
    """
    carried = carry_forward(problem, result, time, actuals=actuals, freeze=freeze, extend=extend)
    for warning in carried.warnings:
        warnings.warn(warning, stacklevel=2)
    return carried.problem


def carry_forward(
    problem: Problem,
    result: Result,
    time: float | datetime,
    *,
    actuals: Actuals | None = None,
    freeze: float = 0.0,
    extend: bool = False,
) -> Carried:
    """Like `advance`, with the warnings."""
    snapshot, actuals = checked_inputs(problem, result, time, actuals, freeze, extend)
    notes: list[str] = []
    if actuals == Actuals():
        course = Course(snapshot, actuals) if freeze else None
        later = problem_at(snapshot)
        notes += _of_peaks(snapshot, later)
    else:
        course = Course(snapshot, actuals)
        happened = Happened(course)
        later, snapshot = happened.problem(), happened.snapshot
        notes += happened.warnings()
    later = extended(later, snapshot) if extend else later
    later = replace(later, history=_with_ids_of(later, result, actuals))
    if course:
        _require_possible(later, course)
        later, adjusted, released = frozen(later, course, freeze)
        kinds = {"frozen a little off the plan": adjusted, "released, and not frozen": released}
        notes += (f"{words}: {with_causes(causes)}" for words, causes in kinds.items() if causes)
    return Carried(later, (*_of_lapsed(snapshot), *notes, *conflict_warnings(later)))


def conflict_warnings(later: Problem) -> tuple[str, ...]:
    """That the new problem has no schedule, if that is evident."""
    conflict = evident_conflict(later)
    return (
        (f"the new problem has no schedule until it is changed: {conflict.summary}",)
        if conflict
        else ()
    )


def remaining_schedule(problem: Problem, result: Result, time: float | datetime) -> Schedule:
    """The rest of the result's schedule, as a schedule for the problem that `advance` gives."""
    return rest_of(checked_inputs(problem, result, time)[0])


def _with_ids_of(later: Problem, result: Result, actuals: Actuals) -> History:
    """Ids that an earlier plan or the plant itself has given are not free either."""
    used = next_id_after(each.id for each in actuals.batches)
    return replace(later.history, next_id=max(later.history.next_id, result.history.next_id, used))


def _require_possible(later: Problem, course: Course) -> None:
    """A fault of a batch under way is one of its actuals."""
    faults = []
    for fault in check(later).faults:
        path = "actuals"
        if match := re.match(r"fixed_batches\[(\d+)\]", fault.path):
            path = course.path_of(later.fixed_batches[int(match[1])].id)
        faults.append(Fault(path=path, message=f"in the new problem, {fault}"))
    if faults:
        raise InputError(faults)


def _of_lapsed(snapshot: Snapshot) -> Iterator[str]:
    for name, order in lapsed_orders(snapshot).items():
        yield (
            f"order {quoted(name)} is dropped: the plan missed it, its due time has passed, and "
            f"it has no late_cost; its missed_cost of {figure(order.missed_cost or 0.0)} is past"
        )


def _of_peaks(snapshot: Snapshot, later: Problem) -> Iterator[str]:
    """With `any_rate` a match serves a batch beyond its partner's end, which no field can say."""
    heat = later.heat
    if heat.any_rate and (heat.max_steam is not None or heat.max_cooling is not None):
        violations = verify_schedule(later, rest_of(snapshot)).violations
        if broken := next((each for each in violations if each.rule == _PEAK_RULE), None):
            yield (
                "with any_rate, heat that a batch under way has exchanged ahead of its need is "
                f"not carried forward, so the rest of the plan breaks rule 10: {broken.message}"
            )
