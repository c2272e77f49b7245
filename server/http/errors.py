"""A refusal as an HTTP status and a body, as the Connect protocol has them."""

from __future__ import annotations

import base64
from typing import Any

import grpc
from google.protobuf.json_format import MessageToDict
from google.rpc import error_details_pb2
from starlette.responses import JSONResponse

from batchloom.server.refusals import Refusal

_STATUS = {
    grpc.StatusCode.INVALID_ARGUMENT: 400,
    grpc.StatusCode.FAILED_PRECONDITION: 400,
    grpc.StatusCode.UNAUTHENTICATED: 401,
    grpc.StatusCode.PERMISSION_DENIED: 403,
    grpc.StatusCode.NOT_FOUND: 404,
    grpc.StatusCode.ALREADY_EXISTS: 409,
    grpc.StatusCode.RESOURCE_EXHAUSTED: 429,
    grpc.StatusCode.UNIMPLEMENTED: 501,
    grpc.StatusCode.UNAVAILABLE: 503,
    grpc.StatusCode.DEADLINE_EXCEEDED: 504,
}


class HttpRefusal(Refusal):
    """One for which HTTP has a better status than that of its code."""

    def __init__(self, status: int, code: grpc.StatusCode, message: str) -> None:
        super().__init__(code, message)
        self.status = status


def error_body(refusal: Refusal) -> dict[str, Any]:
    """The code, the message and each fault. A body has room for all of them."""
    body: dict[str, Any] = {"code": refusal.code.name.lower(), "message": refusal.message}
    if refusal.faults:
        details = error_details_pb2.BadRequest()
        for fault in refusal.faults:
            cause = fault.message.encode(errors="replace").decode()
            details.field_violations.add(field=fault.path, description=cause)
        value = base64.b64encode(details.SerializeToString()).decode().rstrip("=")
        name = details.DESCRIPTOR.full_name
        body["details"] = [{"type": name, "value": value, "debug": MessageToDict(details)}]
    return body


def error_response(refusal: Refusal) -> JSONResponse:
    """The answer to a request that is refused."""
    status = refusal.status if isinstance(refusal, HttpRefusal) else _STATUS.get(refusal.code, 500)
    headers = {"WWW-Authenticate": "Bearer"} if status == 401 else None
    return JSONResponse(error_body(refusal), status, headers)
