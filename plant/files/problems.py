"""Problem files of every format. Each format's library is imported only when it is needed."""

from __future__ import annotations

from os import PathLike
from pathlib import Path

from batchloom.plant.files.disk import blaming, write_file
from batchloom.plant.files.json_writer import json_text
from batchloom.plant.files.order_book import add_orders, own_orders
from batchloom.plant.files.plain import plain_problem
from batchloom.plant.files.problem_builder import ProblemFile, build_problem, checked
from batchloom.plant.files.sheets import table_named
from batchloom.plant.files.sources import Openable, Source
from batchloom.plant.files.table_reader import read_tables
from batchloom.plant.files.tables import ORDERS, TABLES
from batchloom.plant.files.tree import Entries, is_empty, refuse
from batchloom.plant.problem import Problem
from batchloom.plant.validation import require_valid
from batchloom.plant.validation.log import Log


def load_problem(path: Openable, *, orders: Openable | None = None) -> Problem:
    """Read a problem from YAML, JSON, an .xlsx workbook or a folder of CSV files.

    The order book in the file `orders` replaces the problem's own orders.
    Raises InputError with every fault and its place.
    """
    return read_problem(path, orders).problem


def read_problem(path: Openable, orders: Openable | None = None) -> ProblemFile:
    """Like `load_problem`, with the warnings."""
    log, source = Log(), Source(path)
    book = None if orders is None else Source(orders)
    draft = build_problem(_tree(source, log, book), source.name, log)
    if book is not None:
        draft = add_orders(draft, book, log, own_orders(source, draft))
    return checked(draft, log)


def save_problem(problem: Problem, path: str | PathLike[str], *, dates: bool = False) -> None:
    """Write a valid problem as .yaml, .json or .xlsx; with no suffix, as a folder of CSV files.

    Points in time are written as hours. With `dates` and a start_time they are local dates, which
    read back within 1e-9 h. JSON always has hours.
    """
    write_problem(problem, path, preface=None, dates=dates)


def write_problem(
    problem: Problem, path: str | PathLike[str], preface: str | None, *, dates: bool = False
) -> None:
    """Like `save_problem`. With a preface, the file explains itself."""
    require_valid(problem)
    file = Path(path)
    suffix = "" if _is_folder(file) or str(path).endswith(("/", "\\")) else file.suffix.lower()
    plain = plain_problem(problem, dates=dates and suffix != ".json")
    if suffix in (".yaml", ".yml"):
        from batchloom.plant.files.yaml_writer import yaml_text

        write_file(file, yaml_text(plain, preface).encode())
    elif suffix == ".json":
        comment = {} if preface is None else {"$comment": preface.splitlines()}
        write_file(file, json_text(comment | plain).encode())
    elif suffix == ".xlsx":
        from batchloom.plant.files.workbook_writer import workbook_bytes

        write_file(file, workbook_bytes(plain, preface))
    elif not suffix:
        from batchloom.plant.files.csv_folder import write_folder

        write_folder(plain, file, preface)
    else:
        refuse(
            str(file),
            "the name must end in .yaml, .json or .xlsx, or in / for a folder of CSV files",
        )


def require_unused(path: str | PathLike[str]) -> None:
    """Refuse a path at which writing a problem would replace something."""
    file = Path(path)
    with blaming(file, "written"):
        used = any(file.iterdir()) if file.is_dir() else file.exists()
    if used:
        refuse(str(file), "exists already; choose another name, or add --force to replace it")


def _is_folder(path: Path) -> bool:
    with blaming(path, "opened"):
        return path.is_dir()


def _tree(source: Source, log: Log, book: Source | None) -> Entries:
    """With an order book, the problem's own orders are left unread."""

    def is_wanted(name: str) -> bool:
        return book is None or table_named(name) is not ORDERS

    if source.is_csv:
        refuse(source.name, "is one table; name the folder that holds the problem's CSV files")
    if source.has_tables:
        sheets = source.sheets(TABLES, log, is_wanted, but=book)
        return read_tables(sheets, source.name, log)
    root = source.document(log)
    if is_empty(root):
        refuse(source.name, "is empty; `batchloom example` lists problems to start from")
    if not isinstance(root, Entries):
        refuse(root.place, "holds no problem: expected fields such as materials, units and tasks")
    if root.get("status") is not None and root.get("tasks") is None:
        refuse(source.name, "holds a result, not a problem")
    return Entries(root.place, [entry for entry in root.entries if is_wanted(entry.key)])
