"""A plant before its limits: routes, tasks, units, and what the placing must work around."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import cycle, product
from random import Random
from typing import Any

from batchloom.plant import Changeover, Downtime, Material, Measures, Problem, Resource, Task, Unit
from batchloom.plant.features import Feature
from benchmarks.planted.choice import REPEATING
from benchmarks.planted.figures import Scale, draw_scale, tidy
from benchmarks.planted.routes import ADDITIVE, BY_PRODUCT, Route, draw_route
from benchmarks.planted.tasks import Traits, draw_task, draw_traits


@dataclass(frozen=True)
class Design:
    goal: str  # a field of `Goal`
    scale: Scale
    routes: tuple[Route, ...]
    problem: Problem
    features: frozenset[Feature] = frozenset()  # those of rules 9 and 10
    # For each unit, its rules for families and for any task. `problem` has them spelled out.
    general_rules: Mapping[str, tuple[Changeover, ...]] = field(default_factory=dict)

    @property
    def cyclic(self) -> bool:
        """A campaign is planted as its cycle."""
        return self.goal in REPEATING

    @property
    def products(self) -> list[str]:
        return [route[-1].target for route in self.routes]

    @property
    def feeds(self) -> list[str]:
        return [ADDITIVE, *(route[0].source for route in self.routes)]

    def is_last(self, task: Task) -> bool:
        """Whether a task makes a product."""
        return any(route[-1].task == task.name for route in self.routes)

    def with_problem(self, **fields: Any) -> Design:
        return replace(self, problem=replace(self.problem, **fields))

    def task(self, name: str) -> Task:
        return next(task for task in self.problem.tasks if task.name == name)


def draw_design(chance: Random, goal: str) -> Design:
    scale, traits = draw_scale(chance), draw_traits(chance)
    lengths = [chance.choice([1, 2, 2, 3, 3, 4]) for _ in range(chance.choice([1, 2, 2, 3, 3]))]
    if sum(lengths) == 1:
        lengths = [2]  # one task would leave nothing to decide
    routes = tuple(draw_route(chance, scale, "ABC"[n], each) for n, each in enumerate(lengths))
    names = [f"U{n + 1}" for n in range(chance.randint(2, min(5, sum(lengths))))]
    tasks = _tasks(chance, scale, traits, routes, names)
    problem = Problem(
        measures=Measures(mass=scale.measure),
        materials=_materials(chance, scale, routes, tasks),
        units=_units(chance, scale, names, tasks, shifts=goal not in REPEATING),
        tasks=tasks,
        resources=tuple(Resource(name=name) for name in traits.resources),
    )
    return Design(goal, scale, routes, problem)


def tasks_of(unit: str, tasks: tuple[Task, ...]) -> list[str]:
    return [task.name for task in tasks if any(mode.unit == unit for mode in task.modes)]


def draw_changeover(chance: Random, scale: Scale, before: str, after: str) -> Changeover:
    duration = scale.hours(chance, 0.2, 1.5) if chance.random() < 0.75 else 0.0
    cost = chance.choice([0, 5, 40] if duration else [5, 40]) * scale.bulk
    return Changeover(from_task=before, to_task=after, duration=duration, cost=cost)


def _tasks(
    chance: Random, scale: Scale, traits: Traits, routes: tuple[Route, ...], units: list[str]
) -> tuple[Task, ...]:
    # Taking the units in turn uses them all, and gives each stage another unit than the last.
    homes = cycle(chance.sample(units, len(units)))
    tasks = []
    for stage in (stage for route in routes for stage in route):
        home = next(homes)
        others = [unit for unit in units if unit != home]
        spares = chance.sample(others, min(len(others), chance.choice([0, 0, 1, 1, 2])))
        tasks.append(draw_task(chance, scale, traits, stage, [home, *spares]))
    return tuple(tasks)


def _materials(
    chance: Random, scale: Scale, routes: tuple[Route, ...], tasks: tuple[Task, ...]
) -> tuple[Material, ...]:
    materials = []
    for route in routes:
        price = scale.per_mass(chance.choice([0, 0.5, 1]))
        materials.append(Material(name=route[0].source, unlimited=True, price=price))
        materials += [Material(name=s.target, may_wait_in_unit=s.storage.may_wait) for s in route]
    if any(ADDITIVE in task.inputs for task in tasks):
        materials.append(Material(name=ADDITIVE, unlimited=True, price=scale.per_mass(1.5)))
    if any(BY_PRODUCT in task.outputs for task in tasks):
        price = scale.per_mass(chance.choice([-1, -0.2, 0, 0.3]))
        materials.append(Material(name=BY_PRODUCT, price=price))
    return tuple(materials)


def _units(
    chance: Random, scale: Scale, names: list[str], tasks: tuple[Task, ...], shifts: bool
) -> tuple[Unit, ...]:
    pause = (draw_pause(chance),) if shifts and chance.random() < 0.25 else ()
    density = chance.choice([0, 0, 0.4, 0.8])
    return tuple(
        Unit(
            name=name,
            downtime=pause if chance.random() < 0.7 else (),
            changeovers=tuple(
                draw_changeover(chance, scale, before, after)
                for before, after in product(tasks_of(name, tasks), repeat=2)
                if chance.random() < (density / 4 if before == after else density)
            ),
        )
        for name in names
    )


def draw_pause(chance: Random) -> Downtime:
    """The time between two shifts."""
    period, hours = chance.choice([(8, 0.5), (8, 1), (12, 2), (12, 4), (24, 8)])
    start = period - hours - chance.choice([0, 0, 2, 4])
    return Downtime(start=tidy(start), end=tidy(start + hours), repeat_every=period)
