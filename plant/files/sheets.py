"""A sheet or a CSV file as cells, and the records under its header."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from batchloom.plant.files.headers import is_for_people, read_header
from batchloom.plant.files.measures import measure_named
from batchloom.plant.files.synonyms import MEASURE
from batchloom.plant.files.tables import TABLES, Table
from batchloom.plant.files.titles import column_titled
from batchloom.plant.files.tree import Heading, Row, Value, folded, is_empty, tidy
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.wording import closest, quoted

HEADER_WITHIN = 50  # rows that are not empty

_BY_NAME = {folded(table.name): table for table in TABLES}
_MASSES = ("amount", "size", "output")  # what a column of measures is about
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


def header_score(
    cells: Iterable[object], table: Table, *, exactly: bool = False
) -> tuple[int, int]:
    """Highest for the row that is most like the table's header."""
    titles = [tidy(str(cell)) for cell in cells if not is_for_people(str(cell))]
    if exactly:
        columns = set(map(folded, table.columns))
        found = [folded(title) if folded(title) in columns else None for title in titles if title]
    else:
        found = [(column_titled(title, table) or [None])[0] for title in titles if title]
    return len(set(found) - {None}), -found.count(None)


def header_columns(sheet: Sheet, table: Table) -> set[str]:
    """Which of a table's columns the sheet has."""
    if not sheet.rows:
        return set()
    cells = sheet.rows[_best_header(sheet.rows, table)[1]].cells.values()
    return {found[0] for cell in cells if (found := column_titled(tidy(str(cell.content)), table))}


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
    scores = {table.name: _best_header(sheet.rows, table, exactly=True)[0] for table in tables}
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
    header, body = sheet.rows[position], sheet.rows[position + 1 :]
    columns = read_header(header, body, table, log)
    for row in body:
        if stray := next((cell for at, cell in row.cells.items() if at not in header.cells), None):
            message = f"{quoted(str(stray.content))} stands in a column that has no header"
            log.fault(table.name, message, stray.place)
        cells = {
            column: replace(row.cells[at], heading=heading)
            for at, (column, heading) in columns.items()
            if at in row.cells
        }
        if MEASURE in cells:
            _give_measure(cells.pop(MEASURE), cells, table, log)
        if cells:
            yield NamedRow(row.place, cells)


def _give_measure(measure: Value, cells: dict[str, Value], table: Table, log: Log) -> None:
    """Exports have a column such as "UoM" beside the quantity."""
    words = tidy(str(measure.content))
    for cell in (cells[column] for column in _MASSES if column in cells):
        above = cell.heading
        if above and above.measure and measure_named(above.measure) != measure_named(words):
            message = f"says {quoted(words)}, but the header says {quoted(above.title)}"
            log.fault(table.name, message, measure.place)
        elif measure.heading:
            cell.heading = Heading(measure.heading.title, words, measure.place)


def _best_header(
    rows: Sequence[Row], table: Table, *, exactly: bool = False
) -> tuple[tuple[int, int], int]:
    scores = [
        header_score((cell.content for cell in row.cells.values()), table, exactly=exactly)
        for row in rows[:HEADER_WITHIN]
    ]
    return max(scores), scores.index(max(scores))
