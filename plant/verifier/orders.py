"""Rules 8 and 9: which orders are shipped, missed, or outside the plan."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from batchloom.plant.problem import Order, is_after_horizon, order_ids
from batchloom.plant.result import Shipment
from batchloom.plant.tolerances import TIME
from batchloom.plant.verifier.state import Replay, figure


def shipped_orders(replay: Replay) -> Iterator[tuple[Shipment, Order]]:
    """Each shipment that names an order, with that order."""
    orders = _by_id(replay) if replay.schedule.shipments else {}
    for shipment in replay.schedule.shipments:
        if order := orders.get(shipment.order):
            yield shipment, order


def undated_orders(replay: Replay) -> list[Order]:
    """The orders that the final stock must cover."""
    missed = set(replay.schedule.missed_orders)
    return [o for name, o in _by_id(replay).items() if o.due is None and name not in missed]


def check_orders(replay: Replay) -> None:
    """Check the shipments and the missed orders, and charge them."""
    shipped: dict[str, list[float]] = defaultdict(list)
    for shipment in replay.schedule.shipments:
        shipped[shipment.order].append(shipment.time)
    missed = set(replay.schedule.missed_orders)
    for name, order in _by_id(replay).items():
        if is_after_horizon(replay.problem, order):
            _check_left_alone(replay, name, order, shipped.pop(name, []), name in missed)
        elif name in missed:
            _check_missed(replay, name, order, shipped.pop(name, []))
        elif order.due is not None:
            _check_shipped(replay, name, order, shipped.pop(name, []))
    for name, times in shipped.items():
        text = f"a shipment names the order {name!r}, but no order with a due date has that id"
        replay.broken(8, text, time=times[0])


def _by_id(replay: Replay) -> dict[str, Order]:
    return dict(zip(order_ids(replay.problem), replay.problem.orders, strict=True))


def _check_left_alone(
    replay: Replay, name: str, order: Order, times: list[float], missed: bool
) -> None:
    text = f"order {name} is due after the horizon, so it cannot be"
    if times:
        replay.broken(9, f"{text} shipped", time=times[0])
    if missed:
        replay.broken(9, f"{text} in missed_orders", time=order.due)


def _check_missed(replay: Replay, name: str, order: Order, times: list[float]) -> None:
    if order.missed_cost is None:
        text = f"order {name} is in missed_orders, but has no missed_cost"
        replay.broken(9, text, time=order.due)
    if times:
        replay.broken(9, f"order {name} is in missed_orders, but is shipped", time=times[0])
    replay.missed_cost += order.missed_cost or 0.0


def _check_shipped(replay: Replay, name: str, order: Order, times: list[float]) -> None:
    assert order.due is not None
    if len(times) != 1:
        replay.broken(8, f"order {name} has {len(times)} shipments, not one", time=order.due)
        return
    time = times[0]
    late = time - order.due
    if late < -TIME or (late > TIME and order.late_cost is None):
        replay.broken(8, f"order {name} is shipped, but is due at {figure(order.due)} h", time=time)
    if not -TIME <= time <= replay.timeline.length + TIME:
        replay.broken(8, f"order {name} is shipped outside the schedule", time=time)
    replay.late_cost += (order.late_cost or 0.0) * max(0.0, late)
