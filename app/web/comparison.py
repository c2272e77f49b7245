"""Two plans side by side."""

from __future__ import annotations

from collections.abc import Sequence

from batchloom.charts import orders, wording
from batchloom.charts.page import render, report_content
from batchloom.charts.tables import Table
from batchloom.plant.problem import Problem
from batchloom.plant.result import OrderState, Result
from batchloom.plant.succession.difference import diff
from batchloom.plant.succession.earlier import hours_between
from batchloom.web.plans import plan_of
from batchloom.web.questions import Json, Question

_Plan = tuple[Problem, Result]
_NAMES = ("A", "B")
_ABSENT = "–"


def side_by_side(question: Question) -> Json:
    """The tables of two jobs, and each one's chart. The second shows how it differs."""
    plans = (first, old), (second, new) = plan_of(question, 0), plan_of(question, 1)
    related = {each.name for each in first.tasks} & {each.name for each in second.tasks}
    contents = [
        report_content(first, old, brief=True),
        report_content(second, new, diff(old, new) if related else None, brief=True),
    ]
    offset = hours_between(old, new)
    tables = {
        "figures": _table("Key figures", "", [*map(_figures, plans, contents)]),
        "outcomes": _table("Orders", "Order", [*map(_outcomes, plans)]),
        "changes": contents[1]["changes"],
        "related": related,
        "offset": offset,
    }
    return {
        "html": render("web/comparison.html", tables),
        "offset": offset if related else None,
        "charts": [{"html": render("web/gantt.html", c), "data": c["data"]} for c in contents],
    }


def _figures(plan: _Plan, content: Json) -> dict[str, str]:
    problem, result = plan
    assert result.schedule is not None and result.totals is not None
    ends = (wording.day_and_time(problem, time) for time in (0.0, result.schedule.length))
    figures = {"Period": " to ".join(ends)} if problem.start_time else {}
    if content["orders"]:
        figures["Orders"] = content["orders"]["verdict"]
    figures |= dict(content["key_figures"])
    for name, amount, measured in (
        ("Steam", result.totals.steam, wording.energy),
        ("Cooling", result.totals.cooling, wording.energy),
        ("Fresh water", result.totals.fresh_water, wording.mass),
    ):
        if amount:
            figures[name] = measured(problem, amount)
    if bottleneck := content["hours"]["bottleneck"]:
        figures["Bottleneck"] = bottleneck[0]
    return figures


def _outcomes(plan: _Plan) -> dict[str, str]:
    problem, result = plan
    found = {}
    for each in orders.trouble_first(result.orders):
        ready = ""
        if each.ready is not None and each.state is not OrderState.MISSED:
            when = wording.day_and_time(problem, each.ready)
            ready = ", in stock" if each.ready == 0 and not each.batches else f", ready {when}"
        name = f"{each.order}: {wording.mass(problem, each.amount)} {each.material}"
        found[name] = orders.status(each) + ready
    return found


def _table(title: str, heading: str, columns: Sequence[dict[str, str]]) -> Table:
    labels = dict.fromkeys(label for column in columns for label in column)
    rows = [[label, *(column.get(label, _ABSENT) for column in columns)] for label in labels]
    return Table(title, [heading, *_NAMES], rows, 1 + len(columns))
