"""The checks that the rule table allows for a problem."""

from __future__ import annotations

from itertools import chain

from batchloom.plant.causes.fixed import fixed_conflicts
from batchloom.plant.causes.storage import storage_conflicts
from batchloom.plant.causes.supply import supply_conflicts
from batchloom.plant.features import features_of
from batchloom.plant.problem import Problem
from batchloom.plant.result import Explanation
from batchloom.plant.rule_table import Method, proves

CHECKS = {
    Method.FIXED_CHECK: fixed_conflicts,
    Method.STORAGE_CHECK: storage_conflicts,
    Method.SUPPLY_CHECK: supply_conflicts,
}


def first_proof(problem: Problem) -> Explanation | None:
    """The first proof found that a valid problem has no schedule with all its fixed batches."""
    changing = any(unit.running_changeover for unit in problem.units)
    ageing = any(each.initial and each.max_wait is not None for each in problem.materials)
    if not (problem.orders or problem.fixed_batches or problem.receipts or changing or ageing):
        return None  # nothing forces anything to happen
    features = features_of(problem)
    proofs = (check(problem) for method, check in CHECKS.items() if proves(method, features))
    return next(chain.from_iterable(proofs), None)
