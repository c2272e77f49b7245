"""Linear and mixed-integer models on the HiGHS that OR-Tools ships."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from ortools.math_opt import (
    callback_pb2,
    model_parameters_pb2,
    model_pb2,
    parameters_pb2,
    result_pb2,
    solution_pb2,
)
from ortools.math_opt.core.python import solver as math_opt

from batchloom.nlp.algebra import INF, NO_SOLUTION, Answer, Matrix, Model, scaled

_EXACT = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-8}
_EMPTY = (
    result_pb2.TERMINATION_REASON_INFEASIBLE,
    result_pb2.TERMINATION_REASON_INFEASIBLE_OR_UNBOUNDED,
)


def solve_linear(model: Model, seconds: float) -> Answer:
    """An optimal vertex, with whole-number variables relaxed."""
    return _solve(model, scaled(model), seconds, _EXACT, integer=False)


def solve_integer(
    model: Model,
    seconds: float,
    gap: float,
    seed: int = 0,
    floor: float = -INF,
    options: Mapping[str, Any] | None = None,
) -> Answer:
    """The best solution found, where only those worth more than `floor` are of interest."""
    matrix = scaled(model)
    settings = {"mip_rel_gap": gap, "random_seed": seed % 2**31, **(options or {})}
    if floor > -INF:
        settings["objective_bound"] = -floor / matrix.gain_scale
    answer = _solve(model, matrix, seconds, settings, integer=any(model.integer))
    # What was pruned may be worth as much as the floor.
    return Answer(answer.values, answer.finished, max(answer.bound, floor))


def _solve(
    model: Model, matrix: Matrix, seconds: float, options: Mapping[str, Any], integer: bool
) -> Answer:
    if model.contradicted or (matrix.lower > matrix.upper).any():
        return NO_SOLUTION
    if not model.lower:
        return Answer([], True, model.objective.constant, [])
    try:
        result = math_opt.solve(
            _model_message(model, matrix, integer),
            parameters_pb2.SOLVER_TYPE_HIGHS,
            parameters_pb2.SolverInitializerProto(),
            _parameters(seconds, options),
            model_parameters_pb2.ModelSolveParametersProto(),
            None,
            callback_pb2.CallbackRegistrationProto(),
            None,
            None,
        )
    except Exception as error:
        # Numerical trouble comes as a status of a class that OR-Tools does not export.
        if type(error).__name__ not in ("StatusNotOk", "RuntimeError"):
            raise
        return Answer(None, False)
    if result.termination.reason in _EMPTY:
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


def _parameters(seconds: float, options: Mapping[str, Any]) -> parameters_pb2.SolveParametersProto:
    parameters = parameters_pb2.SolveParametersProto()
    parameters.time_limit.FromMicroseconds(int(max(seconds, 0.01) * 1e6))
    parameters.highs.int_options["threads"] = 1
    for name, value in options.items():
        if isinstance(value, bool):
            parameters.highs.bool_options[name] = value
        elif isinstance(value, int):
            parameters.highs.int_options[name] = value
        elif isinstance(value, str):
            parameters.highs.string_options[name] = value
        else:
            parameters.highs.double_options[name] = value
    return parameters
