"""The parts of a plan that a neighbourhood can open."""

from __future__ import annotations

import random
from collections import defaultdict
from dataclasses import replace

from batchloom.model.plant import CompiledPlant
from batchloom.model.structure import Structure
from batchloom.model.tolerances import SAME_TIME
from batchloom.scheduler.masters.linear.focus import Focus
from batchloom.scheduler.masters.linear.timeline import Role
from batchloom.scheduler.search.state import State
from batchloom.scheduler.tuning.linear import FOCUS


def focus_on(
    plant: CompiledPlant, base: Structure, units: set[str], begin: float, end: float, optional: bool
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
        elif flexible < FOCUS.flexible:
            roles[place] = Role.KEPT if optional else Role.FORCED
            flexible += 1
    modes = enumerate(plant.modes.values())
    recipes = frozenset(number for number, recipe in modes if recipe.unit in units)
    return Focus(base, tuple(roles), recipes, begin, end)


def shifts_only(plant: CompiledPlant, focus: Focus, step: float) -> Focus:
    """The focus in which each open batch may start a step or two away, or in a parallel unit."""
    offers: dict[int, list[float]] = defaultdict(list)
    for run, role in zip(focus.base.runs, focus.roles, strict=True):
        task = plant.recipes[run.recipe].task
        for number in focus.recipes if role == Role.OPEN else ():
            if plant.recipes[number].task == task:
                steps = (-2, -1, 1, 2) if number == run.recipe else (0,)
                offers[number] += [run.start + step * count for count in steps]
    return replace(focus, offers={n: tuple(times) for n, times in offers.items()}, only_offers=True)


def unit_neighbours(plant: CompiledPlant) -> dict[str, list[str]]:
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


def pick_units(neighbours: dict[str, list[str]], wanted: int, chance: random.Random) -> set[str]:
    """So many units, which work together as far as possible."""
    units = [chance.choice(list(neighbours))]
    while len(units) < min(wanted, len(neighbours)):
        near = [other for unit in units for other in neighbours[unit] if other not in units]
        units.append(chance.choice(near or [unit for unit in neighbours if unit not in units]))
    return set(units)


def pick_period(state: State, hours: float) -> tuple[float, float]:
    """A period of at most so many hours, outside a campaign's repeats."""
    plant = state.plant
    length = state.current.length if state.best else state.horizon
    if plant.cyclic:
        begin = state.random.uniform(0, length)
        return begin, begin + min(hours, length)
    closed = plant.closed or (length, length)
    middle = state.random.uniform(0, length - (closed[1] - closed[0]))
    first, last = 0.0, closed[0]
    if middle > closed[0]:
        first, last, middle = closed[1], length, middle + closed[1] - closed[0]
    begin = max(first, min(middle - hours / 2, last - hours))
    return begin, min(begin + hours, last + (state.typical if plant.free_length else 0.0))
