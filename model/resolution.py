"""How fine a grid should be."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

from batchloom.model.plant import CompiledPlant
from batchloom.model.recipes import Recipe
from batchloom.model.tolerances import ROUNDING, steps_covering
from batchloom.model.tuning import GRIDS


def common_step(hours: Iterable[float]) -> float | None:
    """The largest step that divides all the times, if there is one of 0.1 s or more."""
    numerator, denominator = 0, 1
    for value in set(hours):
        fraction = Fraction(value).limit_denominator(GRIDS.finest)
        denominator = math.lcm(denominator, fraction.denominator)
        numerator = math.gcd(numerator, fraction.numerator)
        if abs(fraction - value) > ROUNDING or denominator > GRIDS.finest:
            return None
    return numerator / denominator if numerator else None


def durations(plant: CompiledPlant, pins: bool = True) -> list[float]:
    """Every span of time in the recipes, with batches at their largest."""
    hours = [rule.duration for rules in plant.changeovers.values() for rule in rules.values()]
    for recipe in (recipe for recipe in plant.recipes if pins or not recipe.pin):
        hours += [recipe.hours(recipe.max_size), recipe.wash_hours]
        hours += [part.after for part in recipe.parts if part.after is not None]
        hours += recipe.marks(0.0, recipe.max_size)
    hours += [stock.max_wait for stock in plant.stocks.values() if stock.ages]
    return [value for value in hours if value > 0]


def fixed_durations(plant: CompiledPlant) -> bool:
    """Whether no batch's duration is a decision."""
    return all(not r.duration_per_mass or r.min_size == r.max_size for r in plant.recipes)


def exact_step(plant: CompiledPlant, horizon: float, also: Iterable[float] = ()) -> float | None:
    """The step of a grid that loses nothing: rounding any schedule's times down keeps it valid."""
    if not fixed_durations(plant):
        return None
    return common_step([*durations(plant), *plant.set_times(horizon), *also])


def stride(recipe: Recipe, step: float) -> int:
    """At every how-manieth point a recipe may start, so that long ones do not swell a fine grid."""
    steps = steps_covering(recipe.longest_occupation, step)
    most = max(1, steps // GRIDS.starts_per_batch)
    return next((m for m in range(most, most // 2, -1) if steps % m == 0), most)


def slots_per_hour(recipes: Sequence[Recipe], step: float) -> float:
    """About how many slots a grid has for each hour."""
    return sum(_bands(recipe, step) / (step * stride(recipe, step)) for recipe in recipes)


def ranked_steps(plant: CompiledPlant) -> list[float]:
    """Useful steps from coarse to fine, each of which loses less time than those before it."""
    recipes, hours = list(plant.modes.values()), durations(plant, pins=False)
    if not recipes:
        return [1.0]
    spans = set(hours) | {r.longest_occupation for r in recipes}
    steps = {span / parts for span in spans for parts in GRIDS.parts}
    steps |= set(GRIDS.round_steps)
    if fixed_durations(plant) and (exact := common_step(hours)):
        steps.add(exact)
    ranked: list[float] = []
    least = math.inf
    for step in sorted(steps, reverse=True):
        if (loss := _loss(plant, recipes, step)) < GRIDS.worth_refining * least:
            least = loss
            ranked.append(step)
    return ranked


def _bands(recipe: Recipe, step: float) -> int:
    spread = recipe.hours(recipe.max_size) - recipe.hours(recipe.min_size)
    return min(GRIDS.bands, 1 + int(spread / step))


def _loss(plant: CompiledPlant, recipes: list[Recipe], step: float) -> float:
    """The mean share of a unit's time that rounding up wastes."""

    def waste(hours: float) -> float:
        return max(0.0, steps_covering(hours, step) * step - hours - ROUNDING)

    loss = 0.0
    for recipe in recipes:
        hours = recipe.hours(recipe.max_size)
        rules = plant.changeovers.get(recipe.unit, {}).values()
        idle = [waste(rule.duration) for rule in rules if rule.from_task == recipe.task]
        lost = waste(hours + recipe.wash_hours) + sum(idle) / max(len(idle), 1)
        lost += GRIDS.inner_waste * (
            waste(hours) + sum(waste(part.after or 0.0) for part in recipe.parts)
        )
        lost += step / 2 if recipe.duration_per_mass else 0.0
        loss += lost / (hours + recipe.wash_hours + lost)
    return loss / len(recipes)
