"""The report: one HTML page that holds all that it needs."""

from __future__ import annotations

import math
import statistics
from datetime import datetime, time, timedelta
from importlib.resources import files
from typing import Any

import jinja2
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from batchloom.charts import figures, strips, style, wording
from batchloom.charts.overview import overview_tables
from batchloom.charts.savings import reason_tables, savings_table
from batchloom.charts.schedule_tables import schedule_tables
from batchloom.charts.timeline import Timeline
from batchloom.plant.clock import to_datetime, to_hours
from batchloom.plant.operations import Operations, campaign_parts
from batchloom.plant.printable import printable
from batchloom.plant.problem import Problem
from batchloom.plant.result import Profiles, Result, Schedule
from batchloom.plant.savings.heat_targets import composite_curves

ROWS_IN_VIEW = 100  # of a table; the rest is folded away
BATCHES_ACROSS = 20  # a much longer schedule opens on its beginning
FEW_BATCHES = 120  # unless it has no more than these
MAX_MIDNIGHTS = 4000

_STRIP_SECTIONS = {
    "Stocks": strips.stock_strips,
    "Resources": strips.resource_strips,
    "Heat": strips.heat_strips,
    "Water in tanks": strips.water_strips,
}


def page_html(problem: Problem, result: Result) -> str:
    """The page for a result that `trusted` has passed."""
    content: dict[str, Any] = {
        "title": problem.name or "Schedule",
        "result": result,
        "status": wording.STATUS[result.status],
        "stopped": wording.why_it_stopped(result),
        "warnings": wording.warnings(problem, result),
        "css": _asset("page.css"),
    }
    if result.schedule is not None:
        content |= _schedule_content(problem, result, result.schedule)
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, finalize=_as_text
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.from_string(str(_asset("page.html"))).render(content)


def _schedule_content(problem: Problem, result: Result, schedule: Schedule) -> dict[str, Any]:
    operations = Operations(problem, schedule)
    timeline = Timeline(operations)
    parts = campaign_parts(result)
    profiles = result.profiles or Profiles()
    sections = {
        title: found
        for title, make in _STRIP_SECTIONS.items()
        if (found := make(operations, profiles))
    }
    names = timeline.rows + [strip.name for found in sections.values() for strip in found]
    length = schedule.length or 1.0
    strokes = {arrow.stroke for arrow in timeline.arrows}
    curves = composite_curves(operations.replay)
    data = {
        "length": length,
        "firstView": _first_view(schedule, length),
        "margin": 24 + 7.5 * max((len(style.short(name)) for name in names), default=0),
        "calendar": _calendar(problem, length),
        "cycleLength": result.campaign.cycle.length if result.campaign else None,
        "parts": [vars(part) for part in parts],
        "gantt": figures.gantt_figure(timeline, parts),
        "strips": [figures.strips_figure(found, parts) for found in sections.values()],
        "curves": figures.curves_figure(problem, *curves) if any(curves) else None,
        "search": figures.search_figure(problem, result) if result.iterations else None,
    }
    return {
        "data": data,
        "period": wording.period(problem, 0.0, schedule.length) if problem.start_time else "",
        "is_cycle": problem.goal.cycle is not None,
        "key_figures": wording.key_figures(problem, result),
        "fills": timeline.legend,
        "strokes": [stroke for stroke in style.STROKES if stroke in strokes],
        "sections": list(sections),
        "savings": savings_table(operations),
        "reasons": reason_tables(operations),
        "overview": overview_tables(operations, result),
        "details": schedule_tables(operations),
        "rows_in_view": ROWS_IN_VIEW,
        "plotly": Markup(get_plotlyjs()),
        "script": _asset("page.js"),
    }


def _first_view(schedule: Schedule, length: float) -> float:
    """The end of the period that the page opens on: the whole, unless that is too crowded."""
    if len(schedule.batches) <= FEW_BATCHES:
        return length
    readable = BATCHES_ACROSS * statistics.median(b.end - b.start for b in schedule.batches)
    return length if length <= 2 * readable else readable


def _calendar(problem: Problem, length: float) -> dict[str, Any] | None:
    """What the page needs to label elapsed hours with local dates."""
    if problem.start_time is None or length > 24 * MAX_MIDNIGHTS:
        return None
    start = to_datetime(problem, 0.0)
    days = (start.date() + timedelta(days=n) for n in range(math.ceil(length / 24) + 2))
    return {
        "start": problem.start_time.timestamp(),
        "zone": problem.time_zone or "UTC",
        "midnights": [to_hours(problem, datetime.combine(d, time(), start.tzinfo)) for d in days],
    }


def _asset(name: str) -> Markup:
    return Markup((files("batchloom.charts") / name).read_text(encoding="utf-8"))


def _as_text(value: object) -> object:
    return printable(value) if type(value) is str else value
