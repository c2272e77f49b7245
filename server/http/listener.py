"""The HTTP server, on the event loop of the gRPC server."""

from __future__ import annotations

import asyncio
import contextlib
import socket
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any

import grpc
import uvicorn
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import BaseRoute, Route
from uvicorn.protocols.http.h11_impl import H11Protocol

from batchloom.plant.addresses import split_address
from batchloom.plant.findings import BatchloomError
from batchloom.server.calls import Calls
from batchloom.server.http.errors import HttpRefusal, error_response
from batchloom.server.http.guard import Guard
from batchloom.server.http.openapi import openapi
from batchloom.server.http.rpcs import Rpcs
from batchloom.server.refusals import Refusal
from batchloom.server.settings import Settings
from batchloom.server.tls import Certificates

_LAST_ANSWERS = 2  # s
_FIRST_REQUEST = 60.0  # s, for a new connection's headers


class HttpListener:
    """Binds at once. `url` is where it answers."""

    def __init__(
        self,
        settings: Settings,
        calls: Calls,
        certificates: Certificates | None,
        is_serving: Callable[[], bool],
        page: Sequence[BaseRoute] = (),
    ) -> None:
        assert settings.http is not None
        self._socket = _bound(settings.http)
        scheme, host = "https" if certificates else "http", settings.http.rpartition(":")[0]
        self.url = f"{scheme}://{host}:{self._socket.getsockname()[1]}"
        routes = [*Rpcs(calls, settings).routes(), *_open_routes(is_serving), *page]
        handlers: dict[Any, Any] = {Refusal: _refused, HTTPException: _not_here}
        config = uvicorn.Config(
            Guard(Starlette(routes=routes, exception_handlers=handlers), settings),
            http=_Connection,
            ws="none",
            lifespan="off",
            log_config=None,
            access_log=False,
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=_LAST_ANSWERS,
            ssl_context_factory=(lambda *_: certificates.http_context) if certificates else None,
        )
        self._server = _Server(config)

    def start(self) -> None:
        """Begin to answer. Callers who are early wait in the socket's queue."""
        self._serving = asyncio.create_task(self._server.serve([self._socket]))

    async def stop(self) -> None:
        """Give the last answers some time, and close."""
        self._server.should_exit = True
        await self._serving


class _Server(uvicorn.Server):
    @contextlib.contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield  # they are the gRPC server's, which drains first


class _Connection(H11Protocol):
    """Tells requests the name in the client's certificate, and drops a caller who never asks."""

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        if certificate := transport.get_extra_info("peercert"):
            subject = dict(part for parts in certificate["subject"] for part in parts)
            others = (name for _, name in certificate.get("subjectAltName", ()))
            name = subject.get("commonName") or next(others, "without a name")
            self.app_state = {"certificate": name}
        self._watchdog = self.loop.call_later(_FIRST_REQUEST, self._drop_if_silent)

    def connection_lost(self, exc: Exception | None) -> None:
        self._watchdog.cancel()
        super().connection_lost(exc)

    def _drop_if_silent(self) -> None:
        if self.cycle is None:
            self.transport.abort()


def _bound(address: str) -> socket.socket:
    host, port = split_address(address)
    try:
        return socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        raise BatchloomError(f"cannot serve HTTP on {address}: {error.strerror}") from None


def _open_routes(is_serving: Callable[[], bool]) -> list[Route]:
    """These need no token, and say nothing of any plant."""
    description = cache(openapi)

    async def describe(request: Request) -> Response:
        return JSONResponse(description())

    async def health(request: Request) -> Response:
        serving = is_serving()
        return JSONResponse(
            {"status": "SERVING" if serving else "NOT_SERVING"}, 200 if serving else 503
        )

    return [Route("/openapi.json", describe), Route("/health", health)]


async def _refused(request: Request, error: Refusal) -> Response:
    return error_response(error)


async def _not_here(request: Request, error: HTTPException) -> Response:
    message = f"{request.method} {request.url.path}: {error.detail}; see /openapi.json"
    response = error_response(
        HttpRefusal(error.status_code, grpc.StatusCode.UNIMPLEMENTED, message)
    )
    response.headers.update(error.headers or {})
    return response
