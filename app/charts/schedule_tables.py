"""The tables of what the plant is to do, each in order of time."""

from __future__ import annotations

from collections.abc import Sequence

from batchloom.charts import wording
from batchloom.charts.tables import Table, by_time, filled
from batchloom.charts.wording import fixed, moment, time_heading
from batchloom.plant.flows import heat_flows, water_flows
from batchloom.plant.operations import Operations, concentrations_text, labels_text, uses_text
from batchloom.plant.problem import Problem
from batchloom.plant.result import Batch, StepRun


def schedule_tables(operations: Operations, *, orders: bool = True) -> list[Table]:
    """Those that have rows."""
    tables = (
        *(_batches, _steps, _discharges, _heat_exchanges, _changeovers),
        *(_washes, _water_transfers, _regenerations, _waste),
        *([_shipments] if orders else []),
    )
    return filled(*(table(operations) for table in tables))


def _start_and_end(problem: Problem) -> list[str]:
    return [time_heading(problem, "Start"), time_heading(problem, "End")]


def _utilities(problem: Problem, parts: Sequence[Batch | StepRun]) -> dict[str, str]:
    """The field and the header of each utility that is used."""
    return {
        name: f"{name.title()} ({problem.measures.energy})"
        for name in ("steam", "cooling")
        if any(getattr(part, name) for part in parts)
    }


def _batches(operations: Operations) -> Table:
    problem, batches = operations.problem, operations.schedule.batches
    utilities = _utilities(problem, batches)
    headers = ["Batch", "Task", "Unit", "Fact", *_start_and_end(problem)]
    headers += [f"Size ({problem.measures.mass})", *utilities.values()]
    rows = []
    for batch in batches:
        row = [batch.id, batch.task, batch.unit, wording.fact(operations.runs[batch.id])]
        row += [moment(problem, batch.start), moment(problem, batch.end), fixed(batch.size)]
        rows.append((batch.start, row + [fixed(getattr(batch, name)) for name in utilities]))
    return Table("Batches", headers, by_time(rows), 4).without_empty({"Fact"})


def _steps(operations: Operations) -> Table:
    problem, batches = operations.problem, operations.schedule.batches
    utilities = _utilities(problem, [step for batch in batches for step in batch.steps])
    headers = ["Batch", "Step", "Unit", "Holds", *_start_and_end(problem), *utilities.values()]
    rows = []
    for batch in batches:
        for step, uses in operations.steps(batch):
            row = [batch.id, step.name, batch.unit, uses_text(uses)]
            row += [moment(problem, step.start), moment(problem, step.end)]
            rows.append((step.start, row + [fixed(getattr(step, name)) for name in utilities]))
    return Table("Steps", headers, by_time(rows), 4).without_empty({"Holds"})


def _discharges(operations: Operations) -> Table:
    problem = operations.problem
    rows = []
    for batch in operations.schedule.batches:
        for part in batch.discharges:
            fed = (
                part.to_batch and f"{part.to_batch} in {operations.runs[part.to_batch].batch.unit}"
            )
            row = [batch.id, batch.unit, part.material, fed]
            rows.append((part.time, [*row, moment(problem, part.time), fixed(part.amount)]))
    headers = ["Batch", "Unit", "Material", "Feeds", time_heading(problem, "Time")]
    headers.append(f"Amount ({problem.measures.mass})")
    return Table("Discharges", headers, by_time(rows), 4).without_empty({"Feeds"})


def _heat_exchanges(operations: Operations) -> Table:
    """Only an overlapping match has an end that its batches do not show."""
    problem = operations.problem
    times = _start_and_end(problem)
    rows = []
    for flow in heat_flows(operations):
        end = moment(problem, flow.end) if problem.heat.overlapping else ""
        row = [flow.giver.name, flow.taker.name, moment(problem, flow.start), end]
        rows.append((flow.start, [*row, fixed(flow.amount)]))
    headers = ["From", "To", *times, f"Heat ({problem.measures.energy})"]
    table = Table("Heat matches and vessel exchanges", headers, by_time(rows), 2)
    return table.without_empty(times[1:])


def _changeovers(operations: Operations) -> Table:
    problem = operations.problem
    rows = []
    for change in operations.changeovers:
        row = [change.id, change.unit, change.from_task, change.to_task, change.next_batch]
        row += [uses_text(change.uses), moment(problem, change.start), moment(problem, change.end)]
        rows.append((change.start, row))
    headers = ["Changeover", "Unit", "From", "To", "Before batch", "Holds"]
    table = Table("Changeovers", headers + _start_and_end(problem), by_time(rows), len(headers))
    return table.without_empty({"Changeover", "Holds"})


def _washes(operations: Operations) -> Table:
    problem = operations.problem
    rows = []
    for name, washing in operations.washes.items():
        wash = washing.wash
        row = ["", name] if washing.in_changeover else [name, ""]
        row += [washing.unit, uses_text(washing.uses)]
        row += [moment(problem, wash.start), moment(problem, wash.end)]
        rows.append((wash.start, [*row, *map(fixed, (wash.water, wash.fresh, wash.effluent))]))
    headers = ["After batch", "In changeover", "Unit", "Holds", *_start_and_end(problem)]
    headers += [f"{name} ({problem.measures.mass})" for name in ("Water", "Fresh", "Effluent")]
    table = Table("Washes", headers, by_time(rows), 4)
    return table.without_empty({"After batch", "In changeover", "Holds"})


def _water_transfers(operations: Operations) -> Table:
    problem = operations.problem
    rows = by_time(
        (f.start, [f.giver.name, f.taker.name, moment(problem, f.start), fixed(f.amount)])
        for f in water_flows(operations)
    )
    headers = ["From", "To", time_heading(problem, "Time"), f"Water ({problem.measures.mass})"]
    return Table("Water reuse", headers, rows, 2)


def _regenerations(operations: Operations) -> Table:
    problem, rows = operations.problem, []
    for run in operations.regenerations:
        own = run.regenerator
        row = [own.name, own.from_tank, own.to_tank, concentrations_text(run.outlet)]
        row += [moment(problem, run.start), moment(problem, run.end), fixed(run.amount)]
        rows.append([*row, fixed(run.effluent) if run.under_way else ""])
    headers = ["Regenerator", "From", "To", "Outlet (ppm)", *_start_and_end(problem)]
    headers += [f"{name} ({problem.measures.mass})" for name in ("Water", "Effluent")]
    return Table("Regenerations", headers, rows, 4).without_empty(headers[-1:])


def _waste(operations: Operations) -> Table:
    problem = operations.problem
    rows = by_time(
        (waste.time, [waste.material, moment(problem, waste.time), fixed(waste.amount)])
        for waste in operations.schedule.waste
    )
    headers = ["Material", time_heading(problem, "Time"), f"Amount ({problem.measures.mass})"]
    return Table("Waste", headers, rows)


def _shipments(operations: Operations) -> Table:
    problem = operations.problem
    rows = []
    for shipment in operations.schedule.shipments:
        order = operations.orders[shipment.order]
        late = 0.0 if order.due is None else max(0.0, shipment.time - order.due)
        row = [shipment.order, order.material, labels_text(order), moment(problem, shipment.time)]
        rows.append((shipment.time, [*row, fixed(order.amount), fixed(late)]))
    headers = ["Order", "Material", "Labels", time_heading(problem, "Time")]
    headers += [f"Amount ({problem.measures.mass})", "Late (h)"]
    return Table("Shipments", headers, by_time(rows), 3).without_empty({"Labels"})
