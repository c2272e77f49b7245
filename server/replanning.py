"""The calls on finished plans: advancing, comparing and exporting.

Each raises InputError with paths that start at its request.
"""

from __future__ import annotations

import contextlib
import dataclasses
import importlib
import tempfile
from collections.abc import Iterator
from datetime import UTC, datetime

from google.protobuf.message import Message

from batchloom.plant.carry import carry_forward
from batchloom.plant.export import export_bytes
from batchloom.plant.findings import Fault, InputError
from batchloom.plant.messages import from_message, to_message
from batchloom.plant.problem import Problem
from batchloom.plant.replanning import Actuals
from batchloom.plant.result import Result
from batchloom.plant.succession.difference import diff
from batchloom.server.reading import root_of, under, valid_problem
from batchloom.v1 import service_pb2 as pb

_FORMATS = {
    pb.EXPORT_FORMAT_CSV: ("csv", "text/csv; charset=utf-8"),
    pb.EXPORT_FORMAT_XLSX: (
        "xlsx",
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ),
    pb.EXPORT_FORMAT_B2MML: ("b2mml", "application/xml"),
}
_PROBLEM_FIELDS = {field.name for field in dataclasses.fields(Problem)}


def advance_problem(request: pb.AdvanceProblemRequest) -> pb.AdvanceProblemResponse:
    """The problem as of a later time, and the warnings."""
    problem, result = _plan(request)
    time = _time(request, problem)
    actuals = from_message(request.actuals, Actuals, "actuals")
    with _at_fields_of(request, time=request.WhichOneof("when") or "time"):
        carried = carry_forward(
            problem, result, time, actuals=actuals, freeze=request.freeze, extend=request.extend
        )
    response = pb.AdvanceProblemResponse(warnings=carried.warnings)
    to_message(carried.problem, response.problem)
    return response


def diff_results(request: pb.DiffResultsRequest) -> pb.DiffResultsResponse:
    """How the new plan differs from the old one."""
    _require_whole(request, old="old_job_id", new="new_job_id")
    old, new = from_message(request.old, Result, "old"), from_message(request.new, Result, "new")
    response = pb.DiffResultsResponse()
    to_message(diff(old, new), response.difference)
    return response


def load_exporters() -> None:
    """Load now what an export would load on first use, when an upgrade may have replaced it."""
    importlib.import_module("batchloom.plant.export.workbook")


def export_schedule(request: pb.ExportScheduleRequest) -> pb.ExportScheduleResponse:
    """A verified schedule as a file."""
    if request.format not in _FORMATS:
        names = ", ".join(map(pb.ExportFormat.Name, _FORMATS))
        raise InputError([Fault(path="format", message=f"must be one of {names}")])
    name, media_type = _FORMATS[request.format]
    problem, result = _plan(request)
    _keep_a_temporary_folder()
    with _at_fields_of(request):
        content = export_bytes(problem, result, name)
    return pb.ExportScheduleResponse(content=content, media_type=media_type)


def _plan(request: pb.AdvanceProblemRequest | pb.ExportScheduleRequest) -> tuple[Problem, Result]:
    _require_whole(request, problem="job_id", result="job_id")
    return valid_problem(request.problem), from_message(request.result, Result, "result")


def _require_whole(request: Message, **required: str) -> None:
    """No field is missing for which a job could have been named."""
    if faults := [
        Fault(path=field, message=f"is required, unless {id_field} is given")
        for field, id_field in required.items()
        if not request.HasField(field)
    ]:
        raise InputError(faults)


def _time(request: pb.AdvanceProblemRequest, problem: Problem) -> float | datetime:
    if request.HasField("time"):
        return request.time
    if not request.HasField("timestamp"):
        raise InputError([Fault(path="time", message="is required, unless timestamp is given")])
    message = "needs a problem with a start_time; give the time in hours"
    if problem.start_time is not None:
        try:
            return request.timestamp.ToDatetime(UTC)
        except (ValueError, OverflowError) as error:
            message = str(error)
    raise InputError([Fault(path="timestamp", message=message)])


@contextlib.contextmanager
def _at_fields_of(request: Message, **renamed: str) -> Iterator[None]:
    """A fault's path starts at an argument, or else within the problem or the result."""
    try:
        yield
    except InputError as error:
        faults = []
        for fault in error.faults:
            if (root := root_of(fault.path)) in request.DESCRIPTOR.fields_by_name:
                faults.append(dataclasses.replace(fault, path=renamed.get(fault.path, fault.path)))
            else:
                faults += under("problem" if root in _PROBLEM_FIELDS else "result", [fault])
        raise InputError(faults) from None


def _keep_a_temporary_folder() -> None:
    """A workbook's sheets pass through it, and Python sticks to its first choice when that goes."""
    try:
        tempfile.TemporaryFile().close()
    except OSError:
        tempfile.tempdir = None
