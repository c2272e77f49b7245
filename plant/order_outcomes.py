"""How each order fares in a schedule."""

from __future__ import annotations

from dataclasses import replace

from batchloom.plant.problem import is_after_horizon, order_ids
from batchloom.plant.result import OrderOutcome, OrderState
from batchloom.plant.tolerances import TIME
from batchloom.plant.tracing import Tracing
from batchloom.plant.verifier.state import Replay


def order_outcomes(replay: Replay, tracing: Tracing | None = None) -> tuple[OrderOutcome, ...]:
    """One for each order of the problem."""
    problem, schedule = replay.problem, replay.schedule
    if not problem.orders:
        return ()
    tracing = tracing or Tracing(replay)
    shipped = {each.order: each.time for each in schedule.shipments}
    missed, outcomes = set(schedule.missed_orders), []
    for name, order in zip(order_ids(problem), problem.orders, strict=True):
        stated = OrderOutcome(
            order=name, material=order.material, amount=order.amount, due=order.due
        )
        if is_after_horizon(problem, order):
            outcomes.append(replace(stated, state=OrderState.AFTER_HORIZON))
        elif name in missed:
            outcomes.append(replace(stated, state=OrderState.MISSED))
        else:
            outcomes.append(_met(stated, shipped.get(name), tracing))
    return tuple(outcomes)


def _met(stated: OrderOutcome, shipped: float | None, tracing: Tracing) -> OrderOutcome:
    passages = tracing.ordered_by.get(stated.order, [])
    late = 0.0 if shipped is None or stated.due is None else shipped - stated.due
    return replace(
        stated,
        state=OrderState.LATE if late > TIME else OrderState.ON_TIME,
        ready=max([0.0, *(each.ready for each in passages)]),
        shipped=shipped,
        hours_late=late if late > TIME else 0.0,
        batches=tuple(tracing.batches_of.get(stated.order, ())),
        from_stock=sum((each.amount for each in passages if not each.giver), 0.0),
    )
