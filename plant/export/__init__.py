"""A schedule for other systems: a dispatch list, or ISA-95 B2MML."""

from __future__ import annotations

from os import PathLike
from pathlib import Path

from batchloom.plant.export.b2mml import operations_schedule
from batchloom.plant.export.spreadsheets import dispatch_csv, dispatch_workbook
from batchloom.plant.files.disk import required_suffix, write_file
from batchloom.plant.findings import Fault, InputError
from batchloom.plant.operations import Operations
from batchloom.plant.problem import Problem
from batchloom.plant.result import Result
from batchloom.plant.trusted import no_schedule_error, trusted

_WRITERS = {"csv": dispatch_csv, "xlsx": dispatch_workbook, "b2mml": operations_schedule}
_FORMATS = {".csv": "csv", ".xlsx": "xlsx", ".xml": "b2mml"}


def export(problem: Problem, result: Result, path: str | PathLike[str]) -> None:
    """Write a dispatch list (.csv or .xlsx), or a B2MML V7 OperationsSchedule (.xml)."""
    write_file(Path(path), export_bytes(problem, result, _FORMATS[required_suffix(path, _FORMATS)]))


def export_bytes(problem: Problem, result: Result, format: str) -> bytes:
    """The content of an export in the format "csv", "xlsx" or "b2mml"."""
    if format not in _WRITERS:
        message = f"must be csv, xlsx or b2mml, not {format!r}"
        raise InputError([Fault(path="format", message=message)])
    schedule = trusted(problem, result).schedule
    if schedule is None:
        raise no_schedule_error()
    return _WRITERS[format](Operations(problem, schedule))
