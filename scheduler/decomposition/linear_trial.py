"""The trial that takes a linear master, on a grid or on time points, through the loop."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from batchloom.model.algebra import INF, Answer, total
from batchloom.model.bound import NO_BOUND, Bound
from batchloom.model.budget import Budget
from batchloom.model.cuts import Cut
from batchloom.model.loosening import loosened
from batchloom.model.plant import CompiledPlant
from batchloom.model.resolution import fixed_durations
from batchloom.model.stages import Staging
from batchloom.model.tolerances import BOUND_SLACK, CLEAR_GAIN, TIE
from batchloom.nlp.refine import Refiner, early_starts, late_starts
from batchloom.scheduler.bounds.drift import with_drift
from batchloom.scheduler.decomposition.checking import ContinuousStage
from batchloom.scheduler.decomposition.loop import Limits, Proposal, decompose
from batchloom.scheduler.masters.grid.slots import GridPlan, lay_grid
from batchloom.scheduler.masters.linear.cuts import add_cut, recall_cut
from batchloom.scheduler.masters.linear.focus import Focus
from batchloom.scheduler.masters.linear.model import Choice, LinearMaster
from batchloom.scheduler.masters.linear.timeline import Role
from batchloom.scheduler.masters.points.slots import PointPlan, lay_points
from batchloom.scheduler.masters.scope import Scope
from batchloom.scheduler.masters.solvers import Solver, dive, solve_master
from batchloom.scheduler.runtime.trials import Outcome
from batchloom.scheduler.tuning.masters import LOOP


@dataclass(frozen=True)
class LinearTrial:
    """One master, solved again after each cut until it has nothing better or time runs out.

    `best` is the score to beat, `money` the magnitude of the profit, and `reused` what water reuse
    adds to it. With `kick`, the batches in focus must change, for better or worse. With `loose`,
    the master has the rules' tolerances in its limits.
    """

    plant: CompiledPlant
    plan: GridPlan | PointPlan
    horizon: float
    seconds: float
    solver: Solver = Solver.CPSAT
    focus: Focus | None = None
    scope: Scope = field(default_factory=Scope)
    best: float | None = None
    rate: float = 0.0
    money: float = 1.0
    reused: float = 0.0
    gap: float = CLEAR_GAIN
    rounds: int = LOOP.most_rounds
    kick: bool = False
    staging: Staging | None = None
    spare_seconds: float = LOOP.spare_seconds
    cuts: tuple[Cut, ...] = ()
    loose: bool = False

    @property
    def label(self) -> str:
        """What it is, for the list of iterations."""
        plan, focus = self.plan, self.focus
        words = [self.solver.value]
        words.append(f"{plan.step:.4g} h grid" if isinstance(plan, GridPlan) else "time points")
        if self.plant.cyclic and isinstance(plan, GridPlan):
            words.append(f"cycle of {self.horizon:.4g} h")
        words.append(f"hours {focus.begin:.4g} to {focus.end:.4g}" if focus else "whole schedule")
        return ", ".join(words) + (" in stages" if self.staging else "")

    def build(self) -> LinearMaster:
        """The master with its objective."""
        plant, seed = loosened(self.plant) if self.loose else self.plant, self.scope.seed
        if isinstance(self.plan, GridPlan):
            master = LinearMaster(
                lay_grid(plant, self.horizon, self.plan, self.focus, seed), self.scope
            )
        else:
            master = LinearMaster(
                lay_points(plant, self.horizon, self.plan, self.focus, seed), self.scope
            )
        length = master.timeline.length
        goal = -length if plant.makespan else master.profit - length * self.rate
        goal -= total(option.on for option in master.options) * self._batch_penalty
        if self.scope.soft_demands:
            goal -= master.shortfall * (LOOP.shortfall_weight * self._magnitude)
        master.model.objective = goal
        if self.kick:
            old = [
                o.on
                for o in master.options
                if o.slot.origin is not None and o.slot.role == Role.OPEN
            ]
            master.model.at_most(total(old), len(old) // LOOP.kick_divisor)
        return master

    def run(self) -> Iterator[Outcome]:
        """Report each structure that the master offers."""
        budget, plant = Budget(self.spare_seconds), self.plant
        exact = isinstance(self.plan, GridPlan) and fixed_durations(plant) and not plant.free_length
        # Packing now left and now right opens gaps in other places for the next trial.
        early = self.scope.seed % 2 or plant.free_length or plant.cyclic
        lead = LOOP.promising + self.reused / self.money
        bar = -INF if self.best is None or self.kick else self.best - lead * abs(self.best)
        stage = ContinuousStage(
            Refiner(plant, budget, early_starts if early else late_starts),
            reorder=not exact,
            worth=(INF if plant.period and not self.scope.water else bar, INF),
        )
        master = _Rounds(self)
        gap = max(self.gap, BOUND_SLACK * self.loose)  # no cut takes away what tolerances add
        limits = Limits(
            Budget(min(self.seconds, budget.left)), self.rounds, gap, self.focus is None
        )
        return decompose(master, stage, self.best, limits)

    def solve(self, master: LinearMaster, seconds: float, floor: float) -> Answer:
        """Hand the master to the solver."""
        model = master.model
        # A ratio's objective is near zero, where a relative gap never closes.
        shift = self.rate * (self.focus.base.length if self.focus else self.horizon)
        objective, model.objective = model.objective, model.objective + shift
        unit, from_base = (
            LOOP.cpsat_step * self._magnitude,
            self.focus is not None and not self.kick,
        )
        if self.staging:
            answer = dive(master, seconds, self.staging)
        else:
            floor += shift
            answer = solve_master(master, self.solver, seconds, self.gap, unit, floor, from_base)
        model.objective = objective
        return replace(answer, bound=answer.bound - shift)

    @property
    def _magnitude(self) -> float:
        return self.horizon if self.plant.makespan else self.money

    @property
    def _batch_penalty(self) -> float:
        """Enough to keep needless batches out of the way, and too little to cost profit."""
        runs = len(self.focus.base.runs) if self.focus else LOOP.usual_batches
        penalty = LOOP.batch_penalty * self._magnitude / max(runs, LOOP.fewest_batches)
        return 0.0 if self.scope.proof else penalty

    def floor(self, best: float | None) -> float:
        """The master's objective below which nothing is of interest."""
        if best is None or self.kick or self.scope.soft_demands:
            return -INF
        plant, length = self.plant, self.focus.base.length if self.focus else self.horizon
        floor = (best - self.rate) * length if plant.per_hour else best
        if self.scope.proof:
            return floor - TIE * self._magnitude
        # The continuous stage may win back what the master's estimates lose.
        rough = self.solver.rounds or plant.recycles_water or not fixed_durations(plant)
        loss = LOOP.estimate_loss if rough else LOOP.exact_loss
        loss = LOOP.rough_loss if self.solver == Solver.ROUGH_CPSAT else loss
        runs = len(self.focus.base.runs) if self.focus else 0
        floor -= 0.0 if self.scope.water or plant.makespan else self.reused
        return floor - loss * self._magnitude * LOOP.loss_batches / max(runs, LOOP.loss_batches)

    def bound(self, answer: Answer) -> Bound:
        """What an exact grid has proved."""
        if not self.scope.proof or self.solver.rounds:
            return NO_BOUND
        bound = self._most_score(answer)
        return with_drift(self.plant, bound, self.horizon) if self.loose else Bound(exact=bound)

    def _most_score(self, answer: Answer) -> float:
        plant = self.plant
        if plant.makespan:
            return (
                answer.bound if self.horizon >= plant.longest else max(answer.bound, -self.horizon)
            )
        if not plant.per_hour or not math.isfinite(answer.bound):
            return answer.bound
        if not plant.free_length:
            return self.rate + answer.bound / self.horizon
        # Rounding times down shortens a schedule, which only helps one that earns something.
        assert isinstance(self.plan, GridPlan)
        return self.rate + max(answer.bound, 0.0) / self.plan.step if self.rate >= 0 else INF


class _Rounds:
    """A trial's master, from round to round."""

    def __init__(self, trial: LinearTrial) -> None:
        self.trial, self.master = trial, trial.build()
        self.choice: Choice | None = None
        for cut in trial.cuts if not trial.scope.proof else ():
            recall_cut(self.master, cut)

    def propose(self, seconds: float, best: float | None) -> Proposal:
        trial = self.trial
        answer = trial.solve(self.master, seconds, trial.floor(best))
        bound = trial.bound(answer) if self.choice is None else NO_BOUND
        if answer.values is None:
            return Proposal(None, answer.finished, bound)
        self.choice = self.master.read(answer.values)
        return Proposal(self.choice.structure, answer.finished, bound)

    def forbid(self, cut: Cut) -> bool:
        assert self.choice is not None
        add_cut(self.master, self.choice, cut.places)
        return True
