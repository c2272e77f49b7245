"""The loop at the centre: master, continuous stage, verifier, cut, and again."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple, Protocol

from batchloom.model.bound import NO_BOUND, Bound
from batchloom.model.budget import Budget
from batchloom.model.cuts import Cut
from batchloom.model.structure import Structure
from batchloom.model.tolerances import SAME_AMOUNT, TIE, beats
from batchloom.scheduler.decomposition.checking import ContinuousStage, first_valid
from batchloom.scheduler.runtime.trials import Outcome


class Proposal(NamedTuple):
    """A master's best draft, whether it has none better, and what it has proved of the score."""

    draft: Structure | None
    finished: bool
    bound: Bound = NO_BOUND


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
    plant = stage.refiner.plant
    for rounds_left in reversed(range(limits.rounds)):
        # The master chooses a structure, with estimated amounts.
        draft, finished, bound = master.propose(limits.budget.left, best)
        if draft is None:
            yield Outcome(finished=finished, bound=bound)
            return
        estimate = plant.score(draft.profit, draft.length)

        # The continuous stage makes it exact, and the verifier judges that.
        plans = stage.plans(draft)
        outcome = replace(first_valid(plant, plans), estimate=estimate, bound=bound)
        if outcome.score is not None:
            best = outcome.score if best is None else max(outcome.score, best)

        # A draft that fell short promised no score, so there is nothing to hold it to.
        mended = draft.shortfall > SAME_AMOUNT and outcome.structure is not None
        if mended or not beats(estimate, best, max(limits.gap, TIE)):
            yield replace(outcome, finished=finished)
            return

        # The draft failed or was overrated: a cut rules out the part to blame.
        cut = stage.blame(draft, outcome.structure)
        if not rounds_left or limits.budget.left <= 0 or not master.forbid(cut):
            yield replace(outcome, cut=cut, finished=finished and not limits.whole)
            return
        yield replace(outcome, cut=cut)
