"""The service's calls, as they come over gRPC."""

from __future__ import annotations

import contextlib
from collections.abc import AsyncIterator, Awaitable, Callable
from typing import Any

import grpc

from batchloom.server.calls import SERVICE, Call, Calls
from batchloom.server.refusals import Refusal

_HEALTH = "/grpc.health.v1.Health/"  # open to probes, which carry no token


def add_calls(server: grpc.aio.Server, calls: Calls) -> None:
    """Serve each method of the proto."""
    handlers = {
        each.name: _handler(calls, each.name, each.server_streaming) for each in SERVICE.methods
    }
    server.add_generic_rpc_handlers(
        [grpc.method_handlers_generic_handler(SERVICE.full_name, handlers)]
    )


class Doorkeeper(grpc.aio.ServerInterceptor):
    """Turns away callers without the right, in all services but health."""

    def __init__(self, calls: Calls) -> None:
        self._calls = calls

    async def intercept_service(
        self,
        continuation: Callable[[grpc.HandlerCallDetails], Awaitable[Any]],
        handler_call_details: grpc.HandlerCallDetails,
    ) -> Any:
        """The handler for a call."""
        path = handler_call_details.method
        handler = await continuation(handler_call_details)
        method = path.rpartition("/")[2]
        header = _authorization(handler_call_details.invocation_metadata)
        if handler is None or path.startswith(_HEALTH) or self._calls.allows(method, header):
            return handler

        async def refuse(requests: object, context: Any) -> None:
            async with _statuses(context):
                self._calls.turn_away(_call(method, context))

        # As a stream, the call is refused before its message is read.
        return grpc.stream_stream_rpc_method_handler(refuse)


def _handler(calls: Calls, method: str, streams: bool) -> Any:
    async def answer(data: bytes, context: Any) -> Any:
        async with _statuses(context):
            return (await calls.answer(_call(method, context), data)).SerializeToString()

    async def stream(data: bytes, context: Any) -> None:
        responses = calls.stream(_call(method, context), data)
        async with _statuses(context), contextlib.aclosing(responses):
            async for response in responses:
                await context.write(response.SerializeToString())

    if streams:
        return grpc.unary_stream_rpc_method_handler(stream)
    return grpc.unary_unary_rpc_method_handler(answer)


def _call(method: str, context: Any) -> Call:
    identity = context.auth_context()
    names = [
        *identity.get("x509_common_name", ()),
        *identity.get("x509_subject_alternative_name", ()),
    ]
    certificate = None
    if "x509_pem_cert" in identity:
        certificate = names[0].decode(errors="replace") if names else "without a name"
    header = _authorization(context.invocation_metadata())
    return Call(method, context.peer(), header, certificate, context.time_remaining)


def _authorization(metadata: Any) -> str:
    return str(dict(metadata or ()).get("authorization", ""))


@contextlib.asynccontextmanager
async def _statuses(context: Any) -> AsyncIterator[None]:
    try:
        yield
    except grpc.aio.InternalError:  # a write to a caller who has gone
        pass
    except Refusal as refusal:
        await context.abort(refusal.code, refusal.message, refusal.trailing_metadata())
