"""The ways by which material may pass from batch to batch without storage, and the lots they form.

Batches that can only feed each other are one lot: they run together or not at all, and one
variable gives all their sizes.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from batchloom.model.algebra import INF
from batchloom.model.pegging import Pegging
from batchloom.model.plant import CompiledPlant
from batchloom.model.recipes import Recipe
from batchloom.model.tolerances import SAME_TIME
from batchloom.scheduler.masters.lots.offer import Candidate, Offer

_Tie = tuple[int, int, float]
"""Two candidates, and the second one's size over that of the first."""


class Route(NamedTuple):
    """A material, and the candidates that may give and take it."""

    material: str
    giver: int
    taker: int


class Member(NamedTuple):
    """A candidate's lot, by the number of one member, and its size over that member's."""

    lot: int
    ratio: float


def holds(plant: CompiledPlant, recipe: Recipe, material: str) -> bool:
    """Whether an output may wait in its unit, and anything can be gained by that."""
    if material not in recipe.waiting:
        return False
    return plant.stocks[material].capacity < INF or (recipe.wet and plant.recycles_water)


def handed_over(plant: CompiledPlant) -> set[str]:
    """The materials that can go straight from one batch into another."""
    held = {name for r in plant.recipes for name in r.waiting if holds(plant, r, name)}
    return held | {name for name, stock in plant.stocks.items() if stock.capacity == 0}


def find_routes(plant: CompiledPlant, offer: Offer, pegging: Pegging) -> list[Route]:
    """The routes of the plan being improved, and all within each pool."""
    materials = handed_over(plant) - offer.pegs.keys()
    routes = [
        Route(material, giver, taker)
        for material, giver, taker, _, drawn in pegging.pegs
        if material in materials and giver is not None and taker is not None
        if plant.stocks[material].capacity == 0
        or drawn < offer.base.runs[giver].release + SAME_TIME
    ]
    return list(dict.fromkeys([*routes, *_pooled(plant, offer, materials)]))


def _pooled(plant: CompiledPlant, offer: Offer, materials: set[str]) -> Iterator[Route]:
    givers, takers = defaultdict(list), defaultdict(list)
    for number, candidate in enumerate(offer.candidates):
        if candidate.pool is not None:
            recipe = plant.recipes[candidate.recipes[0]]
            for name in (name for name in recipe.outputs if name in materials):
                givers[name].append(number)
            for name in (name for name in recipe.inputs if name in materials):
                takers[name].append(number)
    for name, own in givers.items():
        for giver in own:
            for taker in takers[name]:
                if _may_feed(plant, offer, name, giver, taker):
                    yield Route(name, giver, taker)


def _may_feed(plant: CompiledPlant, offer: Offer, material: str, giver: int, taker: int) -> bool:
    one, other = offer.candidates[giver], offer.candidates[taker]
    recipes = [plant.recipes[number] for number in one.recipes]
    # A fixed batch belongs to every pool, and so does whatever also passes through storage.
    fixed = recipes[0].pin or plant.recipes[other.recipes[0]].pin
    if one.pool != other.pool and not fixed and plant.stocks[material].capacity == 0:
        return False
    if giver == taker and not plant.cyclic:
        return (material, recipes[0].outputs[material], 0.0) in recipes[0].parts
    return plant.cyclic or _in_time(recipes, material, one, other)


def _in_time(recipes: list[Recipe], material: str, one: Candidate, other: Candidate) -> bool:
    """Whether their windows let one's output be there just when the other starts."""
    after = [part.after for part in recipes[0].parts if part.material == material]
    ready = [r.hours(s) if a is None else a for r in recipes for s in _sizes(r) for a in after]
    if one.earliest + min(ready) > other.latest + SAME_TIME:
        return False
    return material in recipes[0].waiting or one.latest + max(ready) > other.earliest - SAME_TIME


def _sizes(recipe: Recipe) -> tuple[float, float]:
    return recipe.min_size, recipe.max_size


def form_lots(plant: CompiledPlant, offer: Offer, routes: list[Route]) -> list[Member]:
    """Each candidate's place in its lot."""
    ties: dict[int, list[tuple[int, float]]] = defaultdict(list)
    for one, other, ratio in [*_sole_routes(plant, offer, routes), *_pegged(plant, offer)]:
        ties[one].append((other, ratio))
        ties[other].append((one, 1 / ratio))
    members: dict[int, Member] = {}
    for first in (n for n in range(len(offer.candidates)) if n not in members):
        members[first], reached = Member(first, 1.0), [first]
        for number in reached:
            for other, ratio in ties[number]:
                if other not in members:
                    members[other] = Member(first, members[number].ratio * ratio)
                    reached.append(other)
    return [members[number] for number in range(len(offer.candidates))]


def _sole_routes(plant: CompiledPlant, offer: Offer, routes: list[Route]) -> Iterator[_Tie]:
    """Batches that have only each other for a material without storage."""
    given = Counter((route.material, route.giver) for route in routes)
    taken = Counter((route.material, route.taker) for route in routes)
    dated = {arrival.material for arrival in plant.arrivals}
    dated |= {name for name, stock in plant.stocks.items() if stock.waste_loss is not None}
    dated |= {order.material for _, order, _ in plant.due_orders}
    for material, giver, taker in routes:
        maker, user = (plant.recipes[offer.candidates[n].recipes[0]] for n in (giver, taker))
        sole = given[material, giver] == taken[material, taker] == 1 and material not in dated
        if sole and plant.stocks[material].capacity == 0 and not (maker.pin or user.pin):
            yield giver, taker, maker.outputs[material] / user.inputs[material]


def _pegged(plant: CompiledPlant, offer: Offer) -> Iterator[_Tie]:
    """Pegged batches, unless what the giver makes could simply stay in stock."""
    for name, pegs in offer.pegs.items():
        if plant.stocks[name].capacity < INF or plant.stocks[name].ages or plant.cyclic:
            for _, one, other, _, _ in pegs:
                if one is not None and other is not None:
                    ratio = offer.candidates[other].sizes[0] / offer.candidates[one].sizes[0]
                    yield one, other, ratio
