"""The dispatch list: one row for each thing to do, in order of time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime

from batchloom.plant.clock import to_datetime
from batchloom.plant.flows import (
    Ends,
    Flow,
    heat_flows,
    match_flows,
    other_ends,
    regenerated_flows,
    water_flows,
)
from batchloom.plant.operations import Operations, Washing, labels_text, uses_text
from batchloom.plant.printable import printable
from batchloom.plant.problem import Problem
from batchloom.plant.result import Batch
from batchloom.plant.tolerances import TIME

Cell = str | float | datetime | None

# At one instant, a unit is emptied and water is passed on before the next thing starts.
_ORDER = (
    *("vessel", "feed", "discharge", "waste", "shipment", "missed"),
    *("water", "regeneration", "wash", "changeover", "batch", "step", "match"),
)


@dataclass(frozen=True)
class Row:
    """A row of the list. A cell that does not apply is None or empty."""

    operation: str
    start: float
    end: float | None = None
    batch: str = ""
    task: str = ""
    equipment: str = ""
    material: str = ""
    amount: float | None = None
    steam: float | None = None
    cooling: float | None = None
    heat_exchanged: float | None = None
    fresh_water: float | None = None
    effluent: float | None = None
    temperature: float | None = None
    partner: str = ""
    step: str = ""
    partner_step: str = ""
    from_task: str = ""
    to_batch: str = ""
    resources: str = ""
    labels: str = ""


def dispatch_rows(operations: Operations) -> list[list[Cell]]:
    """The headers, and then the rows. The columns are the same for every problem."""
    problem = operations.problem
    kinds = (_batches, _matches, _cleaning, _water, _vessels, _leaving_stock)
    rows = sorted((row for kind in kinds for row in kind(operations)), key=_turn)
    mass, energy = problem.measures.mass, problem.measures.energy
    headers: list[Cell] = ["operation", "batch", "task", "equipment", "start", "end"]
    headers += ["start_h", "end_h", "material", f"amount_{mass}", "partner"]
    headers += [f"heat_exchanged_{energy}", f"steam_{energy}", f"cooling_{energy}"]
    headers += [f"fresh_water_{mass}", f"effluent_{mass}", "temperature_C"]
    headers += ["step", "partner_step", "from_task", "to_batch", "resources", "labels"]
    return [headers, *(_cells(problem, row) for row in rows)]


def date_to_the_second(problem: Problem, hours: float | None) -> datetime | None:
    """The local date and time, where the problem has a `start_time`."""
    if hours is None or problem.start_time is None:
        return None
    return to_datetime(problem, round(hours * 3600) / 3600)


def _turn(row: Row) -> tuple[float, int]:
    """A changeover's wash keeps its place, just after the changeover."""
    kind = "changeover" if row.operation == "wash" and row.from_task else row.operation
    return round(row.start, 5), _ORDER.index(kind)


def _cells(problem: Problem, row: Row) -> list[Cell]:
    cells: list[Cell] = [row.operation, row.batch, row.task, row.equipment]
    cells += [date_to_the_second(problem, row.start), date_to_the_second(problem, row.end)]
    cells += [row.start, row.end, row.material, row.amount, row.partner]
    cells += [row.heat_exchanged, row.steam, row.cooling]
    cells += [row.fresh_water, row.effluent, row.temperature]
    cells += [row.step, row.partner_step, row.from_task, row.to_batch, row.resources, row.labels]
    return [_tidy(cell) for cell in cells]


def _tidy(cell: Cell) -> Cell:
    if isinstance(cell, str):
        return printable(cell) or None
    return float(f"{round(cell, 9) + 0.0:.10g}") if isinstance(cell, int | float) else cell


def _batches(operations: Operations) -> Iterator[Row]:
    heat = other_ends(heat_flows(operations))
    changed_from = {change.next_batch: change.from_task for change in operations.changeovers}
    for batch in operations.schedule.batches:
        where = (batch.id, batch.task, batch.unit)
        uses = uses_text(operations.runs[batch.id].mode.uses)
        row = Row("batch", batch.start, batch.end, *where, amount=batch.size, resources=uses)
        row = replace(row, from_task=changed_from.get(batch.id, ""))
        # Heat stands once, with the steps if there are any, so that its columns add up.
        yield row if batch.steps else _with_heat(row, batch.steam, batch.cooling, heat)
        for step, own in operations.steps(batch):
            row = Row(
                "step", step.start, step.end, *where, step=step.name, resources=uses_text(own)
            )
            yield _with_heat(row, step.steam, step.cooling, heat)
        yield from _emptying(operations, batch)


def _with_heat(row: Row, steam: float, cooling: float, heat: Ends) -> Row:
    row = replace(row, steam=steam, cooling=cooling)
    for _, other, flow in heat[row.batch, row.step]:
        partner, amount = other.owner or other.equipment, (row.heat_exchanged or 0.0) + flow.amount
        row = replace(row, heat_exchanged=amount, partner=partner, partner_step=other.step)
    return row


def _matches(operations: Operations) -> Iterator[Row]:
    """When an overlapping match begins and ends. Its heat stands with the two batches."""
    for flow in match_flows(operations) if operations.problem.heat.overlapping else ():
        hot, cold = flow.giver, flow.taker
        task = operations.runs[hot.owner].task.name
        row = Row("match", flow.start, flow.end, hot.owner, task, hot.equipment, step=hot.step)
        yield replace(row, partner=cold.owner, partner_step=cold.step)


def _emptying(operations: Operations, batch: Batch) -> Iterator[Row]:
    def feeding(row: Row, fed: Batch) -> Row:
        return replace(row, end=fed.end, partner=fed.unit, to_batch=fed.id)

    where = (batch.id, batch.task, batch.unit)
    for part in batch.discharges:
        row = Row("discharge", part.time, None, *where, part.material, part.amount)
        yield feeding(row, operations.runs[part.to_batch].batch) if part.to_batch else row
    for fed in operations.runs[batch.id].feeds:
        if fed.start < 0 and fed.end > TIME:
            yield feeding(Row("feed", fed.start, None, *where), fed)


def _cleaning(operations: Operations) -> Iterator[Row]:
    yield from (_wash(each) for each in operations.washes.values() if not each.in_changeover)
    for change in (each for each in operations.changeovers if each.placed):
        row = Row("changeover", change.start, change.end, change.id, change.to_task, change.unit)
        rows = [replace(row, resources=uses_text(change.uses))]
        if washing := operations.washes.get(change.id):
            rows.append(_wash(washing))
        yield from (
            replace(r, from_task=change.from_task, to_batch=change.next_batch) for r in rows
        )


def _wash(washing: Washing) -> Row:
    wash = washing.wash
    return Row(
        "wash",
        wash.start,
        wash.end,
        wash.batch,
        washing.task,
        washing.unit,
        amount=wash.water,
        fresh_water=wash.fresh,
        effluent=wash.effluent,
        resources=uses_text(washing.uses),
    )


def _water(operations: Operations) -> Iterator[Row]:
    """At one instant, a tank takes what a regenerator gives first, and feeds one last."""
    runs = operations.regenerations
    flows = [flow for run in runs for flow in regenerated_flows(run)]
    yield from (_transfer(flow) for flow in flows if flow.taker.kind == "tank")
    yield from map(_transfer, water_flows(operations))
    yield from (_transfer(flow) for flow in flows if flow.giver.kind == "tank")
    for run in runs:
        row = Row("regeneration", run.start, run.end, equipment=run.regenerator.name)
        yield replace(row, amount=run.amount, effluent=run.effluent)


def _transfer(flow: Flow) -> Row:
    row = Row("water", flow.start, batch=flow.giver.owner, equipment=flow.giver.equipment)
    return replace(row, amount=flow.amount, partner=flow.taker.equipment)


def _vessels(operations: Operations) -> Iterator[Row]:
    """Also one that the schedule leaves out, if it must be restored."""
    for vessel in operations.replay.vessels:
        yield Row(
            "vessel",
            0.0,
            operations.schedule.length,
            equipment=vessel.name,
            amount=vessel.mass,
            steam=vessel.steam,
            cooling=vessel.cooling,
            temperature=vessel.start_temperature,
        )


def _leaving_stock(operations: Operations) -> Iterator[Row]:
    """Waste and shipments, and each missed order where it would have left."""
    schedule = operations.schedule
    for waste in schedule.waste:
        yield Row("waste", waste.time, material=waste.material, amount=waste.amount)
    orders = [("shipment", each.order, each.time) for each in schedule.shipments]
    for name, order in operations.missed_orders().items():
        orders.append(("missed", name, schedule.length if order.due is None else order.due))
    for operation, name, time in orders:
        order = operations.orders[name]
        row = Row(operation, time, material=order.material, amount=order.amount, partner=name)
        yield replace(row, labels=labels_text(order))
