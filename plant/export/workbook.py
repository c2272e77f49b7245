"""The dispatch list as a workbook: the whole list, the orders, and a sheet for each unit."""

from __future__ import annotations

import io
from datetime import datetime
from itertools import islice
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from batchloom.plant.export.dispatch import dispatch_rows
from batchloom.plant.export.printed_sheet import add_styles, write_printout
from batchloom.plant.export.printouts import orders_printout, unit_printouts
from batchloom.plant.export.rows import Cell
from batchloom.plant.export.workbook_text import is_plain, set_text, sheet_names
from batchloom.plant.findings import Fault, InputError
from batchloom.plant.operations import Operations

_LIST, _ORDERS = "Dispatch", "Orders"
_MAX_COLUMN_WIDTH = 40
_SAMPLE = 200  # the filled cells that decide the width of a column
_MAX_ROWS = 2**20


def workbook_bytes(operations: Operations) -> bytes:
    """A problem without orders gets no sheet for them."""
    headers, *rows = dispatch_rows(operations)
    if len(rows) >= _MAX_ROWS:
        message = f"the list has {len(rows):,} rows, more than a sheet holds; export it as CSV"
        raise InputError([Fault(path="schedule", message=message)])
    workbook = Workbook(write_only=True)
    _write_list(workbook.create_sheet(_LIST), headers, rows)
    add_styles(workbook)
    if operations.orders:
        write_printout(workbook.create_sheet(_ORDERS), orders_printout(operations))
    names = sheet_names([unit.name for unit in operations.problem.units], (_LIST, _ORDERS))
    for name, printout in zip(names, unit_printouts(operations), strict=True):
        write_printout(workbook.create_sheet(name), printout)
    output = io.BytesIO()
    workbook.save(output)
    return output.getvalue()


def _write_list(sheet: Any, headers: list[Cell], rows: list[list[Cell]]) -> None:
    """With a filter and a frozen header."""
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(headers))}{len(rows) + 1}"
    for position, column in enumerate(zip(headers, *rows, strict=True), 1):
        sample = islice((cell for cell in column if cell is not None), _SAMPLE)
        width = 4 + max(len(str(cell)) for cell in sample)
        sheet.column_dimensions[get_column_letter(position)].width = min(width, _MAX_COLUMN_WIDTH)
    titles = [WriteOnlyCell(sheet, header) for header in headers]
    for title in titles:
        title.font = Font(bold=True)
    sheet.append(titles)
    for row in rows:
        sheet.append([_cell(sheet, cell) for cell in row])


def _cell(sheet: Any, value: Cell) -> Any:
    if isinstance(value, datetime):
        return value.replace(tzinfo=None)  # Excel has no time zones
    if not isinstance(value, str) or is_plain(value):
        return value
    cell = WriteOnlyCell(sheet)
    set_text(cell, value)
    return cell
