"""Hands a master to one of the solvers, with what is known of the plan that it improves."""

from __future__ import annotations

import copy
from collections import defaultdict
from enum import Enum

from batchloom.model.algebra import INF, Answer, Expr, Model, total
from batchloom.model.budget import Budget
from batchloom.model.cpsat import solve_close, solve_rough
from batchloom.model.mathopt import search_integer, solve_integer, solve_linear
from batchloom.model.stages import Staging, solve_in_stages
from batchloom.model.tolerances import ESTIMATE_NOISE
from batchloom.scheduler.masters.linear.model import LinearMaster
from batchloom.scheduler.tuning.masters import MASTERS


class Solver(Enum):
    """CP-SAT works on rounded sizes. SCIP is quickest on small grids, HiGHS on the rest."""

    CPSAT = "CP-SAT"
    ROUGH_CPSAT = "CP-SAT on rough sizes"
    SCIP = "SCIP"
    HIGHS = "HiGHS"

    @property
    def rounds(self) -> bool:
        """Whether its amounts are rounded, so that its values are estimates."""
        return self in (Solver.CPSAT, Solver.ROUGH_CPSAT)


def add_counts(master: LinearMaster) -> dict[int, int]:
    """Variables for how often each task and each recipe runs, with their branching priorities.

    A branch on one start only moves a batch by a step; a branch on a count changes the profit.
    """
    groups: dict[tuple[int, object], list[Expr]] = defaultdict(list)
    for option in (option for option in master.options if option.on.terms):
        groups[1, option.slot.recipe].append(option.on)
        groups[2, master.recipe(option).task].append(option.on)
    priorities = {}
    for (priority, _), ons in groups.items():
        if len(ons) > 1:
            count = master.model.count(0, len(ons))
            master.model.equal(count, total(ons))
            priorities[count.index] = priority
    return priorities


def solve_master(
    master: LinearMaster,
    solver: Solver,
    seconds: float,
    gap: float,
    unit: float,
    floor: float,
    from_base: bool,
) -> Answer:
    """The best solution above `floor`. With `from_base`, the old plan is one to start from."""
    model, seed, budget = master.model, master.scope.seed, Budget(seconds)
    if solver == Solver.ROUGH_CPSAT:
        sizes = {index for option in master.options for index in option.size.terms}
        steps = MASTERS.rough_steps[seed % len(MASTERS.rough_steps)]
        return solve_rough(model, dict.fromkeys(sizes, steps), seconds, seed, floor)
    if solver == Solver.SCIP and not master.priorities:
        master.priorities = add_counts(master)
    start = _completed(master, solver, seconds / MASTERS.start_divisor) if from_base else None
    left = budget.left
    if solver == Solver.CPSAT:
        return solve_close(model, unit, left, seed, floor, start)
    if solver == Solver.HIGHS:
        return solve_integer(model, left, gap, seed, floor, start, master.plant.loose)
    if start and seed // 2 % 2:
        # Without the old plan in hand, the search may end at another that is as good.
        reached = model.objective.at(start)
        floor, start = max(floor, reached - gap * abs(reached)), None
    return search_integer(
        model, left, gap, seed, -INF if start else floor, master.priorities, start
    )


def dive(master: LinearMaster, seconds: float, staging: Staging) -> Answer:
    """A good solution of a large master from SCIP, stage by stage."""

    def solve(stage: Model, left: float, share: float) -> Answer:
        most = max(left, 0.0) + seconds * MASTERS.stage_overrun
        return search_integer(
            stage, most, MASTERS.stage_gap, master.scope.seed, -INF, {}, enough=max(share, 0.0)
        )

    return solve_in_stages(master.model, master.points, staging, seconds, solve)


def _completed(master: LinearMaster, solver: Solver, seconds: float) -> list[float] | None:
    """The old plan with a value for every variable. For CP-SAT, a linear program's will do."""
    model = _with_values(master.model, master.hints)
    if solver.rounds:
        return solve_linear(model, seconds).values
    return search_integer(model, seconds, ESTIMATE_NOISE, 0, -INF, {}).values


def _with_values(model: Model, values: dict[int, float]) -> Model:
    fixed = copy.copy(model)
    fixed.lower, fixed.upper = list(model.lower), list(model.upper)
    for index, value in values.items():
        fixed.lower[index] = fixed.upper[index] = value
    return fixed
