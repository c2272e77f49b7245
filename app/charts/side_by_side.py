"""The table of a comparison: a column for each level of integration."""

from __future__ import annotations

from batchloom.charts import wording
from batchloom.charts.tables import Table
from batchloom.charts.wording import fixed, money, number
from batchloom.plant.comparison import Comparison, ComparisonLevel
from batchloom.plant.gifts import gifts_of
from batchloom.plant.problem import Problem
from batchloom.plant.result import Schedule, Totals
from batchloom.plant.tolerances import TIME

LEVEL_TITLES = {"utilities": "Utilities only", "direct": "Direct", "storage": "With storage"}


def comparison_table(comparison: Comparison) -> Table:
    """The figures of each level. Cycles differ in length, so theirs are given for each hour."""
    levels = comparison.levels
    show_gift = any(level.free_heat_value > wording.NEGLIGIBLE for level in levels)
    columns = [_column(level, show_gift) for level in levels]
    labels = dict.fromkeys(label for column in reversed(columns) for label in column)
    rows = [[label, *(column.get(label, "-") for column in columns)] for label in labels]
    headers = ["", *(LEVEL_TITLES[level.name] for level in levels)]
    return Table(levels[0].problem.name or "Comparison", headers, rows)


def _column(level: ComparisonLevel, show_gift: bool) -> dict[str, str]:
    problem, result = level.problem, level.result
    column = {"Status": result.status.name.lower().replace("_", " ")}
    if result.schedule is None or result.totals is None or result.objective is None:
        return column
    per_hour = wording.is_per_hour(problem)
    column["Gap to the bound"] = wording.gap(result.objective, result.bound)
    column[wording.objective_name(problem)] = wording.objective(result.objective)
    if problem.goal.min_makespan is not None:
        column["Profit"] = money(result.totals.profit)
    if show_gift:
        gift = level.free_heat_value
        gift = gift / result.schedule.length if gift and per_hour else gift
        column["  of which free starting heat"] = money(gift)
    gain = "Gain over utilities only" if problem.goal.min_makespan is None else "Hours saved"
    column[gain] = "-" if level.gain is None else money(level.gain)
    if per_hour:
        column["Length (h)"] = number(result.schedule.length)
    if any(order.missed_cost is not None for order in problem.orders):
        column["Missed orders"] = f"{len(result.schedule.missed_orders):,}"
    return column | _amounts(level, result.schedule, result.totals, show_gift)


def _amounts(
    level: ComparisonLevel, schedule: Schedule, totals: Totals, show_gift: bool
) -> dict[str, str]:
    measures = level.problem.measures
    hours, per = (1.0, "") if level.problem.goal.cycle is None else (schedule.length, "/h")
    mass, energy = f"({measures.mass}{per})", f"({measures.energy}{per})"
    amounts = {f"{name} made {mass}": amount for name, amount in level.products.items()}
    if any(material.waste_cost is not None for material in level.problem.materials):
        amounts[f"Thrown away {mass}"] = sum(waste.amount for waste in schedule.waste)
    amounts |= {f"Steam {energy}": totals.steam, f"Cooling {energy}": totals.cooling}
    if show_gift:
        gifts = gifts_of(level.problem, schedule)
        amounts[f"Free starting heat {energy}"] = sum(gift.heat for gift in gifts)
    amounts[f"Fresh water {mass}"] = totals.fresh_water
    if level.problem.water.regenerators:
        new = (run.amount for run in schedule.regenerations if run.start > -TIME)
        amounts[f"Regenerated water {mass}"] = sum(new)
    cells = {label: fixed(amount / hours) for label, amount in amounts.items()}
    cells |= _costs(level.problem, totals, hours, per)
    uses = {use.name: use for use in schedule.vessels}
    for vessel in level.problem.heat.vessels:
        use = uses.get(vessel.name)
        cells[f"{vessel.name}, size ({measures.mass})"] = fixed(use.mass) if use else "unused"
        cells[f"{vessel.name}, start (°C)"] = number(use.start_temperature, 1) if use else "-"
    return cells


def _costs(problem: Problem, totals: Totals, hours: float, per: str) -> dict[str, str]:
    """What heat and its recovery cost. With tariffs, less energy need not be less money."""
    costs = {"Steam and cooling": totals.steam_cost + totals.cooling_cost}
    if any(vessel.cost_per_mass_hour for vessel in problem.heat.vessels):
        costs["Vessels"] = totals.vessel_cost
    if any(each.cost_per_mass for each in problem.water.regenerators):
        costs["Regenerators"] = totals.regeneration_cost
    return {f"{name}, cost{per}": money(cost / hours) for name, cost in costs.items()}
