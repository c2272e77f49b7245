"""What the tolerance on times can be worth to a model whose times are whole steps.

Along any chain of events, the tolerances add up to at most the drift. While that is less than one
step, an order of events that works within them also works exactly.
"""

from __future__ import annotations

import math
from collections import defaultdict

from batchloom.model.bound import Bound
from batchloom.model.plant import CompiledPlant
from batchloom.model.resolution import exact_step
from batchloom.model.tolerances import steps_within
from batchloom.plant.tolerances import AMOUNT, BATCH_DRIFT, TIME
from batchloom.scheduler.bounds.counts import batch_counts


def drift(plant: CompiledPlant, horizon: float) -> float:
    """The most hours that a schedule of that length can gain."""
    counts = batch_counts(plant)
    per_hour, counted = defaultdict[str, float](float), defaultdict[str, float](float)
    for recipe in plant.modes.values():
        hours = recipe.hours(recipe.min_size) + recipe.wash_hours
        gain = recipe.drift + AMOUNT * recipe.duration_per_mass * recipe.max_size
        per_hour[recipe.unit] = max(per_hour[recipe.unit], gain / max(hours - gain, TIME))
        counted[recipe.task] = max(counted[recipe.task], gain * counts[recipe.task].most)
    fixed = sum(plant.recipes[number].drift for number in plant.pins)
    return min(horizon * sum(per_hour.values()), sum(counted.values())) + fixed + BATCH_DRIFT


def provable_step(plant: CompiledPlant, horizon: float) -> float | None:
    """The step of a grid that loses no schedule, not even one that needs the tolerances."""
    gain = drift(plant, horizon)
    step = exact_step(plant, horizon + gain, [horizon] if plant.cyclic else [])
    if step is None or gain >= step:
        return None
    return step if steps_within(horizon + gain, step) == steps_within(horizon, step) else None


def with_drift(plant: CompiledPlant, bound: float, horizon: float) -> Bound:
    """A bound on whole steps, with what the drift can add: less lateness, or less length."""
    if math.isinf(bound):
        return Bound(bound, bound)
    if plant.makespan:
        return Bound(min(0.0, bound + drift(plant, abs(bound))), bound)
    late = sum(order.late_cost or 0.0 for _, order, _ in plant.due_orders) * drift(plant, horizon)
    if not plant.per_hour:
        return Bound(bound + late, bound)
    hours = drift(plant, plant.shortest) if plant.free_length else BATCH_DRIFT
    return Bound(bound + (abs(bound) * hours + late) / plant.shortest, bound)
