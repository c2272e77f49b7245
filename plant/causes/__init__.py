"""Reasons why a problem has no schedule, found without a solver.

Each reason is a proof under the rules. Finding none proves nothing.
"""

from __future__ import annotations

from itertools import chain

from batchloom.plant.causes.fixed import fixed_conflicts
from batchloom.plant.causes.storage import storage_conflicts
from batchloom.plant.causes.supply import supply_conflicts
from batchloom.plant.problem import Problem
from batchloom.plant.result import Explanation

__all__ = ["evident_conflict"]


def evident_conflict(problem: Problem) -> Explanation | None:
    """The first proof found that a valid problem has no schedule."""
    if not (problem.orders or problem.fixed_batches or problem.receipts):
        return None  # nothing forces anything to happen
    proofs = chain(fixed_conflicts(problem), storage_conflicts(problem), supply_conflicts(problem))
    return next(proofs, None)
