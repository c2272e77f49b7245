"""A table as a sheet that is ready to print, on A4 landscape."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.properties import PageSetupProperties

from batchloom.plant.export.rows import Cell
from batchloom.plant.export.text_fit import shared_out, width_of, wrapped
from batchloom.plant.export.workbook_text import set_text
from batchloom.plant.printable import printable

Content = Cell | tuple[str, ...]  # each text of a tuple begins a line

# Widths are in digits of the font, and heights in points.
_FONT_SIZE, _TITLE_SIZE = 11, 18
_PAGE_WIDTH = 175  # which prints at about four fifths
_PADDING = 1.5
_DATE_WIDTH = 16
_LONGEST_WORD = 16  # a longer one may be broken
_WIDEST_WANTED = 60
_LINE_HEIGHT, _ROW_PADDING = 15, 7  # with room to write by hand
_MOST_LINES = 26  # a row cannot be higher than 409 points
_BOLD = 1.05  # how much wider that is
_DATE_FORMAT = "ddd d mmm hh:mm"
_A4 = 9


class Column(NamedTuple):
    """One that is filled by hand says how wide it is at `least`."""

    header: str
    least: float = 0.0


class Line(NamedTuple):
    """A row of the table. A `strong` one is shaded."""

    cells: Sequence[Content]
    strong: bool = False


@dataclass(frozen=True)
class Printout:
    """A table with its titles."""

    title: str
    subtitle: str
    columns: Sequence[Column]
    lines: Sequence[Line]


def add_styles(workbook: Any) -> None:
    """The styles that `write_printout` uses."""
    top, side = Alignment(horizontal="left", vertical="top", wrap_text=True), Side("thin", "808080")
    box = Border(left=side, right=side, top=side, bottom=side)

    def add(name: str, size: int = _FONT_SIZE, bold: bool = False, **looks: Any) -> None:
        font = Font(name="Calibri", size=size, bold=bold)
        workbook.add_named_style(NamedStyle(name, font=font, alignment=top, **looks))

    add("List title", _TITLE_SIZE, bold=True)
    add("List subtitle")
    add("List header", bold=True, border=box, fill=PatternFill("solid", "D0D0D0"))
    for name, fill in (("List", PatternFill()), ("List shaded", PatternFill("solid", "F0F0F0"))):
        add(name, border=box, fill=fill)
        add(f"{name} date", border=box, fill=fill, number_format=_DATE_FORMAT)


def write_printout(sheet: Any, printout: Printout) -> None:
    """Fill a new sheet of a write-only workbook, and close it."""
    widths = _widths(printout)
    _set_up_page(sheet, widths)
    for number, (cells, style, height) in enumerate(_rows(printout, widths), 1):
        sheet.row_dimensions[number].height = height
        sheet.append([_cell(sheet, each, style) for each in cells])
    sheet.print_area = f"A1:{get_column_letter(len(widths))}{number}"
    sheet.close()


def _set_up_page(sheet: Any, widths: list[float]) -> None:
    for position, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(position)].width = round(width + _PADDING, 2)
    for row in (1, 2):
        sheet.merged_cells.add(f"A{row}:{get_column_letter(len(widths))}{row}")
    sheet.freeze_panes = "A4"
    sheet.print_title_rows = "1:3"
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.orientation, sheet.page_setup.paperSize = "landscape", _A4
    sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight = 1, 0
    sheet.page_margins = PageMargins(0.4, 0.4, 0.5, 0.7, header=0.3, footer=0.35)  # inches
    # A name with & would be a code here, so the program that prints fills in the sheet's own.
    sheet.oddFooter.left.text = "&A"
    sheet.oddFooter.right.text = "Page &P of &N"


def _widths(printout: Printout) -> list[float]:
    least, wanted = [], []
    for position, column in enumerate(printout.columns):
        cells = {line.cells[position] for line in printout.lines}
        texts = {text for cell in cells for text in _texts(cell)}
        words = {word for text in texts for word in text.split()}
        needs = [column.least, *(_BOLD * width_of(word) for word in column.header.split())]
        needs += [min(_LONGEST_WORD, width_of(word)) for word in words]
        needs += [_DATE_WIDTH for cell in cells if isinstance(cell, datetime)]
        needs += [width_of(f"{cell:.10g}") for cell in cells if isinstance(cell, int | float)]
        least.append(max(needs))
        wanted.append(min(_WIDEST_WANTED, max(map(width_of, texts), default=0.0)))
    return shared_out(_PAGE_WIDTH - _PADDING * len(least), least, wanted)


def _rows(printout: Printout, widths: list[float]) -> Iterator[tuple[Sequence[Cell], str, float]]:
    """The cells, style and height of each."""
    titles = (
        ("List title", printout.title, _TITLE_SIZE),
        ("List subtitle", printout.subtitle, _FONT_SIZE),
    )
    for style, text, size in titles:
        scale = size / _FONT_SIZE
        lines = len(wrapped(printable(text), sum(widths) / scale / _BOLD))
        yield (
            [printable(text)],
            style,
            min(scale * lines, _MOST_LINES) * _LINE_HEIGHT + _ROW_PADDING,
        )
    headers = [column.header for column in printout.columns]
    for cells, height in _fitted(headers, [width / _BOLD + 0.01 for width in widths]):
        yield cells, "List header", height
    for line in printout.lines:
        for cells, height in _fitted(line.cells, widths):
            yield cells, "List shaded" if line.strong else "List", height


def _fitted(cells: Sequence[Content], widths: list[float]) -> Iterator[tuple[list[Cell], float]]:
    """A row with its height. What does not fit in the highest row goes on in the next."""
    pieces = [
        [piece for text in _texts(cell) for piece in _ended(wrapped(text, width))]
        for cell, width in zip(cells, widths, strict=True)
    ]
    lines = max(1, *map(len, pieces))
    for first in range(0, lines, _MOST_LINES):
        texts = ("".join(own[first : first + _MOST_LINES]).removesuffix("\n") for own in pieces)
        row = [
            text or (None if first or isinstance(cell, str | tuple) else cell)
            for text, cell in zip(texts, cells, strict=True)
        ]
        yield row, min(lines - first, _MOST_LINES) * _LINE_HEIGHT + _ROW_PADDING


def _ended(lines: list[str]) -> list[str]:
    return [*lines[:-1], f"{lines[-1]}\n"]


def _texts(cell: Content) -> list[str]:
    texts = cell if isinstance(cell, tuple) else [cell]
    return [printable(each) for each in texts if isinstance(each, str)]


def _cell(sheet: Any, value: Cell, style: str) -> Any:
    cell = WriteOnlyCell(sheet)
    cell.style = f"{style} date" if isinstance(value, datetime) else style
    if isinstance(value, str):
        set_text(cell, value)
    elif value is not None:
        cell.value = value.replace(tzinfo=None) if isinstance(value, datetime) else value
    return cell
