"""A problem as an .xlsx workbook, one sheet for each table."""

from __future__ import annotations

import io
import re
from datetime import datetime
from typing import Any

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from batchloom.plant.files.date_writer import DateText
from batchloom.plant.files.table_writer import rows_of, tables_to_show
from batchloom.plant.files.tables import SETTINGS, Table

# What XML cannot hold, and what would be taken for the escape of it.
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_WIDEST = 100
_FIRST_YEAR = 2000  # an earlier date cell may be hours that were typed over a date
_DATE_WIDTH = len("2027-03-04 16:00")  # in a narrower column, a date that is typed shows as ####
# The sheets that change from day to day come first. Of the plant's, the empty ones come last.
_DAILY = ("settings", "orders", "downtime", "receipts", "fixed_batches")
_DAILY_TAB, _EMPTY_TAB = "2F7ED8", "BFBFBF"


def workbook_bytes(plain: dict[str, Any], preface: str | None) -> bytes:
    book = Workbook()
    book.remove(book.worksheets[0])
    tables = {table.name: table for table in tables_to_show(plain)}
    rows = {name: rows_of(tables[name], plain, commented=preface is not None) for name in tables}
    empty = [name for name in tables if name not in _DAILY and not rows[name][1:]]
    names = [*_DAILY, *(name for name in tables if name not in (*_DAILY, *empty)), *empty]
    for name in names:
        sheet = book.create_sheet(name)
        _fill(sheet, rows[name], _least_widths(tables[name]))
        _explain_header(sheet, tables[name])
        if name in (*_DAILY, *empty):
            sheet.sheet_properties.tabColor = _EMPTY_TAB if name in empty else _DAILY_TAB
    if preface is not None:
        notes: list[list[Any]] = [[line] for line in preface.splitlines()]
        notes += [[], *([f"{name}: {tables[name].about()}"] for name in names)]
        _fill(book.create_sheet("notes", len(_DAILY)), notes, {})
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _least_widths(table: Table) -> dict[int, int]:
    return {
        place: _DATE_WIDTH
        for place, column in enumerate(table.columns, 1)
        if column in table.value_columns and table.takes_dates(column)
    }


def _fill(sheet: Worksheet, rows: list[list[Any]], least_widths: dict[int, int]) -> None:
    widths = dict(least_widths)
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            if value is not None:
                _set(sheet.cell(number, column), value)
                widths[column] = max(widths.get(column, 8), len(str(value)))
    for column, width in widths.items():
        sheet.column_dimensions[get_column_letter(column)].width = min(width, _WIDEST) + 3


def _set(cell: Any, value: str | float) -> None:
    if isinstance(value, DateText) and _fits_a_date_cell(when := datetime.fromisoformat(value)):
        cell.value = when
        cell.number_format = "yyyy-mm-dd hh:mm" + ":ss" * bool(when.second)
    elif isinstance(value, str):
        cell.value = _NEEDS_ESCAPE.sub(lambda char: f"_x{ord(char[0]):04X}_", value)
        cell.data_type = "s"
        if not value[:1].isalpha():  # so that =1+1 or 007 stays text when the cell is edited
            cell.quotePrefix = True
    elif isinstance(value, float):
        cell.value = repr(value)  # openpyxl would round to 16 digits
        cell.data_type = "n"
    else:
        cell.value = value


def _fits_a_date_cell(when: datetime) -> bool:
    """Such a cell has no offset, and editing it drops fractions of a second."""
    return when.tzinfo is None and when.year >= _FIRST_YEAR and not when.microsecond


def _explain_header(sheet: Worksheet, table: Table) -> None:
    sheet.freeze_panes = "A2"
    for cell in sheet["B"] if table is SETTINGS else ():  # texts and numbers in one column
        cell.alignment = Alignment(horizontal="left")
    for cell in sheet[1]:
        cell.font = Font(bold=True)
        cell.alignment = Alignment(horizontal="left")
        if cell.value in table.columns:
            cell.comment = Comment(table.about_column(str(cell.value)), "Batchloom", 110, 320)
