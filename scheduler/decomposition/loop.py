"""The loop at the centre: master, continuous stage, verifier, cut, and again."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple, Protocol

from batchloom.model.budget import Budget
from batchloom.model.cuts import Cut
from batchloom.model.structure import Structure
from batchloom.scheduler.decomposition.checking import ContinuousStage
from batchloom.scheduler.runtime.trials import Outcome

_SAME = 1e-6


class Proposal(NamedTuple):
    """A master's best draft, whether it has none better, and what it has proved of the score."""

    draft: Structure | None
    finished: bool
    bound: float = math.inf


class Master(Protocol):
    """What chooses structures."""

    def propose(self, seconds: float, best: float | None) -> Proposal:
        """Look for a draft that beats a score."""

    def forbid(self, cut: Cut) -> bool:
        """Rule out a part of the last draft. False if it cannot."""


class Limits(NamedTuple):
    """The master's time and rounds, the gain that is too small, and whether it sees everything."""

    budget: Budget
    rounds: int
    gap: float
    whole: bool


def decompose(
    master: Master, stage: ContinuousStage, best: float | None, limits: Limits
) -> Iterator[Outcome]:
    """Report each of a master's drafts, until it has none that beats the best plan."""
    for rounds_left in reversed(range(limits.rounds)):
        draft, finished, bound = master.propose(limits.budget.left, best)
        if draft is None:
            yield Outcome(finished=finished, bound=bound)
            return
        estimate = stage.refiner.plant.score(draft.profit, draft.length)
        outcome = replace(stage.finish(draft), estimate=estimate, bound=bound)
        if outcome.structure and outcome.score is None:
            yield replace(outcome, finished=finished)
            return
        if outcome.score is not None:
            best = outcome.score if best is None else max(outcome.score, best)
        if best is not None and estimate <= best + max(limits.gap, _SAME) * abs(best):
            yield replace(outcome, finished=finished)
            return
        cut = stage.blame(draft, outcome.structure, stage.refiner.budget.left)
        if not rounds_left or limits.budget.left <= 0 or not master.forbid(cut):
            yield replace(outcome, cut=cut, finished=finished and not limits.whole)
            return
        yield replace(outcome, cut=cut)
