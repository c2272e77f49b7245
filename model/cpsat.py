"""The master on CP-SAT, with each continuous variable counted in steps.

There are two ways to count. Rough: batch sizes come in a few dozen steps, which is by far the
quickest, but may miss amounts that must be met exactly. Close: all steps are small, and rows are
widened by what rounding can change, so that every real solution has a whole-number one beside
it. The objective then counts in large steps, or the search would creep up by one small step at a
time and never turn to other structures.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ortools.sat.python import cp_model_helper as sat

from batchloom.model.algebra import INF, NO_SOLUTION, SEEDS, Answer, Model
from batchloom.model.faults import report_fault
from batchloom.model.tolerances import ROUNDING, SOLVER_NOISE
from batchloom.model.tuning import SOLVERS
from batchloom.plant.solver_faults import FaultKind

LARGEST_INTEGER = 2.0**61  # leaves room for CP-SAT's 64-bit sums
_LARGEST_COUNT = 1e9
# Rows are widened by about half a step: once on rough sizes, and otherwise for each variable.
_ROUNDED_ONCE, _ROUNDED_EACH = 0.51, 0.49
_LARGEST = 1_000  # for a variable without a bound, in multiples of its scale
_RESOLUTION = 5e4  # the whole-number weight of a row's largest term, for each of its steps
# With the defaults, the time goes to anything but the relaxation, which guides these models.
_SETTINGS = (
    "linearization_level:2 cut_level:0 add_lp_constraints_lazily:false "
    "cp_model_probing_level:0 symmetry_level:0"
)


def solve_rough(
    model: Model, sizes: Mapping[int, int], seconds: float, seed: int, floor: float
) -> Answer:
    """The best solution found above `floor`, with so many steps for the variables in `sizes`."""
    encoding = _Encoding(model, sizes)
    gains = {index: -gain for index, gain in model.objective.terms.items()}
    if any(gains.values()):
        encoding.lines.append(
            f"objective{{{encoding.row(gains, -INF, model.objective.constant - floor)}}}"
        )
    return encoding.solve(seconds, seed, f"relative_gap_limit:{SOLVERS.rough_gap}")


def solve_close(
    model: Model,
    unit: float,
    seconds: float,
    seed: int,
    floor: float,
    start: Sequence[float] | None,
) -> Answer:
    """The best solution found above `floor`, to within `unit`."""
    encoding, gains, offset = _Encoding(model, {}), model.objective.terms, model.objective.constant
    steps, domains, score = encoding.steps, encoding.domains, len(model.lower)
    reach = sum(abs(gain) * steps[i] * max(map(abs, domains[i])) for i, gain in gains.items())
    least, most = math.floor(max(-reach - unit, floor - offset) / unit), math.ceil(reach / unit)
    if least > most:
        return NO_SOLUTION
    encoding.add_variable(1, 1.0, [least, most])
    encoding.add_row({**gains, score: -unit}, 0.0, INF)
    encoding.lines.append(f"objective{{vars:{score} coeffs:-1}}")
    if start:
        values = [*start, math.floor((model.objective.at(start) - offset) / unit)]
        triples = zip(values, steps, domains, strict=True)
        hint = [min(max(round(value / step), low), high) for value, step, (low, high) in triples]
        encoding.lines.append(f"solution_hint{{vars:{list(range(score + 1))} values:{hint}}}")
    return encoding.solve(seconds, seed, "")


def run_cpsat(message: Any, seconds: float, seed: int, settings: str) -> Any:
    """One single-threaded search. Its own signal handler would abort the process."""
    parameters = sat.SatParameters()
    parameters.parse_text_format(
        f"num_workers:1 catch_sigint_signal:false random_seed:{seed % SEEDS} "
        f"max_time_in_seconds:{max(seconds, SOLVERS.least_seconds)} {settings}"
    )
    solver = sat.SolveWrapper()
    solver.set_parameters(parameters)
    response = solver.solve(message)
    if response.status == sat.MODEL_INVALID:
        report_fault(FaultKind.LIBRARY_ERROR, f"CP-SAT: {response.solution_info.splitlines()[0]}")
    return response


class _Encoding:
    """A model in CP-SAT's text format, which is quicker to build than its objects."""

    def __init__(self, model: Model, rough: Mapping[int, int]) -> None:
        self.model, self.rough = model, rough
        self.counts: list[int] = []
        self.steps: list[float] = []
        self.domains: list[list[int]] = []
        self.lines: list[str] = []
        for index, (scale, whole) in enumerate(zip(model.scale, model.integer, strict=True)):
            count = 1 if whole else rough.get(index) or model.steps.get(index, SOLVERS.close_steps)
            most, step = _LARGEST_COUNT if whole else _LARGEST * scale, scale / count
            bounds = max(model.lower[index], -most), min(model.upper[index], most)
            self.add_variable(count, step, [round(bound / step) for bound in bounds])
        for row in zip(model.rows, model.row_lower, model.row_upper, strict=True):
            self.add_row(*row)

    def add_variable(self, count: int, step: float, domain: list[int]) -> None:
        self.counts.append(count)
        self.steps.append(step)
        self.domains.append(domain)
        self.lines.append(f"variables{{domain:{domain}}}")

    def add_row(self, row: Mapping[int, float], lower: float, upper: float) -> None:
        self.lines.append(f"constraints{{linear{{{self.row(row, lower, upper)}}}}}")

    def row(self, row: Mapping[int, float], lower: float, upper: float) -> str:
        counts = self.counts
        weights = {index: weight * self.steps[index] for index, weight in row.items() if weight}
        factor, give = 1.0, ROUNDING
        if not all(counts[i] == 1 and weight == round(weight) for i, weight in weights.items()):
            largest = max(abs(weight) * counts[i] for i, weight in weights.items())
            factor = _RESOLUTION * max(SOLVERS.close_steps, *(counts[i] for i in weights)) / largest
            small = (abs(w) for i, w in weights.items() if counts[i] > 1 and i not in self.rough)
            give = self._give(small) + SOLVER_NOISE * largest
        least = math.ceil(max((lower - give) * factor, -LARGEST_INTEGER))
        most = math.floor(min((upper + give) * factor, LARGEST_INTEGER))
        coefficients = [round(weight * factor) for weight in weights.values()]
        if least > most:
            return "domain:[1,1]"
        return f"vars:{list(weights)} coeffs:{coefficients} domain:[{least},{most}]"

    def solve(self, seconds: float, seed: int, settings: str) -> Answer:
        """Rounding makes the answer an estimate, so it has no bound."""
        if self.model.contradicted:
            return NO_SOLUTION
        message = sat.CpModelProto()
        message.parse_text_format("\n".join(self.lines))
        response = run_cpsat(message, seconds, seed, f"{_SETTINGS} {settings}")
        if response.status not in (sat.OPTIMAL, sat.FEASIBLE):
            return Answer(None, response.status == sat.INFEASIBLE)
        values = [value * step for value, step in zip(response.solution, self.steps, strict=True)]
        return Answer(values[: len(self.model.lower)], response.status == sat.OPTIMAL)

    def _give(self, steps: Iterable[float]) -> float:
        return _ROUNDED_ONCE * max(steps, default=0.0) if self.rough else _ROUNDED_EACH * sum(steps)
