"""How often each task can run, and must, as far as feeds, storage and orders tell."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import NamedTuple

from batchloom.model.loosening import loosened
from batchloom.model.plant import CompiledPlant
from batchloom.model.recipes import Recipe
from batchloom.model.tolerances import steps_covering, steps_within
from batchloom.plant.rule_table import Method

_COUNTLESS = 1e9  # stands for a need without end


class Count(NamedTuple):
    """Limits on a task's batches, besides those that are fixed. `most` may be infinite."""

    least: int
    most: float


def batch_counts(plant: CompiledPlant) -> dict[str, Count]:
    """Limits that every schedule keeps, for each task."""
    if not plant.trusts(Method.COUNTS):
        return {task: Count(0, math.inf) for task, _ in plant.modes}
    plant = loosened(plant)
    modes: dict[str, list[Recipe]] = defaultdict(list)
    for recipe in plant.modes.values():
        modes[recipe.task].append(recipe)
    least, most = _Masses(plant, {task: own[0] for task, own in modes.items()}).tighten()
    counts = {}
    for task, own in modes.items():
        smallest, largest = min(r.min_size for r in own), max(r.max_size for r in own)
        fitting = most[task] / smallest if smallest else math.inf
        counts[task] = Count(
            steps_covering(min(least[task] / largest, _COUNTLESS), 1),
            fitting if math.isinf(fitting) else steps_within(fitting, 1),
        )
    return counts


class _Masses:
    """Each task's total mass, held between what the final stocks allow."""

    def __init__(self, plant: CompiledPlant, recipes: dict[str, Recipe]) -> None:
        self.least, self.most = dict.fromkeys(recipes, 0.0), dict.fromkeys(recipes, math.inf)
        self.nets: dict[str, dict[str, float]] = defaultdict(dict)
        for task, recipe in recipes.items():
            for name in recipe.inputs.keys() | recipe.outputs.keys():
                self.nets[name][task] = plant.net_share(recipe, name)
        self.limits = {name: _net_limits(plant, name) for name in self.nets}

    def tighten(self) -> tuple[dict[str, float], dict[str, float]]:
        for _ in self.least:
            before = dict(self.least), dict(self.most)
            for name, nets in self.nets.items():
                for task in (task for task, net in nets.items() if net):
                    self._limit(task, nets, *self.limits[name])
            if before == (self.least, self.most):
                break
        return self.least, self.most

    def _limit(self, task: str, nets: dict[str, float], low: float, high: float) -> None:
        for other, net in nets.items():
            if other != task and net:
                low -= net * (self.most if net > 0 else self.least)[other]
                high -= net * (self.least if net > 0 else self.most)[other]
        low, high = sorted((low / nets[task], high / nets[task]))
        self.least[task] = max(self.least[task], low)
        self.most[task] = max(0.0, min(self.most[task], high))


def _net_limits(plant: CompiledPlant, material: str) -> tuple[float, float]:
    """The least and the most that the free batches may make of a material, net."""
    stock = plant.stocks[material]
    give = stock.slack
    firm = (o for place, o, _ in plant.due_orders if place not in plant.optional_orders)
    sure = stock.initial - sum(order.amount for order in firm if order.material == material)
    may_go = sum(o.amount for o in plant.optional_orders.values() if o.material == material)
    may_go += 0.0 if stock.waste_loss is None else math.inf
    for recipe in (recipe for recipe in plant.recipes if recipe.pin):
        shares = recipe.outputs.get(material, 0.0) - recipe.inputs.get(material, 0.0)
        sure += shares * recipe.max_size
        give += abs(shares) * (recipe.max_size - recipe.min_size)
    # A receipt after the schedule's end does not count.
    amounts = [r.amount for r in plant.arrivals if r.material == material]
    most, least = sure + sum(a for a in amounts if a > 0), sure + sum(a for a in amounts if a < 0)
    return stock.least - most - give, min(stock.most, stock.capacity) - least + give + may_go
