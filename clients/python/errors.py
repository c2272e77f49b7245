"""The exceptions that stand for the service's status codes."""

from __future__ import annotations

from typing import Any

import grpc
from google.rpc import error_details_pb2, status_pb2

from batchloom.plant.findings import BatchloomError, Fault, InputError
from batchloom.plant.result import Result


class ServerError(BatchloomError):
    """The server did not do what was asked."""


class ServerUnavailableError(ServerError):
    """The server could not be reached, however often it was tried."""


class AuthenticationError(ServerError):
    """The token is missing or wrong."""


class PermissionDeniedError(AuthenticationError):
    """The token's role does not allow the call, or the job is someone else's."""


class LimitError(ServerError):
    """A message is too large, the queue or the disk is full, or no worker came free in time."""


class RequestConflictError(ServerError):
    """The request id was already used for a different request."""


class JobNotFoundError(ServerError, LookupError):
    """There is no such job, or it was deleted or has expired."""


class JobNotFinishedError(ServerError):
    """It is too early: the job has not finished, or has no schedule yet."""


class DataLossError(ServerError):
    """The job, or the whole job store, is damaged. Trying again does not help."""


class UnknownCallError(ServerError):
    """The server does not have the call."""


class JobFailedError(ServerError):
    """The search broke off. `result` holds the best schedule until then, if there was one."""

    def __init__(self, message: str, result: Result | None = None) -> None:
        super().__init__(message)
        self.result = result


_BY_CODE = {
    grpc.StatusCode.UNAUTHENTICATED: AuthenticationError,
    grpc.StatusCode.PERMISSION_DENIED: PermissionDeniedError,
    grpc.StatusCode.RESOURCE_EXHAUSTED: LimitError,
    grpc.StatusCode.ALREADY_EXISTS: RequestConflictError,
    grpc.StatusCode.NOT_FOUND: JobNotFoundError,
    grpc.StatusCode.FAILED_PRECONDITION: JobNotFinishedError,
    grpc.StatusCode.DATA_LOSS: DataLossError,
}


def translate(error: grpc.RpcError) -> BatchloomError:
    """The exception to raise for a failed call."""
    message = error.details() or error.code().name
    if error.code() is grpc.StatusCode.INVALID_ARGUMENT:
        return InputError(_faults(error) or [Fault(message=message)])
    if error.code() is grpc.StatusCode.UNIMPLEMENTED:
        return UnknownCallError(f"the server is too old for this call, or not Batchloom: {message}")
    if message.endswith("http2 header with status: 413"):
        return LimitError("the request is too large for a proxy before the server (HTTP 413)")
    return _BY_CODE.get(error.code(), ServerError)(message)


def _faults(error: grpc.RpcError) -> list[Fault]:
    bad_request = error_details_pb2.BadRequest()
    metadata: Any = error.trailing_metadata() or ()  # pairs, which the stubs do not say
    for key, value in metadata:
        if key == "grpc-status-details-bin":
            for detail in status_pb2.Status.FromString(value).details:
                detail.Unpack(bad_request)
    return [
        Fault(path=_local_path(violation.field), message=violation.description)
        for violation in bad_request.field_violations
    ]


def _local_path(field: str) -> str:
    """The path that the local function of the same name reports."""
    root, _, rest = field.partition(".")
    if rest and root in ("problem", "options", "result"):
        return rest
    return "time" if field == "timestamp" else field
