"""The account, and the other short tables about a schedule as a whole."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

from batchloom.charts import wording
from batchloom.charts.tables import Table, filled
from batchloom.charts.wording import fixed, moment, money, time_heading
from batchloom.plant.flows import heat_flows
from batchloom.plant.operations import Operations, campaign_parts, labels_text, thrown_away
from batchloom.plant.problem import Order, Problem, is_after_horizon
from batchloom.plant.result import Result, Totals
from batchloom.plant.tolerances import TIME


def overview_tables(operations: Operations, result: Result, *, orders: bool = True) -> list[Table]:
    """The tables for a result, whose schedule the operations are."""
    problem = operations.problem
    return filled(
        _account(problem, operations.totals),
        _materials(operations),
        *(_orders_not_shipped(operations) if orders else ()),
        _vessels(operations),
        _campaign(problem, result),
        _cycle_options(result),
        _cycle_start(operations),
    )


def _account(problem: Problem, totals: Totals) -> Table:
    water = problem.water
    consumed = (
        ("Steam", totals.steam, totals.steam_cost, wording.energy),
        ("Cooling", totals.cooling, totals.cooling_cost, wording.energy),
        ("Fresh water", totals.fresh_water, totals.fresh_water * water.fresh_price, wording.mass),
        ("Effluent", totals.effluent, totals.effluent * water.effluent_price, wording.mass),
    )
    heat = problem.heat
    prices = heat.steam_price, heat.cooling_price, water.fresh_price, water.effluent_price
    costs = (
        ("Batch costs", totals.batch_cost),
        ("Changeovers", totals.changeover_cost),
        ("Late shipments", totals.late_cost),
        ("Missed orders", totals.missed_cost),
        ("Waste disposal", totals.waste_cost),
        ("Resources", totals.resource_cost),
        ("Vessels", totals.vessel_cost),
        ("Regenerators", totals.regeneration_cost),
    )
    rows = [["Products less feeds", "", money(totals.material_value)]]
    rows += [
        [name, measured(problem, amount), money(-cost)]
        for (name, amount, cost, measured), price in zip(consumed, prices, strict=True)
        if amount or price
    ]
    rows += [[name, "", money(-cost)] for name, cost in costs if cost]
    rows.append(["Profit", "", money(totals.profit)])
    title = "Account" if problem.goal.cycle is None else "Account of one cycle"
    return Table(title, ["Item", "Amount", "Money"], rows)


def _materials(operations: Operations) -> Table:
    problem = operations.problem
    made, used = operations.made_and_used()
    columns = {"Made": made, "Used": used}
    if operations.schedule.waste:
        columns["Thrown away"] = thrown_away(operations.schedule)
    rows = [
        [material.name, *(fixed(amounts[material.name]) for amounts in columns.values())]
        for material in problem.materials
        if any(amounts[material.name] for amounts in columns.values())
    ]
    headers = ["Material", *(f"{name} ({problem.measures.mass})" for name in columns)]
    return Table("Materials", headers, rows)


def _orders_not_shipped(operations: Operations) -> list[Table]:
    """Orders without a date are listed only for the sake of their labels."""
    problem, orders = operations.problem, operations.orders.items()
    missed = operations.missed_orders()
    later = {name: order for name, order in orders if is_after_horizon(problem, order)}
    undated = {name: order for name, order in orders if order.due is None and name not in missed}
    tables = [_orders("Missed orders", problem, missed, charged=True)]
    tables.append(_orders("Orders after the horizon", problem, later))
    if any(order.labels for order in undated.values()):
        tables.append(_orders("Orders met from the final stock", problem, undated))
    return tables


def _orders(
    title: str, problem: Problem, orders: Mapping[str, Order], *, charged: bool = False
) -> Table:
    rows = []
    for name, order in orders.items():
        due = "" if order.due is None else moment(problem, order.due)
        cost = money(order.missed_cost or 0.0) if charged else ""
        rows.append([name, order.material, labels_text(order), due, fixed(order.amount), cost])
    due, amount = time_heading(problem, "Due"), f"Amount ({problem.measures.mass})"
    table = Table(title, ["Order", "Material", "Labels", due, amount, "Cost"], rows, 3)
    return table.without_empty({"Labels", due, "Cost"})


def _vessels(operations: Operations) -> Table:
    measures = operations.problem.measures
    taken: dict[str, float] = defaultdict(float)
    given: dict[str, float] = defaultdict(float)
    for flow in heat_flows(operations):
        for total, place in ((taken, flow.taker), (given, flow.giver)):
            if not place.owner:
                total[place.equipment] += flow.amount
    rows = []
    leaking = {vessel.name for vessel in operations.problem.heat.vessels if vessel.loss_rate}
    for vessel in operations.replay.vessels:
        temperatures = (fixed(vessel.start_temperature, 1), fixed(vessel.end_temperature, 1))
        heat = (fixed(taken[vessel.name]), fixed(given[vessel.name]))
        lost = fixed(vessel.loss) if vessel.name in leaking else ""
        rows.append([vessel.name, fixed(vessel.mass), *temperatures, *heat, lost])
    headers = ["Vessel", f"Mass ({measures.mass})", "Start (°C)", "End (°C)"]
    headers += [f"{name} ({measures.energy})" for name in ("In", "Out", "Lost")]
    return Table("Heat storage", headers, rows).without_empty(headers[-1:])


def _campaign(problem: Problem, result: Result) -> Table:
    batches = result.schedule.batches if result.schedule else ()
    parts = campaign_parts(result)
    started = [0] * len(parts)
    for batch in batches if parts else ():
        started[sum(batch.start > part.start - TIME for part in parts[1:])] += 1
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
