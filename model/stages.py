"""Relax and fix: a large master solved as a row of small ones, in time order.

Each stage decides the next few choices while the later ones are fractions. The relaxation of a
grid is close, so the fractions value the future well.
"""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from batchloom.model.algebra import Answer, Model
from batchloom.model.budget import Budget
from batchloom.model.tuning import SOLVERS


@dataclass(frozen=True)
class Staging:
    """How many choices a stage has, and whether the last ones in time go first."""

    width: int
    backwards: bool = False


def solve_in_stages(
    model: Model,
    points: Mapping[int, int],
    staging: Staging,
    seconds: float,
    solve: Callable[[Model, float, float], Answer],
) -> Answer:
    """`points` places the choices in time. `finished` says only that no stage ran out of time.

    `solve` gets a stage, the seconds that are left, and its own share of them.
    """
    budget = Budget(seconds)
    order = sorted(points, key=points.__getitem__, reverse=staging.backwards)
    stage = copy.copy(model)
    stage.lower, stage.upper = list(model.lower), list(model.upper)
    stage.integer = [whole and index not in points for index, whole in enumerate(model.integer)]
    advance, in_time = max(1, int(SOLVERS.stage_settled * staging.width)), True
    while True:
        for index in order[: staging.width]:
            stage.integer[index] = True
        stages_left = 1 + max(0, len(order) - staging.width) / advance
        left = budget.left
        answer = solve(stage, left, left / stages_left)
        in_time &= answer.finished
        if answer.values is None or len(order) <= staging.width:
            return Answer(answer.values, in_time)
        for index in order[:advance]:
            stage.lower[index] = stage.upper[index] = round(answer.values[index])
        del order[:advance]
