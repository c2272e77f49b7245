"""Times that were rounded when they were written, such as 0.666667 h for 40 min."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from batchloom.model.tolerances import ROUNDING, WRITTEN_TIME
from batchloom.plant.problem import Problem

_SECONDS_PER_HOUR = 3600


def with_whole_seconds(problem: Problem) -> Problem:
    """Each time that is all but a whole second becomes one, so that sums come out as meant.

    A period that recurs would add its change up, what is past is a fact, and a frozen batch has
    its time from a plan, so those stay.
    """
    goals = {name: goal for name, goal in vars(problem.goal).items() if goal}
    return replace(
        problem,
        materials=tuple(_with(material, "max_wait") for material in problem.materials),
        tasks=tuple(map(_task, problem.tasks)),
        units=tuple(map(_unit, problem.units)),
        orders=tuple(_with(order, "due") for order in problem.orders),
        receipts=tuple(_with(receipt, "time") for receipt in problem.receipts),
        fixed_batches=tuple(
            b if b.start <= 0 or b.frozen else _with(b, "start") for b in problem.fixed_batches
        ),
        goal=replace(problem.goal, **{n: _with(goal, *vars(goal)) for n, goal in goals.items()}),
    )


def _task(task: Any) -> Any:
    modes = map(_with_wash, task.modes)
    ready: Mapping[str, float] = {name: _whole(hours) for name, hours in task.ready_after.items()}
    steps = tuple(_with(step, "duration") for step in task.steps)
    return replace(task, modes=tuple(modes), ready_after=ready, steps=steps)


def _unit(unit: Any) -> Any:
    return replace(
        _with(unit, "idle_since"),
        downtime=tuple(_with(period, "start", "end") for period in unit.downtime),
        changeovers=tuple(map(_with_wash, unit.changeovers)),
    )


def _with_wash(part: Any) -> Any:
    return replace(_with(part, "duration"), wash=part.wash and _with(part.wash, "duration"))


def _with(part: Any, *names: str) -> Any:
    times = {name: hours for name in names if (hours := getattr(part, name)) is not None}
    changed = {name: _whole(hours) for name, hours in times.items() if _whole(hours) != hours}
    return replace(part, **changed) if changed else part


def _whole(hours: float) -> float:
    whole = round(hours * _SECONDS_PER_HOUR) / _SECONDS_PER_HOUR
    return whole if ROUNDING < abs(whole - hours) <= WRITTEN_TIME else hours
