"""The order book at a snapshot."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from batchloom.plant.carry.snapshot import Snapshot
from batchloom.plant.problem import ClosedOrder, Order, order_ids


def open_orders(snapshot: Snapshot) -> Iterator[Order]:
    """The orders that can still be met, also those that the plan misses or that lie beyond it."""
    problem, closed = snapshot.replay.problem, _closed(snapshot)
    for name, order in zip(order_ids(problem), problem.orders, strict=True):
        if name in closed:
            continue
        due = order.due
        if due is not None:
            due = snapshot.upcoming(due) if order.late_cost is None else snapshot.shifted(due)
        yield replace(order, id=name, due=due)  # its position may change, so it needs an id


def closed_orders(snapshot: Snapshot) -> Iterator[ClosedOrder]:
    """Those of earlier plans, and then those that this one has shipped or let lapse."""
    problem, closed = snapshot.replay.problem, _closed(snapshot)
    for each in problem.history.closed_orders:
        yield replace(each, due=snapshot.shifted(each.due))
    orders = dict(zip(order_ids(problem), problem.orders, strict=True))
    for name in sorted(closed, key=lambda name: (closed[name], name)):
        order = orders[name]
        due = snapshot.shifted(order.due or 0.0)
        yield ClosedOrder(id=name, material=order.material, amount=order.amount, due=due)


def _closed(snapshot: Snapshot) -> dict[str, float]:
    """When each order left the book."""
    shipments = snapshot.replay.schedule.shipments
    shipped = {each.order: each.time for each in shipments if snapshot.is_past(each.time)}
    return shipped | {name: order.due or 0.0 for name, order in lapsed_orders(snapshot).items()}


def lapsed_orders(snapshot: Snapshot) -> dict[str, Order]:
    """The missed orders that no plan can meet any more: they were due, and may not be late."""
    problem, missed = snapshot.replay.problem, set(snapshot.replay.schedule.missed_orders)
    return {
        name: order
        for name, order in zip(order_ids(problem), problem.orders, strict=True)
        if name in missed
        and order.late_cost is None
        and order.due is not None
        and snapshot.is_past(order.due)
    }
