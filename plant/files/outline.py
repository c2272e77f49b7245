"""A problem in one line."""

from __future__ import annotations

from collections.abc import Sized

from batchloom.plant.problem import Goal, Problem


def outline(problem: Problem) -> str:
    """Such as "3 units, 3 tasks, 4 materials; direct heat matches; the most profit in 24 h"."""
    sizes = [
        *_counted(problem.units, "unit"),
        *_counted(problem.tasks, "task"),
        *_counted(problem.materials, "material"),
        *_counted(problem.orders, "order"),
        *_counted(
            [b for b in problem.fixed_batches if not b.frozen], "fixed batch", "fixed batches"
        ),
        *_counted([b for b in problem.fixed_batches if b.frozen], "frozen batch", "frozen batches"),
    ]
    matches = f"{'overlapping' if problem.heat.overlapping else 'direct'} heat matches"
    recovery = [
        *([matches] if problem.heat.direct else []),
        *_counted(problem.heat.vessels, "vessel"),
        *(["water reuse"] if problem.water.reuse else []),
        *_counted(problem.water.tanks, "tank"),
        *_counted(problem.water.regenerators, "regenerator"),
    ]
    return "; ".join([", ".join(sizes), ", ".join(recovery) or "no recovery", _aim(problem.goal)])


def _counted(entries: Sized, noun: str, plural: str = "") -> list[str]:
    count = len(entries)
    return [f"{count} {noun if count == 1 else plural or noun + 's'}"] if count else []


def _aim(goal: Goal) -> str:
    if goal.max_profit:
        return f"the most profit in {goal.max_profit.horizon:g} h"
    if goal.max_profit_rate:
        return f"the most profit per hour, within {goal.max_profit_rate.max_horizon:g} h"
    if goal.cycle:
        return f"a cycle of {goal.cycle.min_length:g} to {goal.cycle.max_length:g} h"
    if goal.campaign:
        return f"a campaign of {goal.campaign.horizon:g} h"
    limit = goal.min_makespan.max_horizon if goal.min_makespan else None
    return "the shortest makespan" + ("" if limit is None else f", within {limit:g} h")
