"""The master on CP-SAT, with each continuous variable counted in small steps.

Rows are widened by what rounding can change, so that any real solution has a whole-number one
beside it. The objective counts in coarse steps: otherwise the search creeps up one small step at
a time and never turns to other structures.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ortools.sat.python import cp_model_helper as sat

from batchloom.nlp.algebra import INF, NO_SOLUTION, Answer, Model

_STEPS = 2_000  # finer ones make the search creep, coarser ones mislead it
_LARGEST = 1_000  # for a variable without a bound, in multiples of its scale
_ROW_RANGE = 1e11
# With the defaults, the time goes to anything but the relaxation, which guides these models.
_SETTINGS = (
    "linearization_level:2 cut_level:0 add_lp_constraints_lazily:false "
    "cp_model_probing_level:0 symmetry_level:0"
)


def solve_cpsat(
    model: Model,
    seconds: float,
    unit: float,
    seed: int = 0,
    floor: float = -INF,
    start: Sequence[float] | None = None,
) -> Answer:
    """The best solution found above `floor`, to within `unit`. It is an estimate, with no bound."""
    if model.contradicted:
        return NO_SOLUTION
    count = len(model.lower)
    counts = [1 if model.integer[i] else model.steps.get(i, _STEPS) for i in range(count)]
    steps = [scale / parts for scale, parts in zip(model.scale, counts, strict=True)]
    domains = [_domain(model, index, step) for index, step in enumerate(steps)]
    rows = list(zip(model.rows, model.row_lower, model.row_upper, strict=True))
    hint = [
        min(max(round(v / s), d[0]), d[1])
        for v, s, d in zip(start or (), steps, domains, strict=False)
    ]
    gains, offset = model.objective.terms, model.objective.constant
    reach = (
        sum(abs(gain) * steps[i] * max(map(abs, domains[i])) for i, gain in gains.items()) / unit
    )
    domains.append([math.floor(max(-reach - 1, (floor - offset) / unit)), math.ceil(reach)])
    if domains[-1][0] > domains[-1][1]:
        return NO_SOLUTION
    steps.append(1.0)
    rows.append(({**gains, count: -unit}, 0.0, INF))
    lines = [f"variables{{domain:{domain}}}" for domain in domains]
    counts.append(1)
    lines += [f"constraints{{linear{{{_row(counts, steps, *row)}}}}}" for row in rows]
    lines.append(f"objective{{vars:{count} coeffs:-1}}")
    if start:
        hint.append(max(domains[-1][0], math.floor((model.objective.at(start) - offset) / unit)))
        lines.append(f"solution_hint{{vars:{list(range(count + 1))} values:{hint}}}")
    message = sat.CpModelProto()
    message.parse_text_format("\n".join(lines))
    response = run_cpsat(message, seconds, seed, _SETTINGS)
    if response.status not in (sat.OPTIMAL, sat.FEASIBLE):
        return Answer(None, response.status == sat.INFEASIBLE)
    values = [value * step for value, step in zip(response.solution, steps, strict=True)]
    return Answer(values[:count], response.status == sat.OPTIMAL)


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


def _domain(model: Model, index: int, step: float) -> list[int]:
    most = _LARGEST * model.scale[index] if not model.integer[index] else 1e9
    lower, upper = max(model.lower[index], -most), min(model.upper[index], most)
    return [round(lower / step), round(upper / step)]


def _row(
    counts: list[int], steps: list[float], row: Mapping[int, float], lower: float, upper: float
) -> str:
    """A row in whole numbers."""
    weights = {index: weight * steps[index] for index, weight in row.items() if weight}
    factor, give = 1.0, 1e-9
    if not all(counts[index] == 1 and weight == round(weight) for index, weight in weights.items()):
        largest = max(abs(w) * counts[i] for i, w in weights.items())
        factor = _ROW_RANGE / largest
        give = 0.49 * sum(abs(w) for i, w in weights.items() if counts[i] > 1) + 2e-8 * largest
    least = math.ceil(max((lower - give) * factor, -(2.0**61)))
    most = math.floor(min((upper + give) * factor, 2.0**61))
    if least > most:
        return "domain:[1,1]"
    coefficients = [round(weight * factor) for weight in weights.values()]
    return f"vars:{list(weights)} coeffs:{coefficients} domain:[{least},{most}]"
