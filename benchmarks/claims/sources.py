"""Each source of claims, by itself. It says how it denies a known schedule, if it does.

A source that has nothing to say of a plant returns None, and one that rightly allows it "".
"""

import math
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import batchloom
from batchloom.model.plant import CompiledPlant
from batchloom.model.restating import compile_problem
from batchloom.plant import Problem, Status
from batchloom.plant.causes import evident_conflict
from batchloom.plant.causes.commitments import required_orders
from batchloom.plant.causes.proofs import CHECKS
from batchloom.plant.options import SolveOptions
from batchloom.plant.rule_table import Method
from batchloom.plant.tolerances import totals_slack
from batchloom.plant.validation import check
from batchloom.scheduler.bounds.counts import batch_counts
from batchloom.scheduler.bounds.totals import estimate
from batchloom.scheduler.explain.alternatives import most_that_can_be_ready
from batchloom.scheduler.masters.solvers import Solver
from batchloom.scheduler.runtime.session import Session
from batchloom.scheduler.search.lots.catalogue import Catalogue
from batchloom.scheduler.search.lots.whole import AllLots, few_possible_batches
from batchloom.scheduler.search.state import State
from batchloom.scheduler.search.whole import ExactGrid, WholeMove
from benchmarks.planted import Planted

Source = Callable[[Planted, float], str | None]
_INFLATION = 50


def _score(known: Planted) -> float:
    return -known.objective if known.problem.goal.min_makespan else known.objective


def _judged(known: Planted, bound: float) -> str | None:
    """By the verifier's own test of a bound."""
    if bound == math.inf:
        return None
    beaten = _score(known) - bound > totals_slack(known.objective)
    return f"the bound is {bound:.10g}, but the schedule scores {_score(known):.10g}" * beaten


def _conflict(method: Method, known: Planted, seconds: float) -> str:
    return next((conflict.summary for conflict in CHECKS[method](known.problem)), "")


def _totals(whole_batches: bool, known: Planted, seconds: float) -> str | None:
    return _judged(
        known, estimate(compile_problem(known.problem), seconds, whole_batches).bound.value
    )


def _counts(known: Planted, seconds: float) -> str | None:
    plant, fixed = compile_problem(known.problem), {b.id for b in known.problem.fixed_batches}
    run = Counter(batch.task for batch in known.schedule.batches if batch.id not in fixed)
    counts = batch_counts(plant)
    wrong = [task for task in run if task not in counts]
    wrong += [task for task, (least, most) in counts.items() if not least <= run[task] <= most]
    return ", ".join(f"{task} runs {run[task]} times, not {counts.get(task)}" for task in wrong)


def _state(plant: CompiledPlant, known: Planted) -> State:
    state = State(plant, 1e-4, len(known.schedule.batches), cpsat_only=False)
    state.horizon = min(state.horizon, math.ceil(known.schedule.length) + 1)
    return state


def _first_bound(known: Planted, move: WholeMove, seconds: float, **changes: object) -> str | None:
    move.patience = seconds
    trial = replace(move.trial(60 * seconds), **changes)  # type: ignore[type-var]
    return _judged(known, next(trial.run()).bound.value)


def _exact_grid(solver: Solver, known: Planted, seconds: float) -> str | None:
    plant = compile_problem(known.problem)
    move = ExactGrid(_state(plant, known), 1.0, solver)
    if not (plant.trusts(Method.EXACT_GRID) and move.available):
        return None
    # At a rate just under the known one, a schedule that the grid misses shows in its bound.
    rate = max(0.0, 0.99 * known.objective) if plant.per_hour else 0.0
    return _first_bound(known, move, seconds, rate=rate)


def _all_lots(known: Planted, seconds: float) -> str | None:
    plant = compile_problem(known.problem)
    catalogue = Catalogue(plant, ())
    if not (plant.modes and plant.trusts(Method.ALL_LOTS) and few_possible_batches(catalogue)):
        return None
    return _first_bound(known, AllLots(_state(plant, known), 1.0, catalogue), seconds)


def _inflated(known: Planted) -> tuple[Problem, int] | None:
    """The problem with its largest required order made far too large."""
    orders = list(known.problem.orders)
    place = max(required_orders(known.problem), key=lambda n: orders[n].amount, default=None)
    if place is None or not orders[place].amount:
        return None
    orders[place] = replace(orders[place], amount=_INFLATION * orders[place].amount)
    problem = replace(known.problem, orders=tuple(orders))
    return None if check(problem).faults else (problem, place)


def _at_most(known: Planted, place: int, lines: list[str], pattern: str) -> str | None:
    amount = known.problem.orders[place].amount
    claims = [(line, found) for line in lines if (found := re.match(pattern, line))]
    low = (line for line, n in claims if float(n[1].replace(",", "")) < amount * (1 - 1e-3))
    return "".join(f"{line} But {amount:g} can be." for line in low) if claims else None


def _evident_at_most(known: Planted, seconds: float) -> str | None:
    if not (inflated := _inflated(known)) or not (conflict := evident_conflict(inflated[0])):
        return None
    order = known.problem.orders[inflated[1]]
    name = rf"Lower order {order.id or inflated[1] + 1} to"
    pattern = rf"(?:{name}|Ask for) at most ([\d.,e+-]+) \w+ of {order.material}\."
    return _at_most(known, inflated[1], list(conflict.alternatives), pattern)


def _solved_at_most(known: Planted, seconds: float) -> str | None:
    if not (inflated := _inflated(known)):
        return None
    session = Session(SolveOptions(time_limit=3 * seconds, threads=1), None)
    try:
        lines = list(most_that_can_be_ready(*inflated, session))
    finally:
        session.close()
    return _at_most(known, inflated[1], lines, r"At most ([\d.e+-]+) ")


def _solve(known: Planted, seconds: float) -> str | None:
    result = batchloom.solve(known.problem, time_limit=seconds, threads=1)
    if result.status is Status.INFEASIBLE:
        return f"infeasible: {result.explanation and result.explanation.summary}"
    sign = -1 if known.problem.goal.min_makespan else 1
    return None if result.bound is None else _judged(known, sign * result.bound)


QUICK: dict[str, Source] = {
    **{str(method.name).lower().replace("_", " "): partial(_conflict, method) for method in CHECKS},
    '"at most" of the checks': _evident_at_most,
    "counts": _counts,
    "totals, linear": partial(_totals, False),
    "totals, whole batches": partial(_totals, True),
    "exact grid, SCIP": partial(_exact_grid, Solver.SCIP),
    "exact grid, HiGHS": partial(_exact_grid, Solver.HIGHS),
    "all lots": _all_lots,
}
SEARCHING: dict[str, Source] = {'"at most" of a search': _solved_at_most, "a whole solve": _solve}
