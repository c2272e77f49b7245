"""Moves that rebuild a part of the current plan, as large a part as the solver can finish."""

from __future__ import annotations

from dataclasses import replace
from enum import Enum

from batchloom.model.stages import Staging
from batchloom.plant.rule_table import Method
from batchloom.scheduler.decomposition.checking import checked
from batchloom.scheduler.decomposition.linear_trial import LinearTrial
from batchloom.scheduler.masters.grid.slots import GridPlan
from batchloom.scheduler.masters.linear.focus import Focus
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
from batchloom.scheduler.tuning.kinds import EVEN
from batchloom.scheduler.tuning.linear import DIVES, FOCUS
from batchloom.scheduler.tuning.search import SEARCH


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
        size = FOCUS.first_slow_size if solver.rounds or points else FOCUS.first_size
        self.size = size * (2 if shape == Shape.SHIFTS else 1)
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
        focus = focus_on(plant, base, units, begin, end, optional=chance.random() < EVEN)
        plan = self._time_model(focus)
        if self.shape == Shape.SHIFTS and isinstance(plan, GridPlan):
            focus = shifts_only(plant, focus, plan.step)
        patience = FOCUS.seconds * (1 + self.points) * FOCUS.patience.at(state.since_best)
        patience *= 1 + len(base.runs) / FOCUS.doubling_batches
        trial = self.linear_trial(plan, focus, patience, seconds)
        hurried = self.points or excerpt or (plant.cyclic and state.since_best < FOCUS.cycle_hurry)
        water = chance.random() < (FOCUS.water_in_a_hurry if hurried else FOCUS.water)
        scope = replace(trial.scope, water=water, vessels=chance.random() < FOCUS.vessels)
        trial = replace(trial, rounds=2, scope=scope)
        return self._in_excerpt(trial, excerpt) if excerpt else trial

    def _time_model(self, focus: Focus) -> GridPlan | PointPlan:
        chance = self.state.random
        if self.points:
            return PointPlan(chance.choice((0, 1, 1, 2)), chance.choice((1, 1, 2)))
        slots = min(self.size * FOCUS.slots_per_batch * 2 ** chance.uniform(0, 2), FOCUS.most_slots)
        step = self.state.step_for(sorted(focus.recipes), focus.end - focus.begin, slots)
        return GridPlan(step, waits=chance.random() < FOCUS.waits)

    def _in_excerpt(self, trial: LinearTrial, excerpt: Excerpt) -> LinearTrial:
        """The trial on an excerpt's own plant. Other workers keep out of its period meanwhile."""
        state, chance, links = self.state, self.state.random, FOCUS.excerpt_links
        linking = self.shape == Shape.SHIFTS
        scope = replace(
            trial.scope,
            matches=linking or chance.random() < links.matches,
            vessels=linking and chance.random() < links.vessels,
            water=linking and chance.random() < links.water,
        )
        money = state.money * len(excerpt.structure.runs) / len(state.current.runs)
        trial = replace(trial, plant=excerpt.plant, scope=scope, best=None, rounds=1, money=money)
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
            # Another worker may have taken the same stock meanwhile.
            whole = checked(self.state.plant, joined, self.state.current is not excerpt.source)
            if whole.score is not None:
                whole = replace(whole, estimate=whole.score + outcome.estimate - outcome.score)
        return replace(whole, finished=outcome.finished)

    def learn(self, trial: Trial, seconds: float, finished: bool, reward: float) -> None:
        super().learn(trial, seconds, finished, reward)
        if excerpt := self._excerpts.pop(id(trial), None):
            self.state.reserved.remove((excerpt.begin, excerpt.end))
        whole = len(self.neighbours) * self.state.current.length / self.state.typical
        growth = self._growth(seconds / trial.seconds, finished, reward > 0)
        self.size = max(2.0, min(self.size * growth, FOCUS.largest * whole + 2))

    def _growth(self, time_used: float, finished: bool, gained: bool) -> float:
        return FOCUS.growth.after(finished, gained)

    def _unit_count(self) -> int:
        count = len(self.neighbours)
        if self.shape == Shape.UNITS:
            most = min(count - 1, round(self.size / FOCUS.batches_per_unit))
            return self.state.random.randint(2, max(2, most))
        per_unit = 2 if count < FOCUS.many_units else FOCUS.batches_per_unit
        return max(FOCUS.least_units, round(self.size / per_unit))

    def _hours(self, units: int) -> float:
        return self.size * FOCUS.spread.draw(self.state.random) * self.state.typical / units

    def _pick_excerpt(self, hours: float) -> Excerpt:
        """A period with a margin, apart from those that other workers have, if possible."""
        state, margin = self.state, FOCUS.margin * self.state.typical
        for _ in range(FOCUS.excerpt_tries):
            begin, end = pick_period(state, min(hours, state.horizon / FOCUS.excerpts_abreast))
            if all(end + margin < first or last < begin - margin for first, last in state.reserved):
                break
        return Excerpt(state.plant, state.current, (begin, end), margin)


class Dive(Neighbourhood):
    """A large part of the schedule, at first all of it, rebuilt stage by stage."""

    def __init__(self, state: State, prior: float) -> None:
        super().__init__(state, prior, Solver.SCIP, Shape.PERIOD)
        self.size = DIVES.first_size
        self.width = DIVES.first_width

    @property
    def available(self) -> bool:
        return not self.running and not self.state.excerpted

    def trial(self, seconds: float) -> LinearTrial:
        trial, chance = super().trial(seconds), self.state.random
        backwards = self.uses > 1 and chance.random() < DIVES.backwards
        stored = sum(run.link().vessel is not None for run in self.state.current.runs)
        share = DIVES.vessels + 2 * stored / max(len(self.state.current.runs), 1)
        vessels, water = self.uses > 0 and chance.random() < share, chance.random() < DIVES.water
        return replace(
            trial,
            staging=Staging(round(self.width * SEARCH.spread.draw(chance)), backwards),
            scope=replace(trial.scope, vessels=vessels, water=water),
            seconds=min(DIVES.seconds, SEARCH.master_share * seconds),
            rounds=1,
        )

    def _growth(self, time_used: float, finished: bool, gained: bool) -> float:
        brisk = time_used < DIVES.brisk
        factor = DIVES.widening if finished and brisk else DIVES.narrowing
        self.width = DIVES.widths.nearest(self.width * factor)
        return DIVES.growth if brisk else DIVES.shrinking

    def _unit_count(self) -> int:
        if len(self.neighbours) < FOCUS.many_units:
            return len(self.neighbours)
        return max(FOCUS.least_units, round(self.size / DIVES.batches_per_unit))

    def _hours(self, units: int) -> float:
        share = DIVES.part.draw(self.state.random) if self.uses > 1 else 2.0
        return min(super()._hours(units), share * self.state.horizon)
