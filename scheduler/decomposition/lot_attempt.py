"""The job that takes a master of lots through the loop."""

from __future__ import annotations

import os
import random
from collections.abc import Iterator
from dataclasses import dataclass, field

from batchloom.model.algebra import INF, ZERO, Expr, total
from batchloom.model.budget import Budget
from batchloom.model.cuts import Cut
from batchloom.model.intervals import Effort, solve_intervals
from batchloom.model.plant import Plant
from batchloom.nlp.refine import Refiner
from batchloom.scheduler.decomposition.checking import ContinuousStage
from batchloom.scheduler.decomposition.loop import Limits, Proposal, decompose
from batchloom.scheduler.masters.lots.model import LotMaster
from batchloom.scheduler.masters.lots.offer import Offer
from batchloom.scheduler.masters.scope import Scope
from batchloom.scheduler.runtime.jobs import Outcome

_ROUNDS = 3
_ROUNDING = 2e-4
"""The share of the score that the master's rounding can explain."""


@dataclass(frozen=True)
class LotAttempt:
    """`best` is the score to beat, and `rate` what an hour is worth where the goal is a ratio.

    `packing` is the weight of getting each unit's work done early, which frees time for later
    attempts. With `relaxation`, CP-SAT uses its linear relaxation.
    """

    plant: Plant
    offer: Offer
    label: str
    seconds: float
    scope: Scope = field(default_factory=Scope)
    best: float | None = None
    rate: float = 0.0
    packing: float = 0.0
    relaxation: bool = True
    cuts: tuple[Cut, ...] = ()
    spare_seconds: float = 60.0
    reorder: bool = False

    def run(self) -> Iterator[Outcome]:
        """Report each structure that the master offers."""
        budget = Budget(self.spare_seconds)
        bar = -INF if self.best is None else self.best - 0.02 * abs(self.best)
        stage = ContinuousStage(Refiner(self.plant, budget), self.reorder, bar)
        master = _Rounds(self)
        limits = Limits(Budget(min(self.seconds, budget.left)), _ROUNDS, _ROUNDING, whole=False)
        return decompose(master, stage, self.best, limits)


class _Rounds:
    """An attempt's master, from round to round."""

    def __init__(self, attempt: LotAttempt) -> None:
        self.attempt, self.plant = attempt, attempt.plant
        self.master = LotMaster(attempt.plant, attempt.offer, attempt.scope)
        self.random = random.Random(attempt.scope.seed)
        self.cut = bool(attempt.cuts)
        for cut in attempt.cuts:
            self.master.forbid(cut)
        self.master.model.objective, self.unit = self._objective()

    def propose(self, seconds: float, best: float | None) -> Proposal:
        attempt, master = self.attempt, self.master
        effort = Effort(
            seconds, attempt.scope.seed, self.unit, attempt.relaxation, os.environ.get("SAT", "")
        )
        answer = solve_intervals(master.model, effort)
        draft = None if answer.values is None else master.read(answer.values)
        return Proposal(draft, answer.finished, self._bound(answer.bound))

    def forbid(self, cut: Cut) -> bool:
        if cut.runs:
            self.master.forbid(cut)
            self.cut = True
        return bool(cut.runs)

    def _bound(self, bound: float) -> float:
        """What a complete model of the only possible batches says of the makespan."""
        master = self.master
        if not master.scope.proof or not master.ticks.exact or self.cut:
            return INF
        hours, horizon = bound * master.ticks.hours, master.offer.horizon
        return hours if horizon >= self.plant.longest else max(hours, -horizon)

    def _objective(self) -> tuple[Expr, float]:
        """The objective, and the gain in it that is too small to look for."""
        master, plant, packing = self.master, self.plant, self.attempt.packing
        optional = [booking for booking in master.bookings if booking.on.terms]
        batches = total(booking.on for booking in optional)
        if master.scope.relief:
            ends = self._unit_ends() + master.length * plant.makespan
            late = total(master.stocks.shipments.values()) * (
                1 / max(len(master.stocks.shipments), 1)
            )
            return master.shortfall * -1e3 - batches * 0.5 - (ends + late) * (20 / master.last), 2.0
        if plant.makespan:
            unit = 0.9 if master.ticks.exact else 1e-5 * master.last
            if packing:
                return -master.length - self._unit_ends() * packing, unit * packing
            return -master.length, unit
        moving = (b for b in master.bookings if b.size.terms)
        worth = [plant.margin(booking.recipe) for booking in moving]
        stake = max(
            (master.model.most(e) - master.model.least(e) for e in master.earnings if e.terms),
            default=1.0,
        )
        unit = 3e-4 * stake or 1.0
        goal = master.profit - master.length * (self.attempt.rate * master.ticks.hours)
        goal -= batches * (0.1 * unit)
        if packing:
            hour = max(abs(master.offer.base.profit), stake) / master.last
            goal -= self._unit_ends() * (packing * hour)
        return goal, unit

    def _unit_ends(self) -> Expr:
        """When the units are done with the batches that can move: a mean with random weights."""
        model, ends = self.master.model, []
        for uses in self.master.uses.values():
            if moving := [use for use in uses if use.booking.free.terms]:
                frees = [(use.booking.free, use.on) for use in moving]
                first = min(model.least(free) for free, _ in frees)
                guess = max(model.guess(free) * model.guess(on) for free, on in frees)
                end = model.whole(first, max(model.most(free) for free, _ in frees), guess)
                for free, on in frees:
                    model.precede(free, end, on)
                ends.append(end * self.random.uniform(0.5, 1.5))
        return total(ends) * (1 / len(ends)) if ends else ZERO
