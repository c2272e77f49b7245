"""How the orders fare, in words and as a table."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from math import inf

from batchloom.charts import wording
from batchloom.charts.tables import Table
from batchloom.plant.operations import labels_text
from batchloom.plant.problem import Order, Problem, order_ids
from batchloom.plant.result import OrderOutcome, OrderState

MAX_NAMED_BATCHES = 60

# The most troubling first.
STATES = {
    OrderState.MISSED: "missed",
    OrderState.LATE: "late",
    OrderState.ON_TIME: "on time",
    OrderState.AFTER_HORIZON: "after the horizon",
    OrderState.UNSPECIFIED: "unknown",
}


def is_trouble(outcome: OrderOutcome) -> bool:
    """Whether an order is late or missed."""
    return outcome.state in (OrderState.MISSED, OrderState.LATE)


def trouble_first(outcomes: Iterable[OrderOutcome]) -> list[OrderOutcome]:
    """The missed orders, then the latest, then the others by due date."""
    rank = {state: place for place, state in enumerate(STATES)}
    return sorted(
        outcomes, key=lambda o: (rank[o.state], -o.hours_late, inf if o.due is None else o.due)
    )


def verdict(outcomes: Sequence[OrderOutcome]) -> str:
    """One sentence on all orders, and one on those that are outside the plan."""
    counts = Counter(each.state for each in outcomes)
    outside = counts.pop(OrderState.AFTER_HORIZON, 0)
    total, late, missed = counts.total(), counts[OrderState.LATE], counts[OrderState.MISSED]
    if not total:
        return f"No order is due within the horizon, and {outside:,} after it."
    if not late and not missed:
        text = "The order is on time" if total == 1 else f"All {total:,} orders are on time"
    else:
        parts = [f"{missed:,} missed"] if missed else []
        if late:
            most = wording.span(max(each.hours_late for each in outcomes))
            parts.append(f"{late:,} late by {'up to ' if late > 1 else ''}{most}")
        on_time = f"{counts[OrderState.ON_TIME]:,} of {wording.count(total, 'order')} on time"
        text = f"{on_time}: {', '.join(parts)}"
    return f"{text}. {outside:,} more after the horizon." if outside else f"{text}."


def status(outcome: OrderOutcome) -> str:
    """Such as "on time" or "2 d 3 h late"."""
    by = f"{wording.span(outcome.hours_late)} " if outcome.state is OrderState.LATE else ""
    return by + STATES[outcome.state]


def orders_table(
    problem: Problem,
    outcomes: Iterable[OrderOutcome],
    *,
    brief: bool = False,
    most_batches: int = MAX_NAMED_BATCHES,
) -> Table:
    """A row for each outcome. A `brief` one has no weekdays, shipments or names of labels."""
    orders = dict(zip(order_ids(problem), problem.orders, strict=True))

    def when(hours: float | None) -> str:
        return "" if hours is None else wording.day_and_time(problem, hours, weekday=not brief)

    rows = []
    for each in outcomes:
        order = orders.get(each.order)
        # Without the problem, the measure is not known.
        amount = wording.mass(problem, each.amount) if order else wording.number(each.amount)
        ready = "in stock" if each.ready == 0 and not each.batches else when(each.ready)
        held_back = each.state is OrderState.LATE and when(each.shipped) != ready and not brief
        shipped = when(each.shipped) if held_back else ""
        row = [each.order, status(each), when(each.due), ready, shipped]
        row += [f"{amount} {each.material}", _labels(order, brief) if order else ""]
        rows.append([*row, _served_by(problem, each, most_batches, brief=brief or not order)])
    headers = ["Order", "Status", "Due", "Ready", "Shipped", "Product", "Labels", "Batches"]
    return Table("Orders", headers, rows, len(headers)).without_empty(headers[2:])


def _labels(order: Order, brief: bool) -> str:
    if brief:
        return ", ".join(text for _, text in sorted(order.labels.items()))
    return labels_text(order)


def _served_by(problem: Problem, outcome: OrderOutcome, most: int, *, brief: bool) -> str:
    batches = outcome.batches
    parts = [f"{len(batches):,}: {wording.some(batches, most)}"] if batches else []
    if outcome.from_stock > wording.NEGLIGIBLE and not brief:
        parts.append(f"{wording.mass(problem, outcome.from_stock)} from stock")
    return "; ".join(parts)
