"""What integration saves: a plant on utilities only, with direct integration, and with storage."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from batchloom.charts import wording
from batchloom.plant.comparison import Comparison, ComparisonLevel
from batchloom.plant.derived import describe
from batchloom.plant.gifts import repaying
from batchloom.plant.integration import (
    is_integrated,
    on_utilities,
    unlinked,
    with_direct,
    without_storage,
)
from batchloom.plant.operations import Operations, thrown_away
from batchloom.plant.options import Progress, SolveOptions
from batchloom.plant.problem import Problem
from batchloom.plant.result import Result, Status, StopReason
from batchloom.plant.validation import require_valid, require_valid_options
from batchloom.plant.verifier import verify
from batchloom.scheduler.solve import solve

SHORTEST_SOLVE = 0.05  # s
_PEAK_LIMITS = ("max_steam", "max_cooling")


def compare(
    problem: Problem,
    options: SolveOptions,
    on_progress: Callable[[str, Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Comparison:
    """Solve each level from the one before, so that it is no worse. They share the time limit."""
    require_valid(problem)
    require_valid_options(options)
    deadline = time.monotonic() + options.time_limit
    plants = integration_levels(problem)
    results: dict[str, Result] = {}
    earlier: Result | None = None
    for name, plant in plants.items():
        share = (deadline - time.monotonic()) / (len(plants) - len(results))
        step = replace(options, time_limit=max(share, SHORTEST_SOLVE))
        result = solve(plant, step, on_progress and partial(on_progress, name), stop, earlier)
        results = {n: caught_up(plants[n], own, result) for n, own in results.items()}
        results[name] = result
        if result.schedule is not None:
            earlier = result
        if result.stop_reason is StopReason.CANCELLED:
            break
    levels: list[ComparisonLevel] = []
    for name, result in results.items():
        levels.append(compared_level(name, plants[name], result, levels[0] if levels else None))
    return Comparison(levels=tuple(levels), notes=tuple(_notes(problem, levels, len(plants))))


def integration_levels(problem: Problem) -> dict[str, Problem]:
    """The plant at each level that it has. Each level allows all that the one before does."""
    heat, water = problem.heat, problem.water
    levels = {"utilities": on_utilities(problem)}
    if not is_integrated(problem):
        levels["direct"] = with_direct(problem, allowed=True)
    elif heat.direct or water.reuse:
        levels["direct"] = without_storage(problem)
    if heat.vessels or water.tanks:
        levels["storage"] = problem
    return levels


def caught_up(problem: Problem, own: Result, later: Result) -> Result:
    """A level's result, or a later level's plan without its links if that is better.

    Otherwise all that the longer search has found would count as a gain from integration.
    Without its links the plan may break a peak limit, and then the level keeps its own.
    """
    if later.schedule is None or own.status is Status.OPTIMAL:
        return own
    campaign = later.campaign and replace(
        later.campaign, cycle=unlinked(problem, later.campaign.cycle)
    )
    found = describe(problem, unlinked(problem, later.schedule), campaign)
    if found.objective is None or (
        own.objective is not None and _lead(problem, found.objective, own.objective) <= 0
    ):
        return own
    outdated = describe(problem, own.schedule, own.campaign).warnings if own.schedule else ()
    better = replace(
        found,
        status=Status.FEASIBLE,
        bound=own.bound,
        stop_reason=own.stop_reason,
        iterations=own.iterations,
        solve_seconds=own.solve_seconds,
        cycle_options=own.cycle_options,
        warnings=(*(line for line in own.warnings if line not in outdated), *found.warnings),
    )
    return better if verify(problem, better).valid else own


def compared_level(
    name: str, problem: Problem, result: Result, baseline: ComparisonLevel | None
) -> ComparisonLevel:
    """A solved level with its figures. The first level has no `baseline` but itself."""
    if result.schedule is None or result.objective is None:
        return ComparisonLevel(name=name, problem=problem, result=result)
    gift = _free_heat_value(problem, result)
    reference = result.objective if baseline is None else baseline.result.objective
    earned = result.objective
    if problem.goal.min_makespan is None:
        earned -= gift / result.schedule.length if gift and wording.is_per_hour(problem) else gift
    made, used = Operations(problem, result.schedule).made_and_used()
    waste = thrown_away(result.schedule)
    return ComparisonLevel(
        name=name,
        problem=problem,
        result=result,
        products={each: made[each] - used[each] - waste[each] for each in _products(problem)},
        free_heat_value=gift,
        gain=None if reference is None else _lead(problem, earned, reference),
    )


def _lead(problem: Problem, objective: float, other: float) -> float:
    """How much better an objective is than another."""
    return objective - other if problem.goal.min_makespan is None else other - objective


def _products(problem: Problem) -> list[str]:
    made = {name for task in problem.tasks for name in task.outputs}
    used = {name for task in problem.tasks for name in task.inputs}
    ordered = {order.material for order in problem.orders}
    wanted = [m.name for m in problem.materials if m.price > 0 or m.name in ordered]
    return [name for name in wanted if name in made] or sorted(made - used)


def _free_heat_value(problem: Problem, result: Result) -> float:
    """The cost of restoring each vessel that owes nothing: heat given up, or cooling given."""
    if result.schedule is None:
        return 0.0
    owing = repaying(problem, result.schedule)
    if owing.heat == problem.heat:
        return 0.0
    before, after = (Operations(each, result.schedule).totals for each in (problem, owing))
    return after.steam_cost + after.cooling_cost - before.steam_cost - before.cooling_cost


def _notes(problem: Problem, levels: list[ComparisonLevel], planned: int) -> Iterator[str]:
    if not is_integrated(problem):
        yield (
            "The problem allows no integration, so the direct level shows what switching on "
            "heat.direct and water.reuse would bring."
        )
    elif not (problem.heat.direct or problem.water.reuse):
        yield "There is no direct level: the problem sets neither heat.direct nor water.reuse."
    if not (problem.heat.vessels or problem.water.tanks):
        yield "There is no storage level: the problem has no heat.vessels and no water.tanks."
    yield from _without_schedule(problem, levels)
    if len(levels) < planned:
        yield "The comparison was interrupted before its last level."
    if any(level.free_heat_value > wording.NEGLIGIBLE for level in levels):
        yield (
            "A vessel's free starting heat (or cold) is a gift, not a saving: the gain leaves out "
            "what utilities would charge to restore it. The search still made the most of it; give "
            "the vessel neither free_start nor start_temperature to optimise without it."
        )
    owed = any(tank.start_amount for tank in problem.water.tanks)
    owed = owed or any(each.running for each in problem.water.regenerators)
    if owed or any(vessel.end_temperature is not None for vessel in problem.heat.vessels):
        yield (
            "Only the storage level pays for the water in tanks and regenerators at the start and "
            "for a vessel's end_temperature, which can leave it below the level before."
        )
    if any(level.result.status is Status.FEASIBLE for level in levels):
        yield "Where a level is not proved optimal, a longer time limit may change the gains."


def _without_schedule(problem: Problem, levels: list[ComparisonLevel]) -> Iterator[str]:
    """Why some levels have no schedule while others have one."""
    lacking = [level for level in levels if level.result.schedule is None]
    if not 0 < len(lacking) < len(levels):
        return
    for level in lacking:
        proved = level.result.status is Status.INFEASIBLE
        text = f"The {level.name} level has no schedule: "
        text += "none can exist." if proved else "none was found, but one may exist."
        yield f"{text} {why.summary}" if (why := level.result.explanation) else text
    if lacking[0] is levels[0]:
        limits = (name for name in _PEAK_LIMITS if getattr(problem.heat, name) is not None)
        text = "So there is no gain over utilities only to show."
        if named := " and ".join(f"heat.{name}" for name in limits):
            text += f" Every level must keep to {named}, and that may need recovery."
        yield text
