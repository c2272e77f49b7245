"""How long the chains of tasks are before and after each recipe."""

from __future__ import annotations

import math
from collections.abc import Iterator

from batchloom.model.plant import CompiledPlant
from batchloom.model.recipes import Recipe
from batchloom.plant.tolerances import TIME


def earliest_starts(plant: CompiledPlant) -> list[float]:
    """A time before which each recipe cannot have all its inputs."""
    if plant.cyclic:
        return [0.0] * len(plant.recipes)
    ready, starts = _there_without_a_batch(plant), list[float]()
    while True:
        before, starts = starts, []
        for recipe in plant.recipes:
            needs = (ready[name] for name in _needed(plant, recipe))
            starts.append(recipe.pin.start if recipe.pin else max(needs, default=0.0))
            for material, _, after in recipe.parts:
                hours = recipe.hours(recipe.min_size) if after is None else after
                hours = max(0.0, hours - recipe.drift * plant.loose)
                ready[material] = min(ready[material], starts[-1] + hours)
        if starts == before:
            return starts


def _there_without_a_batch(plant: CompiledPlant) -> dict[str, float]:
    ready = {name: 0.0 if stock.initial > 0 else math.inf for name, stock in plant.stocks.items()}
    for arrival in plant.arrivals:
        ready[arrival.material] = min(ready[arrival.material], arrival.time)
    for material, _, after in (part for recipe in plant.recipes for part in recipe.parts):
        if after is not None and after <= TIME:  # netting lets it feed its own batch
            ready[material] = 0.0
    return ready


def _needed(plant: CompiledPlant, recipe: Recipe) -> Iterator[str]:
    """The inputs that even the smallest batch cannot do without."""
    for name, share in recipe.inputs.items():
        if share * recipe.min_size > plant.stocks[name].slack:
            yield name


def tails_of(plant: CompiledPlant) -> dict[str, float]:
    """How long it takes at least, after each task, to turn its output into something wanted."""
    sold = _wanted(plant)
    hours = {name: 0.0 if name in sold else math.inf for name in plant.stocks}
    tails: dict[str, float] = {}
    for _ in plant.tasks:
        before = dict(tails)
        for recipe in plant.recipes:
            tails[recipe.task] = min((hours[name] for name in recipe.outputs), default=0.0)
            for name in recipe.inputs:
                hours[name] = min(hours[name], recipe.hours(recipe.min_size) + tails[recipe.task])
        if tails == before:
            break
    return {task: tail if tail < math.inf else 0.0 for task, tail in tails.items()}


def _wanted(plant: CompiledPlant) -> set[str]:
    """The materials that the final stock must hold, and the products that sell."""
    prices = {material.name: material.price for material in plant.problem.materials}
    used = {name for recipe in plant.recipes for name in recipe.inputs}
    return {m for m, s in plant.stocks.items() if s.least or (prices[m] > 0 and m not in used)}


def idle_ends(plant: CompiledPlant) -> dict[str, tuple[float, float]]:
    """For a fixed horizon: how long each unit has nothing to do at its start, and at its end.

    Only a task that can do nothing but feed others is thought idle at the end.
    """
    if plant.free_length or plant.cyclic or plant.pins or plant.period:
        return {}
    tails = tails_of(plant)
    ends: dict[str, tuple[float, float]] = {}
    shipped = {order.material for order in plant.problem.orders}
    for recipe, head in zip(plant.recipes, earliest_starts(plant), strict=True):
        tail = tails[recipe.task] if _only_feeds(plant, recipe, shipped) else 0.0
        before, after = ends.get(recipe.unit, (math.inf, math.inf))
        ends[recipe.unit] = min(before, head), min(after, tail)
    return {unit: hours for unit, hours in ends.items() if sum(hours) < plant.longest}


def _only_feeds(plant: CompiledPlant, recipe: Recipe, shipped: set[str]) -> bool:
    makes_room = any(plant.stocks[name].capacity < math.inf for name in recipe.inputs)
    has_duty = any(step.hot or step.cold for step in recipe.steps)
    pays = recipe.value_per_mass > 0 or has_duty or recipe.wash is not None
    early = any(part.after is not None for part in recipe.parts)
    ordered = not shipped.isdisjoint([*recipe.inputs, *recipe.outputs])
    return not (makes_room or pays or early or ordered or recipe.unit in plant.changeovers)
