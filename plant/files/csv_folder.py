"""A problem as a folder of CSV files, one for each table."""

from __future__ import annotations

import csv
import io
import re
import textwrap
from collections.abc import Callable, Iterator, Sequence
from itertools import islice, pairwise, product
from pathlib import Path
from typing import Any

from batchloom.plant.files.disk import blaming, decode, read_bytes, write_file
from batchloom.plant.files.headers import is_for_people
from batchloom.plant.files.sheets import (
    HEADER_WITHIN,
    Sheet,
    header_score,
    row_of,
    table_named,
)
from batchloom.plant.files.table_writer import rows_of, tables_to_show
from batchloom.plant.files.tables import TABLES, Table
from batchloom.plant.files.tree import Row, Value, folded, refuse
from batchloom.plant.validation.limits import (
    MAX_COLUMNS,
    MAX_ENTRIES,
    MAX_PROBLEM_BYTES,
    MAX_VALUES,
)
from batchloom.plant.validation.log import Log

_DELIMITERS = ",;\t|"
_DECLARED = re.compile(r'"?sep=(?P<delimiter>[,;\t|])"?[,;\t|]*(?=[\r\n])', re.IGNORECASE)
# A spreadsheet would run these as formulas. An apostrophe in front keeps them text.
_RISKY = re.compile(r"'*[=+\-@]")
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')


def read_folder(
    folder: Path, log: Log, tables: Sequence[Table], is_wanted: Callable[[Path], bool]
) -> Iterator[Sheet]:
    """The files that are wanted. One with an unknown name may hold any of the tables."""
    size = cells = 0
    for file in filter(is_wanted, _csv_files(folder)):
        data = read_bytes(file, MAX_PROBLEM_BYTES)
        if (size := size + len(data)) > MAX_PROBLEM_BYTES:
            refuse(str(folder), f"is larger than the limit of {MAX_PROBLEM_BYTES // 2**20} MiB")
        named = [table for table in tables if folded(table.name) == folded(file.stem)]
        sheet, cells = _sheet(data, file, named or tables, log, cells)
        yield sheet


def read_csv(data: bytes, name: str, tables: Sequence[Table], log: Log) -> Sheet:
    """A single file, which holds one of the tables."""
    return _sheet(data, Path(name), tables, log, 0)[0]


def _sheet(
    data: bytes, file: Path, tables: Sequence[Table], log: Log, cells: int
) -> tuple[Sheet, int]:
    """The file's rows, and the count of cells with its own added."""
    text = decode(data, str(file), log)
    declared = _DECLARED.match(text)
    body = text[declared.end() :] if declared else text
    # Among all of a problem's tables, it is a stranger: its rows only show what it resembles.
    is_read = tables is not TABLES
    delimiter, table = _likeliest(
        body, declared["delimiter"] if declared else _DELIMITERS, tables, exactly=not is_read
    )
    if (cells := cells + text.count(delimiter) + text.count("\n")) > MAX_VALUES:
        refuse(str(file), f"passes the limit of {MAX_VALUES:,} cells")
    rows = _rows(body, delimiter, file, table if is_read else None, log)
    return Sheet(file.stem, str(file), rows), cells


def write_folder(plain: dict[str, Any], folder: Path, preface: str | None) -> None:
    """Empty tables are written too: they show their columns, and leave no stale rows behind."""
    with blaming(folder, "written"):
        folder.mkdir(exist_ok=True)
    existing = {
        table.name: file for file in _csv_files(folder) if (table := table_named(file.stem))
    }
    shown = tables_to_show(plain)
    for table in (each for each in TABLES if each in shown or each.name in existing):
        rows = rows_of(table, plain, commented=preface is not None)
        if preface is not None:
            rows.insert(0, [f"# {table.about()} README.txt explains the columns."])
        text = io.StringIO()
        csv.writer(text).writerows(map(_cell_text, row) for row in rows)
        # Without the byte-order mark, Excel takes UTF-8 for the local code page.
        encoding = "utf-8" if text.getvalue().isascii() else "utf-8-sig"
        file = existing.get(table.name, folder / f"{table.name}.csv")
        write_file(file, text.getvalue().encode(encoding))
    if preface is not None:
        write_file(folder / "README.txt", _guide(preface, shown).encode())


def _csv_files(folder: Path) -> list[Path]:
    with blaming(folder, "read"):
        files = [file for file in sorted(folder.iterdir()) if file.suffix.lower() == ".csv"]
        return [
            file
            for file in files
            if file.is_file() and not is_for_people(file.stem) and file.name[0] not in ".~"
        ]


def _reader(text: str, delimiter: str, *, strict: bool) -> Any:
    edge = rf"[{delimiter}\r\n]"
    padded_quote = rf'(?:^|(?<={edge})) *+("(?:[^"]++|"")*+") *+'
    lines = io.StringIO(re.sub(padded_quote, r"\1", text), newline="")
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _likeliest(
    text: str, delimiters: str, tables: Sequence[Table], *, exactly: bool
) -> tuple[str, Table]:
    """The delimiter and the table under which a row looks most like a header."""
    rows = {
        each: list(islice(filter(any, _reader(text[:100_000], each, strict=False)), HEADER_WITHIN))
        for each in delimiters
    }

    def likeness(choice: tuple[str, Table]) -> tuple[int, int]:
        delimiter, table = choice
        scores = (header_score(r[:MAX_COLUMNS], table, exactly=exactly) for r in rows[delimiter])
        return max(scores, default=(0, 0))

    return max(product(delimiters, tables), key=likeness)


def _rows(text: str, delimiter: str, file: Path, table: Table | None, log: Log) -> list[Row]:
    reader = _reader(text, delimiter, strict=table is not None)
    lines: list[tuple[str, list[str]]] = []
    place = f"{file}:1"
    try:
        for cells in reader:
            if any(cells):
                lines.append((place, cells[:MAX_COLUMNS]))
            if len(lines) > MAX_ENTRIES + HEADER_WITHIN:
                refuse(place, f"passes the limit of {MAX_ENTRIES:,} entries")
            place = f"{file}:{reader.line_num + 1}"
    except csv.Error as error:
        refuse(place, f"is not valid CSV ({error}); look for a quotation mark out of place")
    if table and delimiter == ",":
        _refuse_split_numbers(lines, table, log)
    rows = (
        row_of(place, enumerate(Value(_unguarded(cell), place, delimiter) for cell in cells))
        for place, cells in lines
    )
    return [row for row in rows if row.cells]


def _refuse_split_numbers(lines: list[tuple[str, list[str]]], table: Table, log: Log) -> None:
    """An unquoted `1,5` would shift the rest of its row into the wrong columns."""
    if not lines:
        return
    header = max(lines[:HEADER_WITHIN], key=lambda line: header_score(line[1], table))
    for place, cells in lines[lines.index(header) + 1 :]:
        pairs = (f"{left},{right}" for left, right in pairwise(cells))
        if len(cells) > len(header[1]) and any(re.fullmatch(r"-?\d+,\d+", x) for x in pairs):
            log.fault(
                table.name,
                f"this row has {len(cells)} cells and the header {len(header[1])}; "
                "if a number holds a comma, write it with a decimal point and no commas",
                place,
            )


def _cell_text(value: object) -> str:
    if isinstance(value, str):
        return f"'{value}" if _RISKY.match(value) else value
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else repr(value)


def _unguarded(cell: str) -> str:
    if cell.startswith("'") and _RISKY.match(cell):
        return cell[1:]
    return kept[1] if (kept := _KEPT_AS_TEXT.fullmatch(cell)) else cell


def _guide(preface: str, tables: list[Table]) -> str:
    lines = [preface]
    for table in tables:
        lines += ["", f"{table.name}.csv: {table.about()}"]
        for column in table.columns:
            text = f"{column}: {table.about_column(column)}"
            lines += textwrap.wrap(text, 100, initial_indent="  ", subsequent_indent="      ")
    return "\n".join(lines) + "\n"
