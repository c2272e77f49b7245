"""What a request must satisfy before the server acts on it."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Iterator, Mapping

from google.protobuf.message import Message
from google.protobuf.unknown_fields import UnknownFieldSet

from batchloom.plant.findings import Fault, InputError
from batchloom.plant.messages import from_message
from batchloom.plant.options import SolveOptions
from batchloom.plant.problem import Problem
from batchloom.plant.validation import require_valid, require_valid_options
from batchloom.server import settings as limits
from batchloom.server.refusals import bad_input
from batchloom.server.settings import Settings
from batchloom.v1 import options_pb2, problem_pb2, service_pb2

Solvable = service_pb2.SolveRequest | service_pb2.SubmitJobRequest | service_pb2.BatchEntry


def admit_solve(request: service_pb2.SolveRequest, settings: Settings) -> None:
    """Refuse a solve with faults."""
    _refuse(_solve_faults(request, settings))


def admit_job(request: service_pb2.SubmitJobRequest, settings: Settings) -> None:
    """Refuse a job with faults."""
    faults = [*_solve_faults(request, settings), *_label_faults(request.labels)]
    _refuse([*faults, *_id_faults(request.request_id)])


def admit_batch(request: service_pb2.SubmitBatchRequest, settings: Settings) -> None:
    """Refuse a batch in which any job has faults."""
    if not 1 <= len(request.entries) <= settings.max_queue:
        message = f"must hold 1 to {settings.max_queue} jobs, not {len(request.entries)}"
        raise bad_input([Fault(path="entries", message=message)])
    faults = list(_id_faults(request.request_id))
    for index, entry in enumerate(request.entries):
        found = [*_solve_faults(entry, settings), *_label_faults(entry.labels)]
        faults += under(f"entries[{index}]", found)
    _refuse(faults)


def admit_listing(request: service_pb2.ListJobsRequest) -> None:
    """Refuse filters that no job could pass."""
    faults = list(_label_faults(request.labels))
    if request.page_size < 0:
        faults.append(Fault(path="page_size", message="must not be negative"))
    for index, state in enumerate(request.states):
        if not state or state not in service_pb2.JobState.values():
            faults.append(Fault(path=f"states[{index}]", message="is not a state of a job"))
    _refuse(faults)


def read_problem(message: problem_pb2.Problem) -> Problem:
    """The dataclass of a problem that is within the size limit and wholly understood."""
    if (size := message.ByteSize()) > limits.MAX_PROBLEM_BYTES:
        most = limits.MAX_PROBLEM_BYTES // limits.MIB
        text = f"takes {size / limits.MIB:.1f} MiB; this server accepts up to {most} MiB"
        raise InputError([Fault(message=text)])
    # A newer client's rule must not be dropped without a word.
    if faults := list(_unknown_fields(message, "")):
        raise InputError(faults)
    return from_message(message, Problem)


def with_time_limit(request: Solvable, settings: Settings) -> service_pb2.SolveRequest:
    """What is to be solved, with the default time limit written out."""
    solve = service_pb2.SolveRequest(problem=request.problem, options=request.options)
    if not solve.options.HasField("time_limit"):
        solve.options.time_limit = min(SolveOptions().time_limit, settings.max_time_limit)
    return solve


def under(parent: str, faults: Iterable[Fault]) -> list[Fault]:
    """The faults of a part of the request, with paths that start at the request."""
    return [
        dataclasses.replace(fault, path=f"{parent}.{fault.path}" if fault.path else parent)
        for fault in faults
    ]


def _refuse(faults: list[Fault]) -> None:
    if faults:
        raise bad_input(faults)


def _solve_faults(request: Solvable, settings: Settings) -> list[Fault]:
    faults = under("options", _option_faults(request.options, settings))
    if not request.HasField("problem"):
        return [Fault(path="problem", message="is required"), *faults]
    try:
        require_valid(read_problem(request.problem))
    except InputError as error:
        return under("problem", error.faults) + faults
    return faults


def _option_faults(options: options_pb2.SolveOptions, settings: Settings) -> Iterator[Fault]:
    try:
        require_valid_options(from_message(options, SolveOptions))
    except InputError as error:
        yield from error.faults
        if any(fault.path == "time_limit" for fault in error.faults):
            return
    if options.time_limit > settings.max_time_limit:
        most = f"this server allows at most {settings.max_time_limit:g} s"
        yield Fault(path="time_limit", message=f"{most}, not {options.time_limit:g}")


def _label_faults(labels: Mapping[str, str]) -> Iterator[Fault]:
    if len(labels) > limits.MAX_LABELS:
        yield Fault(path="labels", message=f"at most {limits.MAX_LABELS}, not {len(labels)}")
        return
    for key, value in sorted(labels.items()):
        if not 1 <= len(key) <= limits.MAX_LABEL_KEY:
            message = f"a key must have 1 to {limits.MAX_LABEL_KEY} characters, not {len(key)}"
            yield Fault(path="labels", message=message)
        elif len(value) > limits.MAX_LABEL_VALUE:
            message = f"must have at most {limits.MAX_LABEL_VALUE} characters, not {len(value)}"
            yield Fault(path=f"labels.{key}", message=message)


def _id_faults(request_id: str) -> Iterator[Fault]:
    if len(request_id) > limits.MAX_ID:
        message = f"must have at most {limits.MAX_ID} characters, not {len(request_id)}"
        yield Fault(path="request_id", message=message)


def _unknown_fields(message: Message, path: str) -> Iterator[Fault]:
    unknown = UnknownFieldSet(message)
    for number in sorted({unknown[index].field_number for index in range(len(unknown))}):
        text = f"has a field (number {number}) that this server does not know; upgrade the server"
        yield Fault(path=path, message=text)
    for field, value in message.ListFields():
        inner = f"{path}.{field.name}" if path else field.name
        if isinstance(value, Message):
            yield from _unknown_fields(value, inner)
        elif field.message_type is not None and not isinstance(value, Mapping):
            for index, entry in enumerate(value):
                yield from _unknown_fields(entry, f"{inner}[{index}]")
