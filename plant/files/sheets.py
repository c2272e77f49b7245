"""A sheet or a CSV file as cells, and the records under its header."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from batchloom.plant.files.tables import LABEL, TABLES, Table
from batchloom.plant.files.tree import Value, folded, is_empty, tidy
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.wording import closest, quoted

HEADER_WITHIN = 50  # rows that are not empty

_BY_NAME = {folded(table.name): table for table in TABLES}
_FOR_PEOPLE = re.compile(r"#.*|_.*|(notes?|comments?|remarks?|description|readme)\d*")
_LABEL_TITLE = re.compile(r"labels?(?:\s*[:._]|\s)\s*(.+)", re.IGNORECASE | re.DOTALL)
# A planner's own sheet may have a name like one of these, and these everyday columns of that table.
_COMMON_NAMES = {
    "calendars": (),
    "steps": (),
    "tariffs": (),
    "regenerators": ("name", "rate"),
    "removals": ("fraction",),
    "regenerator_outlets": (),
}


@dataclass(frozen=True)
class Row:
    """The cells that are not empty, by their position from 0."""

    place: str
    cells: dict[int, Value]


@dataclass(frozen=True)
class Sheet:
    """The rows that are not empty."""

    name: str
    place: str
    rows: list[Row]


@dataclass(frozen=True)
class NamedRow:
    """The cells of a row that are not empty, by their column's name."""

    place: str
    cells: dict[str, Value]


def row_of(place: str, cells: Iterable[tuple[int, Value]]) -> Row:
    return Row(place, {position: cell for position, cell in cells if not is_empty(cell)})


def table_named(name: str) -> Table | None:
    return _BY_NAME.get(folded(name))


def is_for_people(name: str) -> bool:
    """Whether a sheet or a column holds remarks, and is not to be read."""
    return _FOR_PEOPLE.fullmatch(tidy(name).casefold()) is not None


def header_score(cells: Iterable[object], table: Table) -> tuple[int, int]:
    """Highest for the row that is most like the table's header."""
    columns = set(map(folded, table.columns))
    words = [folded(str(cell)) for cell in cells if not is_for_people(str(cell))]
    return len(columns.intersection(words)), -sum(word not in columns for word in words if word)


def is_namesake(sheet: Sheet, table: Table) -> bool:
    """Whether a sheet has nothing in common with a table but everyday names."""
    if table.name not in _COMMON_NAMES or not sheet.rows:
        return False
    telling = {folded(each) for each in table.columns if each not in _COMMON_NAMES[table.name]}
    cells = (cell for row in sheet.rows[:HEADER_WITHIN] for cell in row.cells.values())
    return telling.isdisjoint(folded(str(cell.content)) for cell in cells)


def report_stranger(sheet: Sheet, log: Log) -> None:
    """A sheet under another name is a fault if it seems meant as a table, or data would be lost."""
    if not sheet.rows:
        return
    tables = (table for table in TABLES if not is_namesake(sheet, table))
    scores = {table.name: _best_header(sheet.rows, table)[0] for table in tables}
    likeliest = max(scores, key=lambda name: scores[name])
    known, unknown = scores[likeliest]
    meant = closest(sheet.name, scores) or (likeliest if known >= max(2, -unknown) else None)
    if table := table_named(sheet.name):
        message = f"was passed over, as the table {table.name} has the columns "
        log.warn("", message + ", ".join(table.columns), sheet.place)
    elif meant:
        message = f"there is no table {quoted(sheet.name)}; did you mean {quoted(meant)}?"
        log.fault("", f"{message} To have it passed over, begin its name with #", sheet.place)
    else:
        log.warn("", f"there is no table {quoted(sheet.name)}, so it was passed over", sheet.place)


def records(sheet: Sheet, table: Table, log: Log) -> Iterator[NamedRow]:
    """The rows under the header. Whatever stands above the header is a title."""
    if not sheet.rows:
        return
    (known, _), position = _best_header(sheet.rows, table)
    if not known:
        message = "has no header row; the columns are " + ", ".join(table.columns)
        log.unreadable(table.name, message, sheet.rows[0].place)
        return
    header = sheet.rows[position]
    columns = _columns(header, table, log)
    for row in sheet.rows[position + 1 :]:
        if stray := next((cell for at, cell in row.cells.items() if at not in header.cells), None):
            message = f"{quoted(str(stray.content))} stands in a column that has no header"
            log.fault(table.name, message, stray.place)
        if cells := {columns[at]: cell for at, cell in row.cells.items() if at in columns}:
            yield NamedRow(row.place, cells)


def _best_header(rows: Sequence[Row], table: Table) -> tuple[tuple[int, int], int]:
    scores = [
        header_score((cell.content for cell in row.cells.values()), table)
        for row in rows[:HEADER_WITHIN]
    ]
    return max(scores), scores.index(max(scores))


def _columns(header: Row, table: Table, log: Log) -> dict[int, str]:
    known = {folded(column): column for column in table.columns}
    titles = {at: tidy(str(cell.content)) for at, cell in header.cells.items()}
    absent = [column for key, column in known.items() if key not in map(folded, titles.values())]
    columns: dict[int, str] = {}
    for at, title in titles.items():
        column, place = known.get(folded(title)), header.cells[at].place
        if table.has_labels and (label := _LABEL_TITLE.fullmatch(title)):
            column = LABEL + label[1]
        if column in columns.values():
            log.fault(table.name, f"duplicate column {quoted(title)}", place)
            continue
        if column is None and not is_for_people(title):
            column = closest(title, absent)
            hint = f"did you mean {quoted(column)}?" if column else _all_columns(table)
            log.fault(table.name, f"unknown column {quoted(title)}; {hint}", place)
        if column is not None:
            columns[at] = column
    return columns


def _all_columns(table: Table) -> str:
    columns = [*table.columns, *([f"labels such as '{LABEL}Customer'"] * table.has_labels)]
    return f"the columns are {', '.join(columns)}, and notes or any that begins with #"
