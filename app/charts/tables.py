"""The tables that the terminal summary and the page share."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from batchloom.charts import wording
from batchloom.charts.wording import fixed, moment, money, time_heading
from batchloom.plant.operations import TIME_TOLERANCE, Flow, Operations, campaign_parts
from batchloom.plant.problem import Problem
from batchloom.plant.result import Result, Totals


@dataclass(frozen=True)
class Table:
    """Rows of text. The first `text_columns` are aligned left, the others right."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1


def overview_tables(problem: Problem, result: Result) -> list[Table]:
    """The account and the other short tables about a schedule as a whole."""
    if result.schedule is None or result.totals is None:
        return []
    operations = Operations(problem, result.schedule)
    return _filled(
        _account(problem, result.totals),
        _materials(operations),
        _vessels(operations),
        _campaign(problem, result),
        _cycle_options(result),
        _cycle_start(operations),
    )


def schedule_tables(problem: Problem, result: Result) -> list[Table]:
    """What the plant is to do, in order of time."""
    if result.schedule is None:
        return []
    operations = Operations(problem, result.schedule)
    tables = (_batches, _discharges, _heat_exchanges, _washes, _water_transfers, _shipments)
    return _filled(*(table(operations) for table in tables))


def _filled(*tables: Table) -> list[Table]:
    return [table for table in tables if table.rows]


def _by_time(rows: Iterable[tuple[float, list[str]]]) -> list[list[str]]:
    return [row for _, row in sorted(rows, key=lambda timed: round(timed[0], 5))]


def _account(problem: Problem, totals: Totals) -> Table:
    heat, water = problem.heat, problem.water
    consumed = (
        ("Steam", totals.steam, heat.steam_price, wording.energy),
        ("Cooling", totals.cooling, heat.cooling_price, wording.energy),
        ("Fresh water", totals.fresh_water, water.fresh_price, wording.mass),
        ("Effluent", totals.effluent, water.effluent_price, wording.mass),
    )
    costs = (
        ("Batch costs", totals.batch_cost),
        ("Changeovers", totals.changeover_cost),
        ("Late shipments", totals.late_cost),
    )
    rows = [["Products less feeds", "", money(totals.material_value)]]
    rows += [
        [name, measured(problem, amount), money(-amount * price)]
        for name, amount, price, measured in consumed
        if amount or price
    ]
    rows += [[name, "", money(-cost)] for name, cost in costs if cost]
    rows.append(["Profit", "", money(totals.profit)])
    title = "Account" if problem.goal.cycle is None else "Account of one cycle"
    return Table(title, ["Item", "Amount", "Money"], rows)


def _materials(operations: Operations) -> Table:
    made, used = operations.made_and_used()
    mass = operations.problem.measures.mass
    rows = [
        [material.name, fixed(made[material.name]), fixed(used[material.name])]
        for material in operations.problem.materials
        if made[material.name] or used[material.name]
    ]
    return Table("Materials", ["Material", f"Made ({mass})", f"Used ({mass})"], rows)


def _vessels(operations: Operations) -> Table:
    measures = operations.problem.measures
    rows = []
    for vessel in operations.schedule.vessels:
        flows: dict[bool, float] = defaultdict(float)
        for exchange in vessel.exchanges:
            flows[operations.is_hot(exchange.batch)] += exchange.energy
        temperatures = (fixed(vessel.start_temperature, 1), fixed(vessel.end_temperature, 1))
        heat = (fixed(flows[True]), fixed(flows[False]))
        rows.append([vessel.name, fixed(vessel.mass), *temperatures, *heat])
    headers = ["Vessel", f"Mass ({measures.mass})", "Start (°C)", "End (°C)"]
    headers += [f"In ({measures.energy})", f"Out ({measures.energy})"]
    return Table("Heat storage", headers, rows)


def _campaign(problem: Problem, result: Result) -> Table:
    batches = result.schedule.batches if result.schedule else ()
    parts = campaign_parts(result)
    started = [0] * len(parts)
    for batch in batches if parts else ():
        started[sum(batch.start > part.start - TIME_TOLERANCE for part in parts[1:])] += 1
    rows = [
        [part.name, moment(problem, part.start), moment(problem, part.end), f"{amount:,}"]
        for part, amount in zip(parts, started, strict=True)
    ]
    headers = ["Part", time_heading(problem, "Start"), time_heading(problem, "End"), "Batches"]
    return Table("Campaign", headers, rows)


def _cycle_options(result: Result) -> Table:
    rows = [
        [
            fixed(option.length, 3),
            wording.objective(option.objective),
            str(len(option.schedule.batches)),
        ]
        for option in result.cycle_options
    ]
    headers = ["Length (h)", "Profit per hour", "Batches"]
    return Table("Best cycle found at each length", headers, rows, 0)


def _cycle_start(operations: Operations) -> Table:
    schedule = operations.schedule
    held = [*schedule.start_stock.items(), *((t.name, t.start_amount) for t in schedule.tanks)]
    rows = [[name, fixed(amount)] for name, amount in held if amount > wording.NEGLIGIBLE]
    headers = ["Stock or tank", f"Amount ({operations.problem.measures.mass})"]
    return Table("At the start of each cycle", headers, rows)


def _batches(operations: Operations) -> Table:
    problem, batches = operations.problem, operations.schedule.batches
    headers = ["Batch", "Task", "Unit", time_heading(problem, "Start")]
    headers += [time_heading(problem, "End"), f"Size ({problem.measures.mass})"]
    utilities = [name for name in ("steam", "cooling") if any(getattr(b, name) for b in batches)]
    headers += [f"{name.title()} ({problem.measures.energy})" for name in utilities]
    rows = []
    for batch in batches:
        row = [batch.id, batch.task, batch.unit, moment(problem, batch.start)]
        row += [moment(problem, batch.end), fixed(batch.size)]
        rows.append((batch.start, row + [fixed(getattr(batch, name)) for name in utilities]))
    return Table("Batches", headers, _by_time(rows), 3)


def _discharges(operations: Operations) -> Table:
    problem = operations.problem
    rows = _by_time(
        (
            part.time,
            [batch.id, batch.unit, part.material, moment(problem, part.time), fixed(part.amount)],
        )
        for batch in operations.schedule.batches
        for part in batch.discharges
    )
    headers = ["Batch", "Unit", "Material", time_heading(problem, "Time")]
    return Table("Discharges", [*headers, f"Amount ({problem.measures.mass})"], rows, 3)


def _flow_rows(problem: Problem, flows: Iterable[Flow]) -> list[list[str]]:
    return _by_time(
        (
            flow.time,
            [str(flow.giver), str(flow.taker), moment(problem, flow.time), fixed(flow.amount)],
        )
        for flow in flows
    )


def _heat_exchanges(operations: Operations) -> Table:
    problem = operations.problem
    headers = ["From", "To", time_heading(problem, "Start"), f"Heat ({problem.measures.energy})"]
    rows = _flow_rows(problem, operations.heat_flows())
    return Table("Heat matches and vessel exchanges", headers, rows, 2)


def _washes(operations: Operations) -> Table:
    problem = operations.problem

    def rows() -> Iterator[tuple[float, list[str]]]:
        for wash in operations.schedule.washes:
            times = (moment(problem, wash.start), moment(problem, wash.end))
            water = map(fixed, (wash.water, wash.fresh, wash.effluent))
            yield wash.start, [wash.batch, operations.batches[wash.batch].unit, *times, *water]

    headers = ["After batch", "Unit", time_heading(problem, "Start"), time_heading(problem, "End")]
    headers += [f"{name} ({problem.measures.mass})" for name in ("Water", "Fresh", "Effluent")]
    return Table("Washes", headers, _by_time(rows()), 2)


def _water_transfers(operations: Operations) -> Table:
    problem = operations.problem
    rows = _flow_rows(problem, operations.water_flows())
    headers = ["From", "To", time_heading(problem, "Time"), f"Water ({problem.measures.mass})"]
    return Table("Water reuse", headers, rows, 2)


def _shipments(operations: Operations) -> Table:
    problem = operations.problem
    rows = []
    for shipment in operations.schedule.shipments:
        order = operations.orders[shipment.order]
        late = 0.0 if order.due is None else max(0.0, shipment.time - order.due)
        row = [shipment.order, order.material, moment(problem, shipment.time)]
        rows.append((shipment.time, [*row, fixed(order.amount), fixed(late)]))
    headers = ["Order", "Material", time_heading(problem, "Time")]
    headers += [f"Amount ({problem.measures.mass})", "Late (h)"]
    return Table("Shipments", headers, _by_time(rows), 2)
