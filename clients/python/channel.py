"""How a client reaches its server, and how long it keeps trying."""

from __future__ import annotations

import os
import random
import re
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import grpc

from batchloom.client.errors import ServerUnavailableError, translate
from batchloom.plant.addresses import DEFAULT_ADDRESS, TOKEN_VARIABLE, fits_header, is_loopback
from batchloom.plant.findings import Fault, InputError

FilePath = str | os.PathLike[str]

_PING_MS = 20_000
"""A quiet connection is pinged after so long, and given up after as long again."""
_SHORTEST_ATTEMPT, _LONGEST_ATTEMPT = 1.0, 20.0
"""The limits of one attempt to connect (s). A handshake needs some time even without retries."""
_CHANNEL_OPTIONS = (
    ("grpc.max_receive_message_length", -1),
    ("grpc.http2.max_pings_without_data", 0),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1000),
    ("grpc.use_local_subchannel_pool", 1),
)
_TRANSIENT = (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.DEADLINE_EXCEEDED)
# A proxy that cuts a stream, or answers with an error page, shows under the codes of the server's
# own failures. Only gRPC's wording tells them apart.
_AMBIGUOUS = (grpc.StatusCode.INTERNAL, grpc.StatusCode.UNKNOWN)
_CUT = re.compile(r"Stream removed|(Received )?RST_STREAM")


@dataclass
class Line:
    """A server's address, the credentials for it, and the patience to have with it."""

    address: str
    credentials: grpc.ChannelCredentials | None = field(repr=False)
    metadata: tuple[tuple[str, str], ...] = field(repr=False)
    connect_timeout: float
    retry_for: float
    has_answered: bool = False

    def open(self, library: Any) -> Any:
        """A channel of `grpc` or of `grpc.aio`."""
        attempt = min(max(self.connect_timeout, _SHORTEST_ATTEMPT), _LONGEST_ATTEMPT)
        options = [
            *_CHANNEL_OPTIONS,
            ("grpc.keepalive_time_ms", _PING_MS),
            ("grpc.keepalive_timeout_ms", _PING_MS),
            ("grpc.http2.ping_timeout_ms", _PING_MS),  # or gRPC waits a minute for the answer
            ("grpc.min_reconnect_backoff_ms", round(1000 * attempt)),  # despite its name
        ]
        if is_loopback(self.address):
            options.append(("grpc.enable_http_proxy", 0))
        if self.credentials is None:
            return library.insecure_channel(self.address, options)
        return library.secure_channel(self.address, self.credentials, options)

    @property
    def patience(self) -> float:
        """How long to retry (s). A server that never answered is more likely a wrong address."""
        return self.retry_for if self.has_answered else self.connect_timeout


class Endpoint:
    """What both clients are built on, so that they take the same arguments."""

    def __init__(
        self,
        address: str = DEFAULT_ADDRESS,
        *,
        token: str | None = None,
        tls: bool = False,
        tls_ca: FilePath | None = None,
        tls_cert: FilePath | None = None,
        tls_key: FilePath | None = None,
        insecure: bool = False,
        connect_timeout: float = 5.0,
        retry_for: float = 120.0,
    ) -> None:
        credentials = _credentials(tls, tls_ca, tls_cert, tls_key)
        private = credentials is not None or is_loopback(address)
        metadata = _metadata(token, may_send=private or insecure)
        self._line = Line(address, credentials, metadata, connect_timeout, retry_for)
        self._prepare()

    def _prepare(self) -> None:
        """What a client does once it knows its server."""


class Retries:
    """The retries of one call or stream."""

    def __init__(self, line: Line) -> None:
        self._line = line
        self._began: float | None = time.monotonic()
        self._failing_since: float | None = None
        self._pause = 0.0

    def answered(self) -> None:
        """Note an answer, which renews the patience."""
        self._line.has_answered = True
        self._began = self._failing_since = None

    def pause_after(self, error: grpc.RpcError) -> float:
        """The seconds to wait before the next try. Raises where there is to be none."""
        if not _is_transient(error):
            raise translate(error) from None
        if self._failing_since is None:
            self._failing_since, self._pause = time.monotonic(), 0.05
            if self._began is not None and "failed to connect" in (error.details() or ""):
                self._failing_since = self._began  # the attempt has used patience too
        if time.monotonic() - self._failing_since >= self._line.patience:
            message = f"cannot reach the server at {self._line.address}: {error.details()}"
            raise ServerUnavailableError(message) from None
        self._pause = min(1.5 * self._pause, 1.0)
        return self._pause * random.uniform(0.7, 1.0)


def _is_transient(error: grpc.RpcError) -> bool:
    if error.code() is grpc.StatusCode.CANCELLED:  # by a stopping server, or by our own close()
        return "Channel closed" not in (error.details() or "")
    if error.code() in _AMBIGUOUS:
        return _CUT.match(error.details() or "") is not None
    return error.code() in _TRANSIENT


def _credentials(
    tls: bool, ca: FilePath | None, cert: FilePath | None, key: FilePath | None
) -> grpc.ChannelCredentials | None:
    if (cert is None) != (key is None):
        message = "a client certificate and its key must be given together"
        raise InputError([Fault(path="tls_key" if key is None else "tls_cert", message=message)])
    if not tls and ca is None and cert is None:
        return None
    return grpc.ssl_channel_credentials(_read_pem(ca), _read_pem(key), _read_pem(cert))


def _read_pem(path: FilePath | None) -> bytes | None:
    if path is None:
        return None
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise InputError([Fault(place=str(path), message=error.strerror or "")]) from None
    if b"-----BEGIN " not in content:
        raise InputError([Fault(place=str(path), message="is not a PEM file")])
    return content


def _metadata(token: str | None, *, may_send: bool) -> tuple[tuple[str, str], ...]:
    token = (os.environ.get(TOKEN_VARIABLE, "") if token is None else token).strip()
    if not token:
        return ()
    if not fits_header(token):
        message = "must be up to 4096 ASCII letters, digits and marks, without spaces"
        raise InputError([Fault(path="token", message=message)])
    if not may_send:
        message = "would cross the network unencrypted; use TLS, or allow it with `insecure`"
        raise InputError([Fault(path="token", message=message)])
    return (("authorization", f"Bearer {token}"),)
