"""Moves that solve the whole schedule at once, on ever finer time models."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from dataclasses import replace

from batchloom.model.resolution import slots_per_hour
from batchloom.plant.rule_table import Method
from batchloom.scheduler.bounds.drift import provable_step
from batchloom.scheduler.decomposition.linear_trial import LinearTrial
from batchloom.scheduler.masters.grid.slots import GridPlan
from batchloom.scheduler.masters.points.slots import PointPlan
from batchloom.scheduler.masters.solvers import Solver
from batchloom.scheduler.runtime.trials import Trial
from batchloom.scheduler.search.moves import Move
from batchloom.scheduler.search.state import State
from batchloom.scheduler.tuning.search import WHOLE


class WholeMove(Move):
    """One trial at a time, and longer ones after each that ran out of time."""

    def __init__(self, state: State, prior: float, solver: Solver) -> None:
        super().__init__(state, prior, solver)
        self.patience = WHOLE.first_seconds
        self._solved_out = False

    @property
    def probes(self) -> bool:
        return not self.uses

    @property
    def conclusive(self) -> bool:
        return self._solved_out

    @property
    def available(self) -> bool:
        return not self.exhausted and not self.running

    def learn(self, trial: Trial, seconds: float, finished: bool, reward: float) -> None:
        super().learn(trial, seconds, finished, reward)
        if not finished:
            self.patience = min(
                WHOLE.patience * self.patience,
                WHOLE.most_rough_seconds if self.solver == Solver.ROUGH_CPSAT else math.inf,
            )

    def slots(self, step: float) -> float:
        """About how many slots the whole grid has."""
        return slots_per_hour(list(self.state.plant.modes.values()), step) * self.horizon(None)

    def cramped(self) -> bool:
        """Whether a plan may be missing only for want of a longer horizon."""
        return self.state.best is None and self.state.horizon < self.state.plant.longest


class WholeGrid(WholeMove):
    """A grid that is refined whenever it has nothing better to offer."""

    method = Method.GRID

    def __init__(self, state: State, prior: float, solver: Solver) -> None:
        super().__init__(state, prior, solver)
        self.water_next = False
        everything = list(range(len(state.plant.modes)))
        self.step = state.step_for(everything, state.horizon, WHOLE.first_slots)
        self.exhausted = self.slots(self.step) > WHOLE.most_slots or self.step > max(
            state.typical, state.steps[-1]
        )

    @property
    def conclusive(self) -> bool:
        return self._solved_out and self.state.grid_suffices

    @property
    def small(self) -> bool:
        return self.slots(self.step) <= WHOLE.small_slots and self.patience <= WHOLE.first_seconds

    def trial(self, seconds: float) -> Trial:
        plant = self.state.plant
        # Water links slow a master badly, and a cycle's many lengths each have little time.
        water = self.water_next or not (plant.cyclic and plant.recycles_water)
        waits = water and self.uses > 0 and self.slots(self.step) < WHOLE.first_slots
        trial = self.linear_trial(GridPlan(self.step, waits=waits), None, self.patience, seconds)
        return replace(trial, scope=replace(trial.scope, water=water))

    def learn(self, trial: Trial, seconds: float, finished: bool, reward: float) -> None:
        super().learn(trial, seconds, finished, reward)
        assert isinstance(trial, LinearTrial)
        self.water_next = finished and not trial.scope.water
        if finished and trial.scope.water and not self.cramped():
            finer = [s for s in self.state.steps if s < self.step]
            self._solved_out = not finer and self.solver != Solver.ROUGH_CPSAT
            self.exhausted = not finer
            self.step = max(finer, default=self.step)
        self.exhausted |= self.slots(self.step) > WHOLE.most_slots


class ExactGrid(WholeMove):
    """The exact grid with continuous sizes, whose bound holds under the rules.

    It has their tolerances in its limits at first. Where the gap stays open after that, the
    limits as they are can still close it.
    """

    method = Method.EXACT_GRID

    def __init__(self, state: State, prior: float, solver: Solver) -> None:
        super().__init__(state, prior, solver)
        self._loose_done = False
        self._steps: dict[float, float | None] = {}

    @property
    def available(self) -> bool:
        return super().available and self._slots() <= WHOLE.most_proof_slots

    @property
    def small(self) -> bool:
        brief = self._slots() <= WHOLE.small_slots and self.patience <= WHOLE.first_seconds
        return brief and self.solver == Solver.SCIP  # HiGHS may print, so it stays in a worker

    def horizon(self, focus: object) -> float:
        return super().horizon(None) if self.state.plant.makespan else self.state.plant.longest

    def trial(self, seconds: float) -> Trial:
        state = self.state
        plan = GridPlan(self._step() or math.nan, complete=True, waits=True)
        # A run that cannot be followed by a longer one may as well have all the time.
        wanted = self.patience if (1 + WHOLE.patience) * self.patience < seconds else seconds
        trial = self.linear_trial(plan, None, wanted, WHOLE.proof_stretch * seconds)
        # The exact grid overrates water and ignores what moves cost; cutting that away is endless.
        rounds = 1 if state.plant.recycles_water or state.plant.anchors else trial.rounds
        proof = state.provisional or state.plant.trusts(Method.EXACT_GRID)
        scope = replace(trial.scope, proof=proof, soft_demands=False)
        loose = proof and not (state.provisional or state.nearly_closed or self._loose_done)
        gap = state.gap * (WHOLE.loose_gap if loose else WHOLE.proof_gap)
        # No plan reaches what the tolerances add to a rate, so the master is asked about more.
        rate = trial.rate + abs(trial.rate) * WHOLE.loose_rate * (loose and state.plant.free_length)
        return replace(
            trial,
            scope=scope,
            gap=gap,
            rate=rate,
            loose=loose,
            rounds=rounds,
            spare_seconds=seconds,
        )

    def learn(self, trial: Trial, seconds: float, finished: bool, reward: float) -> None:
        super().learn(trial, seconds, finished, reward)
        assert isinstance(trial, LinearTrial)
        state, spent = self.state, trial.rounds == 1 and seconds < trial.seconds / 2
        # For a rate, each gain changes the objective.
        done = (finished or spent) and not (self.cramped() or (reward and state.plant.per_hour))
        self._loose_done |= done and trial.loose
        again = trial.loose and (state.nearly_closed or not state.plant.recycles_water)
        self.exhausted = done and not again
        self._solved_out = self.exhausted and all(v.connections == 1 for v in state.plant.vessels)

    def _step(self) -> float | None:
        horizon = self.horizon(None)
        if horizon not in self._steps:
            self._steps[horizon] = provable_step(self.state.plant, horizon)
        return self._steps[horizon]

    def _slots(self) -> float:
        step = self._step()
        return self.horizon(None) / step * len(self.state.plant.modes) if step else math.inf


class WholePoints(WholeMove):
    """Time points. Plans near the best one's count take turns, and finished ones drop out."""

    method = Method.POINTS

    def __init__(self, state: State, prior: float, solver: Solver, batches: float) -> None:
        super().__init__(state, prior, solver)
        self.first = max(2, round(batches))
        self.spent: dict[PointPlan, float] = defaultdict(float)
        self.finished: list[PointPlan] = []
        self.exhausted = self._slots(PointPlan(self.first, 1)) > WHOLE.most_point_slots / 2

    @property
    def available(self) -> bool:
        return super().available and self._next() is not None

    @property
    def conclusive(self) -> bool:
        roomy = (
            self._slots(PointPlan(_busiest(self.state) + WHOLE.extra_points, 2))
            <= WHOLE.most_point_slots
        )
        return roomy and not self.exhausted and self._next() is None and bool(self.finished)

    @property
    def small(self) -> bool:
        plan = self._next()
        return (
            plan is not None
            and self._slots(plan) <= WHOLE.small_slots / WHOLE.point_cost
            and not self.spent[plan]
        )

    def trial(self, seconds: float) -> Trial:
        plan, plant = self._next(), self.state.plant
        assert plan is not None
        patience = WHOLE.first_seconds if self.small else 1.0 + 2 * self.spent[plan]
        trial = self.linear_trial(plan, None, patience, seconds)
        if self.small:
            trial = replace(trial, solver=self.state.quick_solver)
        if self.state.best is None and plant.makespan:
            slowest = max(r.longest_occupation for r in plant.recipes)
            horizon = min(plant.longest, trial.horizon + plan.count * slowest)
            trial = replace(trial, horizon=horizon)
        return replace(
            trial, scope=replace(trial.scope, water=self._slots(plan) < WHOLE.point_water_slots)
        )

    def learn(self, trial: Trial, seconds: float, finished: bool, reward: float) -> None:
        super().learn(trial, seconds, finished, reward)
        assert isinstance(trial, LinearTrial) and isinstance(trial.plan, PointPlan)
        if not finished:
            self.spent[trial.plan] += seconds
        elif not (reward and self.state.plant.per_hour):  # a new rate is a new objective
            self.finished.append(trial.plan)

    def _next(self) -> PointPlan | None:
        """The open plan that has had least time, counting what larger ones must cost."""
        state = self.state
        if state.best and state.best.runs:
            counts = range(max(2, _busiest(state)), _busiest(state) + WHOLE.extra_points + 1)
        else:
            counts = range(
                self.first,
                self.first + WHOLE.extra_points + (self.uses if state.best is None else 2),
            )
        plans = [
            PointPlan(count, span)
            for count in counts
            for span in (
                1,
                2,
                *([count] if self._slots(PointPlan(count, count)) <= WHOLE.any_span_slots else []),
            )
            if self._slots(PointPlan(count, span)) <= WHOLE.most_point_slots
            and not any(done.count >= count and done.span >= span for done in self.finished)
        ]

        def cost(plan: PointPlan) -> float:
            extra = abs(plan.count - counts[0] - 1)
            return (
                (self.spent[plan] + WHOLE.point_seconds)
                * 2.0**extra
                * WHOLE.span_cost ** (plan.span - 1)
            )

        return min(plans, key=cost, default=None)

    def _slots(self, plan: PointPlan) -> int:
        return plan.count * plan.span * max(1, len(self.state.plant.recipes))


def _busiest(state: State) -> int:
    """The most batches that one unit has in the best plan."""
    runs = state.best.runs if state.best else ()
    return max(Counter(state.plant.recipes[run.recipe].unit for run in runs).values(), default=0)
