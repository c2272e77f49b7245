"""Keeps other sites in a user's browser away from the server, and the page to itself."""

from __future__ import annotations

import ipaddress
from urllib.parse import urlsplit

import grpc
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from batchloom.server.http.errors import error_response
from batchloom.server.refusals import Refusal
from batchloom.server.settings import Settings

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data: blob:; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": POLICY,
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    """Checks `Host` and `Origin`, and gives each answer the headers that it does not set itself."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        self._names = {"localhost", *(name.lower() for name in settings.http_host)}
        if settings.http is not None:
            self._names.add(_name_in(settings.http))
        self._proxies = {name.lower() for name in settings.http_host}
        self._certified = settings.tls_cert is not None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        app = self._app
        if objection := self._objection(Headers(scope=scope)):
            app = error_response(Refusal(grpc.StatusCode.PERMISSION_DENIED, objection))
        await app(scope, receive, send_guarded)

    def _objection(self, headers: Headers) -> str:
        """Another site can point its own name at this address, but not get past TLS with it."""
        host, origin = headers.get("host", ""), headers.get("origin")
        name = _name_in(host)
        if not (name in self._names or _is_address(name) or (name and self._certified)):
            return f"this server does not answer to the name {name!r}; start it with --http-host"
        if origin is None:
            return ""
        source = origin.partition("://")[2].lower()
        if source and (source == host.lower() or _name_in(source) in self._proxies):
            return ""
        return f"a page of {origin!r} may not call this server"


def _name_in(address: str) -> str:
    """The host of HOST or HOST:PORT, and nothing for what is neither."""
    try:
        parts = urlsplit(f"//{address}")
        return (parts.hostname or "") if parts.netloc == address and "@" not in address else ""
    except ValueError:
        return ""


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True
