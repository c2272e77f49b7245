"""Groups and families. Batches are placed in a plant in which they are spelled out."""

from dataclasses import replace
from itertools import product
from random import Random

from batchloom.plant import Changeover, Problem, Task, Unit
from batchloom.plant.features import Feature
from batchloom.plant.problem import ANY_TASK
from batchloom.plant.spelling import spelled_out
from benchmarks.planted.cleaning import as_placed
from benchmarks.planted.design import Design, draw_changeover, tasks_of
from benchmarks.planted.plan import Plan

GROUP = "Twins"


def add_twin(chance: Random, design: Design) -> Design:
    """A second unit like one of the plant's, which runs most of its tasks."""
    first = replace(chance.choice(design.problem.units), group=GROUP)
    twin = f"{first.name}b"
    tasks = tuple(
        replace(task, modes=(*task.modes, replace(mode, unit=twin)))
        if (mode := next((m for m in task.modes if m.unit == first.name), None))
        and chance.random() < 0.85
        else task
        for task in design.problem.tasks
    )
    own = set(tasks_of(twin, tasks))
    if not own:
        return design
    rules = tuple(rule for rule in first.changeovers if {rule.from_task, rule.to_task} <= own)
    units = [first if unit.name == first.name else unit for unit in design.problem.units]
    units.append(replace(first, name=twin, changeovers=rules))
    return design.with_problem(tasks=tasks, units=tuple(units))


def add_families(chance: Random, design: Design) -> Design:
    """With rules for families and for any task, which the rules between two tasks override."""
    families = ["", "Light", "Light", "Dark"]
    tasks = tuple(replace(task, family=chance.choice(families)) for task in design.problem.tasks)
    general = {
        unit.name: _general_rules(chance, design, unit, tasks) for unit in design.problem.units
    }
    units = (
        replace(unit, changeovers=(*general[unit.name], *unit.changeovers[::2]))
        for unit in design.problem.units
    )
    problem = spelled_out(replace(design.problem, tasks=tasks, units=tuple(units)))
    return replace(design, problem=problem, general_rules=general)


def _general_rules(
    chance: Random, design: Design, unit: Unit, tasks: tuple[Task, ...]
) -> tuple[Changeover, ...]:
    own = tasks_of(unit.name, tasks)
    broad = [ANY_TASK, *sorted({task.family for task in tasks if task.name in own} - {""})]
    pairs = [pair for pair in product([*broad, *own], repeat=2) if set(pair) & set(broad)]
    chosen = chance.sample(pairs, min(len(pairs), chance.randint(0, 3)))
    chosen += [(ANY_TASK, ANY_TASK)] * (chance.random() < 0.5)
    rules = [draw_changeover(chance, design.scale, *pair) for pair in dict.fromkeys(chosen)]
    if Feature.PLACED_CHANGEOVERS in design.features:
        return tuple(as_placed(chance, design, rule) for rule in rules)
    return tuple(rules)


def as_stated(chance: Random, plan: Plan) -> Plan:
    """The problem as a user would write it, with its groups, families and steps."""
    problem, general = plan.problem, plan.design.general_rules
    members = [unit.name for unit in problem.units if unit.group]
    return plan.with_problem(
        tasks=tuple(_stated_task(task, members) for task in problem.tasks),
        units=tuple(with_general_rules(problem, u, general.get(u.name, ())) for u in problem.units),
    )


def _stated_task(task: Task, members: list[str]) -> Task:
    modes = task.modes
    if task.steps:
        modes = tuple(replace(mode, duration=0.0, duration_per_mass=0.0) for mode in modes)
    if members and {mode.unit for mode in modes}.issuperset(members):
        first, twin = members
        modes = tuple(
            replace(m, unit=GROUP) if m.unit == first else m for m in modes if m.unit != twin
        )
    return replace(task, modes=modes)


def with_general_rules(problem: Problem, unit: Unit, general: tuple[Changeover, ...]) -> Unit:
    """The unit with those rules, and of its own only the ones that they do not imply."""
    (implied,) = spelled_out(replace(problem, units=(replace(unit, changeovers=general),))).units
    own = (rule for rule in unit.changeovers if rule not in implied.changeovers)
    return replace(unit, changeovers=(*general, *own))
