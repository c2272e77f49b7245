"""A schedule for other systems: a dispatch list, or ISA-95 B2MML."""

from __future__ import annotations

from os import PathLike
from pathlib import Path

from batchloom.plant.export.b2mml import operations_schedule
from batchloom.plant.export.spreadsheets import dispatch_csv, dispatch_workbook
from batchloom.plant.files.disk import required_suffix, write_file
from batchloom.plant.operations import Operations
from batchloom.plant.problem import Problem
from batchloom.plant.result import Result
from batchloom.plant.trusted import no_schedule_error, trusted

WRITERS = {".csv": dispatch_csv, ".xlsx": dispatch_workbook, ".xml": operations_schedule}


def export(problem: Problem, result: Result, path: str | PathLike[str]) -> None:
    """Write a dispatch list (.csv or .xlsx), or a B2MML V7 OperationsSchedule (.xml)."""
    writer = WRITERS[required_suffix(path, WRITERS)]
    schedule = trusted(problem, result).schedule
    if schedule is None:
        raise no_schedule_error()
    write_file(Path(path), writer(Operations(problem, schedule)))
