"""The Gantt chart's layout, bars, arrows and marks. The scripts make traces of those in view."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from batchloom.charts import style
from batchloom.charts.changes import ChangeMark
from batchloom.charts.figures import AXIS_PIXELS, Json, base_layout, hover_text, plain_text, seams
from batchloom.charts.style import Fill, Stroke
from batchloom.charts.timeline import Timeline
from batchloom.plant.operations import CampaignPart

ROW_PIXELS = 60
CLOSE_ROW_PIXELS = 52  # of a chart with many rows and no steps
ROWS_ON_SCREEN = 10
HOVER_PIXELS = 6  # any further, and an arrow's end takes the hover from the narrow bar beside it

_BATCH = Fill("", "")  # the scripts colour these bars


def gantt_figure(
    timeline: Timeline,
    parts: Sequence[CampaignPart],
    marks: Sequence[ChangeMark],
    places: Mapping[str, int],
) -> Json:
    """`places` numbers the batches."""
    of_batches = set(timeline.colouring.fills)
    bars: dict[Fill, list[Any]] = {_BATCH if f in of_batches else f: [] for f in timeline.fills}
    items = {fill: bars[_BATCH if fill in of_batches else fill] for fill in timeline.fills}
    for bar in timeline.bars:
        label = "<br>".join(map(plain_text, bar.label))
        where = round(bar.start, 5), round(bar.end, 5), bar.row
        items[bar.fill].append([*where, label, hover_text(bar.details), places.get(bar.batch)])
    arrows, changes = defaultdict(list), defaultdict(list)
    for arrow in timeline.arrows:
        ends = (round(end, 2) for end in arrow.ends)
        arrows[arrow.stroke].append([round(arrow.time, 5), *ends, hover_text(arrow.details)])
    for mark in marks:
        where = round(mark.start, 5), round(mark.end, 5), mark.row
        changes[mark.stroke].append([*where, "", hover_text(mark.details), places.get(mark.batch)])
    close = len(timeline.rows) > ROWS_ON_SCREEN and not any(fill.drop for fill in bars)
    row_pixels = CLOSE_ROW_PIXELS if close else ROW_PIXELS
    return {
        "layout": _layout(timeline, parts, row_pixels),
        "rowPixels": row_pixels,
        "outlineHeight": style.OUTLINE_HEIGHT,
        "bars": [vars(fill) | {"items": found} for fill, found in bars.items()],
        "arrows": _groups(style.STROKES, arrows),
        "outlines": _groups((style.MOVED, style.DROPPED), changes),
        "added": _groups((style.ADDED,), changes),
    }


def _groups(strokes: Sequence[Stroke], items: Mapping[Stroke, list[Any]]) -> list[Json]:
    return [vars(stroke) | {"items": items[stroke]} for stroke in strokes if stroke in items]


def _layout(timeline: Timeline, parts: Sequence[CampaignPart], row_pixels: int) -> Json:
    rows = len(timeline.rows)
    top = 26 if parts else 6
    layout = base_layout(rows * row_pixels, top)
    layout["yaxis"] = {
        "range": [rows - 0.5, -0.5],
        "tickvals": list(range(rows)),
        "ticktext": [plain_text(style.short(name)) for name in timeline.rows],
        "ticklabelstandoff": 8,
        "fixedrange": True,
        "showgrid": False,
        "zeroline": False,
    }
    if rows > ROWS_ON_SCREEN:  # the foot of the chart is out of sight
        layout["xaxis"] |= {"side": "top"}
        layout["margin"] |= {"t": AXIS_PIXELS, "b": top}
    layout["shapes"] = [_tank_row(row) for row in timeline.tank_rows] + seams(parts)
    return layout | {"barmode": "overlay", "hovermode": "closest", "hoverdistance": HOVER_PIXELS}


def _tank_row(row: int) -> Json:
    band = {"y0": row - style.BAR_HEIGHT / 2, "y1": row + style.BAR_HEIGHT / 2}
    look = {"fillcolor": style.WASH.colour, "line": {"width": 0}, "layer": "below"}
    return {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, **band, **look}
