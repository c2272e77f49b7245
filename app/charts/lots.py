"""What `lots.js` needs to colour the batches and to light up a lot. Batches go by their places."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from batchloom.charts import orders, wording
from batchloom.charts.colouring import Colouring
from batchloom.charts.figures import Json, hover_text
from batchloom.plant.operations import Operations, labels_text
from batchloom.plant.printable import printable
from batchloom.plant.result import OrderOutcome, OrderState


def lots_data(
    operations: Operations, colourings: Sequence[Colouring], places: Mapping[str, int]
) -> Json:
    """The batches, which feeds which, the orders as their table lists them, and the colours."""
    tasks = {task.name: place for place, task in enumerate(operations.problem.tasks)}
    outcomes = orders.trouble_first(operations.outcomes)
    return {
        "ids": list(map(printable, places)),
        "tasks": [tasks[operations.runs[name].task.name] for name in places],
        "feeds": [
            [places[giver], places[taker], round(time, 3)]
            for (giver, taker), time in _feeds(operations).items()
        ],
        "orders": [_order(operations, each, places) for each in outcomes],
        "colourings": [_colouring(each, places) for each in colourings],
    }


def _feeds(operations: Operations) -> dict[tuple[str, str], float]:
    """When the giver's output left its unit."""
    tasks = operations.problem.tasks
    drawn = {name for task in tasks for name in task.inputs}
    if not any(drawn.intersection(task.outputs) for task in tasks):
        return {}
    found = {(name, fed.id): 0.0 for name, run in operations.runs.items() for fed in run.feeds}
    passages = operations.tracing.passages
    return found | {(p.giver, p.taker): p.entered for p in passages if p.giver and p.taker}


def _order(operations: Operations, outcome: OrderOutcome, places: Mapping[str, int]) -> Json:
    problem = operations.problem
    title = f"Order {outcome.order}: {orders.status(outcome)}"
    amount = f"{wording.mass(problem, outcome.amount)} {outcome.material}"
    times = {"Due": outcome.due, "Ready": outcome.ready}
    lines = [f"{k} {wording.day_and_time(problem, t)}" for k, t in times.items() if t is not None]
    labels = labels_text(operations.orders[outcome.order])
    due = None if outcome.state is OrderState.AFTER_HORIZON else outcome.due
    return {
        "id": printable(outcome.order),
        "caption": printable(f"Order {outcome.order}, {amount}, {orders.status(outcome)}"),
        "state": orders.STATES[outcome.state],
        "due": None if due is None else min(max(due, 0.0), operations.schedule.length),
        "batches": [places[name] for name in outcome.batches],
        "hover": hover_text(filter(None, [title, amount, *lines, labels])),
    }


def _colouring(colouring: Colouring, places: Mapping[str, int]) -> Json:
    fills = {fill: place for place, fill in enumerate(colouring.fills)}
    return {
        "name": colouring.name,
        "hasLegend": colouring.has_legend,
        "fills": [{"name": printable(fill.name), "colour": fill.colour} for fill in fills],
        "ofBatch": [fills[colouring.of_batch[name]] for name in places],
    }
