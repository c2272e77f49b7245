"""What the printed sheets hold: one for the orders, and one for each unit."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from batchloom.plant.export.instructions import Instruction, instructions_by_unit
from batchloom.plant.export.printed_sheet import Column, Line, Printout
from batchloom.plant.export.wording import Wording, rounded, some_names
from batchloom.plant.operations import Operations
from batchloom.plant.result import OrderOutcome, OrderState

_FEW_ORDERS = 4  # so many get a line each
_STATES = {
    OrderState.ON_TIME: "On time",
    OrderState.LATE: "Late",
    OrderState.MISSED: "Missed",
    OrderState.AFTER_HORIZON: "After the horizon",
}


def unit_printouts(operations: Operations) -> Iterator[Printout]:
    """Also for an idle unit, so that yesterday's sheet does not stay up."""
    problem, say = operations.problem, Wording(operations.problem)
    columns = (
        Column(say.time_header("Start")),
        Column(say.time_header("End")),
        Column("Batch"),
        Column("What to do"),
        Column(f"Size ({problem.measures.mass})"),
        Column("Draw"),
        Column("Output goes to"),
        Column("Order"),
        Column("Heat and water"),
        Column("Real start", least=10),
        Column("Real end", least=10),
        Column("Initials"),
    )
    for unit, instructions in instructions_by_unit(operations).items():
        subtitle = _subtitle(operations, "" if instructions else "Nothing is planned")
        yield Printout(unit, subtitle, columns, [_unit_line(say, each) for each in instructions])


def orders_printout(operations: Operations) -> Printout:
    """The orders as the problem lists them. Those that are late or missed stand out."""
    problem, say = operations.problem, Wording(operations.problem)
    headers = ["Order", "Outcome", "Late (h)", "Material", f"Amount ({problem.measures.mass})"]
    headers += map(say.time_header, ("Due", "Ready", "Shipped"))
    headers += [f"From stock ({problem.measures.mass})", "Batches", "Labels"]
    counts = Counter(each.state for each in operations.outcomes)
    summary = ", ".join(f"{counts[s]} {word.lower()}" for s, word in _STATES.items() if counts[s])
    lines = [_order_line(operations, say, each) for each in operations.outcomes]
    return Printout("Orders", _subtitle(operations, summary), tuple(map(Column, headers)), lines)


def _subtitle(operations: Operations, remark: str) -> str:
    period = Wording(operations.problem).period(operations.schedule.length)
    return " · ".join(filter(None, (operations.problem.name, period, remark)))


def _unit_line(say: Wording, each: Instruction) -> Line:
    size = None if each.size is None else rounded(each.size)
    when = say.time_cell(each.start), say.time_cell(each.end)
    orders = each.orders if len(each.orders) <= _FEW_ORDERS else some_names(each.orders)
    moved = each.draws, each.outputs, orders, each.utilities
    return Line((*when, each.batch, each.what, size, *moved, None, None, None), size is not None)


def _order_line(operations: Operations, say: Wording, each: OrderOutcome) -> Line:
    labels = sorted(operations.orders[each.order].labels.items())
    cells = (
        *(each.order, _STATES[each.state], rounded(each.hours_late) or None),
        *(each.material, each.amount),
        *map(say.time_cell, (each.due, each.ready, each.shipped)),
        *(rounded(each.from_stock) or None, some_names(each.batches)),
        tuple(f"{label}: {text}" for label, text in labels),
    )
    return Line(cells, each.state in (OrderState.LATE, OrderState.MISSED))
