"""What rules 9 and 10 add to the tasks before any batch is placed."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from random import Random

from batchloom.plant import Mode, Resource, Task, Wash
from batchloom.plant.problem import Step
from benchmarks.planted.choice import OF_HEAT
from benchmarks.planted.design import Design
from benchmarks.planted.figures import Scale, tidy, up
from benchmarks.planted.routes import Storage
from benchmarks.planted.tasks import draw_duty, draw_wash, fresh_water
from benchmarks.planted.timeline import NoRoom

CREW, RINSER = "Crew", "Rinser"
LARGEST_FACT = 1.25  # of `max_batch`


def with_resources(design: Design, *names: str) -> Design:
    """Those that nothing uses in the end are left out again."""
    given = [each.name for each in design.problem.resources]
    resources = (Resource(name=name) for name in dict.fromkeys([*given, *names]))
    return design.with_problem(resources=tuple(resources))


def _with_modes(design: Design, change: Callable[[Mode], Mode]) -> Design:
    tasks = (replace(task, modes=tuple(map(change, task.modes))) for task in design.problem.tasks)
    return design.with_problem(tasks=tuple(tasks))


def add_crew(chance: Random, design: Design) -> Design:
    """Something to put a price or a level on."""

    def manned(mode: Mode) -> Mode:
        return replace(mode, uses={CREW: chance.choice([1, 2])}) if chance.random() < 0.7 else mode

    return design if design.problem.resources else _with_modes(with_resources(design, CREW), manned)


def add_feeding(chance: Random, design: Design) -> Design:
    stages = [stage for route in design.routes for stage in route[:-1] if stage.count == 1]
    if not stages:
        raise NoRoom
    silos = {
        stage.target for stage in chance.sample(stages, chance.randint(1, min(2, len(stages))))
    }
    routes = (
        tuple(
            replace(stage, storage=Storage.IN_UNIT, feeds=True) if stage.target in silos else stage
            for stage in route
        )
        for route in design.routes
    )
    materials = (
        replace(each, may_wait_in_unit=True, feeds_from_unit=True) if each.name in silos else each
        for each in design.problem.materials
    )
    return replace(design, routes=tuple(routes)).with_problem(materials=tuple(materials))


def _with_washes(chance: Random, design: Design, change: Callable[[Wash, float], Wash]) -> Design:
    """Changes most washes, and gives some modes one for that."""

    def washed(mode: Mode) -> Mode:
        if chance.random() < (0.2 if mode.wash else 0.5):
            return mode
        wash = mode.wash or draw_wash(chance, design.scale, chance.random() < 0.5, mode.max_batch)
        return replace(mode, wash=change(wash, mode.max_batch))

    return _with_modes(design, washed)


def add_soiled_washes(chance: Random, design: Design) -> Design:
    """Something for a regenerator to clean."""

    def soiled(wash: Wash, largest: float) -> Wash:
        return wash if wash.contaminants else draw_wash(chance, design.scale, True, largest)

    return _with_washes(chance, design, soiled)


def add_wash_resources(chance: Random, design: Design) -> Design:
    def holding(wash: Wash, largest: float) -> Wash:
        return replace(wash, uses=draw_uses(chance))

    return _with_washes(chance, with_resources(design, CREW, RINSER), holding)


def draw_uses(chance: Random) -> dict[str, float]:
    """What a wash or a changeover holds."""
    return chance.choice([{RINSER: 1}, {RINSER: 1}, {CREW: 1}, {RINSER: 1, CREW: 1}])


def add_min_water(chance: Random, design: Design) -> Design:
    def wetter(wash: Wash, largest: float) -> Wash:
        return with_min_water(chance, design.scale, wash, largest)

    return _with_washes(chance, design, wetter)


def with_min_water(chance: Random, scale: Scale, wash: Wash, largest: float) -> Wash:
    """A fixed flow, or a least one that is below or above what the contaminants need."""
    need = up(fresh_water(scale, wash, LARGEST_FACT * largest), scale.mass) or tidy(60 * scale.mass)
    if chance.random() < 0.4:
        return replace(wash, min_water=need, max_water=need)
    return replace(wash, min_water=up(need * chance.choice([0.7, 3]), scale.mass), max_water=None)


def add_steps(chance: Random, design: Design) -> Design:
    """Until `groups.as_stated`, each mode keeps the sum of its steps' durations."""
    manned, heated = chance.random() < 0.6, chance.random() < 0.7
    heated |= not design.features.isdisjoint(OF_HEAT)
    tasks = (
        _with_steps(chance, design.scale, task, manned, heated) if chance.random() < 0.7 else task
        for task in design.problem.tasks
    )
    return with_resources(design, CREW).with_problem(tasks=tuple(tasks))


def _with_steps(chance: Random, scale: Scale, task: Task, manned: bool, heated: bool) -> Task:
    hours, per_mass = task.modes[0].duration, task.modes[0].duration_per_mass
    ticks = round(hours / scale.time_step)
    marks = sorted(chance.sample(range(1, ticks), min(ticks - 1, chance.choice([0, 1, 1, 2, 2]))))
    spans = [tidy((end - start) * scale.time_step) for start, end in pairwise([0, *marks, ticks])]
    growing = chance.randrange(len(spans))
    if per_mass and chance.random() < 0.3:
        spans.insert(growing, 0.0)
    steps = []
    for place, span in enumerate(spans):
        step = Step(
            name=f"s{place + 1}",
            duration=span,
            duration_per_mass=per_mass if place == growing else 0.0,
            uses={CREW: chance.choice([1, 2])} if manned and chance.random() < 0.5 else {},
        )
        steps.append(_with_duty(chance, scale, task, step) if heated else step)
    modes = (
        replace(mode, duration=hours, duration_per_mass=per_mass, duty_per_mass=0.0)
        for mode in task.modes
    )
    return replace(task, steps=tuple(steps), modes=tuple(modes), cooling=None, heating=None)


def _with_duty(chance: Random, scale: Scale, task: Task, step: Step) -> Step:
    if chance.random() < 0.25:
        return step
    side, temperatures, per_mass = draw_duty(chance, scale)
    fixed = chance.choice([0, 5]) * scale.bulk if all(m.min_batch for m in task.modes) else 0.0
    return replace(step, duty=fixed, duty_per_mass=per_mass, **{side: temperatures})
