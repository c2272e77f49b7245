"""Linear and mixed-integer models on the HiGHS and the SCIP that OR-Tools ships."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from ortools.math_opt import callback_pb2, model_pb2, parameters_pb2, result_pb2, solution_pb2
from ortools.math_opt.core.python import solver as math_opt
from ortools.math_opt.model_parameters_pb2 import ModelSolveParametersProto
from ortools.math_opt.parameters_pb2 import SolveParametersProto

from batchloom.model.algebra import INF, NO_SOLUTION, SEEDS, Answer, Matrix, Model, scaled
from batchloom.model.budget import Budget
from batchloom.model.faults import report_fault
from batchloom.model.tolerances import EXACT_NOISE
from batchloom.model.tuning import SOLVERS
from batchloom.plant.solver_faults import FaultKind

_FIRST = 10**6  # a priority above all of SCIP's own
_MICROSECONDS = 1e6

_FAILED = (
    result_pb2.TERMINATION_REASON_UNBOUNDED,
    result_pb2.TERMINATION_REASON_NUMERICAL_ERROR,
    result_pb2.TERMINATION_REASON_OTHER_ERROR,
)
_EMPTY = (
    result_pb2.TERMINATION_REASON_INFEASIBLE,
    result_pb2.TERMINATION_REASON_INFEASIBLE_OR_UNBOUNDED,
)


class _LibraryError(Exception):
    """HiGHS or SCIP ended with neither an answer nor a limit."""


def solve_linear(model: Model, seconds: float) -> Answer:
    """An optimal vertex from HiGHS, with whole-number variables relaxed."""
    matrix, strict = scaled(model), _highs(seconds)
    strict.highs.double_options["primal_feasibility_tolerance"] = model.tolerance
    strict.highs.double_options["dual_feasibility_tolerance"] = EXACT_NOISE
    # It gives up on a row that is off by just that much. Its own tolerances keep the rules too.
    for parameters in (strict, _highs(seconds)):
        with suppress(_LibraryError):
            return _with_pruned(_solve(model, matrix, parameters, integer=False), -INF, matrix)
    # It can also fail to undo its presolve.
    parameters.highs.string_options["presolve"] = "off"
    return _with_pruned(_reported(model, matrix, parameters, integer=False), -INF, matrix)


def solve_integer(
    model: Model,
    seconds: float,
    gap: float,
    seed: int = 0,
    floor: float = -INF,
    start: Sequence[float] | None = None,
    proof: bool = False,
) -> Answer:
    """The best solution that HiGHS finds; only those worth more than `floor` are of interest.

    Its presolve and its own tolerance can lose solutions within narrow margins, so a `proof` has
    neither. That there is none at all counts only if a solve with presolve agrees.
    """
    budget, matrix, parameters = Budget(seconds), scaled(model), _highs(seconds)
    parameters.highs.double_options["mip_rel_gap"] = gap
    if proof:
        parameters.highs.string_options["presolve"] = "off"
        parameters.highs.double_options["mip_feasibility_tolerance"] = EXACT_NOISE
    parameters.highs.int_options["random_seed"] = seed % SEEDS
    if floor > -INF:
        parameters.highs.double_options["objective_bound"] = -floor / matrix.gain_scale
    answer = _reported(model, matrix, parameters, any(model.integer), _start(model, matrix, start))
    if proof and answer.bound == floor == -INF:
        return solve_integer(model, budget.left, gap, seed)
    return _with_pruned(answer, floor, matrix)


def search_integer(
    model: Model,
    seconds: float,
    gap: float,
    seed: int,
    floor: float,
    priorities: Mapping[int, int],
    start: Sequence[float] | None = None,
    enough: float = INF,
) -> Answer:
    """The best solution that SCIP finds by plain branching, which is quick on small masters.

    Cutting planes, strong branching and most heuristics cost more there than they save. After
    `enough` seconds, any solution will do.
    """
    matrix, parameters = scaled(model), _limited(seconds)
    parameters.relative_gap_tolerance = gap
    parameters.random_seed = seed % SEEDS
    parameters.cuts = parameters_pb2.EMPHASIS_OFF
    parameters.heuristics = parameters_pb2.EMPHASIS_OFF
    parameters.gscip.presolve = parameters.gscip.FAST
    parameters.gscip.bool_params["presolving/donotmultaggr"] = True  # keeps the counts to branch on
    parameters.gscip.bool_params["misc/catchctrlc"] = False
    parameters.gscip.bool_params["randomization/permutevars"] = True
    parameters.gscip.int_params.update(
        {"presolving/maxrestarts": 0, "misc/usesymmetry": 0, "branching/pscost/priority": _FIRST}
    )
    parameters.gscip.real_params["limits/softtime"] = min(enough, seconds)
    parameters.gscip.int_params["randomization/permutationseed"] = seed % SEEDS
    if floor > -INF:
        parameters.cutoff_limit = -floor / matrix.gain_scale
    guidance = _start(model, matrix, start)
    guidance.branching_priorities.ids.extend(sorted(priorities))
    guidance.branching_priorities.values.extend(priorities[i] for i in sorted(priorities))
    answer = _reported(model, matrix, parameters, True, guidance)
    return _with_pruned(answer, floor, matrix)


def _with_pruned(answer: Answer, floor: float, matrix: Matrix) -> Answer:
    """What was pruned may be worth the floor, and gains too small to see may add to anything."""
    bound = max(answer.bound, floor)
    return replace(answer, bound=bound + matrix.unseen_gain if bound > -INF else bound)


def _limited(seconds: float) -> SolveParametersProto:
    parameters = SolveParametersProto()
    parameters.time_limit.FromMicroseconds(int(max(seconds, SOLVERS.least_seconds) * _MICROSECONDS))
    return parameters


def _highs(seconds: float) -> SolveParametersProto:
    parameters = _limited(seconds)
    parameters.highs.int_options["threads"] = 1
    return parameters


def _start(
    model: Model, matrix: Matrix, values: Sequence[float] | None
) -> ModelSolveParametersProto:
    guidance = ModelSolveParametersProto()
    if values:
        point = np.where(model.integer, np.round(values), np.array(values) / matrix.scale)
        hint = guidance.solution_hints.add().variable_values
        hint.ids.extend(range(len(point)))
        hint.values.extend(np.clip(point, matrix.lower, matrix.upper).tolist())
    return guidance


def _reported(
    model: Model,
    matrix: Matrix,
    parameters: SolveParametersProto,
    integer: bool,
    guidance: ModelSolveParametersProto | None = None,
) -> Answer:
    """A solve whose error is reported, and that then has found and proved nothing."""
    try:
        return _solve(model, matrix, parameters, integer, guidance)
    except _LibraryError as error:
        report_fault(FaultKind.LIBRARY_ERROR, str(error))
        return Answer(None, False)


def _solve(
    model: Model,
    matrix: Matrix,
    parameters: SolveParametersProto,
    integer: bool,
    guidance: ModelSolveParametersProto | None = None,
) -> Answer:
    if model.contradicted or (matrix.lower > matrix.upper).any():
        return NO_SOLUTION
    if not model.lower:
        return Answer([], True, model.objective.constant, [])
    scip = parameters.HasField("gscip")
    name = "SCIP" if scip else "HiGHS"
    try:
        result = math_opt.solve(
            _model_message(model, matrix, integer),
            parameters_pb2.SOLVER_TYPE_GSCIP if scip else parameters_pb2.SOLVER_TYPE_HIGHS,
            parameters_pb2.SolverInitializerProto(),
            parameters,
            guidance or ModelSolveParametersProto(),
            None,
            callback_pb2.CallbackRegistrationProto(),
            None,
            None,
        )
    except Exception as error:
        # Numerical trouble comes as a status, of a class that OR-Tools does not export.
        if type(error).__name__ not in ("StatusNotOk", "RuntimeError"):
            raise
        raise _LibraryError(f"{name}: {error}") from None
    if result.termination.reason in _FAILED:
        reason = result_pb2.TerminationReasonProto.Name(result.termination.reason)
        raise _LibraryError(f"{name}: {reason} {result.termination.detail}")
    answer = _read(result, matrix)
    if matrix.doubtful or result.termination.reason == result_pb2.TERMINATION_REASON_IMPRECISE:
        return replace(answer, bound=INF)
    return answer


def _read(result: result_pb2.SolveResultProto, matrix: Matrix) -> Answer:
    # No objective here is unbounded, so "infeasible or unbounded" is infeasible.
    if result.termination.reason in _EMPTY or result.termination.limit == result_pb2.LIMIT_CUTOFF:
        return NO_SOLUTION
    finished = result.termination.reason == result_pb2.TERMINATION_REASON_OPTIMAL
    bound = -result.termination.objective_bounds.dual_bound * matrix.gain_scale
    for solution in result.solutions:
        primal = solution.primal_solution
        if primal.feasibility_status == solution_pb2.SOLUTION_STATUS_FEASIBLE:
            values = np.array(primal.variable_values.values) * matrix.scale
            duals = list(solution.dual_solution.dual_values.values)
            return Answer(values.tolist(), finished, bound, duals)
    return Answer(None, False, bound)


def _model_message(model: Model, matrix: Matrix, integer: bool) -> model_pb2.ModelProto:
    """The model as a minimisation, the sense in which HiGHS reads `objective_bound`."""
    message = model_pb2.ModelProto()
    variables, rows = message.variables, message.linear_constraints
    variables.ids.extend(range(len(model.lower)))
    variables.lower_bounds.extend(matrix.lower.tolist())
    variables.upper_bounds.extend(matrix.upper.tolist())
    variables.integers.extend(model.integer if integer else [False] * len(model.lower))
    rows.ids.extend(range(len(model.rows)))
    rows.lower_bounds.extend(matrix.row_lower.tolist())
    rows.upper_bounds.extend(matrix.row_upper.tolist())
    message.linear_constraint_matrix.row_ids.extend(matrix.rows.tolist())
    message.linear_constraint_matrix.column_ids.extend(matrix.columns.tolist())
    message.linear_constraint_matrix.coefficients.extend(matrix.weights.tolist())
    used = np.flatnonzero(matrix.gains)
    message.objective.offset = -model.objective.constant / matrix.gain_scale
    message.objective.linear_coefficients.ids.extend(used.tolist())
    message.objective.linear_coefficients.values.extend((-matrix.gains[used]).tolist())
    return message
