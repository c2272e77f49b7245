"""The sheets of an .xlsx workbook as cells."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

import openpyxl
from openpyxl.cell.read_only import EMPTY_CELL
from openpyxl.utils import get_column_letter, range_boundaries

from batchloom.plant.files.headers import is_for_people
from batchloom.plant.files.number_formats import interpreted
from batchloom.plant.files.sheets import HEADER_WITHIN, Sheet
from batchloom.plant.files.tree import Row, Unreadable, Value, is_empty, refuse
from batchloom.plant.findings import InputError
from batchloom.plant.validation.limits import (
    MAX_COLUMNS,
    MAX_UNZIPPED_BYTES,
    MAX_VALUES,
    MAX_ZIP_MEMBERS,
)

_LAST_ROW = 2**20
_LARGEST = 1e300  # beyond it, a number is refused whatever its format
_CELL = re.compile(rb"<(?:\w+:)?c[ >]")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell ref=["']([A-Z]+\d+:[A-Z]+\d+)["']""")
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")
_CALCULATION = re.compile(rb"<(?:\w+:)?calcPr\b[^>]*")
_STILL_TO_DO = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)|calcCompleted=["'](?:0|false)""")
_NOT_ON_SAVING = re.compile(rb"""calcOnSave=["'](?:0|false)""")
_NOT_COMPUTED = (
    "holds a formula without a value, as it was never computed; open the workbook in a "
    "spreadsheet, recalculate it (in LibreOffice: Ctrl+Shift+F9) and save it"
)


def read_workbook(data: bytes, name: str, is_wanted: Callable[[str], object]) -> list[Sheet]:
    """Of a sheet whose name is not wanted, only the rows in which a header may stand."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not need
            _require_small(archive, name)
            return _Workbook(data, archive, name).sheets(is_wanted)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        refuse(name, f"is not a readable .xlsx workbook ({error}); save it again as one")


def _require_small(archive: zipfile.ZipFile, name: str) -> None:
    members = archive.infolist()
    if len(members) > MAX_ZIP_MEMBERS:
        refuse(name, f"has {len(members):,} parts; the limit is {MAX_ZIP_MEMBERS:,}")
    # zipfile stops at the stated size, so a part cannot understate it.
    if sum(member.file_size for member in members) > MAX_UNZIPPED_BYTES:
        refuse(name, f"unzips to more than the limit of {MAX_UNZIPPED_BYTES // 2**20} MiB")
    if any(member.compress_type > zipfile.ZIP_DEFLATED for member in members):
        refuse(name, "is compressed in a way that workbooks are not")


class _Workbook:
    def __init__(self, data: bytes, archive: zipfile.ZipFile, name: str) -> None:
        self._data = data
        self._archive = archive
        self._name = name
        self._cells = 0
        self._with_formulas: Any = None
        self._is_computed = _is_computed(archive)

    def sheets(self, is_wanted: Callable[[str], object]) -> list[Sheet]:
        found = []
        for sheet in self._load(values=True).worksheets:
            if is_for_people(sheet.title):
                continue
            place = f"{self._name}, sheet {sheet.title}"
            if is_wanted(sheet.title):
                rows = self._table_rows(sheet, place)
            else:
                rows = list(islice(self._rows(sheet, place, set()), HEADER_WITHIN))
            found.append(Sheet(sheet.title, place, [row for _, row in rows]))
        return found

    def _load(self, *, values: bool) -> Any:
        book: Any = openpyxl.load_workbook(
            io.BytesIO(self._data), read_only=True, data_only=values, keep_links=False
        )
        book._date_formats = set()  # openpyxl would turn 36:00 into a day of 1900 or 1904
        return book

    def _rows(
        self, sheet: Any, place: str, formulas: set[tuple[int, int]]
    ) -> Iterator[tuple[int, Row]]:
        for number, cells in _cells(sheet):
            values = {}
            for at, cell in cells:
                value = _value(cell, f"{place}, cell {get_column_letter(at + 1)}{number}")
                if (number, at) in formulas and self._lacks_its_value(cell):
                    value = Value(Unreadable(_NOT_COMPUTED), value.place, value.dialect)
                if not is_empty(value):
                    values[at] = value
            if values:
                yield number, Row(f"{place}, row {number}", values)

    def _lacks_its_value(self, formula: Any) -> bool:
        """A program that cannot compute a formula stores nothing for it, or 0."""
        if self._is_computed:
            return formula.value is None and formula.data_type == "n"
        return not formula.value

    def _table_rows(self, sheet: Any, place: str) -> list[tuple[int, Row]]:
        # Read-only sheets, which alone are safe on large files, do not list their merged cells.
        with self._archive.open(sheet._worksheet_path) as part:
            xml = part.read(MAX_UNZIPPED_BYTES)
        self._count(len(_CELL.findall(xml)), place)
        formulas = self._formulas(sheet.title) if _FORMULA.search(xml) else set()
        rows = dict(self._rows(sheet, place, formulas))
        for merged in _MERGED.findall(xml):
            self._fill_down(rows, merged.decode(), place)
        return list(rows.items())

    def _formulas(self, title: str) -> set[tuple[int, int]]:
        self._with_formulas = self._with_formulas or self._load(values=False)
        return {
            (number, at)
            for number, cells in _cells(self._with_formulas[title])
            for at, cell in cells
            if cell.data_type == "f"
        }

    def _fill_down(self, rows: dict[int, Row], merged: str, place: str) -> None:
        """A cell that is merged over several rows holds for each of them."""
        left, top, _, bottom = (bound or 1 for bound in range_boundaries(merged))
        if top in rows and (cell := rows[top].cells.get(left - 1)):
            self._count(bottom - top, place)
            for number in range(top + 1, bottom + 1):
                if number in rows:
                    rows[number].cells[left - 1] = cell

    def _count(self, cells: int, place: str) -> None:
        self._cells += cells
        if self._cells > MAX_VALUES:
            refuse(place, f"passes the limit of {MAX_VALUES:,} cells")


def _cells(sheet: Any) -> Iterator[tuple[int, list[tuple[int, Any]]]]:
    sheet.reset_dimensions()  # some programs state them wrongly
    previous = None
    for number, row in enumerate(islice(sheet.iter_rows(max_col=MAX_COLUMNS), _LAST_ROW), 1):
        if row is not previous:  # one and the same row stands for each that the file leaves out
            yield number, [(at, cell) for at, cell in enumerate(row) if cell is not EMPTY_CELL]
        previous = row


def _is_computed(archive: zipfile.ZipFile) -> bool:
    """Whether a spreadsheet has saved it. Other programs ask for a calculation on opening."""
    names = archive.namelist()
    book = b"".join(archive.read(name) for name in names if name.endswith("workbook.xml"))
    settings = b"".join(_CALCULATION.findall(book))
    has_chain = any(name.endswith("calcChain.xml") for name in names)
    return not _STILL_TO_DO.search(settings) and (has_chain or not _NOT_ON_SAVING.search(settings))


def _value(cell: Any, place: str) -> Value:
    content, shown = cell.value, None
    if cell.data_type == "e":
        content = Unreadable(f"holds the error {content}")
    elif isinstance(content, str):
        content = _ESCAPED.sub(lambda code: chr(int(code[1], 16)), content)
    elif type(content) in (int, float) and abs(content) < _LARGEST:
        content, shown = interpreted(content, cell.number_format, cell.parent.parent.epoch)
    return Value(content, place, "xlsx", shown)
