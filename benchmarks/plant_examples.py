"""The brewery, dairy and resin examples: as shipped, given long, and without some parts."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from batchloom.plant import Material, Mode, Problem
from batchloom.plant.files.examples import load_example
from batchloom.plant.integration import on_utilities
from benchmarks.cases import PLANTS, Experiment, listed

NAMES = ("brewery", "dairy", "resins")
SHIPPED, LONG, UNRESTRICTED = "-example", "-600s", "-unrestricted"
UTILITIES, UNTREATED = "-utilities", "-no-regenerator"


def plant_examples() -> Iterator[Experiment]:
    """An unrestricted example is the plant of the same name, with its heat, water and reference."""
    for plant in (each for each in listed(PLANTS) if each.case.name in NAMES):
        name, problem = plant.case.name + SHIPPED, load_example(plant.case.name)
        case = replace(plant.case, name=name, reference=None)
        yield Experiment(case, problem, 60)
        yield Experiment(replace(case, name=name + LONG), problem, 600)
        yield Experiment(replace(case, name=name + UTILITIES), on_utilities(problem), 60)
        if problem.water.regenerators:
            untreated = replace(problem, water=replace(problem.water, regenerators=()))
            yield Experiment(replace(case, name=name + UNTREATED), untreated, 60)
        case = replace(plant.case, name=name + UNRESTRICTED)
        restated = replace(problem, heat=plant.problem.heat, water=plant.problem.water)
        yield replace(plant, case=case, problem=unrestricted(restated))


def unrestricted(problem: Problem) -> Problem:
    """Without the limits on waiting, the resources of cleaning, and making to order."""
    tasks = (replace(task, modes=tuple(map(_mode, task.modes))) for task in problem.tasks)
    units = (
        replace(unit, changeovers=tuple(replace(rule, uses={}) for rule in unit.changeovers))
        for unit in problem.units
    )
    return replace(
        problem,
        materials=tuple(map(_material, problem.materials)),
        tasks=tuple(tasks),
        units=tuple(units),
        orders=tuple(replace(order, missed_cost=None) for order in problem.orders),
    )


def _material(material: Material) -> Material:
    return replace(
        material, make_to_order=False, max_wait=None, waste_cost=None, feeds_from_unit=False
    )


def _mode(mode: Mode) -> Mode:
    return replace(mode, wash=mode.wash and replace(mode.wash, uses={}))
