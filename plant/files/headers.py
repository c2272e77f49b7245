"""The columns that a header row gives a table."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress

from batchloom.plant.files.dates import is_date
from batchloom.plant.files.measures import measure_named
from batchloom.plant.files.remarks import listed
from batchloom.plant.files.tables import LABEL, Table
from batchloom.plant.files.titles import column_resembled, column_titled, words_of
from batchloom.plant.files.tree import Heading, Row, Unreadable, tidy
from batchloom.plant.replanning import Actuals
from batchloom.plant.validation.limits import MAX_COLUMNS
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.wording import closest, quoted

Columns = dict[int, tuple[str, Heading]]  # by position

_FOR_PEOPLE = re.compile(r"#.*|_.*|(notes?|comments?|remarks?|description|readme)\d*")
_LABEL_TITLE = re.compile(r"labels?(?:\s*[:._]|\s)\s*(.+)", re.IGNORECASE | re.DOTALL)
_OF_THE_PLAN = {"plan", "planned", "scheduled", "target", "book"}
_OF_FACT = {"actual", "real", "counted"}
_NOT_A_DUE_DATE = re.compile(
    r"order(ed)? ?(date|on)|creat|enter|entry|chang|modif|updat|receiv|document|invoic|"
    r"(auftrags|bestell|beleg)datum",
    re.IGNORECASE,
)
_SAMPLE = 20  # rows


def is_for_people(name: str) -> bool:
    """Whether a sheet or a column holds remarks, and is not to be read."""
    return _FOR_PEOPLE.fullmatch(tidy(name).casefold()) is not None


def read_header(header: Row, body: Sequence[Row], table: Table, log: Log) -> Columns:
    """The columns that are to be read. A label's name begins with LABEL."""
    return _Header(header, body, table, log).columns


class _Header:
    def __init__(self, header: Row, body: Sequence[Row], table: Table, log: Log) -> None:
        self.columns: Columns = {}
        self._body = body
        self._table = table
        self._log = log
        self._is_open = table.has_labels or table.root is Actuals  # to columns of other programs
        headings = {
            at: Heading(tidy(str(cell.content)), "", cell.place)
            for at, cell in header.cells.items()
            if not is_for_people(str(cell.content))
        }
        for at in [at for at in headings if isinstance(header.cells[at].content, Unreadable)]:
            heading = headings.pop(at)
            log.fault(table.name, heading.title, heading.place)
        # "Actual start" goes before "Start", which is then the plan's.
        by_rank = sorted(headings, key=lambda at: not self._is_of_fact(headings[at]))
        unknown = sorted(at for at in by_rank if not self._take_if_known(at, headings[at]))
        extra = [at for at in unknown if self._is_extra(at, headings[at])]
        if extra:
            self._pass_on({at: headings[at] for at in extra})
        self.columns = dict(sorted(self.columns.items()))

    def _take_if_known(self, at: int, heading: Heading) -> bool:
        if self._table.has_labels and (label := _LABEL_TITLE.fullmatch(heading.title)):
            self._take(at, LABEL + label[1], heading)
            return True
        if (found := self._titled(heading)) is None or self._is_outranked(heading):
            return False
        self._take(at, found[0], heading._replace(measure=found[1]))
        return True

    def _titled(self, heading: Heading) -> tuple[str, str] | None:
        found = column_titled(heading.title, self._table)
        return None if found and self._is_order_value(*found) else found

    def _is_order_value(self, column: str, words: str) -> bool:
        """In an order book, "Amount (EUR)" is what the order is worth."""
        measure = measure_named(words)
        is_money = measure is not None and measure.has("money")
        return self._table.has_labels and column == "amount" and is_money

    def _is_of_fact(self, heading: Heading) -> bool:
        return self._table.root is Actuals and not _OF_FACT.isdisjoint(words_of(heading.title))

    def _is_outranked(self, heading: Heading) -> bool:
        if self._table.root is not Actuals or self._is_of_fact(heading):
            return False
        if not _OF_THE_PLAN.isdisjoint(words_of(heading.title)):
            return True
        found = self._titled(heading)
        rival = self._heading_of(found[0]) if found else None
        return rival is not None and self._is_of_fact(rival)

    def _heading_of(self, column: str) -> Heading | None:
        return next((heading for name, heading in self.columns.values() if name == column), None)

    def _take(self, at: int, column: str, heading: Heading) -> None:
        if (first := self._heading_of(column)) is None:
            self.columns[at] = (column, heading)
            return
        message = f"duplicate column {quoted(heading.title)}"
        if self._is_open and not column.startswith(LABEL):
            message += f": both it and {quoted(first.title)} could be the {column}; "
            message += f"for the one that is not, {self._way_out(heading)}"
        self._log.fault(self._table.name, message, heading.place)

    def _is_extra(self, at: int, heading: Heading) -> bool:
        """Whether an unknown column is none of the table's business. Otherwise it is a fault."""
        title, table = heading.title, self._table
        absent = [column for column in table.columns if self._heading_of(column) is None]
        if not self._is_open:
            meant = closest(title, absent)
            columns = f"the columns are {', '.join(table.columns)}"
            hint = f"{columns}, and notes or any that begins with #"
        elif self._is_outranked(heading) or column_titled(title, table):
            return True
        else:
            meant = column_resembled(title, table)
            if meant is None and "due" in absent and self._may_hold_due_dates(at, title):
                meant = "due"
            if meant is None:
                return True
        if meant:
            hint = f"did you mean {quoted(meant)}?"
            hint += f" If not, {self._way_out(heading)}" if self._is_open else ""
        self._log.fault(table.name, f"unknown column {quoted(title)}; {hint}", heading.place)
        if meant in absent:  # reading it as what was meant spares the faults that would follow
            self.columns[at] = (meant, heading)
        return False

    def _may_hold_due_dates(self, at: int, title: str) -> bool:
        if _NOT_A_DUE_DATE.search(" ".join(words_of(title))):
            return False
        with suppress(Unreadable):
            cells = [row.cells[at] for row in self._body[:_SAMPLE] if at in row.cells]
            if cells and all(map(is_date, cells)):
                return True
        return not {"date", "datum", "week"}.isdisjoint(words_of(title))

    def _way_out(self, heading: Heading) -> str:
        if self._table.has_labels:
            return f"write a header such as {quoted(LABEL + heading.title)}"
        return "begin the header with #"

    def _pass_on(self, extra: dict[int, Heading]) -> None:
        titles = listed([quoted(heading.title) for heading in extra.values()], MAX_COLUMNS)
        message = f"the columns {titles} are" if len(extra) > 1 else f"the column {titles} is"
        if self._table.has_labels:
            for at, heading in extra.items():
                self._take(at, LABEL + heading.title, heading)
            message += " kept as labels" if len(extra) > 1 else " kept as a label"
        else:
            message += " not read"
        self._log.warn("", message, next(iter(extra.values())).place)
