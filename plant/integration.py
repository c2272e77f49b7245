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
    """The problem without vessels, tanks and regenerators."""
    # A batch that loses its vessel must not gain a match that the whole problem forbids.
    overlapping = problem.heat.overlapping
    fixed = (
        replace(each, partner_vessel="", had_partner=overlapping) if each.partner_vessel else each
        for each in problem.fixed_batches
    )
    return replace(
        problem,
        heat=replace(problem.heat, vessels=()),
        water=replace(problem.water, tanks=(), regenerators=()),
        fixed_batches=tuple(fixed),
    )


def with_direct(problem: Problem, *, allowed: bool) -> Problem:
    """The problem in which direct matches and reuse are allowed, or are not."""
    heat, fixed = problem.heat, problem.fixed_batches
    if not allowed:
        heat = replace(heat, overlapping=False)
        fixed = tuple(replace(each, partner_batch="", had_partner=False) for each in fixed)
    return replace(
        problem,
        heat=replace(heat, direct=allowed),
        water=replace(problem.water, reuse=allowed),
        fixed_batches=fixed,
    )


def on_utilities(problem: Problem) -> Problem:
    """The problem in which nothing is recovered. Tariffs and peak limits stay."""
    return with_direct(without_storage(problem), allowed=False)


def unlinked(problem: Problem, schedule: Schedule) -> Schedule:
    """For a problem without storage: the schedule, with utilities for the links that it lacks.

    That may break a peak limit.
    """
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
        regenerations=(),
        water_transfers=tuple(kept),
        washes=tuple(replace(w, fresh=w.fresh + fresh[w.batch]) for w in schedule.washes),
    )
