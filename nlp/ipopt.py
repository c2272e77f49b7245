"""A continuous program with products of variables, on CasADi and IPOPT."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import casadi
import numpy as np

from batchloom.model.algebra import Expr, Floats, Indices, scaled
from batchloom.nlp.bilinear import Bilinear
from batchloom.nlp.tuning import CONTINUOUS

_SMALL_DECAY = 1e-5  # below it, that is right to 5e-12
_OPTIONS: dict[str, Any] = {
    "print_time": False,
    "show_eval_warnings": False,
    "ipopt.print_level": 0,
    "ipopt.sb": "yes",
    # Stay near the given point: with the defaults IPOPT ends at worse local optima.
    "ipopt.mu_init": 1e-4,
    "ipopt.bound_push": 1e-6,
    "ipopt.bound_frac": 1e-6,
    # Times that are forced to coincide leave no interior. The simplex pass takes this slack back.
    "ipopt.bound_relax_factor": 1e-9,
    "ipopt.honor_original_bounds": "yes",
    "ipopt.tol": 1e-8,
    "ipopt.constr_viol_tol": 1e-8,
    "ipopt.max_iter": 300,
}


def solve_nonlinear(program: Bilinear, seconds: float) -> list[float] | None:
    """A local optimum near the program's guesses, or wherever IPOPT got to in the time."""
    if program.contradicted:
        return None
    matrix = scaled(program)
    count = len(matrix.scale)
    free = np.setdiff1d(np.arange(count), [*program.products, *program.decays])
    x = casadi.MX.sym("x", len(free))
    columns = _sparse(free, np.arange(len(free)), np.ones(len(free)), count, len(free)) @ x
    if program.decays:
        columns = columns + _decays(program, matrix.scale, columns)
    if program.products:
        made = np.array(list(program.products))
        left, right = (
            _affine([pair[side] for pair in program.products.values()], matrix.scale, columns)
            for side in (0, 1)
        )
        place = _sparse(made, np.arange(len(made)), 1 / matrix.scale[made], count, len(made))
        columns = columns + place @ (left * right)
    rows = _independent_rows(program, matrix.row_lower == matrix.row_upper)
    weights = _sparse(matrix.rows, matrix.columns, matrix.weights, len(program.rows), count)
    problem = {
        "x": x,
        "f": -casadi.dot(casadi.DM(matrix.gains / CONTINUOUS.gain_divisor), columns),
        "g": casadi.densify(weights @ columns),
    }
    options = _OPTIONS | {"ipopt.max_wall_time": max(seconds, CONTINUOUS.least_ipopt_seconds)}
    guess = np.array([program.guesses.get(index, 0.0) for index in free]) / matrix.scale[free]
    lower = np.where(rows, matrix.row_lower, -np.inf)
    upper = np.where(rows, matrix.row_upper, np.inf)
    found = casadi.nlpsol("structure", "ipopt", problem, options)(
        x0=guess, lbx=matrix.lower[free], ubx=matrix.upper[free], lbg=lower, ubg=upper
    )
    values = np.zeros(count)
    values[free] = np.array(found["x"]).ravel() * matrix.scale[free]
    return list(values.tolist()) if np.isfinite(values).all() else None


def _decays(program: Bilinear, scale: Floats, columns: Any) -> Any:
    """`kept` and `mean_kept`, in their own columns. Near 0, the latter is `kept` of half."""
    arguments, means = zip(*program.decays.values(), strict=True)
    x = _affine(arguments, scale, columns)
    safe = casadi.fmax(x, _SMALL_DECAY)
    mean = casadi.if_else(x > _SMALL_DECAY, -casadi.expm1(-safe) / safe, casadi.exp(-x / 2))
    is_mean = casadi.DM(np.array(means, dtype=float))
    made = np.array(list(program.decays))
    place = _sparse(made, np.arange(len(made)), 1 / scale[made], len(scale), len(made))
    return place @ (is_mean * mean + (1 - is_mean) * casadi.exp(-x))


def _independent_rows(program: Bilinear, equalities: Any) -> list[bool]:
    """False for each equation that only ties two variables which others already tie.

    Matches and water links often close such loops, and IPOPT needs independent equations.
    """
    parents: dict[int, int] = {}

    def root(index: int) -> int:
        while index in parents:
            index = parents[index]
        return index

    keep = []
    for row, equality in zip(program.rows, equalities, strict=True):
        tie = equality and sorted(row.values()) == [-1.0, 1.0]
        one, other = map(root, row) if tie else (0, 1)
        keep.append(one != other)
        if tie and one != other:
            parents[one] = other
    return keep


def _sparse(rows: Indices, columns: Indices, values: Floats, height: int, width: int) -> Any:
    return casadi.DM.triplet(rows.tolist(), columns.tolist(), casadi.DM(values), height, width)


def _affine(exprs: Sequence[Expr], scale: Floats, columns: Any) -> Any:
    """The expressions as one vector in the scaled columns."""
    entries = [(row, i, w) for row, expr in enumerate(exprs) for i, w in expr.terms.items()]
    rows, indices, weights = (np.array(part) for part in zip(*entries, strict=True))
    linear = _sparse(rows, indices, weights * scale[indices], len(exprs), len(scale))
    return linear @ columns + casadi.DM([expr.constant for expr in exprs])
