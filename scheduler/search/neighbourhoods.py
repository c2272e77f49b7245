"""Moves that rebuild a part of the current plan, as large a part as the solver can finish."""

from __future__ import annotations

from dataclasses import replace
from enum import Enum

from batchloom.model.stages import Staging
from batchloom.plant.rule_table import Method
from batchloom.scheduler.decomposition.checking import checked
from batchloom.scheduler.decomposition.linear_trial import LinearTrial
from batchloom.scheduler.masters.grid.slots import GridPlan
from batchloom.scheduler.masters.points.slots import PointPlan
from batchloom.scheduler.masters.solvers import Solver
from batchloom.scheduler.runtime.trials import Outcome, Trial
from batchloom.scheduler.search.excerpt import Excerpt
from batchloom.scheduler.search.moves import Move
from batchloom.scheduler.search.regions import (
    focus_on,
    pick_period,
    pick_units,
    shifts_only,
    unit_neighbours,
)
from batchloom.scheduler.search.state import State

_SECONDS = 0.4
_DIVE_SECONDS = 2.8
_SLOTS_PER_BATCH = 12
_MOST_SLOTS = 900
_MARGIN = 2.5
"""How many batch durations an excerpt reaches beyond its focus."""


class Shape(Enum):
    """What a neighbourhood opens."""

    PERIOD = "a period on all units"
    UNITS = "a longer period on a few units that work together"
    SHIFTS = "a still longer one, in which batches only move a little"


class Neighbourhood(Move):
    """`size` is about how many batches fit in the focus."""

    def __init__(
        self, state: State, prior: float, solver: Solver, shape: Shape, points: bool = False
    ) -> None:
        super().__init__(state, prior, solver)
        self.shape = shape
        self.points = points
        self.method = Method.POINTS if points else Method.GRID
        self.size = (7.0 if solver.rounds or points else 12.0) * (2 if shape == Shape.SHIFTS else 1)
        self.neighbours = unit_neighbours(state.plant)
        self._excerpts: dict[int, Excerpt] = {}

    @property
    def available(self) -> bool:
        return bool(self.state.current.runs) or not (self.points or self.shape == Shape.SHIFTS)

    def trial(self, seconds: float) -> LinearTrial:
        state, chance = self.state, self.state.random
        units = pick_units(self.neighbours, self._unit_count(), chance)
        hours = self._hours(len(units))
        excerpt = self._pick_excerpt(hours) if state.excerpted else None
        plant = excerpt.plant if excerpt else state.plant
        base = excerpt.structure if excerpt else state.current
        begin, end = excerpt.middle if excerpt else pick_period(state, hours)
        focus = focus_on(plant, base, units, begin, end, optional=chance.random() < 0.5)
        plan: GridPlan | PointPlan
        if self.points:
            plan = PointPlan(chance.choice((0, 1, 1, 2)), chance.choice((1, 1, 2)))
        else:
            slots = min(self.size * _SLOTS_PER_BATCH * 2 ** chance.uniform(0, 2), _MOST_SLOTS)
            step = state.step_for(sorted(focus.recipes), end - begin, slots)
            plan = GridPlan(step, waits=chance.random() < 0.3)
            focus = shifts_only(plant, focus, step) if self.shape == Shape.SHIFTS else focus
        # Time points need longer, and so does a search that has taken all the easy gains.
        patience = _SECONDS * (1 + self.points) * (1 + min(state.since_best / 200, 3.0))
        trial = self.linear_trial(plan, focus, patience * (1 + len(base.runs) / 300), seconds)
        hurried = self.points or excerpt or (plant.cyclic and state.since_best < 5)
        water = chance.random() < (0.3 if hurried else 0.8)
        scope = replace(trial.scope, water=water, vessels=chance.random() < 0.7)
        trial = replace(trial, rounds=2, scope=scope)
        if excerpt:
            # Links slow a master so much that a long plan gains more from seeking them apart.
            linking = self.shape == Shape.SHIFTS
            scope = replace(
                scope,
                matches=linking or chance.random() < 0.25,
                vessels=linking and chance.random() < 0.4,
                water=linking and chance.random() < 0.25,
            )
            money = state.money * len(base.runs) / len(state.current.runs)
            trial = replace(trial, plant=plant, scope=scope, best=None, rounds=1, money=money)
            self._excerpts[id(trial)] = excerpt
            state.reserved.append((excerpt.begin, excerpt.end))
        return trial

    @property
    def kicks(self) -> bool:
        return self.state.best is not None and not self.state.excerpted

    def kick(self, trial: Trial) -> Trial:
        assert isinstance(trial, LinearTrial)
        return replace(trial, kick=True, rounds=1)

    def adopt(self, trial: Trial, outcome: Outcome) -> Outcome:
        excerpt = self._excerpts.get(id(trial))
        if excerpt is None:
            return outcome
        whole = Outcome()
        if outcome.structure and outcome.score is not None and outcome.estimate is not None:
            joined = excerpt.put_back(self.state.current, outcome.structure)
            whole = checked(self.state.plant, joined)
            if whole.score is not None:
                whole = replace(whole, estimate=whole.score + outcome.estimate - outcome.score)
        return replace(whole, finished=outcome.finished)

    def learn(self, trial: Trial, seconds: float, finished: bool, reward: float) -> None:
        super().learn(trial, seconds, finished, reward)
        if excerpt := self._excerpts.pop(id(trial), None):
            self.state.reserved.remove((excerpt.begin, excerpt.end))
        whole = len(self.neighbours) * self.state.current.length / self.state.typical
        growth = self._growth(seconds / trial.seconds, finished, reward > 0)
        self.size = max(2.0, min(self.size * growth, 1.5 * whole + 2))

    def _growth(self, time_used: float, finished: bool, gained: bool) -> float:
        if finished:
            return 1.05 if gained else 1.15
        return 0.9 if gained else 0.83

    def _unit_count(self) -> int:
        count = len(self.neighbours)
        most = max(4, round(self.size / (2 if count < 12 else 3)))
        if self.shape != Shape.UNITS:
            return most
        return self.state.random.randint(2, max(2, min(count - 1, round(self.size / 3))))

    def _hours(self, units: int) -> float:
        return self.size * self.state.random.uniform(0.8, 1.2) * self.state.typical / units

    def _pick_excerpt(self, hours: float) -> Excerpt:
        """A period with a margin, apart from those that other workers have, if possible."""
        state, margin = self.state, _MARGIN * self.state.typical
        for _ in range(10):
            begin, end = pick_period(state, min(hours, state.horizon / 3))
            if all(end + margin < first or last < begin - margin for first, last in state.reserved):
                break
        return Excerpt(state.plant, state.current, (begin, end), margin)


class Dive(Neighbourhood):
    """A large part of the schedule, at first all of it, rebuilt stage by stage."""

    def __init__(self, state: State, prior: float) -> None:
        super().__init__(state, prior, Solver.SCIP, Shape.PERIOD)
        self.size = 300.0
        self.width = 100.0

    @property
    def available(self) -> bool:
        return not self.running and not self.state.excerpted

    def trial(self, seconds: float) -> LinearTrial:
        trial, chance = super().trial(seconds), self.state.random
        backwards = self.uses > 1 and chance.random() < 0.3
        # Vessels and water slow every stage, and smaller neighbourhoods can add them later.
        stored = sum(run.vessel is not None for run in self.state.current.runs)
        share = 0.3 + 2 * stored / max(len(self.state.current.runs), 1)
        vessels, water = self.uses > 0 and chance.random() < share, chance.random() < 0.3
        return replace(
            trial,
            staging=Staging(round(self.width * chance.uniform(0.7, 1.4)), backwards),
            scope=replace(trial.scope, vessels=vessels, water=water),
            seconds=min(_DIVE_SECONDS, 0.7 * seconds),
            rounds=1,
        )

    def _growth(self, time_used: float, finished: bool, gained: bool) -> float:
        brisk = time_used < 0.6
        self.width = min(max(self.width * (1.1 if finished and brisk else 0.9), 40), 400)
        return 1.15 if brisk else 0.85

    def _unit_count(self) -> int:
        return len(self.neighbours) if len(self.neighbours) < 12 else max(4, round(self.size / 8))

    def _hours(self, units: int) -> float:
        share = self.state.random.uniform(0.35, 1.4) if self.uses > 1 else 2.0
        return min(super()._hours(units), share * self.state.horizon)
