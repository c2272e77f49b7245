"""A run that is already decided, as a recipe of its own."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from batchloom.model.plant import CompiledPlant
from batchloom.model.recipes import Part, Pin, Recipe, pinned
from batchloom.model.steps import Partner
from batchloom.model.structure import Link, Run
from batchloom.model.tolerances import SAME_TIME


def frozen_recipe(
    plant: CompiledPlant, run: Run, name: str, matched: Mapping[int, Partner | None]
) -> Recipe:
    """Just this run: its start, size, deliveries, wash time, and the heat that it exchanges.

    `matched` has the partner of each step with a match, or None to leave that open.
    """
    recipe = plant.recipes[run.recipe]

    def partner(link: Link) -> Partner | None:
        vessel = "" if link.vessel is None else plant.vessels[link.vessel].given.name
        return matched.get(link.step, Partner(vessel=vessel, energy=link.energy))

    steps = (replace(step, partner=partner(run.link(n))) for n, step in enumerate(recipe.steps))
    recipe = replace(recipe, steps=tuple(steps))
    pin = Pin(name, run.start, frozen=True)
    delivered = {delivery.material for delivery in run.deliveries}
    parts = [part for part in recipe.parts if part.material not in delivered]
    for material, time, amount, _ in run.deliveries:
        at_end = abs(time - run.end) < SAME_TIME
        parts.append(
            Part(material, amount / (run.size or 1.0), None if at_end else time - run.start)
        )
    linger = max(0.0, run.release - run.end)
    return replace(
        pinned(recipe, run.size, pin), parts=tuple(parts), waiting=frozenset(), linger=linger
    )


def frozen_id(*place: int) -> str:
    """The id of a frozen run."""
    return f"\0{place}"  # no user's id has this character
