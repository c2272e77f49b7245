"""Which run follows which in each unit, and the changeovers and washes that come of that."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from batchloom.model.cleaning import Cleaning
from batchloom.model.plant import CompiledPlant
from batchloom.model.structure import Change, Run, Structure
from batchloom.model.tolerances import SAME_TIME


class WashAt(NamedTuple):
    """A wash that moves water, after a batch of `size`."""

    wash: Cleaning
    start: float
    end: float
    size: float
    fresh: float


def unit_orders(plant: CompiledPlant, structure: Structure) -> dict[str, list[int]]:
    """The positions of each unit's runs, in their order."""
    runs, orders = structure.runs, defaultdict(list)
    for place, run in enumerate(runs):
        orders[plant.recipes[run.recipe].unit].append(place)
    for places in orders.values():
        places.sort(key=lambda p: (not plant.recipes[runs[p].recipe].past, runs[p].start))
    return orders


def series(plant: CompiledPlant, structure: Structure) -> list[list[int]]:
    """The runs from one changeover to the next, in each unit that has some. None is fixed."""
    found: list[list[int]] = []
    for places in unit_orders(plant, structure).values():
        recipes = [plant.recipes[structure.runs[place].recipe] for place in places]
        parts: list[list[int]] = [[]]
        for place, (earlier, recipe) in zip(places, pairwise([None, *recipes]), strict=True):
            rule = plant.changeover(earlier, recipe) if recipe else None
            if rule and (rule.cost or rule.duration):
                parts.append([])
            if recipe and not recipe.pin:
                parts[-1].append(place)
        found += filter(None, parts if len(parts) > 1 else ())
    return found


def wet_washes(plant: CompiledPlant, structure: Structure) -> dict[int, WashAt]:
    """The washes that take or give water, by their numbers in transfers."""
    found = {}
    for place, run in enumerate(structure.runs):
        recipe, change = plant.recipes[run.recipe], run.changeover
        if recipe.wash and recipe.wet:
            found[place] = WashAt(recipe.wash, run.release, run.free, run.size, run.fresh)
        if change and change.rule.wash and change.rule.wet:
            found[~place] = WashAt(change.rule.wash, *change[1:])
    return found


def with_changeovers(plant: CompiledPlant, draft: Structure) -> Structure:
    """A draft with just the placed changeovers that its order needs. New ones come at once."""
    if not plant.places_changeovers:
        return draft
    runs, gone = list(draft.runs), set[int | None]()
    for places in unit_orders(plant, draft).values():
        for earlier, later in pairwise([None, *places]):
            assert later is not None
            old = runs[later].changeover
            new = _change(plant, None if earlier is None else runs[earlier], runs[later])
            runs[later] = replace(runs[later], changeover=new)
            if not (old and new and old.rule == new.rule):
                gone.add(~later)
    transfers = (each for each in draft.transfers if gone.isdisjoint(each[:2]))
    return replace(draft, runs=tuple(runs), transfers=tuple(transfers))


def _change(plant: CompiledPlant, earlier: Run | None, run: Run) -> Change | None:
    recipe = plant.recipes[run.recipe]
    rule = plant.changeover(plant.recipes[earlier.recipe] if earlier else None, recipe)
    if rule is None or not rule.placed:
        return None
    size = earlier.size if earlier else plant.last_size(recipe.unit)
    if run.changeover and run.changeover.rule == rule:
        return run.changeover._replace(size=size)
    start = earlier.free if earlier else 0.0
    for begin, end in plant.downtime(recipe.unit, run.start):
        if begin < start + rule.duration - SAME_TIME:
            start = max(start, end)
    fresh = rule.wash.least_water(size) if rule.wash else 0.0
    return Change(rule, start, start + rule.duration, size, fresh)
