"""Moves that rebuild a part of the current plan, as large a part as the solver can finish."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from batchloom.nlp.plant import Plant
from batchloom.nlp.recipes import SAME_TIME
from batchloom.nlp.structure import Structure
from batchloom.scheduler.attempt import Attempt
from batchloom.scheduler.jobs import Job
from batchloom.scheduler.master.focus import Focus
from batchloom.scheduler.master.grid_slots import GridPlan
from batchloom.scheduler.master.point_slots import PointPlan
from batchloom.scheduler.master.timeline import Role
from batchloom.scheduler.search.moves import Move
from batchloom.scheduler.search.state import State

_FLEXIBLE_RUNS = 120
"""How many batches around a focus may change their size."""
_SLOTS_PER_BATCH = 12
import os
_T = float(os.environ.get("LT", 0.4))
_OPT = float(os.environ.get("OPT", 0.5))


def focus_on(
    plant: Plant, base: Structure, units: set[str], begin: float, end: float, optional: bool
) -> Focus:
    """Open what starts on those units in that period; with `optional`, others may be dropped."""

    def distance(start: float) -> float:
        laps = (-base.length, 0.0, base.length) if plant.cyclic else (0.0,)
        return min(max(begin - start - lap, start + lap - end, 0.0) for lap in laps)

    def remoteness(place: int) -> float:
        run = base.runs[place]
        elsewhere = plant.recipes[run.recipe].unit not in units
        return distance(run.start) + elsewhere * (end - begin + 1.0)

    roles = [Role.FROZEN] * len(base.runs)
    flexible = 0
    for place in sorted(range(len(roles)), key=remoteness):
        if plant.recipes[base.runs[place].recipe].pin:
            roles[place] = Role.FORCED
        elif remoteness(place) <= SAME_TIME:
            roles[place] = Role.OPEN
        elif flexible < _FLEXIBLE_RUNS:
            roles[place] = Role.KEPT if optional else Role.FORCED
            flexible += 1
    modes = enumerate(plant.modes.values())
    recipes = frozenset(number for number, recipe in modes if recipe.unit in units)
    return Focus(base, tuple(roles), recipes, begin, end)


class Neighbourhood(Move):
    """A period on all units or, with `some_units`, a longer one on a few that work together.

    `size` is about how many batches fit in the focus.
    """

    def __init__(
        self, state: State, prior: float, cpsat: bool, points: bool, some_units: bool
    ) -> None:
        super().__init__(state, prior, cpsat)
        self.points = points
        self.some_units = some_units
        self.size = 8.0 if cpsat or points else 14.0
        self.units = list(dict.fromkeys(recipe.unit for recipe in state.plant.modes.values()))
        self.neighbours = _neighbours(state.plant)

    @property
    def available(self) -> bool:
        return bool(self.state.current.runs) or not self.points

    def job(self, seconds: float) -> Attempt:
        state, chance = self.state, self.state.random
        units = self._pick_units()
        hours = self.size * chance.uniform(0.8, 1.2) * state.typical / len(units)
        begin, end = self._pick_period(hours)
        focus = focus_on(state.plant, state.current, units, begin, end, chance.random() < _OPT)
        return self.around(focus, seconds)

    def around(self, focus: Focus, seconds: float) -> Attempt:
        """The attempt on a focus."""
        state, chance = self.state, self.state.random
        plan: GridPlan | PointPlan = PointPlan(chance.choice((0, 1, 1, 2)), chance.choice((1, 1, 2)))
        if not self.points:
            slots = self.size * _SLOTS_PER_BATCH * 2 ** chance.uniform(0, 2)
            step = state.step_for(sorted(focus.recipes), focus.end - focus.begin, slots)
            plan = GridPlan(step, waits=chance.random() < 0.3)
        patience = _T * (1 + min(state.since_best / 40, 4.0)) * (1 + len(focus.base.runs) / 500)
        attempt = self.attempt(plan, focus, patience, seconds)
        water = chance.random() < (0.3 if self.points else 0.8)
        return replace(attempt, rounds=2, scope=replace(attempt.scope, water=water))

    def learn(self, job: Job, seconds: float, finished: bool, gained: bool) -> None:
        super().learn(job, seconds, finished, gained)
        whole = len(self.units) * self.state.current.length / self.state.typical
        if finished and not gained:
            self.size = min(self.size * 1.15, 1.5 * whole + 2)
        elif not finished:
            self.size = max(self.size / (1.1 if gained else 1.3), 2.0)

    def _pick_units(self) -> set[str]:
        chance, count = self.state.random, len(self.units)
        wanted = count
        if self.some_units:
            wanted = chance.randint(min(2, count), max(2, min(count - 1, round(self.size / 3))))
        wanted = min(wanted, count, max(3, round(self.size / 2)))
        units = [chance.choice(self.units)]
        while len(units) < wanted:
            near = [other for unit in units for other in self.neighbours[unit] if other not in units]
            units.append(chance.choice(near or [u for u in self.units if u not in units]))
        return set(units)

    def _pick_period(self, hours: float) -> tuple[float, float]:
        state, plant = self.state, self.state.plant
        length = state.current.length if state.best else state.horizon
        if plant.cyclic:
            begin = state.random.uniform(0, length)
            return begin, begin + min(hours, length)
        closed = plant.closed or (length, length)
        usable = length - (closed[1] - closed[0])
        middle = state.random.uniform(0, usable)
        first, last = (0.0, closed[0]) if middle < closed[0] else (closed[1], length)
        middle += first - closed[0] if middle >= closed[0] else 0.0
        begin = max(first, min(middle - hours / 2, last - hours))
        return begin, min(begin + hours, last + (state.typical if plant.elastic else 0.0))


def _neighbours(plant: Plant) -> dict[str, list[str]]:
    """For each unit, those that it passes material to or from, or shares a task with."""
    users: dict[tuple[str, str], list[str]] = defaultdict(list)
    made = {name for recipe in plant.modes.values() for name in recipe.outputs}
    for recipe in plant.modes.values():
        users["task", recipe.task].append(recipe.unit)
        for name in (name for name in [*recipe.inputs, *recipe.outputs] if name in made):
            users["material", name].append(recipe.unit)
    neighbours: dict[str, list[str]] = defaultdict(list)
    for units in users.values():
        for unit in units:
            neighbours[unit] += units
    return neighbours
