"""Steam and cooling: their prices over time, and their peak limits."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from batchloom.model.recipes import Recipe
from batchloom.model.resources import Resources, Spell
from batchloom.model.steps import COOLING, STEAM, CompiledStep
from batchloom.plant.problem import Problem, Resource, ResourceLevel


class Utilities(Resources):
    """Each is a resource whose amount is its load, and whose levels are the tariffs.

    `limits` has those with a peak limit, and `restoring` the price for vessels of the others.
    """

    def __init__(self, problem: Problem) -> None:
        heat = problem.heat
        steam = [ResourceLevel(calendar=t.calendar, price=t.steam_price) for t in heat.tariffs]
        cooling = [ResourceLevel(calendar=t.calendar, price=t.cooling_price) for t in heat.tariffs]
        given = {
            STEAM: (heat.max_steam, heat.steam_price, steam),
            COOLING: (heat.max_cooling, heat.cooling_price, cooling),
        }
        resources = (
            Resource(name=name, capacity=limit or 0.0, price=price, levels=tuple(levels))
            for name, (limit, price, levels) in given.items()
        )
        super().__init__(problem, resources)
        self.limits = {name: limit for name, (limit, _, _) in given.items() if limit is not None}
        self.highest = {
            name: max([price, *(level.price or 0.0 for level in levels)])
            for name, (_, price, levels) in given.items()
        }
        self.restoring = {
            name: max([self.highest[name], *_own_prices(problem, name)])
            for name in given.keys() - self.limits
        }

    def lowest_price(self, step: CompiledStep) -> float:
        """What each unit of a step's duty costs at least, where nothing is recovered."""
        return self.prices[step.utility] if step.utility else step.price or 0.0

    def highest_price(self, step: CompiledStep) -> float:
        """What each unit of a step's duty costs at most."""
        return self.highest[step.utility] if step.utility else step.price or 0.0

    def matters(self, step: CompiledStep) -> bool:
        """Whether anything can be gained by recovering a step's heat."""
        return step.utility in self.limits or self.highest_price(step) > 0

    def limits_load(self, step: CompiledStep) -> bool:
        """Whether a step's load counts against a peak limit."""
        return step.utility in self.limits and not step.excused

    def excuse(self, recipes: list[Recipe]) -> list[Recipe]:
        """Where the facts alone may exceed a limit, take their whole loads out of it."""
        for name, limit in self.limits.items():
            loads = [spell for recipe in recipes if recipe.fact for spell in _loads(recipe, name)]
            sums = (sum(s.value for s in loads if s.start <= own.start < s.end) for own in loads)
            if max(sums, default=-math.inf) > limit:
                for spell in loads:
                    self.reserve(name, spell)
                recipes = [_excused(recipe, name) if recipe.fact else recipe for recipe in recipes]
        return recipes


def _own_prices(problem: Problem, utility: str) -> Iterator[float]:
    for task in problem.tasks:
        for part in task.steps or (task,):
            duty = part.heating if utility == STEAM else part.cooling
            if duty and duty.price is not None:
                yield duty.price


def _loads(fact: Recipe, utility: str) -> Iterator[Spell]:
    spans = pairwise((0.0, *fact.marks(0.0, 0.0), fact.duration))
    for step, (start, end) in zip(fact.steps, spans, strict=True):
        if step.utility == utility:
            yield Spell(start, end, step.rate(fact.max_size))


def _excused(fact: Recipe, utility: str) -> Recipe:
    steps = (replace(s, excused=True) if s.utility == utility else s for s in fact.steps)
    return replace(fact, steps=tuple(steps))
