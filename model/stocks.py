"""The materials whose stock counts, and what comes into them from outside."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from batchloom.plant.problem import Material, Problem


@dataclass(frozen=True)
class Stock:
    """A material whose stock counts. `least` and `most` limit the final stock, by firm orders.

    It may pass each of its limits by `slack`. `waste_loss` is all that throwing a unit of mass
    away loses. Where it ages or may be thrown away, its initial stock counts among the arrivals.
    """

    initial: float
    capacity: float
    least: float
    most: float
    surplus_sold: bool
    slack: float = 0.0
    max_wait: float = math.inf
    waste_loss: float | None = None
    feeds: bool = False

    @property
    def ages(self) -> bool:
        """Whether it may only wait so long."""
        return self.max_wait < math.inf


class Arrival(NamedTuple):
    """A receipt, or a part of the initial stock. Its age counts from `ready`."""

    material: str
    time: float
    amount: float
    ready: float


def compile_stocks(problem: Problem) -> dict[str, Stock]:
    """The stocks, by their materials' names."""
    made = {name for task in problem.tasks for name in task.outputs}
    intermediates = made.intersection(name for task in problem.tasks for name in task.inputs)
    return {
        material.name: _stock(problem, material)
        for material in problem.materials
        if not material.unlimited and (not problem.goal.cycle or material.name in intermediates)
    }


def compile_arrivals(problem: Problem) -> Iterator[Arrival]:
    """All that comes into stock without a batch."""
    for receipt in problem.receipts:
        yield Arrival(receipt.material, receipt.time, receipt.amount, receipt.time)
    for material in filter(_arrives_at_start, problem.materials):
        left = material.initial  # the older parts may add up to a trace more
        parts = [(part.amount, part.ready) for part in material.older_stock]
        for amount, ready in [*parts, (left, 0.0)]:
            if (part := min(amount, left)) > 0:
                yield Arrival(material.name, 0.0, part, ready)
                left -= part


def _arrives_at_start(material: Material) -> bool:
    return not material.unlimited and (material.max_wait, material.waste_cost) != (None, None)


def _stock(problem: Problem, material: Material) -> Stock:
    orders = [
        order
        for order in problem.orders
        if order.material == material.name and order.due is None and order.missed_cost is None
    ]
    least = sum(order.amount for order in orders)
    lost = 0.0 if material.make_to_order else material.price
    return Stock(
        initial=0.0 if _arrives_at_start(material) else material.initial,
        capacity=math.inf if material.capacity is None else material.capacity,
        least=least,
        most=least if any(order.exact for order in orders) else math.inf,
        surplus_sold=material.surplus_sold,
        max_wait=math.inf if material.max_wait is None else material.max_wait,
        waste_loss=None if material.waste_cost is None else material.waste_cost + lost,
        feeds=material.feeds_from_unit,
    )
