"""Moves that rebuild a part of the current plan, as large a part as the solver can finish."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from enum import Enum

from batchloom.nlp.plant import Plant
from batchloom.nlp.recipes import SAME_TIME
from batchloom.nlp.structure import Structure
from batchloom.scheduler.attempt import Attempt, checked
from batchloom.scheduler.excerpt import Excerpt
from batchloom.scheduler.jobs import Job, Outcome
from batchloom.scheduler.master.focus import Focus
from batchloom.scheduler.master.grid_slots import GridPlan
from batchloom.scheduler.master.point_slots import PointPlan
from batchloom.scheduler.master.timeline import Role
from batchloom.scheduler.search.moves import Move
from batchloom.scheduler.search.state import State
from batchloom.scheduler.solvers.choice import Solver
from batchloom.scheduler.solvers.stages import Staging

_FLEXIBLE_RUNS = 120
"""How many batches around a focus may change their size."""
_SLOTS_PER_BATCH = 12
_DIVE = float(__import__("os").environ.get("DIVE", 7))
_FIRST_DIVE = 300.0
_MOST_SLOTS = 900
_PT = float(__import__("os").environ.get("PT", 2))
_MARGIN = 2.5  # batch durations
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


class Shape(Enum):
    """What a neighbourhood opens."""

    PERIOD = "a period on all units"
    UNITS = "a longer period on a few units that work together"
    SHIFTS = "a still longer one, in which batches only move a little"
    STAGES = "a large part of the schedule, rebuilt stage by stage"


class Neighbourhood(Move):
    """`size` is about how many batches fit in the focus."""

    def __init__(
        self, state: State, prior: float, solver: Solver, points: bool, shape: Shape
    ) -> None:
        super().__init__(state, prior, solver)
        self.points = points
        self.shape = shape
        self.size = 7.0 if solver.rounds or points else 12.0
        self.size *= {Shape.SHIFTS: 2, Shape.STAGES: 8}.get(shape, 1)
        self.width = 100.0
        self.units = list(dict.fromkeys(recipe.unit for recipe in state.plant.modes.values()))
        self.neighbours = _neighbours(state.plant)
        self._excerpts: dict[int, Excerpt] = {}

    @property
    def available(self) -> bool:
        if self.shape == Shape.STAGES and self.running and not self.state.excerpted:
            return False
        return bool(self.state.current.runs) or not (self.points or self.shape == Shape.SHIFTS)

    def job(self, seconds: float) -> Attempt:
        state, chance = self.state, self.state.random
        units = self._pick_units()
        if self.shape == Shape.STAGES and not self.uses and not state.excerpted:
            self.size = _FIRST_DIVE
        hours = self.size * chance.uniform(0.8, 1.2) * state.typical / len(units)
        excerpt = self._pick_excerpt(hours) if state.excerpted else None
        plant, base = (
            (excerpt.plant, excerpt.structure) if excerpt else (state.plant, state.current)
        )
        if self.shape == Shape.STAGES and not excerpt and self.uses > 1:
            hours = min(hours, state.horizon * chance.uniform(0.35, 1.4))
        begin, end = excerpt.middle if excerpt else self._pick_period(hours)
        focus = focus_on(plant, base, units, begin, end, chance.random() < _OPT)
        plan: GridPlan | PointPlan = PointPlan(
            chance.choice((0, 1, 1, 2)), chance.choice((1, 1, 2))
        )
        if not self.points:
            slots = self.size * _SLOTS_PER_BATCH * 2 ** chance.uniform(0, 2)
            slots = min(slots, _MOST_SLOTS)
            step = state.step_for(sorted(focus.recipes), end - begin, slots)
            plan = GridPlan(step, waits=chance.random() < 0.3)
            if self.shape == Shape.SHIFTS:
                focus = _shifts(plant, focus, step)
        patience = (
            _T
            * (_PT if self.points else 1)
            * (1 + min(state.since_best / 80, 3.0))
            * (1 + len(base.runs) / 300)
        )
        attempt = self.attempt(plan, focus, patience, seconds)
        if self.shape == Shape.STAGES:
            staging = Staging(
                round(self.width * chance.uniform(0.7, 1.4)),
                self.uses > 1 and chance.random() < 0.3,
            )
            attempt = replace(attempt, staging=staging, seconds=min(_DIVE * _T, 0.8 * seconds))
        vessels = chance.random() < (0.4 * (self.uses > 0) if attempt.staging else 0.7)
        water = chance.random() < (0.3 if self.points or excerpt or attempt.staging else 0.8)
        attempt = replace(
            attempt,
            rounds=1 if attempt.staging else 2,
            scope=replace(attempt.scope, water=water, vessels=vessels),
        )
        if excerpt:
            money = state.money * len(base.runs) / len(state.current.runs)
            attempt = replace(attempt, plant=plant, best=None, rounds=1, money=money)
            self._excerpts[id(attempt)] = excerpt
            state.reserved.append((excerpt.begin, excerpt.end))
        return attempt

    def adopt(self, job: Job, outcome: Outcome) -> Outcome:
        excerpt = self._excerpts.get(id(job))
        if excerpt is None:
            return outcome
        whole = Outcome()
        if (
            (part := outcome.structure)
            and outcome.score is not None
            and outcome.estimate is not None
        ):
            whole = checked(self.state.plant, excerpt.put_back(self.state.current, part))
            if whole.score is not None:
                whole = replace(whole, estimate=whole.score + outcome.estimate - outcome.score)
        return replace(whole, finished=outcome.finished)

    def learn(self, job: Job, seconds: float, finished: bool, gained: bool) -> None:
        super().learn(job, seconds, finished, gained)
        if excerpt := self._excerpts.pop(id(job), None):
            self.state.reserved.remove((excerpt.begin, excerpt.end))
        whole = len(self.units) * self.state.current.length / self.state.typical
        if self.shape == Shape.STAGES:
            brisk = seconds < 0.6 * job.seconds
            self.width = min(max(self.width * (1.1 if finished and brisk else 0.9), 40), 400)
            self.size = min(self.size * (1.15 if brisk else 0.85), 1.5 * whole + 2)
        elif finished:
            self.size = min(self.size * (1.05 if gained else 1.15), 1.5 * whole + 2)
        else:
            self.size = max(self.size / (1.1 if gained else 1.2), 2.0)

    def _pick_units(self) -> set[str]:
        chance, count = self.state.random, len(self.units)
        wanted = count
        if self.shape == Shape.UNITS:
            wanted = chance.randint(min(2, count), max(2, min(count - 1, round(self.size / 3))))
        wanted = min(
            wanted,
            count,
            max(
                4, round(self.size / (2 if count < 12 else 8 if self.shape == Shape.STAGES else 3))
            ),
        )
        units = [chance.choice(self.units)]
        while len(units) < wanted:
            near = [
                other for unit in units for other in self.neighbours[unit] if other not in units
            ]
            units.append(chance.choice(near or [u for u in self.units if u not in units]))
        return set(units)

    def _pick_excerpt(self, hours: float) -> Excerpt:
        """A period with a margin, apart from those that other workers have, if possible."""
        state, margin = self.state, _MARGIN * self.state.typical
        for _ in range(10):
            begin, end = self._pick_period(min(hours, state.horizon / 3))
            if all(end + margin < first or last < begin - margin for first, last in state.reserved):
                break
        return Excerpt(state.plant, state.current, (begin, end), margin)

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


def _shifts(plant: Plant, focus: Focus, step: float) -> Focus:
    """The focus in which each open batch may start a step or two away, or in a parallel unit."""
    offers: dict[int, list[float]] = defaultdict(list)
    for run, role in zip(focus.base.runs, focus.roles, strict=True):
        task = plant.recipes[run.recipe].task
        for number in focus.recipes if role == Role.OPEN else ():
            if plant.recipes[number].task == task:
                steps = (-2, -1, 1, 2) if number == run.recipe else (0,)
                offers[number] += [run.start + step * count for count in steps]
    return replace(focus, offers={n: tuple(times) for n, times in offers.items()}, only_offers=True)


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
