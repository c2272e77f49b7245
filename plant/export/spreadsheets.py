"""The dispatch list as CSV and as a workbook. No name ever becomes a formula."""

from __future__ import annotations

import csv
import io
from datetime import datetime
from typing import Any

from batchloom.plant.export.dispatch import Cell, dispatch_rows
from batchloom.plant.operations import Operations

_FORMULA_STARTS = ("=", "+", "-", "@")
_MAX_COLUMN_WIDTH = 40


def dispatch_csv(operations: Operations) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel garbles accents."""
    text = io.StringIO()
    csv.writer(text).writerows(map(_csv_cell, row) for row in dispatch_rows(operations))
    return text.getvalue().encode("utf-8-sig")


def dispatch_workbook(operations: Operations) -> bytes:
    """One sheet, with a filter and a frozen header."""
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    headers, *rows = dispatch_rows(operations)
    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet("Dispatch")
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(headers))}{len(rows) + 1}"
    for position, column in enumerate(zip(headers, *rows[:200], strict=True), 1):
        width = 4 + max(len(str(cell)) for cell in column if cell is not None)
        sheet.column_dimensions[get_column_letter(position)].width = min(width, _MAX_COLUMN_WIDTH)
    titles = [_workbook_cell(sheet, header) for header in headers]
    for title in titles:
        title.font = Font(bold=True)
    sheet.append(titles)
    for row in rows:
        sheet.append([_workbook_cell(sheet, cell) for cell in row])
    output = io.BytesIO()
    workbook.save(output)
    return output.getvalue()


def _csv_cell(cell: Cell) -> Cell:
    if isinstance(cell, datetime):
        return cell.isoformat(timespec="seconds")
    if isinstance(cell, str) and cell.lstrip().startswith(_FORMULA_STARTS):
        return f"'{cell}"
    return cell


def _workbook_cell(sheet: Any, value: Cell) -> Any:
    from openpyxl.cell import WriteOnlyCell

    if isinstance(value, datetime):
        return value.replace(tzinfo=None)  # Excel has no time zones
    if not isinstance(value, str):
        return value
    cell = WriteOnlyCell(sheet, value)
    cell.data_type = "s"
    cell.quotePrefix = value.startswith(_FORMULA_STARTS)  # so that editing it keeps it text
    return cell
