"""Problem files of every format. Each format's library is imported only when it is needed."""

from __future__ import annotations

from os import PathLike
from pathlib import Path

from batchloom.plant.files.disk import blaming, decode, read_bytes, write_file
from batchloom.plant.files.json_reader import read_json
from batchloom.plant.files.json_writer import json_text
from batchloom.plant.files.plain import plain_problem
from batchloom.plant.files.problem_builder import ProblemFile, build_problem
from batchloom.plant.files.tree import Entries, folded, is_empty, refuse
from batchloom.plant.problem import Problem
from batchloom.plant.validation import require_valid
from batchloom.plant.validation.limits import MAX_PROBLEM_BYTES, MAX_VALUES
from batchloom.plant.validation.log import Log

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


def load_problem(
    path: str | PathLike[str], *, orders: str | PathLike[str] | None = None
) -> Problem:
    """Read a problem from YAML, JSON, an .xlsx workbook or a folder of CSV files.

    The orders in the file `orders` replace the problem's own.
    Raises InputError with every fault and its place.
    """
    return read_problem(path, orders).problem


def read_problem(
    path: str | PathLike[str], orders: str | PathLike[str] | None = None
) -> ProblemFile:
    """Like `load_problem`, with the warnings."""
    log = Log()
    root = _tree(Path(path), log)
    if orders is not None:
        root.entries = [each for each in root.entries if folded(each.key) != "orders"]
        root.entries += [e for e in _tree(Path(orders), log).entries if folded(e.key) == "orders"]
    return build_problem(root, str(Path(path)), log)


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


def _tree(path: Path, log: Log) -> Entries:
    if _is_folder(path):
        from batchloom.plant.files.csv_folder import read_folder
        from batchloom.plant.files.table_reader import read_tables

        return read_tables(read_folder(path, log), str(path), log)
    data = read_bytes(path, MAX_PROBLEM_BYTES)
    suffix = path.suffix.lower()
    if data.startswith(_OLD_OFFICE) or suffix in (".ods", ".xlsb", ".numbers"):
        refuse(str(path), "cannot be read in this format; save it as .xlsx, without a password")
    if data.startswith(_ZIP) or suffix == ".xlsx":
        from batchloom.plant.files.table_reader import read_tables
        from batchloom.plant.files.workbook_reader import read_workbook

        return read_tables(read_workbook(data, str(path)), str(path), log)
    if suffix == ".csv":
        refuse(str(path), "is one table; name the folder that holds the problem's CSV files")
    return _text_tree(decode(data, str(path), log), str(path), suffix)


def _text_tree(text: str, name: str, suffix: str) -> Entries:
    if suffix == ".json":
        root = read_json(text, name, MAX_VALUES)
    else:
        from batchloom.plant.files.yaml_reader import read_yaml

        root = read_yaml(text, name)
    if is_empty(root):
        refuse(name, "is empty; `batchloom example` lists problems to start from")
    if not isinstance(root, Entries):
        refuse(root.place, "holds no problem: expected fields such as materials, units and tasks")
    if root.get("status") is not None and root.get("tasks") is None:
        refuse(name, "holds a result, not a problem")
    return root
