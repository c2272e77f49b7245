"""Text and tables, made to fit the terminal's width."""

from __future__ import annotations

import shutil
import sys
import textwrap
from collections.abc import Sequence

from rich.cells import cell_len, set_cell_size

from batchloom.charts.tables import Table
from batchloom.plant.printable import printable

USUAL_WIDTH = 80
GAP = "  "


def screen_width() -> int:
    """The terminal's columns, or the usual number where it has fewer or is none."""
    return max(USUAL_WIDTH, shutil.get_terminal_size().columns if sys.stdout.isatty() else 0)


def wrapped(text: str, width: int) -> list[str]:
    """The text on as many lines as it needs."""
    return textwrap.wrap(printable(text), width, subsequent_indent=GAP, break_on_hyphens=False)


def shortened(text: str, width: int) -> str:
    """The text or its beginning. Of a list it keeps whole items, as half an id is another id."""
    text = printable(text)
    if cell_len(text) <= width:
        return text
    kept = set_cell_size(text, width - 1)
    if (end := max(kept.rfind(", "), kept.rfind(": "))) > 0 and width - end < USUAL_WIDTH / 4:
        kept = kept[: end + 2]
    return f"{kept}…"


def fitted(table: Table, width: int, cuts: Sequence[tuple[str, int]]) -> list[str]:
    """A table's lines. While it is too wide, each of `cuts` in turn narrows one column.

    A cut has the column's header and its least width, which is 0 to leave it out.
    """
    rows = [list(map(printable, row)) for row in (table.headers, *table.rows)]
    whole = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    places = [(table.headers.index(name), least) for name, least in cuts if name in table.headers]
    widths = _narrowed(whole, width, places)

    def cell(place: int, text: str) -> str:
        text = shortened(text, widths[place])
        padding = " " * (widths[place] - cell_len(text))
        return GAP + (text + padding if place < table.text_columns else padding + text)

    return ["".join(cell(*e) for e in enumerate(row) if widths[e[0]]).rstrip() for row in rows]


def _narrowed(whole: list[int], width: int, cuts: Sequence[tuple[int, int]]) -> list[int]:
    widths = list(whole)
    for place, least in cuts:
        excess = sum(len(GAP) + each for each in widths if each) - width
        if excess > 0 and widths[place] > least:
            if not least:  # the others get its room
                return _narrowed([*whole[:place], 0, *whole[place + 1 :]], width, cuts)
            widths[place] = max(least, widths[place] - excess)
    return widths
