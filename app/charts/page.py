"""The report: one HTML page that holds all that it needs."""

from __future__ import annotations

from functools import cache
from importlib.resources import files
from typing import Any

import jinja2
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from batchloom.charts import changes, hours, orders, wording
from batchloom.charts.chart_data import SCRIPTS, chart_data
from batchloom.charts.overview import overview_tables
from batchloom.charts.savings import reason_tables, saved, savings_table
from batchloom.charts.schedule_tables import schedule_tables
from batchloom.charts.tables import filled
from batchloom.plant.occupation import bottleneck, of_like_units, unit_hours
from batchloom.plant.operations import Operations
from batchloom.plant.printable import printable
from batchloom.plant.problem import Problem
from batchloom.plant.replanning import Difference
from batchloom.plant.result import Result

ROWS_IN_VIEW = 100  # of a table; the rest is folded away


def page_html(problem: Problem, result: Result, difference: Difference | None = None) -> str:
    """The page for a result that `trusted` has passed."""
    content = report_content(problem, result, difference) | {"css": _asset("page.css")}
    if result.schedule is not None:
        scripts = [_asset(name) for name in (*SCRIPTS, "page.js")]
        content |= {"plotly": Markup(get_plotlyjs()), "scripts": scripts}
    return render("charts/page.html", content)


def report_content(
    problem: Problem, result: Result, difference: Difference | None = None, *, brief: bool = False
) -> dict[str, Any]:
    """What `sections.html` shows of such a result. `brief` ends with the Gantt chart."""
    content: dict[str, Any] = {
        "title": problem.name or "Schedule",
        "result": result,
        "status": wording.STATUS[result.status],
        "stopped": wording.why_it_stopped(result),
        "warnings": wording.warnings(problem, result),
    }
    if result.schedule is not None:
        operations = Operations(problem, result.schedule)
        if result.savings:  # `trusted` has just worked them out
            operations.savings = result.savings
        content |= _schedule_content(operations, result, difference)
        content |= {} if brief else _tables(operations, result)
    return content


def render(template: str, content: dict[str, Any]) -> str:
    """Fill a template, named by its package and its file. All text is escaped."""
    return _environment().get_template(template).render(content, rows_in_view=ROWS_IN_VIEW)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_text_of),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_as_text,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment


def _text_of(name: str) -> str:
    package, _, file = name.partition("/")
    return (files(f"batchloom.{package}") / file).read_text(encoding="utf-8")


def _schedule_content(
    operations: Operations, result: Result, difference: Difference | None
) -> dict[str, Any]:
    problem, length = operations.problem, operations.schedule.length
    return {
        "data": chart_data(operations, result, difference),
        "period": wording.period(problem, 0.0, length) if problem.start_time else "",
        "is_cycle": problem.goal.cycle is not None,
        "orders": _orders(operations) if problem.orders else None,
        "changes": _changes(operations, difference) if difference else None,
        # The orders have a section of their own.
        "key_figures": [f for f in wording.key_figures(problem, result) if f[0] != "Missed orders"],
        "saved": saved(operations),
        "hours": _hours(operations),
    }


def _tables(operations: Operations, result: Result) -> dict[str, Any]:
    return {
        "savings": savings_table(operations),
        "reasons": reason_tables(operations),
        "overview": overview_tables(operations, result, orders=False),
        "details": schedule_tables(operations, orders=False),
    }


def _orders(operations: Operations) -> dict[str, Any]:
    outcomes = orders.trouble_first(operations.outcomes)
    return {
        "verdict": orders.verdict(outcomes),
        "table": orders.orders_table(operations.problem, outcomes),
        "states": [orders.STATES[each.state] for each in outcomes],
    }


def _changes(operations: Operations, difference: Difference) -> dict[str, Any]:
    problem = operations.problem
    later, earlier = changes.order_change_tables(problem, difference, operations.outcomes)
    batches = changes.batch_change_tables(problem, difference)
    line = changes.changes_line(difference)
    return {"line": line, "later": later, "others": filled(*batches, earlier)}


def _hours(operations: Operations) -> dict[str, Any]:
    units = unit_hours(operations)
    alike = of_like_units(operations, units)
    busiest = bottleneck(alike)
    return {
        "units": units,
        "table": hours.hours_table(units),
        "bottleneck": hours.bottleneck_words(alike),
        "busiest": busiest.units if busiest else (),
    }


def _asset(name: str) -> Markup:
    return Markup(_text_of(f"charts/{name}"))


def _as_text(value: object) -> object:
    return printable(value) if type(value) is str else value
