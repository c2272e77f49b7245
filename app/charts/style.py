"""The look of the charts. Nothing is told apart by colour alone."""

from __future__ import annotations

from dataclasses import dataclass

from batchloom.plant.printable import printable

# Paul Tol's light and vibrant schemes, which stay distinct with colour-blindness.
TASK_COLOURS = (
    "#77AADD",
    "#EE8866",
    "#EEDD88",
    "#44BB99",
    "#FFAABB",
    "#99DDFF",
    "#BBCC33",
    "#AAAA00",
)
RED = "#CC3311"
BLUE = "#0077BB"
TEAL = "#009988"
INK = "#1F2933"
GREY = "#6B7580"
GRID = "#E4E7EB"

BAR_HEIGHT = 0.56  # of a row
MAX_LABEL = 26  # characters


@dataclass(frozen=True)
class Fill:
    """A kind of bar: its name in the legend, its colours, and its hatching."""

    name: str
    colour: str
    edge: str = INK
    hatch: str = ""


@dataclass(frozen=True)
class Stroke:
    """A kind of arrow."""

    name: str
    colour: str
    dash: str


WASH = Fill("Wash", "#EAF5FC", BLUE, "/")
WAITING = Fill("Waiting", "#FFFFFF", GREY, ".")
CHANGEOVER = Fill("Changeover", "#FFFFFF", GREY, "|")
DOWNTIME = Fill("Downtime", "#D9DDE1", GREY, "x")
CHARGING = Fill("Vessel charged", "#FBE3DC", RED)
DRAWING = Fill("Vessel drawn on", "#F1F3F5", GREY)
OTHER_FILLS = (WASH, WAITING, CHANGEOVER, DOWNTIME, CHARGING, DRAWING)

MATCH = Stroke("Heat match", RED, "solid")
VESSEL_EXCHANGE = Stroke("Vessel exchange", INK, "dash")
WATER_REUSE = Stroke("Water reuse", BLUE, "dot")
STROKES = (MATCH, VESSEL_EXCHANGE, WATER_REUSE)


def short(name: str) -> str:
    """A name that fits a chart's margin or legend."""
    name = printable(name)
    return name if len(name) <= MAX_LABEL else name[: MAX_LABEL - 1] + "…"
