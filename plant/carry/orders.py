"""The order book at a snapshot."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from batchloom.plant.carry.snapshot import Snapshot
from batchloom.plant.problem import Order, order_ids


def open_orders(snapshot: Snapshot) -> Iterator[Order]:
    """The orders that can still be met, also those that the plan misses or that lie beyond it."""
    problem, shipments = snapshot.replay.problem, snapshot.replay.schedule.shipments
    closed = {each.order for each in shipments if snapshot.is_past(each.time)}
    closed.update(lapsed_orders(snapshot))
    for name, order in zip(order_ids(problem), problem.orders, strict=True):
        if name in closed:
            continue
        due = order.due
        if due is not None:
            due = snapshot.upcoming(due) if order.late_cost is None else snapshot.shifted(due)
        yield replace(order, id=name, due=due)  # its position may change, so it needs an id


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
