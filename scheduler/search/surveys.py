"""Moves that solve the whole schedule at once, on ever finer time models."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import replace

from batchloom.scheduler.attempt import Attempt
from batchloom.scheduler.jobs import Job
from batchloom.scheduler.master.grid_slots import GridPlan
from batchloom.scheduler.master.point_slots import PointPlan
from batchloom.scheduler.master.resolution import exact_step, slots_per_hour
from batchloom.scheduler.search.moves import Move
from batchloom.scheduler.search.state import State
from batchloom.scheduler.shop import Shop
from batchloom.scheduler.solvers.choice import Solver

_FIRST_SECONDS = 0.25
_SMALL_SLOTS = 150
_FIRST_SLOTS = 400
_MOST_SLOTS = 4_000
_MOST_PROOF_SLOTS = 15_000
_MOST_POINT_SLOTS = 600
_MOST_POINT_PATIENCE = 1.5


class Survey(Move):
    """One job at a time, and longer ones after each that ran out of time."""

    def __init__(self, state: State, prior: float, solver: Solver) -> None:
        super().__init__(state, prior, solver)
        self.patience = _FIRST_SECONDS
        self.solved_out = False

    @property
    def available(self) -> bool:
        return not self.exhausted and not self.running

    def learn(self, job: Job, seconds: float, finished: bool, gained: bool) -> None:
        super().learn(job, seconds, finished, gained)
        if not finished:
            self.patience *= 2.5

    def slots(self, step: float) -> float:
        """About how many slots the whole grid has."""
        return slots_per_hour(list(self.state.plant.modes.values()), step) * self.horizon(None)

    def cramped(self) -> bool:
        """Whether a plan may be missing only for want of a longer horizon."""
        return self.state.best is None and self.state.horizon < self.state.plant.longest


class GridSurvey(Survey):
    """A grid that is refined whenever it has nothing better to offer."""

    def __init__(self, state: State, prior: float, solver: Solver) -> None:
        super().__init__(state, prior, solver)
        everything = list(range(len(state.plant.modes)))
        self.step = state.step_for(everything, state.horizon, _FIRST_SLOTS)
        self.exhausted = self.slots(self.step) > _MOST_SLOTS or self.step > max(
            state.typical, state.steps[-1]
        )

    @property
    def small(self) -> bool:
        return self.slots(self.step) <= _SMALL_SLOTS and self.patience <= _FIRST_SECONDS

    def job(self, seconds: float) -> Job:
        waits = self.uses > 0 and self.slots(self.step) < _FIRST_SLOTS
        return self.attempt(GridPlan(self.step, waits=waits), None, self.patience, seconds)

    def learn(self, job: Job, seconds: float, finished: bool, gained: bool) -> None:
        super().learn(job, seconds, finished, gained)
        if finished and not self.cramped():
            finer = [s for s in self.state.steps if s < self.step]
            self.solved_out = not finer
            self.step = max(finer, default=self.step)
        self.exhausted = self.solved_out or self.slots(self.step) > _MOST_SLOTS


class Proof(Survey):
    """The exact grid with continuous sizes, whose bound holds under the rules."""

    @property
    def available(self) -> bool:
        return super().available and self._slots() <= _MOST_PROOF_SLOTS

    @property
    def small(self) -> bool:
        brief = self._slots() <= _SMALL_SLOTS and self.patience <= _FIRST_SECONDS
        return brief and self.solver == Solver.SCIP  # HiGHS may print, so it stays in a worker

    def horizon(self, focus: object) -> float:
        return super().horizon(None) if self.state.plant.makespan else self.state.plant.longest

    def job(self, seconds: float) -> Job:
        state = self.state
        plan = GridPlan(self._step() or math.nan, complete=True, waits=True)
        # A run that cannot be followed by a longer one may as well have all the time.
        wanted = self.patience if 3.5 * self.patience < seconds else seconds
        attempt = self.attempt(plan, None, wanted, 1.15 * seconds)
        # Water is the one part that the exact grid overrates; cutting that away is endless.
        rounds = 1 if state.plant.recycles_water else attempt.rounds
        # In a cycle, a vessel's restoring may gain from an exchange that is off the grid.
        proof = state.provisional or not (state.plant.cyclic and state.plant.stores)
        scope = replace(attempt.scope, proof=proof, relief=False)
        return replace(
            attempt, scope=scope, gap=0.9 * state.gap, rounds=rounds, spare_seconds=seconds
        )

    def learn(self, job: Job, seconds: float, finished: bool, gained: bool) -> None:
        super().learn(job, seconds, finished, gained)
        # For a rate, each gain changes the objective.
        settled = not self.cramped() and not (gained and self.state.plant.per_hour)
        assert isinstance(job, Attempt)
        spent = job.rounds == 1 and seconds < 0.5 * job.seconds
        self.exhausted = (finished or spent) and settled
        self.solved_out = self.exhausted and all(
            s.connections == 1 for s in self.state.plant.stores
        )

    def _step(self) -> float | None:
        plant = self.state.plant
        return exact_step(plant, self.horizon(None), [plant.longest] if plant.cyclic else [])

    def _slots(self) -> float:
        step = self._step()
        return self.horizon(None) / step * len(self.state.plant.modes) if step else math.inf


class PointSurvey(Survey):
    """Time points: one more each time, until two more in a row have brought nothing."""

    def __init__(self, state: State, prior: float, solver: Solver, batches: float) -> None:
        super().__init__(state, prior, solver)
        self.count = self.first = max(2, round(batches))
        self.span = 1
        self.fruitless = 0
        self.hard = False
        self.exhausted = self._slots() > _MOST_POINT_SLOTS / 2

    @property
    def small(self) -> bool:
        return self._slots() <= _SMALL_SLOTS / 5 and not self.hard

    def job(self, seconds: float) -> Job:
        patience = _FIRST_SECONDS if self.small else 4 * self.patience
        attempt = self.attempt(PointPlan(self.count, self.span), None, patience, seconds)
        if self.small:
            attempt = replace(attempt, solver=self.state.quick_solver)
        plant = self.state.plant
        if self.state.best is None and plant.makespan:
            slowest = max(r.hours(r.max_size) + r.wash_hours for r in plant.recipes)
            horizon = min(plant.longest, attempt.horizon + self.count * slowest)
            attempt = replace(attempt, horizon=horizon)
        # Water links need many binaries here, so larger models leave them to the other moves.
        return replace(attempt, scope=replace(attempt.scope, water=self._slots() < 60))

    def learn(self, job: Job, seconds: float, finished: bool, gained: bool) -> None:
        super().learn(job, seconds, finished, gained)
        state = self.state
        self.hard |= not finished
        if not finished and state.best is not None:
            # Once it is too hard to finish, it takes turns among the counts near the best plan's.
            self.patience = min(self.patience, _MOST_POINT_PATIENCE)
            self.count = max(2, _busiest(state) + state.random.choice((0, 1, 1, 1, 2, 2)))
            self.span = state.random.choice((1, 1, 1, 2))
            return
        if finished and gained and state.plant.per_hour and state.best is not None:
            return
        self.fruitless = 0 if gained or state.best is None else self.fruitless + 1
        if self.span == 1 and state.best is not None:
            self.span = max(2, min(self.count, 60 // self._slots() + 1))
        else:
            self.count, self.span = self.count + 1, 1 + (self.uses % 3 == 0 and state.best is None)
        self.solved_out = self.fruitless >= 4 and self.count > _busiest(state) + 2
        self.exhausted = self.solved_out or self._slots() > _MOST_POINT_SLOTS

    def _slots(self) -> int:
        return self.count * self.span * max(1, len(self.state.plant.recipes))


def _busiest(state: State) -> int:
    """The most batches that one unit has in the best plan."""
    runs = state.best.runs if state.best else ()
    return max(Counter(state.plant.recipes[run.recipe].unit for run in runs).values(), default=0)


class ShopSurvey(Survey):
    """Intervals, for batches of fixed size."""

    def job(self, seconds: float) -> Job:
        start = self.state.best or self.state.empty()
        wanted = min(4 * self.patience, 10.0, 0.7 * seconds)
        return Shop(self.state.plant, start, wanted, self.state.random.randrange(2**30))

    def learn(self, job: Job, seconds: float, finished: bool, gained: bool) -> None:
        super().learn(job, seconds, finished, gained)
        self.exhausted = finished
