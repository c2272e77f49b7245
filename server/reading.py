"""From the messages of a request to dataclasses, and from their faults back to its fields."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice

from google.protobuf.message import Message
from google.protobuf.unknown_fields import UnknownFieldSet

from batchloom.plant.findings import Fault, InputError
from batchloom.plant.messages import from_message
from batchloom.plant.problem import Problem
from batchloom.plant.validation import require_valid
from batchloom.plant.validation.limits import MAX_FAULTS
from batchloom.server import settings as limits
from batchloom.v1 import problem_pb2

_UNKNOWN = "that this server does not know; upgrade the server"


def read_problem(message: problem_pb2.Problem) -> Problem:
    """The dataclass of a problem that is within the size limit."""
    if (size := message.ByteSize()) > limits.MAX_PROBLEM_BYTES:
        most = limits.MAX_PROBLEM_BYTES // limits.MIB
        text = f"takes {size / limits.MIB:.1f} MiB; this server accepts up to {most} MiB"
        raise InputError([Fault(message=text)])
    return from_message(message, Problem)


def valid_problem(message: problem_pb2.Problem) -> Problem:
    """A request's `problem`. Raises InputError with paths that start at the request."""
    try:
        problem = read_problem(message)
        require_valid(problem)
    except InputError as error:
        raise InputError(under("problem", error.faults)) from None
    return problem


def require_understood(request: Message, data: bytes) -> None:
    """Raise InputError for unknown fields: what a newer client says must not be dropped."""
    size = request.ByteSize()
    request.DiscardUnknownFields()
    if request.ByteSize() != size:  # walking through it is slow, and only names the places
        faults = list(islice(_unknown_fields(request.FromString(data), ""), MAX_FAULTS))
        raise InputError(faults or [Fault(message=f"has a field {_UNKNOWN}")])


def given_twice(id_field: str, field: str) -> Fault:
    """The fault of a request that names a job beside what the job would stand for."""
    return Fault(path=id_field, message=f"stands in place of {field}; give only one of the two")


def under(parent: str, faults: Iterable[Fault]) -> list[Fault]:
    """The faults of a part of the request, with paths that start at the request."""
    return [
        dataclasses.replace(fault, path=f"{parent}.{fault.path}" if fault.path else parent)
        for fault in faults
    ]


def within(parent: str, faults: Iterable[Fault]) -> list[Fault]:
    """Those faults that are in a part of the request, with paths that start at that part."""
    own = (fault for fault in faults if root_of(fault.path) == parent)
    return [dataclasses.replace(fault, path=fault.path.partition(".")[2]) for fault in own]


def root_of(path: str) -> str:
    """The field at which a path starts."""
    return path.partition(".")[0].partition("[")[0]


def _unknown_fields(message: Message, path: str) -> Iterator[Fault]:
    unknown = UnknownFieldSet(message)
    for number in sorted({unknown[index].field_number for index in range(len(unknown))}):
        text = f"has a field (number {number}) {_UNKNOWN}"
        yield Fault(path=path, message=text)
    for field, value in message.ListFields():
        inner = f"{path}.{field.name}" if path else field.name
        if isinstance(value, Message):
            yield from _unknown_fields(value, inner)
        elif field.message_type is not None and not isinstance(value, Mapping):
            for index, entry in enumerate(value):
                yield from _unknown_fields(entry, f"{inner}[{index}]")
