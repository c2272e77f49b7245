"""The dispatch list: one row for each thing to do, in order of time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from batchloom.plant.export.rows import Cell, Row, cells, headers
from batchloom.plant.export.transfers import draws_of, outputs_of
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
from batchloom.plant.result import Batch
from batchloom.plant.tolerances import TIME
from batchloom.plant.turns import Turns

# At one instant, a unit is emptied and water is passed on before the next thing starts.
_ORDER = (
    *("vessel", "feed", "discharge", "output", "hold", "waste", "shipment", "missed"),
    *("water", "regeneration", "wash", "changeover", "batch", "step", "match"),
)
_IN_TURN = ("discharge", "output", "batch", "draw")


def dispatch_rows(operations: Operations) -> list[list[Cell]]:
    """The headers, and then the rows."""
    problem, turns = operations.problem, operations.tracing.turns
    kinds = (_batches, _matches, _cleaning, _water, _vessels, _leaving_stock)
    rows = [_with_turn(row, turns) for kind in kinds for row in kind(operations)]
    rows.sort(key=lambda row: _place(row, turns))
    return [headers(problem), *(cells(problem, row) for row in rows)]


def _with_turn(row: Row, turns: Turns) -> Row:
    found = turns.at(row.start) if row.operation in _IN_TURN else None
    if found and row.equipment in found.units:
        return replace(row, turn=found.turn(row.equipment))
    return row


def _place(row: Row, turns: Turns) -> tuple[float, int, int]:
    """A changeover's wash stays just after the changeover, and a draw after its batch."""
    kind = "changeover" if row.operation == "wash" and row.from_task else row.operation
    rank = _ORDER.index("batch" if kind == "draw" else kind)
    if found := turns.at(row.start):
        return round(found.time, 5), 0 if kind == "water" else found.turn(row.equipment), rank
    return round(row.start, 5), 0, rank


def _batches(operations: Operations) -> Iterator[Row]:
    heat = other_ends(heat_flows(operations))
    changed_from = {change.next_batch: change.from_task for change in operations.changeovers}
    for batch in operations.schedule.batches:
        where = (batch.id, batch.task, batch.unit)
        uses = uses_text(operations.runs[batch.id].mode.uses)
        row = Row("batch", batch.start, batch.end, *where, amount=batch.size, resources=uses)
        orders = "; ".join(operations.tracing.orders_of.get(batch.id, ()))
        row = replace(row, from_task=changed_from.get(batch.id, ""), orders=orders)
        # Heat stands once, with the steps if there are any, so that its columns add up.
        yield row if batch.steps else _with_heat(row, batch.steam, batch.cooling, heat)
        for step, own in operations.steps(batch):
            row = Row(
                "step", step.start, step.end, *where, step=step.name, resources=uses_text(own)
            )
            yield _with_heat(row, step.steam, step.cooling, heat)
        yield from _draws(operations, batch)
        yield from _emptying(operations, batch)
        yield from _outputs(operations, batch)


def _draws(operations: Operations, batch: Batch) -> Iterator[Row]:
    where = (batch.id, batch.task, batch.unit)
    for material, amount, giver in draws_of(operations, batch):
        row = Row("draw", batch.start, None, *where, material, amount, source="stock")
        yield replace(row, source="unit", partner=giver.unit, from_batch=giver.id) if giver else row


def _outputs(operations: Operations, batch: Batch) -> Iterator[Row]:
    where = (batch.id, batch.task, batch.unit)
    held: dict[tuple[float, float, str], float] = defaultdict(float)
    for part in outputs_of(operations, batch):
        what = (*where, part.material, part.amount)
        if part.held:
            held[part.ready, part.time, part.material] += part.amount
        row = Row("output", part.time, part.feeds_until, *what, destination=part.destination)
        if part.taker:
            yield replace(row, partner=part.taker.unit, to_batch=part.taker.id)
        else:
            yield replace(row, partner=part.order)
    for (ready, time, material), amount in held.items():
        yield Row("hold", ready, time, *where, material, amount)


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
    for change in operations.changeovers:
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
    outcomes = {each.order: each for each in operations.outcomes}
    for name in [*(each.order for each in schedule.shipments), *operations.missed_orders()]:
        outcome, due = outcomes[name], outcomes[name].due
        if outcome.shipped is None:
            row = Row("missed", schedule.length if due is None else due)
        else:
            row = Row("shipment", outcome.shipped, hours_late=outcome.hours_late)
        row = replace(row, material=outcome.material, amount=outcome.amount, partner=name, due=due)
        yield replace(row, orders=name, labels=labels_text(operations.orders[name]))
