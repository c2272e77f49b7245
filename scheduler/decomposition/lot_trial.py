"""The trial that takes a master of lots through the loop."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from batchloom.model.algebra import INF
from batchloom.model.bound import NO_BOUND, Bound
from batchloom.model.budget import Budget
from batchloom.model.cuts import Cut
from batchloom.model.intervals import SearchSettings, solve_intervals
from batchloom.model.plant import CompiledPlant
from batchloom.nlp.refine import Polish, Refiner
from batchloom.plant.rule_table import Method
from batchloom.scheduler.bounds.drift import provable_step, with_drift
from batchloom.scheduler.decomposition.checking import ContinuousStage
from batchloom.scheduler.decomposition.loop import Limits, Proposal, decompose
from batchloom.scheduler.masters.lots.model import LotMaster
from batchloom.scheduler.masters.lots.objective import Aim, objective
from batchloom.scheduler.masters.lots.offer import Offer
from batchloom.scheduler.masters.lots.reading import read_structure
from batchloom.scheduler.masters.scope import Scope
from batchloom.scheduler.runtime.trials import Outcome
from batchloom.scheduler.tuning.masters import LOOP


@dataclass(frozen=True)
class LotTrial:
    """`best` is the score to beat. With `relaxation`, CP-SAT uses its linear relaxation.

    With `must_gain`, a draft that is no better than the offer's base is not worth reporting.
    With `wide`, a search that has the time does not keep near that base. `restarts` is that of
    `SearchSettings`.
    """

    plant: CompiledPlant
    offer: Offer
    label: str
    seconds: float
    scope: Scope = field(default_factory=Scope)
    best: float | None = None
    aim: Aim = field(default_factory=Aim)
    relaxation: bool = True
    cuts: tuple[Cut, ...] = ()
    spare_seconds: float = LOOP.spare_seconds
    must_gain: bool = False
    wide: bool = False
    restarts: bool = False
    polish: Polish = field(default_factory=Polish)

    def run(self) -> Iterator[Outcome]:
        """Report each structure that the master offers."""
        budget = Budget(self.spare_seconds)
        stage = ContinuousStage(
            Refiner(self.plant, budget, period=self.offer.period, polish=self.polish),
            len(self.offer.base.runs) < LOOP.reorder_batches,
            self._worth_polishing(),
        )
        master = _Rounds(self)
        limits = Limits(
            Budget(min(self.seconds, budget.left)), LOOP.lot_rounds, LOOP.lot_rounding, whole=False
        )
        return decompose(master, stage, self.best, limits)

    def _worth_polishing(self) -> tuple[float, float]:
        """Not a plan that is far behind, nor a large one that is still gaining by leaps."""
        if self.best is None:
            return -INF, INF
        large = len(self.offer.base.runs) >= LOOP.leaping_batches
        leap = LOOP.leap * abs(self.best) if large else INF
        return self.best - LOOP.promising * abs(self.best), self.best + leap


class _Rounds:
    """A trial's master, from round to round."""

    def __init__(self, trial: LotTrial) -> None:
        self.trial, self.plant = trial, trial.plant
        self.master = LotMaster(trial.plant, trial.offer, trial.scope)
        self.cut = bool(trial.cuts)
        for cut in trial.cuts:
            self.master.forbid(cut)
        self.master.model.objective, self.unit = objective(self.master, trial.aim)

    def propose(self, seconds: float, best: float | None) -> Proposal:
        trial, master = self.trial, self.master
        wide = trial.wide and seconds > LOOP.wide_seconds
        search = SearchSettings(
            seconds, trial.scope.seed, self.unit, trial.relaxation, wide, trial.restarts
        )
        answer = solve_intervals(master.model, search)
        goal, draft = master.model.objective, None
        if answer.values is not None:
            gain = goal.at(answer.values) - master.model.guess(goal)
            if gain >= self.unit / 2 or not trial.must_gain:
                draft = read_structure(master, answer.values)
        return Proposal(draft, answer.finished, self._bound(answer.bound))

    def forbid(self, cut: Cut) -> bool:
        if cut.runs:
            self.master.forbid(cut)
            self.cut = True
        return bool(cut.runs)

    def _bound(self, bound: float) -> Bound:
        """What a complete model of the only possible batches says of the makespan."""
        master, plant, horizon = self.master, self.plant, self.master.offer.horizon
        complete = master.scope.proof and master.ticks.exact and not self.cut
        if not (complete and plant.trusts(Method.ALL_LOTS) and provable_step(plant, horizon)):
            return NO_BOUND
        hours = bound * master.ticks.hours
        return with_drift(
            plant, hours if horizon >= plant.longest else max(hours, -horizon), horizon
        )
