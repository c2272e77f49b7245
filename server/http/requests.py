"""An HTTP request as a call: who makes it, its body, and whether they still wait."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Coroutine
from typing import Any, TypeVar

import grpc
from starlette.requests import ClientDisconnect, Request

from batchloom.server.calls import Call
from batchloom.server.http.errors import HttpRefusal
from batchloom.server.refusals import Refusal
from batchloom.server.settings import MIB

T = TypeVar("T")

_SILENCE = 60.0  # s, within a body


def call_of(request: Request, method: str) -> Call:
    """A method that the proto does not have needs the role to read."""
    limit, deadline = request.headers.get("connect-timeout-ms"), None
    if limit is not None:
        if not (limit.isascii() and limit.isdigit() and len(limit) <= 10):
            message = "Connect-Timeout-Ms must be a number of up to 10 digits"
            raise Refusal(grpc.StatusCode.INVALID_ARGUMENT, message)
        deadline = time.monotonic() + int(limit) / 1000
    return Call(
        method,
        f"http:{request.client.host}:{request.client.port}" if request.client else "http",
        request.headers.get("authorization", ""),
        request.scope.get("state", {}).get("certificate"),
        lambda: None if deadline is None else max(0.0, deadline - time.monotonic()),
    )


async def read_body(request: Request, media_type: str, most: int) -> bytes:
    """The body, of at most so many bytes. A form of another site cannot send that media type."""
    if request.headers.get("content-type", "").partition(";")[0].strip().lower() != media_type:
        raise HttpRefusal(415, grpc.StatusCode.INVALID_ARGUMENT, f"send Content-Type: {media_type}")
    if request.headers.get("content-encoding", "identity").lower() != "identity":
        raise HttpRefusal(415, grpc.StatusCode.UNIMPLEMENTED, "send the body uncompressed")
    message = f"the request is larger than the limit of {most / MIB:g} MiB"
    too_large = HttpRefusal(413, grpc.StatusCode.RESOURCE_EXHAUSTED, message)
    if int(request.headers.get("content-length", 0)) > most:
        raise too_large
    body, chunks = bytearray(), request.stream()
    try:
        while chunk := await asyncio.wait_for(anext(chunks, b""), _SILENCE):
            body += chunk
            if len(body) > most:
                raise too_large
    except (ClientDisconnect, TimeoutError):
        raise HttpRefusal(408, grpc.StatusCode.CANCELLED, "the body broke off") from None
    return bytes(body)


async def while_connected(request: Request, work: Coroutine[Any, Any, T]) -> T:
    """Work for a request whose body is read. It is cancelled if the caller goes away."""
    task, leaving = asyncio.create_task(work), asyncio.ensure_future(request.receive())
    try:
        await asyncio.wait([task, leaving], return_when=asyncio.FIRST_COMPLETED)
        if not task.done():
            raise HttpRefusal(499, grpc.StatusCode.CANCELLED, "the caller has gone")
        return task.result()
    finally:
        task.cancel()
        leaving.cancel()
