"""The calls that advance, compare and export plans."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, TypedDict

from batchloom.client.calls import Call, JobHandle, problem_message, result_message
from batchloom.client.channel import FilePath
from batchloom.plant.clock import to_hours
from batchloom.plant.findings import Fault, InputError
from batchloom.plant.messages import from_message, to_message
from batchloom.plant.problem import Problem
from batchloom.plant.replanning import Actuals, Difference
from batchloom.plant.result import Result
from batchloom.plant.validation import require_valid
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.shape import Types
from batchloom.v1 import service_pb2

Plan = tuple[Problem, Result] | JobHandle
Advanced = tuple[Problem, Sequence[str]]

_FORMATS = {
    ".csv": service_pb2.EXPORT_FORMAT_CSV,
    ".xlsx": service_pb2.EXPORT_FORMAT_XLSX,
    ".xml": service_pb2.EXPORT_FORMAT_B2MML,
}


class AdvanceKeywords(TypedDict, total=False):
    """The keywords of `batchloom.advance`."""

    actuals: Actuals | None
    freeze: float
    extend: bool


@dataclass(frozen=True, kw_only=True)
class _Advance:
    """The fields of a request beside its plan, so that their types can be checked."""

    time: float | None = None
    timestamp: datetime | None = None
    actuals: Actuals | None = None
    freeze: float = 0.0
    extend: bool = False


def advance(plan: Plan, time: float | datetime, keywords: AdvanceKeywords) -> Call[Advanced]:
    """The problem as of a later time, and the warnings. A date must have an offset."""
    when: dict[str, Any] = {"timestamp" if isinstance(time, datetime) else "time": time}
    log = Log()
    fields = Types(log).message(_Advance(**when, **keywords), _Advance, "")
    if log.faults:
        raise InputError(
            Fault(path=fault.path.replace("timestamp", "time"), message=fault.message)
            for fault in log.faults
        )
    request = to_message(fields, service_pb2.AdvanceProblemRequest(**_fields_of(plan)))

    def read(response: service_pb2.AdvanceProblemResponse) -> Advanced:
        return from_message(response.problem, Problem), response.warnings

    return Call("AdvanceProblem", request, read, None)


def is_local(time: float | datetime) -> bool:
    """Whether a time is on the plant's clock, which only the problem knows."""
    return isinstance(time, datetime) and time.utcoffset() is None


def on_clock_of(problem: Problem, time: float | datetime) -> float | datetime:
    """The time in a form that a request can hold."""
    if not isinstance(time, datetime) or not is_local(time):
        return time
    require_valid(problem)
    try:
        return to_hours(problem, time)
    except OverflowError:
        return math.inf


def with_warnings(advanced: Advanced) -> Problem:
    """The new problem. The warnings point to the caller of the client's method."""
    problem, notes = advanced
    for note in notes:
        warnings.warn(note, stacklevel=3)
    return problem


def diff(old: Result | JobHandle, new: Result | JobHandle) -> Call[Difference]:
    """How a new plan differs from an old one."""
    fields: dict[str, Any] = {}
    for name, each in (("old", old), ("new", new)):
        if isinstance(each, JobHandle):
            fields[f"{name}_job_id"] = each.id
        else:
            fields[name] = result_message(each, name)
    request = service_pb2.DiffResultsRequest(**fields)
    return Call(
        "DiffResults", request, lambda answer: from_message(answer.difference, Difference), None
    )


def export(plan: Plan, path: FilePath) -> Call[None]:
    """A schedule, written to a file in the format that its name says."""
    # Only this call needs the readers of files, which that package loads.
    from batchloom.plant.files.disk import required_suffix, write_file

    request = service_pb2.ExportScheduleRequest(
        format=_FORMATS[required_suffix(path, _FORMATS)], **_fields_of(plan)
    )
    return Call(
        "ExportSchedule", request, lambda answer: write_file(Path(path), answer.content), None
    )


def _fields_of(plan: Plan) -> dict[str, Any]:
    if isinstance(plan, JobHandle):
        return {"job_id": plan.id}
    problem, result = plan
    return {"problem": problem_message(problem), "result": result_message(result)}
