"""A plant with the rules' tolerances in its amounts and temperatures, for proofs.

A schedule that the verifier accepts keeps this plant's limits exactly, and earns no less in it.
Each model that proves something allows for the tolerance on times in its own way.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from batchloom.model.cleaning import Cleaning
from batchloom.model.plant import CompiledPlant
from batchloom.model.recipes import Recipe
from batchloom.model.stocks import Stock
from batchloom.model.vessels import CompiledVessel
from batchloom.plant.problem import Problem
from batchloom.plant.spelling import spelled_out
from batchloom.plant.tolerances import AMOUNT, TEMPERATURE, TIME, slack

_WATER_MARGINS = 3  # a wash may take less than no fresh water, give more, and draw a tank dry


def loosened(plant: CompiledPlant) -> CompiledPlant:
    """The loose plant, with its recipes in the same places."""
    tasks = spelled_out(plant.stated).tasks
    stated = {(task.name, mode.unit): mode.max_batch for task in tasks for mode in task.modes}
    recipes = [_recipe(plant, r, stated[r.task, r.unit]) for r in plant.recipes]
    vessels = list(map(_vessel, plant.vessels))
    loose = plant.with_parts(_problem(plant), recipes, _stocks(plant, recipes), vessels)
    loose.loose = True
    return loose


def _recipe(plant: CompiledPlant, recipe: Recipe, stated_size: float) -> Recipe:
    # A limit that was lowered to what can flow has its margin already.
    largest = plant.modes[recipe.task, recipe.unit].max_size
    growing = recipe.min_size < recipe.max_size and recipe.duration_per_mass
    fixed = per_mass = 0.0
    for step in recipe.steps:
        heat = plant.utility_price(step) * (
            AMOUNT + 2 * TIME / max(step.hours(recipe.min_size), TIME)
        )
        fixed, per_mass = fixed + heat * step.duty, per_mass + heat * step.duty_per_mass
    fixed += recipe.drift * sum(
        plant.resources.prices[h.resource] * h.amount for h in recipe.holdings
    )
    water = _WATER_MARGINS * slack(recipe.wash.max_water) * plant.water_price if recipe.wash else 0
    return replace(
        recipe,
        min_size=max(0.0, recipe.min_size - slack(stated_size)),
        max_size=recipe.max_size + slack(largest),
        duration=recipe.duration if growing else recipe.hours(recipe.max_size),
        duration_per_mass=recipe.duration_per_mass if growing else 0.0,
        cost=recipe.cost - fixed - (water if recipe.wet else 0.0),
        value_per_mass=recipe.value_per_mass + per_mass,
        steps=recipe.steps if growing else tuple(s.at_size(recipe.max_size) for s in recipe.steps),
        wash=recipe.wash and _wash(recipe.wash),
    )


def _wash(wash: Cleaning) -> Cleaning:
    soils = {
        name: replace(
            soil,
            max_inlet=soil.max_inlet + slack(soil.max_outlet),
            max_outlet=soil.max_outlet + slack(soil.max_outlet),
        )
        for name, soil in wash.soils.items()
    }
    most = wash.max_water * (1 + 2 * AMOUNT * (wash.outlet is None))
    return replace(wash, max_water=most, min_water=wash.min_water * (1 - 2 * AMOUNT), soils=soils)


def _stocks(plant: CompiledPlant, recipes: list[Recipe]) -> dict[str, Stock]:
    """The margin goes by the largest movement that a material can have."""
    largest: dict[str, float] = defaultdict(float)
    moved = [(each.material, each.amount) for each in plant.arrivals]
    moved += [(order.material, order.amount) for _, order, _ in plant.due_orders]
    for recipe in recipes:
        shares = [*recipe.inputs.items(), *recipe.outputs.items()]
        moved += [(name, share * recipe.max_size) for name, share in shares]
    for name, amount in moved:
        largest[name] = max(largest[name], abs(amount))
    at_hand = {name: stock.initial for name, stock in plant.stocks.items()}
    for arrival in plant.arrivals:
        at_hand[arrival.material] += abs(arrival.amount)
    for name in at_hand.keys() - {name for recipe in recipes for name in recipe.outputs}:
        largest[name] = min(largest[name], at_hand[name] * (1 + 2 * AMOUNT))
    ordered = {name: plant.final_limits(name, ())[0] for name in plant.stocks}
    initial = {material.name: material.initial for material in plant.problem.materials}
    return {
        # A stock that does not move has its start as its scale, which matters only at a limit.
        name: replace(stock, slack=slack(max(largest[name], min(initial[name], ordered[name]))))
        for name, stock in plant.stocks.items()
    }


def _vessel(vessel: CompiledVessel) -> CompiledVessel:
    given = replace(
        vessel.given,
        min_mass=vessel.given.min_mass * (1 - AMOUNT),
        max_mass=vessel.given.max_mass * (1 + 2 * AMOUNT),
        min_temperature=vessel.given.min_temperature - 2 * TEMPERATURE,
        max_temperature=vessel.given.max_temperature + 2 * TEMPERATURE,
    )
    return replace(vessel, given=given)


def _problem(plant: CompiledPlant) -> Problem:
    """Temperatures have twice their tolerance, as a vessel's start may be off too."""
    problem = plant.problem
    water = max((wash.max_water for wash in plant.washes), default=0.0)
    tanks = (replace(t, capacity=t.capacity + 2 * slack(water)) for t in problem.water.tanks)
    resources = (replace(r, capacity=r.capacity + slack(r.capacity)) for r in problem.resources)
    return replace(
        problem,
        heat=replace(problem.heat, min_approach=problem.heat.min_approach - 2 * TEMPERATURE),
        water=replace(problem.water, tanks=tuple(tanks)),
        resources=tuple(resources),
    )
