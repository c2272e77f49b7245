"""A plan that was made for yesterday's orders, carried forward to today's."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from batchloom.plant.carry.snapshot import tidy
from batchloom.plant.order_merging import MergedOrders, merge_orders
from batchloom.plant.problem import Order, Problem, order_ids
from batchloom.plant.result import OrderOutcome, OrderState, Result
from batchloom.plant.tolerances import TIME


def with_planned_orders(problem: Problem, result: Result) -> Problem:
    """The problem with the orders that a result says it was made for."""
    stated = {(order.id, order.material): order for order in problem.orders}
    orders = (_planned(each, stated.get((each.order, each.material))) for each in result.orders)
    return replace(problem, orders=tuple(orders))


def _planned(outcome: OrderOutcome, stated: Order | None) -> Order:
    """A result has no costs. Any will do that allows what the plan does."""
    order = stated or Order(id=outcome.order, material=outcome.material)
    order = replace(order, amount=outcome.amount, due=outcome.due, exact=False)
    if outcome.due is None:
        order = replace(order, late_cost=None)
    elif order.late_cost is None and (outcome.hours_late or outcome.due < 0):
        order = replace(order, late_cost=0.0)
    if outcome.state is OrderState.MISSED and order.missed_cost is None:
        order = replace(order, missed_cost=0.0)
    return order


def book_at(later: Problem, book: Sequence[Order], hours: float) -> MergedOrders:
    """A book on the plan's clock, for the problem so many hours later."""
    late_costs = {order.id: order.late_cost for order in later.orders}
    shifted = []
    for name, order in zip(order_ids(Problem(orders=tuple(book))), book, strict=True):
        due = None if order.due is None else tidy(order.due - hours)
        if due is not None and due < 0 and order.late_cost is None:
            due = 0.0 if due >= -TIME else due
            order = replace(order, late_cost=late_costs.get(name))  # the actuals made it overdue
        shifted.append(replace(order, id=name, due=due))
    return merge_orders(later, shifted)
