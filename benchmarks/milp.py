"""The little that the baseline needs to state a linear model."""

from __future__ import annotations

import math
from collections import defaultdict

from ortools.math_opt import model_pb2

Terms = list[tuple[int, float]]


class Milp:
    """A model to maximise, written straight into MathOpt's message so that building is quick."""

    def __init__(self) -> None:
        self._message = model_pb2.ModelProto()
        self._gains: dict[int, float] = defaultdict(float)

    def variable(self, lower: float = 0, upper: float = math.inf, *, whole: bool = False) -> int:
        variables = self._message.variables
        variables.ids.append(len(variables.ids))
        variables.lower_bounds.append(lower)
        variables.upper_bounds.append(upper)
        variables.integers.append(whole)
        return len(variables.ids) - 1

    def binary(self) -> int:
        return self.variable(0, 1, whole=True)

    def require(self, terms: Terms, lower: float = -math.inf, upper: float = math.inf) -> None:
        merged: dict[int, float] = defaultdict(float)
        for variable, weight in terms:
            merged[variable] += weight
        columns = sorted(variable for variable, weight in merged.items() if weight)
        rows, matrix = self._message.linear_constraints, self._message.linear_constraint_matrix
        matrix.row_ids.extend([len(rows.ids)] * len(columns))
        matrix.column_ids.extend(columns)
        matrix.coefficients.extend(merged[column] for column in columns)
        rows.ids.append(len(rows.ids))
        rows.lower_bounds.append(lower)
        rows.upper_bounds.append(upper)

    def earn(self, terms: Terms, price: float) -> None:
        for variable, weight in terms:
            self._gains[variable] += price * weight

    def message(self) -> model_pb2.ModelProto:
        objective = self._message.objective
        objective.Clear()
        objective.maximize = True
        for variable in sorted(self._gains):
            objective.linear_coefficients.ids.append(variable)
            objective.linear_coefficients.values.append(self._gains[variable])
        return self._message
