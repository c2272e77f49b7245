"""States the recipes of a tangled plant with steps, groups and families."""

from dataclasses import replace
from itertools import pairwise
from random import Random

from batchloom.plant import Problem, Schedule, Step, Task, Temperatures, Unit
from batchloom.plant.problem import ANY_TASK
from benchmarks.claims.tangled import Pair
from benchmarks.planted.groups import with_general_rules


def with_steps(chance: Random, problem: Problem, schedule: Schedule) -> Pair:
    """Each task must take the same time in all of its units."""
    tasks = (_in_steps(chance, task) if chance.random() < 0.8 else task for task in problem.tasks)
    return replace(problem, tasks=tuple(tasks)), schedule


def _in_steps(chance: Random, task: Task) -> Task:
    halves = round(2 * task.modes[0].duration)
    marks = sorted(chance.sample(range(1, halves), chance.randint(0, min(2, halves - 1))))
    steps = [
        _step(chance, task, f"s{start}", (end - start) / 2)
        for start, end in pairwise([0, *marks, halves])
    ]
    growing = chance.randrange(len(steps))
    steps[growing] = replace(steps[growing], duration_per_mass=task.modes[0].duration_per_mass)
    modes = (
        replace(mode, duration=0, duration_per_mass=0, duty=0, duty_per_mass=0)
        for mode in task.modes
    )
    return replace(task, steps=tuple(steps), modes=tuple(modes), cooling=None, heating=None)


def _step(chance: Random, task: Task, name: str, hours: float) -> Step:
    step = Step(name=name, duration=hours, uses=chance.choice([{}, {}, {"Crew": 1}, {"Crew": 2}]))
    side = chance.choice(
        [
            {},
            {"cooling": Temperatures(inlet=100)},
            {"cooling": Temperatures(inlet=80, outlet=60, cp=3.6)},
            {"heating": Temperatures(inlet=70)},
            {"heating": Temperatures(inlet=30, outlet=50, cp=3.6)},
        ]
    )
    duty = 10 * all(mode.min_batch for mode in task.modes)
    return replace(step, duty=duty, duty_per_mass=0.2, **side) if side else step


def with_groups(chance: Random, problem: Problem, schedule: Schedule) -> Pair:
    """Each task must have the same mode in the first two units."""
    tasks = tuple(
        replace(task, family=chance.choice(["", "F", "F", "G"])) for task in problem.tasks
    )
    problem = replace(problem, tasks=tasks)
    units = [_with_broad_rules(chance, problem, unit) for unit in problem.units]
    units[:2] = [replace(unit, group="Pair") for unit in units[:2]]
    grouped = (replace(t, modes=(replace(t.modes[0], unit="Pair"), *t.modes[2:])) for t in tasks)
    return replace(problem, tasks=tuple(grouped), units=tuple(units)), schedule


def _with_broad_rules(chance: Random, problem: Problem, unit: Unit) -> Unit:
    """The same changeovers. A unit that has any has one for each pair, which may override these."""
    families = {task.name: task.family or ANY_TASK for task in problem.tasks}
    general = {}
    for rule in chance.sample(unit.changeovers, min(3, len(unit.changeovers))):
        before, after = (
            chance.choice([families[name], ANY_TASK]) for name in (rule.from_task, rule.to_task)
        )
        general[before, after] = replace(rule, from_task=before, to_task=after)
    return with_general_rules(problem, unit, tuple(general.values()))
