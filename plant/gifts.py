"""The heat that vessels give up where nothing is owed at the end."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from batchloom.plant.problem import Problem
from batchloom.plant.result import Schedule
from batchloom.plant.verifier.figures import heat_capacity


class Gift(NamedTuple):
    """A vessel in use that owes nothing. Its heat is negative where it gains."""

    name: str
    given_up: float  # how much less it holds at the end
    heat: float  # the part of that which batches got, and which was not just lost
    repaid_at: float  # the end temperature at which that part is paid back


def gifts_of(problem: Problem, schedule: Schedule) -> Iterator[Gift]:
    """Those of a schedule whose derived fields are filled."""
    vessels = {vessel.name: vessel for vessel in problem.heat.vessels}
    for use in schedule.vessels if problem.goal.cycle is None else ():
        vessel = vessels[use.name]
        given_start = vessel.start_temperature is not None and vessel.end_temperature is None
        capacity = heat_capacity(problem.measures, use.mass, vessel.cp)
        if (vessel.free_start or given_start) and use.exchanges and capacity > 0:
            given_up = capacity * (use.start_temperature - use.end_temperature)
            _, heat, _ = sorted((0.0, given_up, given_up - use.loss))
            yield Gift(use.name, given_up, heat, use.end_temperature + heat / capacity)


def repaying(problem: Problem, schedule: Schedule) -> Problem:
    """The problem in which utilities must make up for each gift of a schedule."""
    starts = {use.name: use.start_temperature for use in schedule.vessels}
    ends = {gift.name: gift.repaid_at for gift in gifts_of(problem, schedule)}
    vessels = (
        replace(v, free_start=False, start_temperature=starts[v.name], end_temperature=ends[v.name])
        if v.name in ends
        else v
        for v in problem.heat.vessels
    )
    return replace(problem, heat=replace(problem.heat, vessels=tuple(vessels)))
