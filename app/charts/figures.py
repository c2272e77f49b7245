"""The page's charts, as Plotly figures in plain JSON."""

from __future__ import annotations

import html
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from batchloom.charts import style, wording
from batchloom.charts.strips import Strip
from batchloom.plant.operations import CampaignPart
from batchloom.plant.printable import printable
from batchloom.plant.problem import Problem
from batchloom.plant.result import Result
from batchloom.plant.savings.heat_targets import Curve

Json = dict[str, Any]

STRIP_PIXELS = 74
AXIS_PIXELS = 44
LIMIT_LINE = {"color": style.GREY, "width": 1, "dash": "dash"}


def strips_figure(strips: Sequence[Strip], parts: Sequence[CampaignPart]) -> Json:
    """One small chart for each quantity, stacked over one time axis."""
    layout = base_layout(len(strips) * STRIP_PIXELS, 6)
    layout |= {"shapes": seams(parts), "annotations": [], "hovermode": "x"}
    layout["xaxis"] |= {"anchor": "free", "position": 0}
    traces, always_shown = [], {}
    for position, strip in enumerate(strips):
        suffix = str(position + 1) if position else ""
        top = 1 - position / len(strips)
        domain = (max(0.0, top - 0.9 / len(strips)), top - 0.06 / len(strips))
        layout[f"yaxis{suffix}"] = _strip_axis(domain)
        layout["annotations"].append(_strip_name(strip, sum(domain) / 2))
        layout["shapes"] += [_limit(limit, f"y{suffix}") for limit in strip.limits]
        traces += [trace | {"yaxis": f"y{suffix}"} for trace in _strip_traces(strip)]
        always_shown[f"y{suffix}"] = [*strip.limits, *([0.0] if strip.stepped else [])]
    return {"data": traces, "layout": layout, "alwaysShown": always_shown}


def search_figure(problem: Problem, result: Result) -> Json:
    """The best objective and the bound over the time of the search."""
    steps = result.iterations
    tried = [(step.seconds, step.nlp_value) for step in steps if step.nlp_value is not None]
    best = [(step.seconds, step.nlp_value) for step in steps if step.improved]
    bounds = [(step.seconds, step.bound) for step in steps if step.bound is not None]
    best.append((result.solve_seconds, result.objective))
    if result.bound is not None:
        bounds.append((result.solve_seconds, result.bound))

    def trace(name: str, points: Sequence[tuple[float, float | None]], **look: Any) -> Json:
        return {"name": name, "x": [x for x, _ in points], "y": [y for _, y in points], **look}

    layout = base_layout(220, 30) | {"showlegend": True, "hovermode": "closest"}
    layout["legend"] = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"}
    layout["xaxis"] |= {"title": {"text": "Seconds"}, "rangemode": "tozero"}
    layout["yaxis"] = {
        "title": {"text": wording.objective_name(problem)},
        "gridcolor": style.GRID,
        "tickformat": ",~r",
        "hoverformat": ",.7~r",
    }
    layout["margin"]["l"] = 96
    data = [
        trace("Schedules tried", tried, mode="markers", marker={"color": style.GREY, "size": 5}),
        trace("Best", best, mode="lines+markers", line={"color": style.BLUE, "shape": "hv"}),
        trace(
            "Bound", bounds, mode="lines", line={"color": style.RED, "shape": "hv", "dash": "dash"}
        ),
    ]
    return {"data": data, "layout": layout}


def curves_figure(problem: Problem, hot: Curve, cold: Curve) -> Json:
    """The composite curves: temperature over the heat of all batches."""
    energy = problem.measures.energy

    def trace(name: str, curve: Curve, **line: str) -> Json:
        points = _points([heat for heat, _ in curve], [temperature for _, temperature in curve])
        hover = f"%{{x:,.5~r}} {energy}, %{{y:.1f}} °C<extra></extra>"
        return points | {"name": name, "mode": "lines", "line": line, "hovertemplate": hover}

    layout = base_layout(240, 30) | {"showlegend": True, "hovermode": "closest"}
    layout["legend"] = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"}
    layout["xaxis"] |= {"title": {"text": f"Heat ({energy})"}, "tickformat": ",~r"}
    layout["yaxis"] = {"title": {"text": "°C"}, "gridcolor": style.GRID, "zeroline": False}
    layout["margin"] |= {"l": 56, "r": 24}
    data = [
        trace("Hot batches", hot, color=style.RED),
        trace("Cold batches", cold, color=style.BLUE, dash="dash"),
    ]
    return {"data": [each for each in data if each["x"]], "layout": layout}


def base_layout(height: int, top: int) -> Json:
    """What all charts share, for a plot of so many pixels."""
    return {
        "height": height + top + AXIS_PIXELS,
        "margin": {"r": 68, "t": top, "b": AXIS_PIXELS, "autoexpand": False},
        "font": {"family": "system-ui, Arial, sans-serif", "size": 12, "color": style.INK},
        "hoverlabel": {"bgcolor": "white", "align": "left", "font": {"color": style.INK}},
        "showlegend": False,
        "xaxis": {
            "gridcolor": style.GRID,
            "showgrid": True,
            "zeroline": False,
            "linecolor": style.GREY,
            "ticks": "outside",
        },
    }


def seams(parts: Sequence[CampaignPart]) -> list[Json]:
    """The lines between the parts of a campaign."""
    line = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    look = {"color": style.INK, "width": 1.5}
    return [line | {"x0": part.start, "x1": part.start, "line": look} for part in parts[1:]]


def _limit(value: float, axis: str) -> Json:
    across = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "line": LIMIT_LINE}
    return across | {"yref": axis, "y0": value, "y1": value}


def _strip_traces(strip: Strip) -> Iterator[Json]:
    yield _points(strip.times, strip.values, strip.noise) | {
        "mode": "lines",
        "line": {"color": strip.colour, "width": 1.5, "shape": "hv" if strip.stepped else "linear"},
        "fill": "tozeroy" if strip.stepped else "none",
        "fillcolor": strip.colour + "26",
        "hovertemplate": f"%{{y:,.5~r}} {strip.measure}<extra></extra>",
    }
    if limit := strip.changing_limit:
        yield _points(limit.times, limit.values) | {
            "mode": "lines",
            "line": LIMIT_LINE | {"shape": "hv"},
            "hovertemplate": "capacity %{y:,.5~r}<extra></extra>",
        }
    if waste := strip.waste:
        yield _points(waste.times, waste.values) | {
            "mode": "markers",
            "marker": {"color": style.RED, "symbol": "x", "size": 9},
            "cliponaxis": False,
            "hovertemplate": f"%{{y:,.5~r}} {strip.measure} thrown away<extra></extra>",
        }


def _points(
    times: Sequence[float], values: Sequence[float], noise: float = wording.NEGLIGIBLE
) -> Json:
    return {
        "x": [round(time, 5) for time in times],
        "y": [float(f"{v:.7g}") if abs(v) >= noise else 0 for v in values],
    }


def _strip_axis(domain: tuple[float, float]) -> Json:
    """`charts.js` sets the range, to fit what is in view."""
    return {
        "domain": domain,
        "tickfont": {"size": 10, "color": style.GREY},
        "side": "right",
        "ticklabelstandoff": 4,
        "fixedrange": True,
        "showgrid": False,
        "zeroline": False,
    }


def _strip_name(strip: Strip, height: float) -> Json:
    measure = f'<span style="color:{style.GREY};font-size:11px">{strip.measure}</span>'
    place = {"xref": "paper", "x": 0, "xanchor": "right", "xshift": -8, "align": "right"}
    place |= {"yref": "paper", "y": height, "yanchor": "middle", "showarrow": False}
    return {"text": f"{plain_text(style.short(strip.name))}<br>{measure}", **place}


def hover_text(lines: Iterable[str]) -> str:
    """The lines of a hover label, the first in bold."""
    first, *rest = map(plain_text, lines)
    return "<br>".join([f"<b>{first}</b>", *rest])


def plain_text(text: str) -> str:
    """Plotly reads tags and entities in its labels."""
    return html.escape(printable(text), quote=False)
