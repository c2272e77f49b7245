"""The orders of a B2MML schedule, and how each fares."""

from __future__ import annotations

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from batchloom.plant.export.b2mml_elements import add_parameter, add_segment, new_request
from batchloom.plant.export.rows import date_to_the_second
from batchloom.plant.operations import Operations
from batchloom.plant.result import OrderOutcome, OrderState

# The outcome, and the state that keeps an MES from shipping what the plan does not.
_STATES = {
    OrderState.ON_TIME: ("OnTime", ""),
    OrderState.LATE: ("Late", ""),
    OrderState.MISSED: ("Missed", "Cancelled"),
    OrderState.AFTER_HORIZON: ("AfterHorizon", "Forecast"),
}


def order_requests(operations: Operations) -> Iterator[Element]:
    """One for each order. It has only parameters, so that no MES books its material twice."""
    taken = {*operations.runs, *(change.id for change in operations.changeovers)}
    stem = "order/"
    while any(stem + name in taken for name in operations.orders):
        stem += "/"
    for outcome in operations.outcomes:
        yield _request(operations, stem + outcome.order, outcome)


def _request(operations: Operations, name: str, outcome: OrderOutcome) -> Element:
    problem, mass = operations.problem, operations.problem.measures.mass
    fares, state = _STATES[outcome.state]
    time = next(
        t for t in (outcome.shipped, outcome.due, operations.schedule.length) if t is not None
    )
    request = new_request(problem, name, "Order", (time, time), "Other", state)
    segment = add_segment(problem, request, name, "Order", "Order", (time, time))
    add_parameter(segment, "Order", outcome.order)
    add_parameter(segment, "Outcome", fares)
    add_parameter(segment, "Material", outcome.material)
    add_parameter(segment, "Amount", outcome.amount, mass)
    for event, hours in (("Due", outcome.due), ("Ready", outcome.ready), ("Ship", outcome.shipped)):
        if hours is not None:
            add_parameter(segment, f"{event}Offset", hours, "h")
        if when := date_to_the_second(problem, hours):
            add_parameter(segment, f"{event}Time", when)
    if not state:
        add_parameter(segment, "HoursLate", outcome.hours_late, "h")
        add_parameter(segment, "FromStock", outcome.from_stock, mass)
    for label, text in sorted(operations.orders[outcome.order].labels.items()):
        add_parameter(add_parameter(segment, "Label", text), "Name", label)
    for batch in outcome.batches:
        add_parameter(segment, "Batch", batch)
    return request
