"""A cost such as 1e12, which means "never", would hide all other money from a solver."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace

from batchloom.model.tuning import RESTATING
from batchloom.plant.problem import Material, Problem, Task, Unit

_Change = Callable[[float, float], float]
"""From a cost and the amount that it is charged on at a time, to another cost."""


def with_milder_penalties(problem: Problem) -> Problem:
    """Costs that dwarf all other money shrink by one factor, so that they keep their order."""
    stakes: list[float] = []

    def collect(cost: float, amount: float) -> float:
        stakes.append(cost * amount)
        return cost

    costs = _Costs(problem)
    costs.changed(collect)
    ordinary = costs.largest_gain
    for stake in sorted(filter(None, stakes)):
        if ordinary and stake > max(RESTATING.penalty_gap * ordinary, RESTATING.least_penalty):
            return costs.changed(_shrinking(stake, RESTATING.mild_penalty * ordinary / stake))
        ordinary = max(ordinary, stake)
    return problem


def _shrinking(least: float, factor: float) -> _Change:
    return lambda cost, amount: cost * factor if cost * amount >= least else cost


class _Costs:
    """The figures of a problem that can only lower a profit."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.made, self.used = defaultdict[str, float](float), defaultdict[str, float](float)
        for task in problem.tasks:
            size = max((mode.max_batch for mode in task.modes), default=0.0)
            for amounts, shares in ((self.made, task.outputs), (self.used, task.inputs)):
                for name, share in shares.items():
                    amounts[name] = max(amounts[name], share * size)
        self.given = {receipt.material for receipt in problem.receipts}
        self.given |= {name for batch in problem.fixed_batches for name in batch.held}
        gains = (abs(m.price) * self._moved(m) for m in problem.materials if not self._is_cost(m))
        self.largest_gain = max(gains, default=0.0)

    def changed(self, change: _Change) -> Problem:
        problem = self.problem
        orders = (
            replace(
                order,
                late_cost=order.late_cost and change(order.late_cost, 1.0),
                missed_cost=order.missed_cost and change(order.missed_cost, 1.0),
            )
            for order in problem.orders
        )
        return replace(
            problem,
            materials=tuple(self._material(material, change) for material in problem.materials),
            tasks=tuple(_task(task, change) for task in problem.tasks),
            units=tuple(_unit(unit, change) for unit in problem.units),
            orders=tuple(orders),
        )

    def _moved(self, material: Material) -> float:
        return max(self.made[material.name], self.used[material.name])

    def _is_cost(self, material: Material) -> bool:
        """A feed that is paid for, or waste of which no more can be used than is made."""
        if material.make_to_order or (material.waste_cost is not None and material.price < 0):
            return False
        if material.price > 0:
            return not self.made[material.name]
        at_hand = material.unlimited or material.initial or material.name in self.given
        return not (at_hand and self.used[material.name])

    def _material(self, material: Material, change: _Change) -> Material:
        if material.waste_cost:
            cost = change(material.waste_cost, self._moved(material))
            material = replace(material, waste_cost=cost)
        if not self._is_cost(material):
            return material
        price = change(abs(material.price), self._moved(material))
        return replace(material, price=price if material.price > 0 else -price)


def _task(task: Task, change: _Change) -> Task:
    modes = (
        replace(m, cost=change(m.cost, 1.0), cost_per_mass=change(m.cost_per_mass, m.max_batch))
        for m in task.modes
    )
    return replace(task, modes=tuple(modes))


def _unit(unit: Unit, change: _Change) -> Unit:
    rules = (replace(rule, cost=change(rule.cost, 1.0)) for rule in unit.changeovers)
    return replace(unit, changeovers=tuple(rules))


def ordinary_stake(stakes: Iterable[float], largest_gain: float) -> float:
    """The largest of some sums of money that is no penalty, or 1."""
    limit = RESTATING.ordinary * largest_gain if largest_gain > 0 else math.inf
    return max((stake for stake in stakes if stake <= limit), default=0.0) or 1.0
