"""All that the charts' scripts need to know of a result, as plain JSON."""

from __future__ import annotations

import math
import statistics
from collections.abc import Sequence
from datetime import datetime, time, timedelta

from batchloom.charts import figures, strips, style
from batchloom.charts.changes import change_marks
from batchloom.charts.colouring import colourings
from batchloom.charts.figures import Json
from batchloom.charts.gantt_figure import gantt_figure
from batchloom.charts.lots import lots_data
from batchloom.charts.timeline import Timeline
from batchloom.plant.clock import to_datetime, to_hours
from batchloom.plant.operations import Operations, campaign_parts
from batchloom.plant.problem import Problem
from batchloom.plant.replanning import Difference
from batchloom.plant.result import Profiles, Result, Schedule
from batchloom.plant.savings.heat_targets import composite_curves

# In the order of loading, after Plotly. They define `Charts` and `Report`, and touch nothing
# until one is made.
SCRIPTS: Sequence[str] = (
    *("axis.js", "lots.js", "gantt.js", "marks.js", "controls.js"),
    *("charts.js", "report.js"),
)

BATCHES_ACROSS = 20  # a much longer schedule opens on its beginning
FEW_BATCHES = 120  # unless it has no more than these
FEW_ARROWS = 32  # more would hide the batches, so the page opens with them switched off
MAX_MIDNIGHTS = 4000

_STRIP_SECTIONS = {
    "Stocks": strips.stock_strips,
    "Resources": strips.resource_strips,
    "Heat": strips.heat_strips,
    "Water in tanks": strips.water_strips,
}


def chart_data(
    operations: Operations, result: Result, difference: Difference | None = None
) -> Json:
    """The data for a result that `trusted` has passed, whose schedule the operations are."""
    problem, schedule = operations.problem, operations.schedule
    choices = colourings(operations)
    timeline = Timeline(operations, choices[0])
    parts = campaign_parts(result)
    profiles = result.profiles or Profiles()
    sections = {
        title: found
        for title, make in _STRIP_SECTIONS.items()
        if (found := make(operations, profiles))
    }
    names = timeline.rows + [strip.name for found in sections.values() for strip in found]
    length = schedule.length or 1.0
    first_view = _first_view(schedule, length)
    curves = composite_curves(operations.replay)
    marks = change_marks(problem, difference) if difference else []
    places = {name: place for place, name in enumerate(operations.runs)}
    return {
        "length": length,
        "firstView": first_view,
        "arrowsAtFirst": len(timeline.arrows_within(0.0, first_view)) <= FEW_ARROWS,
        "margin": 24 + 7.5 * max([len("Orders due"), *(len(style.short(n)) for n in names)]),
        "calendar": _calendar(problem, length),
        "cycleLength": result.campaign.cycle.length if result.campaign else None,
        "parts": [vars(part) for part in parts],
        "gantt": gantt_figure(timeline, parts, marks, places),
        "lots": lots_data(operations, choices, places),
        "strips": [
            figures.strips_figure(found, parts) | {"title": title}
            for title, found in sections.items()
        ],
        "curves": figures.curves_figure(problem, *curves) if any(curves) else None,
        "search": figures.search_figure(problem, result) if result.iterations else None,
    }


def _first_view(schedule: Schedule, length: float) -> float:
    """The end of the period that the page opens on: the whole, unless that is too crowded."""
    if len(schedule.batches) <= FEW_BATCHES:
        return length
    readable = BATCHES_ACROSS * statistics.median(b.end - b.start for b in schedule.batches)
    return length if length <= 2 * readable else readable


def _calendar(problem: Problem, length: float) -> Json | None:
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
