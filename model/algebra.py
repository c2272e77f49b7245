"""Linear expressions and the solver-neutral model that both stages state their rules in."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from batchloom.model.tolerances import ROUNDING, SOLVER_NOISE

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
INF = math.inf
SEEDS = 2**31  # the solvers take 32-bit seeds

_NO_WEIGHT = 1e-300  # keeps an empty row from dividing by zero
_NEGLIGIBLE = 1e-11  # of a row's largest weight; the solvers drop smaller ones themselves
_FAINTEST_WEIGHT = 1e-8  # of a row's largest weight; solvers keep rows to about this share
_FAINTEST_GAIN = 1e-6  # scaled; solvers take smaller reduced costs for none
_LARGEST_GAIN = 1e3  # well above the solvers' absolute tolerances


class Expr:
    """A constant plus a weighted sum of variables. Never changed once it is made."""

    __slots__ = ("constant", "terms")

    def __init__(self, constant: float = 0.0, terms: dict[int, float] | None = None) -> None:
        self.constant = constant
        self.terms = terms or {}

    def __add__(self, other: Expr | float) -> Expr:
        if not isinstance(other, Expr):
            return Expr(self.constant + other, self.terms)
        terms = self.terms.copy()
        for index, weight in other.terms.items():
            terms[index] = terms.get(index, 0.0) + weight
        return Expr(self.constant + other.constant, terms)

    def __sub__(self, other: Expr | float) -> Expr:
        if not isinstance(other, Expr):
            return Expr(self.constant - other, self.terms)
        terms = self.terms.copy()
        for index, weight in other.terms.items():
            terms[index] = terms.get(index, 0.0) - weight
        return Expr(self.constant - other.constant, terms)

    def __mul__(self, factor: float) -> Expr:
        if factor == 0:
            return ZERO
        return Expr(self.constant * factor, {i: w * factor for i, w in self.terms.items()})

    def __rsub__(self, other: float) -> Expr:
        return self * -1.0 + other

    def __neg__(self) -> Expr:
        return self * -1.0

    __radd__ = __add__
    __rmul__ = __mul__

    @property
    def index(self) -> int:
        """The number of the variable, for an expression with just one."""
        (index,) = self.terms
        return index

    def at(self, values: Sequence[float]) -> float:
        """The value in a solution."""
        return self.constant + sum(w * values[i] for i, w in self.terms.items())

    def holds(self, values: Sequence[float]) -> bool:
        """Whether a yes or a no is a yes in a solution."""
        return self.at(values) > 1 / 2


ZERO = Expr()
ONE = Expr(1.0)


def total(parts: Iterable[Expr]) -> Expr:
    """The sum of many expressions, in linear time."""
    constant = 0.0
    terms: dict[int, float] = {}
    for part in parts:
        constant += part.constant
        for index, weight in part.terms.items():
            terms[index] = terms.get(index, 0.0) + weight
    return Expr(constant, terms)


class Model:
    """Bounded variables, linear rows, and an objective to maximise."""

    def __init__(self) -> None:
        self.lower: list[float] = []
        self.upper: list[float] = []
        self.scale: list[float] = []
        self.integer: list[bool] = []
        self.steps: dict[int, int] = {}
        self.rows: list[dict[int, float]] = []
        self.row_lower: list[float] = []
        self.row_upper: list[float] = []
        self.objective = ZERO
        self.contradicted = False
        self.tolerance = ROUNDING  # by which the simplex method may miss a row

    def variable(self, lower: float, upper: float, scale: float = 0.0, steps: int = 0) -> Expr:
        """A continuous variable of about the magnitude `scale` (default: its bounds').

        An all-integer solver divides `scale` into `steps`, or as it sees fit where that is 0.
        """
        if lower == upper:
            return Expr(lower)
        if steps:
            self.steps[len(self.lower)] = steps
        return self._column(lower, upper, scale or max(abs(lower), abs(upper)), False)

    def count(self, lower: float, upper: float) -> Expr:
        """A whole number."""
        return self._column(lower, upper, 1.0, True)

    def binary(self) -> Expr:
        """A yes or a no."""
        return self._column(0.0, 1.0, 1.0, True)

    def between(self, lower: float, expr: Expr, upper: float) -> None:
        """Keep an expression within two numbers."""
        if lower > upper:  # which the solvers would take for an error
            self.contradicted |= lower - upper > SOLVER_NOISE * max(1.0, abs(lower))
            lower = upper
        if any(expr.terms.values()):
            self.rows.append(expr.terms)
            self.row_lower.append(lower - expr.constant)
            self.row_upper.append(upper - expr.constant)
        else:
            noise = SOLVER_NOISE * max(1.0, abs(expr.constant))
            self.contradicted |= not lower - noise <= expr.constant <= upper + noise

    def at_most(self, left: Expr, right: Expr | float) -> None:
        """left ≤ right."""
        self.between(-INF, left - right, 0.0)

    def at_least(self, left: Expr, right: Expr | float) -> None:
        """left ≥ right."""
        self.between(0.0, left - right, INF)

    def equal(self, left: Expr, right: Expr | float) -> None:
        """left = right."""
        self.between(0.0, left - right, 0.0)

    def _column(self, lower: float, upper: float, scale: float, integer: bool) -> Expr:
        self.lower.append(lower)
        self.upper.append(upper)
        self.scale.append(scale)
        self.integer.append(integer)
        return Expr(0.0, {len(self.lower) - 1: 1.0})


@dataclass(frozen=True)
class Matrix:
    """A model in scaled variables and rows, so that tolerances mean the same in kg and in t.

    It is `doubtful` where a row's terms differ so much in size that no proof can rest on it.
    """

    scale: Floats
    lower: Floats
    upper: Floats
    rows: Indices
    columns: Indices
    weights: Floats
    row_scale: Floats
    row_lower: Floats
    row_upper: Floats
    gains: Floats
    gain_scale: float
    doubtful: bool

    @property
    def unseen_gain(self) -> float:
        """The most that gains which are lost in a solver's tolerance could add."""
        unseen = (self.gains != 0) & (np.abs(self.gains) < _FAINTEST_GAIN)
        reach = np.abs(self.gains[unseen]) * (self.upper[unseen] - self.lower[unseen])
        return float(reach.sum()) * self.gain_scale


def scaled(model: Model) -> Matrix:
    """The model's matrix, sorted by row and column, with each row's largest weight at 1."""
    scale = np.array(model.scale, dtype=float)
    lengths = np.array([len(row) for row in model.rows], dtype=np.int64)
    rows = np.repeat(np.arange(len(lengths)), lengths)
    columns = np.fromiter(chain.from_iterable(model.rows), np.int64, len(rows))
    weights = np.fromiter(chain.from_iterable(r.values() for r in model.rows), float, len(rows))
    weights *= scale[columns]
    row_scale = np.full(len(lengths), _NO_WEIGHT)
    np.maximum.at(row_scale, rows, np.abs(weights))
    weights /= row_scale[rows]
    order = np.lexsort((columns, rows))
    order = order[np.abs(weights[order]) > _NEGLIGIBLE]
    gains = np.zeros(len(scale))
    gains[list(model.objective.terms)] = list(model.objective.terms.values())
    gains *= scale
    gain_scale = float(np.abs(gains).max(initial=0.0)) / _LARGEST_GAIN or 1.0
    return Matrix(
        scale=scale,
        lower=np.array(model.lower) / scale,
        upper=np.array(model.upper) / scale,
        rows=rows[order],
        columns=columns[order],
        weights=weights[order],
        row_scale=row_scale,
        row_lower=np.array(model.row_lower) / row_scale,
        row_upper=np.array(model.row_upper) / row_scale,
        gains=gains / gain_scale,
        gain_scale=gain_scale,
        doubtful=bool(((weights != 0) & (np.abs(weights) < _FAINTEST_WEIGHT)).any()),
    )


@dataclass(frozen=True)
class Answer:
    """What a solver made of a model.

    `finished` says that it ran to its end: the values are optimal, or there are none to find.
    `bound` limits the model's objective; it is -inf for a model that has no solution.
    """

    values: list[float] | None
    finished: bool
    bound: float = INF
    duals: list[float] | None = None


NO_SOLUTION = Answer(None, True, -INF)
