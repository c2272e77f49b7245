"""What happens around every call: the token check, error statuses, the log and the metrics."""

from __future__ import annotations

import contextlib
import logging
import time
import traceback
from collections.abc import AsyncIterator, Awaitable, Callable
from typing import Any

import grpc
from google.protobuf.message import DecodeError

from batchloom.server import metrics
from batchloom.server.logs import log
from batchloom.server.refusals import Refusal, exhausted
from batchloom.server.security import Tokens
from batchloom.server.store import StoreError

_HEALTH = "/grpc.health.v1.Health/"  # open to probes, which carry no token
_SCHEDULER = "/batchloom.v1.SchedulerService/"


class Interceptor(grpc.aio.ServerInterceptor):
    """Stands before the handlers of all services."""

    def __init__(self, tokens: Tokens) -> None:
        self._tokens = tokens

    async def intercept_service(
        self,
        continuation: Callable[[grpc.HandlerCallDetails], Awaitable[Any]],
        handler_call_details: grpc.HandlerCallDetails,
    ) -> Any:
        """The handler for a call."""
        path = handler_call_details.method
        handler = await continuation(handler_call_details)
        if handler is None or path.startswith(_HEALTH):
            return handler
        method = path.rpartition("/")[2]
        header = dict(handler_call_details.invocation_metadata or ()).get("authorization", "")
        if not self._tokens.accept(str(header)):
            return _turn_away(method)
        return _attend(handler, method) if path.startswith(_SCHEDULER) else handler


def _turn_away(method: str) -> Any:
    async def refuse(requests: object, context: Any) -> None:
        async with _attended(method, context):
            raise Refusal(grpc.StatusCode.UNAUTHENTICATED, "the bearer token is missing or wrong")

    # As a stream, the call is refused before its message is read.
    return grpc.stream_stream_rpc_method_handler(refuse)


def _attend(handler: Any, method: str) -> Any:
    def read(data: bytes) -> Any:
        try:
            return handler.request_deserializer(data)
        except DecodeError:
            message = f"the message is not a {method}Request"
            raise Refusal(grpc.StatusCode.INVALID_ARGUMENT, message) from None

    async def answer(data: bytes, context: Any) -> Any:
        async with _attended(method, context):
            return await handler.unary_unary(read(data), context)

    async def stream(data: bytes, context: Any) -> None:
        async with _attended(method, context):
            async for response in handler.unary_stream(read(data), context):
                await context.write(response)

    if handler.response_streaming:
        return grpc.unary_stream_rpc_method_handler(stream, None, handler.response_serializer)
    return grpc.unary_unary_rpc_method_handler(answer, None, handler.response_serializer)


@contextlib.asynccontextmanager
async def _attended(method: str, context: Any) -> AsyncIterator[None]:
    began, peer = time.monotonic(), context.peer()
    code = grpc.StatusCode.CANCELLED
    try:
        yield
        code = grpc.StatusCode.OK
    except grpc.aio.InternalError:  # a write to a caller who has gone
        pass
    except Exception as error:
        refusal = _as_refusal(error, method)
        code = refusal.code
        await context.abort(code, refusal.message, refusal.trailing_metadata())
    finally:
        seconds = time.monotonic() - began
        metrics.CALLS.labels(method, code.name).inc()
        metrics.CALL_SECONDS.labels(method).observe(seconds)
        level = logging.DEBUG if code is grpc.StatusCode.OK else logging.INFO
        log("call", level, method=method, code=code.name, peer=peer, seconds=round(seconds, 4))


def _as_refusal(error: Exception, method: str) -> Refusal:
    if isinstance(error, Refusal):
        return error
    if isinstance(error, StoreError):
        log("store_failed", logging.ERROR, method=method, error=str(error))
        return exhausted(str(error))
    log("call_failed", logging.ERROR, method=method, traceback=traceback.format_exc())
    return Refusal(grpc.StatusCode.INTERNAL, "the server failed; its log has the details")
