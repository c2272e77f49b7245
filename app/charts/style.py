"""The look of the charts. Nothing is told apart by colour alone."""

from __future__ import annotations

from dataclasses import dataclass

from batchloom.plant.printable import printable

# Paul Tol's light and vibrant schemes, which stay distinct with colour-blindness.
BATCH_COLOURS = (
    "#77AADD",
    "#EE8866",
    "#EEDD88",
    "#44BB99",
    "#FFAABB",
    "#99DDFF",
    "#BBCC33",
    "#AAAA00",
)
NO_COLOUR = "#DDDDDD"
RED = "#CC3311"
BLUE = "#0077BB"
TEAL = "#009988"
INK = "#1F2933"
GREY = "#6B7580"
GRID = "#E4E7EB"

BAR_HEIGHT = 0.56  # of a row
STEP_HEIGHT = 0.21
MATCH_HEIGHT = 0.09
OUTLINE_HEIGHT = 0.76
MAX_LABEL = 26  # characters


@dataclass(frozen=True)
class Fill:
    """A kind of bar: its name in the legend, its colours, its hatching, and its place in a row."""

    name: str
    colour: str
    edge: str = INK
    hatch: str = ""
    height: float = BAR_HEIGHT
    drop: float = 0.0  # from the middle of the row to its own


@dataclass(frozen=True)
class Stroke:
    """A kind of arrow, or of mark for a change."""

    name: str
    colour: str
    dash: str


def _under_the_batch(name: str, colour: str) -> Fill:
    return Fill(name, colour, height=STEP_HEIGHT, drop=(BAR_HEIGHT + STEP_HEIGHT) / 2)


COLD_STEP = _under_the_batch("Heating step", "#F0B0A0")
HOT_STEP = _under_the_batch("Cooling step", "#D3E8F7")
STEP = _under_the_batch("Other step", "#FFFFFF")
WASH = Fill("Wash", "#EAF5FC", BLUE, "/")
WAITING = Fill("Waiting", "#FFFFFF", "#9AA3AD", ".")
FEEDING = Fill("Feeding", "#E3F4F1", TEAL, "-")
CHANGEOVER = Fill("Changeover", "#FFFFFF", GREY, "|")
CHANGEOVER_WASH = Fill("Changeover wash", "#EAF5FC", BLUE, "|")
# A pale ground for its whole row, so that it recedes and yet shows behind a bar that overlaps it.
DOWNTIME = Fill("Downtime", "#F0F2F4", "#F0F2F4", height=0.94)
CHARGING = Fill("Vessel charged", "#FBE3DC", RED)
DRAWING = Fill("Vessel drawn on", "#F1F3F5", GREY)
MATCHED = Fill("Hours of a match", RED, RED, "", MATCH_HEIGHT, -(BAR_HEIGHT + MATCH_HEIGHT) / 2)
REGENERATING = Fill("Regeneration", "#E3F4F1", TEAL)
OTHER_FILLS = (
    *(COLD_STEP, HOT_STEP, STEP, WASH, WAITING, FEEDING),
    *(CHANGEOVER, CHANGEOVER_WASH, DOWNTIME, CHARGING, DRAWING, MATCHED, REGENERATING),
)

MATCH = Stroke("Heat match", RED, "solid")
VESSEL_EXCHANGE = Stroke("Vessel exchange", INK, "dash")
WATER_REUSE = Stroke("Water reuse", BLUE, "dot")
STROKES = (MATCH, VESSEL_EXCHANGE, WATER_REUSE)
MOVED = Stroke("Moved from here", INK, "dot")
DROPPED = Stroke("Dropped", RED, "dash")
ADDED = Stroke("Added", "#117733", "solid")


def short(name: str) -> str:
    """A name that fits a chart's margin or legend."""
    name = printable(name)
    return name if len(name) <= MAX_LABEL else name[: MAX_LABEL - 1] + "…"
