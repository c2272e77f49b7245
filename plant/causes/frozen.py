"""Frozen batches, which are fixed only as long as that is possible."""

from __future__ import annotations

import re
from dataclasses import replace

from batchloom.plant.causes.proofs import first_proof
from batchloom.plant.problem import Problem, released
from batchloom.plant.result import Explanation

_FIXED = re.compile(r"^fixed_batches\[(\d+)\]")


def without_evident_conflicts(problem: Problem) -> tuple[Problem, dict[str, str]]:
    """The problem without the frozen batches that a proof blames, and that proof for each."""
    causes: dict[str, str] = {}
    if not any(each.frozen for each in problem.fixed_batches) or first_proof(released(problem)):
        return problem, causes  # releasing any would not help
    while proof := first_proof(problem):
        places = filter(None, (_FIXED.match(each.path) for each in proof.conflict))
        named = [problem.fixed_batches[int(place[1])] for place in places]
        if not (blamed := [each for each in named if each.frozen]):
            break
        last = max(blamed, key=lambda each: each.start)
        causes[last.id] = proof.summary.rstrip(".")
        problem = released(problem, {last.id})
    return problem, causes


def among_frozen(explanation: Explanation, problem: Problem) -> Explanation:
    """What was found without the frozen batches, with the paths of the whole problem."""
    places = [place for place, each in enumerate(problem.fixed_batches) if not each.frozen]

    def path(match: re.Match[str]) -> str:
        return f"fixed_batches[{places[int(match[1])]}]"

    conflict = (replace(each, path=_FIXED.sub(path, each.path)) for each in explanation.conflict)
    return replace(explanation, conflict=tuple(conflict))
