"""How the service says no."""

from __future__ import annotations

from collections.abc import Sequence

import grpc
from google.rpc import error_details_pb2, status_pb2

from batchloom.plant.findings import BatchloomError, Fault

# Errors travel as metadata, of which clients accept 8 KiB by default. The message goes twice, once
# at up to three bytes for each, and the details in base 64.
_MESSAGE_BYTES = 500
_VIOLATION_BYTES = 3500


class Refusal(BatchloomError):
    """A call ends with this status."""

    def __init__(self, code: grpc.StatusCode, message: str, faults: Sequence[Fault] = ()) -> None:
        super().__init__(message)
        self.code = code
        self.message = _shorten(message)
        self.faults = faults

    def trailing_metadata(self) -> tuple[tuple[str, bytes], ...]:
        """The google.rpc.Status that carries the faults, if there are any."""
        if not self.faults:
            return ()
        status = status_pb2.Status(code=self.code.value[0], message=self.message)
        status.details.add().Pack(_bad_request(self.faults))
        return (("grpc-status-details-bin", status.SerializeToString()),)


def bad_input(faults: Sequence[Fault]) -> Refusal:
    """The refusal of a request with these faults, whose paths start at the request."""
    more = f" (and {len(faults) - 1} more)" if len(faults) > 1 else ""
    return Refusal(grpc.StatusCode.INVALID_ARGUMENT, f"{faults[0]}{more}", faults)


def exhausted(message: str) -> Refusal:
    """The refusal of what a limit does not allow now."""
    return Refusal(grpc.StatusCode.RESOURCE_EXHAUSTED, message)


def stopping() -> Refusal:
    """The refusal that tells a client to come back."""
    return Refusal(grpc.StatusCode.UNAVAILABLE, "the server is stopping")


def no_such_job(job_id: str) -> Refusal:
    """The refusal of an unknown id."""
    message = f"there is no job {job_id!r}; it may have been deleted, or have expired"
    return Refusal(grpc.StatusCode.NOT_FOUND, message)


def _bad_request(faults: Sequence[Fault]) -> error_details_pb2.BadRequest:
    details = error_details_pb2.BadRequest()
    for shown, fault in enumerate(faults):
        details.field_violations.add(
            field=_shorten(fault.path), description=_shorten(fault.message)
        )
        if details.ByteSize() > _VIOLATION_BYTES:
            rest = f"and {len(faults) - shown} more; CheckProblem lists all faults of a problem"
            details.field_violations[-1].Clear()
            details.field_violations[-1].description = rest
            break
    return details


def _shorten(text: str) -> str:
    encoded = text.encode(errors="replace")
    if len(encoded) <= _MESSAGE_BYTES:
        return encoded.decode()
    return encoded[:_MESSAGE_BYTES].decode(errors="ignore") + "..."
