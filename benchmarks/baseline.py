"""The baseline: the plain time-indexed MILP on HiGHS with its default settings."""

from __future__ import annotations

import math
import re
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import timedelta
from fractions import Fraction

from ortools.math_opt.python import mathopt

from batchloom.plant import (
    Batch,
    Exchange,
    HeatMatch,
    Problem,
    Result,
    Schedule,
    Status,
    VesselUse,
    WashRun,
)
from batchloom.plant.derived import describe
from batchloom.plant.features import Feature, features_of
from batchloom.plant.problem import KG_PER_MASS
from benchmarks.baseline_model import GridModel, Start, VesselData

NEGLIGIBLE = 1e-6
STATED = {
    Feature[name]
    for names in (
        "BATCHES STOCKS STORAGE_LIMITS NO_STORAGE EARLY_OUTPUTS ORDERS DUTIES MATCHES VESSELS",
        "SHARED_VESSELS WASHES REUSE MAX_PROFIT CYCLE FREE_CYCLE CYCLE_WITH_VESSEL",
    )
    for name in names.split()
}
# A row of the search log: source, nodes, queue, leaves, explored %, best bound, best solution.
LOG_ROW = re.compile(r"\s*[A-Za-z]?\s+\d\S*\s+\d\S*\s+\d\S*\s+[\d.]+%\s+\S+\s+(-?\d\S*)\s")


def applies_to(problem: Problem) -> bool:
    """Whether the plain model can state the problem."""
    beyond = (
        features_of(problem) - STATED,
        any(mode.duration_per_mass for task in problem.tasks for mode in task.modes),
        any(material.surplus_sold for material in problem.materials),
        any(vessel.end_temperature is not None for vessel in problem.heat.vessels),
    )
    return bool(problem.goal.max_profit or problem.goal.cycle) and not any(beyond)


def solve(
    problem: Problem,
    time_limit: float,
    seed: int = 0,
    target: float | None = None,
    on_better: Callable[[float], None] = lambda objective: None,
) -> Result:
    """The best schedule found, ending early at `target`. It claims no bound: a grid proves none.

    A cycle tries each length on the grid in turn, each with an equal share of the time left.
    `on_better` hears of each better objective as soon as HiGHS logs it.
    """
    deadline = time.monotonic() + time_limit
    step = grid_step(problem)
    lengths = _lengths(problem, step)
    best, logged = Result(status=Status.NO_SCHEDULE_FOUND), -math.inf

    def hear(objective: float) -> None:
        nonlocal logged
        if objective > logged:
            logged = objective
            on_better(objective)

    for tried, steps in enumerate(lengths):
        now = time.monotonic()
        if now >= deadline or (target is not None and logged >= target):
            break
        until = now + (deadline - now) / (len(lengths) - tried)
        found = _solve_model(GridModel(problem, step, steps), until, seed, target, hear)
        if found.objective is not None:
            hear(found.objective)
            if best.objective is None or found.objective > best.objective:
                best = found
    return best


def grid_step(problem: Problem) -> float:
    """The greatest common divisor of the durations."""
    modes = [mode for task in problem.tasks for mode in task.modes]
    hours = [mode.duration for mode in modes]
    hours += [mode.wash.duration for mode in modes if mode.wash]
    hours += [ready for task in problem.tasks for ready in task.ready_after.values()]
    exact = [Fraction(value).limit_denominator(3600) for value in hours]
    common = math.lcm(*(value.denominator for value in exact))
    return math.gcd(*(int(value * common) for value in exact)) / common


def logged_objective(line: str) -> float | None:
    """The best solution that a line of HiGHS's log shows, if any."""
    row = LOG_ROW.match(line)
    return float(row[1]) if row else None


def _lengths(problem: Problem, step: float) -> range:
    if cycle := problem.goal.cycle:
        shortest, longest = math.ceil(cycle.min_length / step - NEGLIGIBLE), cycle.max_length
        return range(max(shortest, 1), math.floor(longest / step + NEGLIGIBLE) + 1)
    assert problem.goal.max_profit
    steps = math.floor(problem.goal.max_profit.horizon / step + NEGLIGIBLE)
    return range(steps, steps + 1)


def _solve_model(
    model: GridModel, until: float, seed: int, target: float | None, hear: Callable[[float], None]
) -> Result:
    hours = model.steps * model.step if model.cyclic else 1.0

    def read_log(lines: Sequence[str]) -> None:
        for line in lines:
            if (profit := logged_objective(line)) is not None:
                hear(profit / hours)

    milp = mathopt.Model.from_model_proto(model.milp.message())
    seconds = max(until - time.monotonic(), 0.01)
    parameters = mathopt.SolveParameters(time_limit=timedelta(seconds=seconds), random_seed=seed)
    if target is not None:
        parameters.highs.double_options["objective_target"] = target * hours
    answer = mathopt.solve(milp, mathopt.SolverType.HIGHS, params=parameters, msg_cb=read_log)
    if not answer.has_primal_feasible_solution():
        return Result(status=Status.NO_SCHEDULE_FOUND)
    values = {variable.id: value for variable, value in answer.variable_values().items()}
    return replace(describe(model.problem, _schedule(model, values)), status=Status.FEASIBLE)


def _schedule(model: GridModel, values: dict[int, float]) -> Schedule:
    running = [start for start in model.starts if values[start.runs] > 0.5]
    ids = {start.runs for start in running}
    batches = [
        Batch(
            id=_id(start),
            task=start.task.name,
            unit=start.mode.unit,
            start=start.step * model.step,
            end=(start.step + start.steps) * model.step,
            size=values[start.size],
        )
        for start in running
    ]
    goal = model.problem.goal
    stocks = {name: max(0.0, values[level]) for name, level in model.last_stock.items()}
    return Schedule(
        length=goal.max_profit.horizon if goal.max_profit else model.steps * model.step,
        batches=tuple(batches),
        heat_matches=tuple(
            HeatMatch(hot=_id(hot), cold=_id(cold), energy=values[energy])
            for hot, cold, energy in model.matches
            if _carries(hot, values[energy]) and {hot.runs, cold.runs} <= ids
        ),
        vessels=tuple(_vessel_use(model, store, values) for store in model.stores),
        washes=tuple(
            _wash(model.problem, start, batch)
            for start, batch in zip(running, batches, strict=True)
            if start.mode.wash
        ),
        start_stock=stocks if model.cyclic else {},
    )


def _id(start: Start) -> str:
    return f"b{start.runs}"


def _carries(start: Start, energy: float) -> bool:
    """Whether heat is more than what a binary within HiGHS's tolerance of 0 lets through."""
    return energy > 2 * NEGLIGIBLE * start.most_duty


def _vessel_use(model: GridModel, store: VesselData, values: dict[int, float]) -> VesselUse:
    vessel, capacity = store.vessel, max(0.0, values[store.capacity])
    start = vessel.start_temperature
    if start is None or model.cyclic:
        start = vessel.min_temperature + (values[store.contents[0]] / capacity if capacity else 0)
    return VesselUse(
        name=vessel.name,
        mass=capacity / (vessel.cp * model.energy_per_kj),
        start_temperature=start,
        exchanges=tuple(
            Exchange(batch=_id(batch), energy=values[energy])
            for batch, energy in store.exchanges
            if _carries(batch, values[energy])
        ),
    )


def _wash(problem: Problem, start: Start, batch: Batch) -> WashRun:
    wash = start.mode.wash
    assert wash
    tonnes = [(c.load + c.load_per_mass * batch.size) / c.max_outlet for c in wash.contaminants]
    fresh = max(tonnes, default=0) * 1000 / KG_PER_MASS[problem.measures.mass]
    return WashRun(batch=batch.id, start=batch.end, end=batch.end + wash.duration, fresh=fresh)
