"""A problem with less of its heat and water integration, or with more."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from batchloom.plant.problem import Problem
from batchloom.plant.result import Schedule


def is_integrated(problem: Problem) -> bool:
    """Whether it allows any heat or water to be recovered."""
    heat, water = problem.heat, problem.water
    return bool(heat.direct or heat.vessels or water.reuse or water.tanks)


def without_storage(problem: Problem) -> Problem:
    """The problem without vessels and tanks."""
    return replace(
        problem,
        heat=replace(problem.heat, vessels=()),
        water=replace(problem.water, tanks=()),
        fixed_batches=tuple(replace(fixed, partner_vessel="") for fixed in problem.fixed_batches),
    )


def with_direct(problem: Problem, *, allowed: bool) -> Problem:
    """The problem in which direct matches and reuse are allowed, or are not."""
    return replace(
        problem,
        heat=replace(problem.heat, direct=allowed),
        water=replace(problem.water, reuse=allowed),
        fixed_batches=tuple(replace(fixed, partner_batch="") for fixed in problem.fixed_batches),
    )


def on_utilities(problem: Problem) -> Problem:
    """The problem in which nothing is recovered."""
    return with_direct(without_storage(problem), allowed=False)


def unlinked(problem: Problem, schedule: Schedule) -> Schedule:
    """For a problem without storage: the schedule, with utilities for the links that it lacks."""
    kept = []
    fresh: dict[str, float] = defaultdict(float)
    for transfer in schedule.water_transfers:
        if problem.water.reuse and transfer.from_wash and transfer.to_wash:
            kept.append(transfer)
        else:
            fresh[transfer.to_wash] += transfer.amount
    return replace(
        schedule,
        heat_matches=schedule.heat_matches if problem.heat.direct else (),
        vessels=(),
        tanks=(),
        water_transfers=tuple(kept),
        washes=tuple(replace(w, fresh=w.fresh + fresh[w.batch]) for w in schedule.washes),
    )
