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
_PACKING = float(os.environ.get("PACK", 0.3))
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
    packs: bool = False
    relaxation: bool = True
    cuts: tuple[Cut, ...] = ()
    spare_seconds: float = 60.0
    keeps: bool = False
    must_gain: bool = False

    def run(self) -> Iterator[Outcome]:
        """Report each structure that the master offers."""
        budget = Budget(self.spare_seconds)
        bar = -INF if self.best is None else self.best - 0.02 * abs(self.best)
        stage = ContinuousStage(Refiner(self.plant, budget), len(self.offer.base.runs) < 40, bar)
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
        goal, draft = master.model.objective, None
        if answer.values is not None:
            gain = goal.at(answer.values) - master.model.guess(goal)
            if gain >= self.unit / 2 or not attempt.must_gain:
                draft = master.read(answer.values)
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
        master, plant, packs = self.master, self.plant, self.attempt.packs
        optional = [booking for booking in master.bookings if booking.on.terms]
        batches = total(booking.on for booking in optional)
        if master.scope.relief:
            # The shortfall counts in thousandths of what is left of it, or of one order.
            shortfall = master.shortfall * (1e3 / min(1.0, max(master.offer.base.shortfall, 1e-3)))
            ends = self._time_taken() * (20 / master.last) if packs or plant.makespan else ZERO
            return -shortfall - batches * (-5.0 if self.attempt.keeps else 0.5) - ends, 10.0
        if plant.makespan:
            unit = 1.0 if master.ticks.exact else max(1.0, 3e-4 * master.last)
            if packs:
                return -master.length - self._time_taken() * _PACKING, unit * _PACKING * float(
                    os.environ.get("PU", 0.3)
                )
            return -master.length, unit
        model = master.model
        stakes = (model.most(part) - model.least(part) for part in master.earnings if part.terms)
        stake = max(stakes, default=0.0) or 1.0
        unit = self.random.choice((3e-4, 3e-3, 1e-2)) * stake
        goal = master.profit - master.length * (self.attempt.rate * master.ticks.hours)
        goal -= batches * (3e-5 * stake)
        if packs:
            tick = max(abs(master.offer.base.profit), stake) / master.last
            goal -= self._time_taken() * (0.02 * tick)
        return goal, unit

    def _time_taken(self) -> Expr:
        """How long the units are kept, in the mean: by when they are done, and how long they work."""
        master = self.master
        tick = master.ticks.hours
        work = total(
            master.by_mode(
                b, lambda r: ((r.duration + r.wash_hours) / tick, r.duration_per_mass / tick)
            )
            for b in master.bookings
            if b.open
        )
        return self._unit_ends() * float(os.environ.get("WE", 1)) + work * (
            float(os.environ.get("WW", 5)) / max(len(master.uses), 1)
        )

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
