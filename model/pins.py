"""A run that is already decided, as a recipe of its own."""

from __future__ import annotations

from dataclasses import replace

from batchloom.model.plant import CompiledPlant
from batchloom.model.recipes import Part, Pin, Recipe, pinned
from batchloom.model.structure import Run
from batchloom.model.tolerances import SAME_TIME


def frozen_recipe(plant: CompiledPlant, run: Run, name: str, partner: str) -> Recipe:
    """Just this run: its start, size, deliveries, wash time, and the heat that it exchanges.

    `partner` is the name given to the run that it is matched with, if that is frozen too.
    """
    recipe = plant.recipes[run.recipe]
    vessel = "" if run.vessel is None else plant.vessels[run.vessel].given.name
    energy = run.energy if vessel or partner else 0.0
    # No user's id has this character.
    pin = Pin(f"\0{name}", run.start, None, True, partner and f"\0{partner}", vessel, energy)
    delivered = {delivery.material for delivery in run.deliveries}
    parts = [part for part in recipe.parts if part.material not in delivered]
    for material, time, amount in run.deliveries:
        at_end = abs(time - run.end) < SAME_TIME
        parts.append(
            Part(material, amount / (run.size or 1.0), None if at_end else time - run.start)
        )
    linger = max(0.0, run.release - run.end)
    return replace(
        pinned(recipe, run.size, pin), parts=tuple(parts), waiting=frozenset(), linger=linger
    )
