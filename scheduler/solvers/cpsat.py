"""The master on CP-SAT, with each continuous variable counted in whole steps."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from ortools.sat.python import cp_model_helper as sat

from batchloom.nlp.algebra import INF, NO_SOLUTION, Answer, Model

_FINE_STEPS = 100_000
_LARGEST = 10**4  # for a variable without a bound, in multiples of its scale
_ROW_RANGE = 1e11
# The defaults spend their time on anything but the relaxation, which is what guides these models.
_SETTINGS = "linearization_level:2 search_branching:LP_SEARCH cut_level:0"


def solve_cpsat(
    model: Model,
    seconds: float,
    gap: float,
    seed: int = 0,
    floor: float = -INF,
    hints: Mapping[int, float] | None = None,
    settings: str = _SETTINGS,
) -> Answer:
    """The best solution found above `floor`. Rounding makes it an estimate, with no bound."""
    if model.contradicted:
        return NO_SOLUTION
    steps = [_step(model, index) for index in range(len(model.lower))]
    lines = [f"variables{{domain:{_domain(model, i, step)}}}" for i, step in enumerate(steps)]
    for row, lower, upper in zip(model.rows, model.row_lower, model.row_upper, strict=True):
        lines.append(f"constraints{{linear{{{_row(model, steps, row, lower, upper)}}}}}")
    gains = {index: -gain for index, gain in model.objective.terms.items() if gain}
    if gains:
        offset = model.objective.constant
        terms = _row(model, steps, gains, -INF, offset - floor)
        factor = 1 / _factor(model, steps, gains)
        lines.append(f"objective{{{terms} offset:{-offset / factor} scaling_factor:{factor}}}")
    if hints:
        lines.append(f"solution_hint{{vars:{list(hints)} values:{[int(v) for v in hints.values()]}}}")
    message = sat.CpModelProto()
    message.parse_text_format("\n".join(lines))
    response = run_cpsat(message, seconds, seed, f"relative_gap_limit:{gap} {settings}")
    if response.status not in (sat.OPTIMAL, sat.FEASIBLE):
        return Answer(None, response.status == sat.INFEASIBLE)
    values = [count * step for count, step in zip(response.solution, steps, strict=True)]
    return Answer(values, response.status == sat.OPTIMAL)


def run_cpsat(message: Any, seconds: float, seed: int, settings: str) -> Any:
    """One single-threaded search. Its own signal handler would abort the process."""
    parameters = sat.SatParameters()
    parameters.parse_text_format(
        f"num_workers:1 catch_sigint_signal:false random_seed:{seed % 2**31} "
        f"max_time_in_seconds:{max(seconds, 0.01)} {settings}"
    )
    solver = sat.SolveWrapper()
    solver.set_parameters(parameters)
    return solver.solve(message)


def _step(model: Model, index: int) -> float:
    if model.integer[index]:
        return 1.0
    return model.scale[index] / model.steps.get(index, _FINE_STEPS)


def _domain(model: Model, index: int, step: float) -> list[int]:
    most = _LARGEST * model.scale[index]
    lower, upper = max(model.lower[index], -most), min(model.upper[index], most)
    first, last = math.ceil(lower / step - 1e-6), math.floor(upper / step + 1e-6)
    return [min(first, last), last]


def _factor(model: Model, steps: list[float], row: Mapping[int, float]) -> float:
    """What makes a row's weights large enough to be rounded."""
    if all(model.integer[index] and weight == round(weight) for index, weight in row.items()):
        return 1.0
    return _ROW_RANGE / max(abs(weight) * model.scale[index] for index, weight in row.items())


def _row(
    model: Model, steps: list[float], row: Mapping[int, float], lower: float, upper: float
) -> str:
    """A row in whole numbers, widened by one of its finest steps so that it can be met."""
    factor = _factor(model, steps, row)
    weights = {index: round(weight * steps[index] * factor) for index, weight in row.items()}
    fine = (abs(w) for i, w in weights.items() if not model.integer[i] and i not in model.steps)
    give = 0.0 if factor == 1 else max(fine, default=0) * 0.51 + 1e-6 * _ROW_RANGE
    least = math.ceil(max(lower * factor - give - 1e-6, -(2.0**61)))
    most = math.floor(min(upper * factor + give + 1e-6, 2.0**61))
    if least > most:
        return "domain:[1,1]"
    return f"vars:{list(weights)} coeffs:{list(weights.values())} domain:[{least},{most}]"
