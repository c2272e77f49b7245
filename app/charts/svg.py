"""The Gantt chart as SVG, drawn with Matplotlib."""

from __future__ import annotations

import io
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib
from matplotlib import dates
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from batchloom.charts import style
from batchloom.charts.bars import Bar
from batchloom.charts.changes import ChangeMark
from batchloom.charts.timeline import Arrow, Timeline
from batchloom.plant.clock import to_datetime, to_hours
from batchloom.plant.operations import CampaignPart
from batchloom.plant.printable import printable
from batchloom.plant.problem import Problem

WIDTH = 12.0  # inches
ROW_HEIGHT = 0.62
FONT_SIZE = 8
CHARACTERS_ACROSS = 155  # of the plot, at that size
STEP_FONT_SIZE = 6.5
LEGEND_COLUMNS = 6
MAX_DETAILED_BARS = 600  # more than this are drawn without outlines and arrows
MAX_ARROWS = 60  # more would hide the batches

_DASHES: dict[str, Any] = {"solid": "-", "dash": "--", "dot": ":"}
_SETTINGS: Any = {
    "svg.fonttype": "none",  # text stays text
    "svg.hashsalt": "batchloom",
    "text.parse_math": False,
    "text.usetex": False,
    "font.size": 9,
    "hatch.linewidth": 0.5,
}


def gantt_svg(
    problem: Problem,
    timeline: Timeline,
    parts: Sequence[CampaignPart],
    marks: Sequence[ChangeMark],
    start: float,
    end: float,
) -> str:
    """The chart of the hours from `start` to `end`."""
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        # The viewer's fonts draw the text, so a glyph that Matplotlib's font lacks is no loss.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        legend_rows = (len(timeline.legend) + len(style.STROKES)) // LEGEND_COLUMNS + 1
        height = 1.1 + ROW_HEIGHT * len(timeline.rows) + 0.22 * legend_rows
        figure = Figure(figsize=(WIDTH, height), layout="constrained")
        axes = figure.add_subplot()
        figure.suptitle(printable(problem.name)[:100], x=0.01, ha="left", weight="bold")
        _draw_frame(axes, problem, timeline, start, end)
        _draw_parts(axes, parts, start, end)
        handles, labels = _draw_timeline(axes, timeline, start, end)
        for stroke in (style.MOVED, style.DROPPED, style.ADDED):
            if own := [m for m in marks if m.stroke == stroke and m.end > start and m.start < end]:
                handles.append(_draw_marks(axes, stroke, own))
                labels.append(stroke.name)
        if handles:
            legend = figure.legend(
                handles,
                ["x" * len(label) for label in labels],
                loc="outside lower center",
                ncols=LEGEND_COLUMNS,
                frameon=False,
            )
            # Set afterwards, because Matplotlib drops a label that begins with an underscore.
            for text, label in zip(legend.get_texts(), labels, strict=True):
                text.set_text(label)
        output = io.StringIO()
        figure.savefig(output, format="svg", metadata={"Date": None, "Creator": "Batchloom"})
    return output.getvalue()


def _draw_frame(axes: Axes, problem: Problem, timeline: Timeline, start: float, end: float) -> None:
    rows = len(timeline.rows)
    axes.set_yticks(range(rows), [style.short(name) for name in timeline.rows])
    axes.set_ylim(max(rows, 1) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x", color=style.GRID)
    axes.set_axisbelow(True)
    axes.spines[["top", "right", "left"]].set_visible(False)
    for row in timeline.tank_rows:
        half = style.BAR_HEIGHT / 2
        axes.axhspan(row - half, row + half, color=style.WASH.colour, linewidth=0, zorder=0)
    if problem.start_time is None:
        axes.xaxis.set_major_locator(MaxNLocator(13, steps=[1, 2, 2.4, 3, 4, 6, 10]))
        axes.set_xlabel("Hours")
    else:
        _label_with_dates(axes, problem, start, end)
    axes.set_xlim(start, end)


def _label_with_dates(axes: Axes, problem: Problem, start: float, end: float) -> None:
    first, last = to_datetime(problem, start), to_datetime(problem, end)
    calendar: Any = dates  # Matplotlib has no types for this module
    ticks = calendar.AutoDateLocator(tz=first.tzinfo, maxticks=13).tick_values(first, last)
    moments = calendar.num2date(ticks, tz=first.tzinfo)
    pattern = "%H:%M\n%a %d %b" if end - start < 24 * 7 else "%d %b\n%Y"
    axes.set_xticks([to_hours(problem, m) for m in moments], [m.strftime(pattern) for m in moments])
    axes.set_xlabel(f"Time in {problem.time_zone or 'UTC'}")


def _draw_parts(axes: Axes, parts: Sequence[CampaignPart], start: float, end: float) -> None:
    for part in parts[1:]:
        axes.axvline(part.start, color=style.INK, linewidth=1, zorder=0.8)
    for part in parts:
        left, right = max(part.start, start), min(part.end, end)
        if (right - left) / (end - start) * CHARACTERS_ACROSS >= len(part.name):
            axes.text((left + right) / 2, -0.5, part.name, ha="center", va="bottom")


def _draw_timeline(
    axes: Axes, timeline: Timeline, start: float, end: float
) -> tuple[list[Artist], list[str]]:
    """Draw the bars and arrows in view, and return the legend's entries."""
    bars = [bar for bar in timeline.bars if bar.end > start and bar.start < end]
    detailed = len(bars) <= MAX_DETAILED_BARS
    looks: dict[style.Fill, dict[str, Any]] = {}
    for fill in timeline.fills:
        if outlines := [_outline(bar, fill.height, fill.drop) for bar in bars if bar.fill == fill]:
            look = looks[fill] = {"facecolor": fill.colour, "edgecolor": fill.edge}
            look |= {"linewidth": 0.5 * detailed, "hatch": fill.hatch * 4 * detailed}
            behind = {"zorder": 0} if fill == style.DOWNTIME else {}
            axes.add_artist(PathPatch(Path.make_compound_path(*outlines), **look | behind))
    named = [fill for fill in timeline.legend if fill in looks]
    handles: list[Artist] = [Patch(**looks[fill]) for fill in named]
    labels = [style.short(fill.name) for fill in named]
    for bar in bars:
        _draw_label(axes, bar, start, end)
    arrows = timeline.arrows_within(start, end)
    if len(arrows) > (MAX_ARROWS if detailed else 0):
        return [*handles, Patch(visible=False)], [*labels, f"{len(arrows):,} arrows left out"]
    for stroke in style.STROKES:
        if chosen := [arrow for arrow in arrows if arrow.stroke == stroke]:
            _draw_arrows(axes, stroke, chosen)
            handles.append(Line2D([], [], color=stroke.colour, linestyle=_DASHES[stroke.dash]))
            labels.append(stroke.name)
    return handles, labels


def _draw_marks(axes: Axes, stroke: style.Stroke, marks: Sequence[ChangeMark]) -> Artist:
    """Draw one kind of change, and return its entry for the legend."""
    if stroke == style.ADDED:
        heights = [mark.row - style.OUTLINE_HEIGHT / 2 for mark in marks]
        return axes.plot([mark.start for mark in marks], heights, "P", color=stroke.colour)[0]
    look: dict[str, Any] = {"fill": False, "ec": stroke.colour, "ls": _DASHES[stroke.dash]}
    outlines = (_outline(mark, style.OUTLINE_HEIGHT) for mark in marks)
    axes.add_artist(PathPatch(Path.make_compound_path(*outlines), **look))
    return Patch(**look)


def _outline(bar: Bar | ChangeMark, height: float, drop: float = 0.0) -> Path:
    top = bar.row + drop - height / 2
    bottom = top + height
    corners = [(bar.start, top), (bar.end, top), (bar.end, bottom), (bar.start, bottom)]
    return Path([*corners, corners[0]], closed=True)


def _draw_label(axes: Axes, bar: Bar, start: float, end: float) -> None:
    """The whole label where it fits, else the size alone, else the bare number."""
    if not bar.label:
        return
    left, right = max(bar.start, start), min(bar.end, end)
    middle = (left + right) / 2, bar.row + bar.fill.drop
    size = STEP_FONT_SIZE if bar.fill.drop else FONT_SIZE
    room = (right - left) / (end - start) * CHARACTERS_ACROSS * FONT_SIZE / size
    for lines in (bar.label, bar.label[-1:], bar.label[-1].rsplit(" ", 1)[:1]):
        if max(map(len, lines)) <= room:
            axes.text(*middle, "\n".join(lines), ha="center", va="center", size=size)
            return


def _draw_arrows(axes: Axes, stroke: style.Stroke, arrows: Sequence[Arrow]) -> None:
    look: dict[str, Any] = {"color": stroke.colour, "clip_on": False}
    for arrow in arrows:
        tail, head = arrow.ends
        axes.plot([arrow.time] * 2, arrow.ends, linestyle=_DASHES[stroke.dash], lw=1.1, **look)
        axes.plot(arrow.time, tail, marker="o", markersize=3, **look)
        axes.plot(arrow.time, head, marker="v" if head > tail else "^", markersize=5, **look)
