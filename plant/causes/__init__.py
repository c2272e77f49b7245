"""Reasons why a problem has no schedule, found without a solver.

Each reason is a proof under the rules. Finding none proves nothing.
"""

from __future__ import annotations

from batchloom.plant.causes.frozen import among_frozen
from batchloom.plant.causes.proofs import first_proof
from batchloom.plant.problem import Problem, released
from batchloom.plant.result import Explanation

__all__ = ["evident_conflict"]


def evident_conflict(problem: Problem) -> Explanation | None:
    """The first proof found that a valid problem has no schedule, whatever it releases."""
    proof = first_proof(released(problem))
    return proof and among_frozen(proof, problem)
