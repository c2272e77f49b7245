"""A problem as an .xlsx workbook, one sheet for each table."""

from __future__ import annotations

import io
import re
from typing import Any

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from batchloom.plant.files.tables import TABLES, Table, rows_of

# What XML cannot hold, and what would be taken for the escape of it.
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_WIDEST = 100


def workbook_bytes(plain: dict[str, Any], preface: str | None) -> bytes:
    book = Workbook()
    book.remove(book.worksheets[0])
    for table in TABLES:
        sheet = book.create_sheet(table.name)
        _fill(sheet, rows_of(table, plain, commented=preface is not None))
        _explain_header(sheet, table)
    if preface is not None:
        notes: list[list[Any]] = [[line] for line in preface.splitlines()]
        notes += [[], *([f"{table.name}: {table.about()}"] for table in TABLES)]
        _fill(book.create_sheet("notes"), notes)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _fill(sheet: Worksheet, rows: list[list[Any]]) -> None:
    widths: dict[int, int] = {}
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            if value is not None:
                _set(sheet.cell(number, column), value)
                widths[column] = max(widths.get(column, 8), len(str(value)))
    for column, width in widths.items():
        sheet.column_dimensions[get_column_letter(column)].width = min(width, _WIDEST) + 3


def _set(cell: Any, value: str | float) -> None:
    if isinstance(value, str):
        cell.value = _NEEDS_ESCAPE.sub(lambda char: f"_x{ord(char[0]):04X}_", value)
        cell.data_type = "s"
        if not value[:1].isalpha():  # so that =1+1 or 007 stays text when the cell is edited
            cell.quotePrefix = True
    elif isinstance(value, float):
        cell.value = repr(value)  # openpyxl would round to 16 digits
        cell.data_type = "n"
    else:
        cell.value = value


def _explain_header(sheet: Worksheet, table: Table) -> None:
    sheet.freeze_panes = "A2"
    for cell in sheet[1]:
        cell.font = Font(bold=True)
        cell.alignment = Alignment(horizontal="left")
        if cell.value in table.columns:
            cell.comment = Comment(table.about_column(str(cell.value)), "Batchloom", 110, 320)
