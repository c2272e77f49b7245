"""The dispatch list as CSV and as a workbook. No name ever becomes a formula."""

from __future__ import annotations

import csv
import io
from datetime import datetime

from batchloom.plant.export.dispatch import dispatch_rows
from batchloom.plant.export.rows import Cell
from batchloom.plant.export.workbook_text import FORMULA_STARTS
from batchloom.plant.operations import Operations


def dispatch_csv(operations: Operations) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel garbles accents."""
    text = io.StringIO()
    csv.writer(text).writerows(map(_csv_cell, row) for row in dispatch_rows(operations))
    return text.getvalue().encode("utf-8-sig")


def dispatch_workbook(operations: Operations) -> bytes:
    """The other formats do not wait for openpyxl to load."""
    from batchloom.plant.export.workbook import workbook_bytes

    return workbook_bytes(operations)


def _csv_cell(cell: Cell) -> Cell:
    if isinstance(cell, datetime):
        return cell.isoformat(timespec="seconds")
    if isinstance(cell, str) and cell.lstrip().startswith(FORMULA_STARTS):
        return f"'{cell}"
    return cell
