"""Who may reach the server: the addresses it will listen on, TLS, and bearer tokens."""

from __future__ import annotations

import hashlib
import hmac
import ssl
from collections.abc import Iterable, Iterator
from pathlib import Path

import grpc

from batchloom.plant.addresses import TOKEN_VARIABLE, fits_header, is_loopback
from batchloom.plant.findings import Fault, InputError
from batchloom.server.settings import Settings


def require_safe(settings: Settings) -> None:
    """Refuse settings that are incomplete, or that expose the server without `insecure`."""
    faults = list(_incomplete(settings))
    if not faults and not settings.insecure:
        faults = list(exposures(settings))
    if faults:
        raise InputError(faults)


def exposures(settings: Settings) -> Iterator[Fault]:
    """Each way in which plant data or the service would be open to the network."""
    lacks = []
    if settings.tls_cert is None:
        lacks.append("encryption (--tls-cert and --tls-key)")
    if not settings.tokens and settings.tls_client_ca is None:
        lacks.append(f"authentication (--token-file, {TOKEN_VARIABLE} or --tls-client-ca)")
    if lacks and not is_loopback(settings.listen):
        needs = " and ".join(lacks)
        message = f"{settings.listen} is beyond loopback, which needs {needs}, or --insecure"
        yield Fault(path="--listen", message=message)
    if settings.metrics is not None and not is_loopback(settings.metrics):
        message = f"{settings.metrics} is beyond loopback and is plain HTTP, which needs --insecure"
        yield Fault(path="--metrics", message=message)
    if settings.dask is not None:
        scheme, _, address = settings.dask.rpartition("://")
        if scheme != "tls" and not is_loopback(address):
            message = f"{settings.dask} is beyond loopback, which needs tls://, or --insecure"
            yield Fault(path="--dask", message=message)


def server_credentials(settings: Settings) -> grpc.ServerCredentials | None:
    """The TLS credentials, if there is a certificate. Raises InputError for unusable files."""
    if settings.tls_cert is None or settings.tls_key is None:
        return None
    chain, key = _read(settings.tls_cert), _read(settings.tls_key)
    authority = None if settings.tls_client_ca is None else _read(settings.tls_client_ca)
    # gRPC reports a bad file only as a failure to bind, so OpenSSL is asked first.
    trial = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        trial.load_cert_chain(settings.tls_cert, settings.tls_key, password="")
    except ssl.SSLError:
        message = f"needs a PEM certificate, and its PEM key in {settings.tls_key} without password"
        raise InputError([Fault(place=str(settings.tls_cert), message=message)]) from None
    if authority is not None:
        try:
            trial.load_verify_locations(settings.tls_client_ca)
        except ssl.SSLError:
            fault = Fault(place=str(settings.tls_client_ca), message="holds no PEM certificate")
            raise InputError([fault]) from None
    return grpc.ssl_server_credentials([(key, chain)], authority, authority is not None)


class Tokens:
    """The bearer tokens that the server accepts. Without any, it accepts every caller."""

    def __init__(self, tokens: Iterable[str]) -> None:
        self._digests = [_digest(token) for token in tokens]

    def accept(self, authorization: str) -> bool:
        """Whether an authorization header will do. The time taken says nothing about a token."""
        if not self._digests:
            return True
        scheme, _, token = authorization.partition(" ")
        offered = _digest(token.strip())
        matches = [hmac.compare_digest(offered, digest) for digest in self._digests]
        return scheme.lower() == "bearer" and any(matches)


def _digest(token: str) -> bytes:
    return hashlib.sha256(token.encode(errors="replace")).digest()


def _incomplete(settings: Settings) -> Iterator[Fault]:
    if (settings.tls_cert is None) != (settings.tls_key is None):
        yield Fault(message="--tls-cert and --tls-key must be given together")
    elif settings.tls_client_ca is not None and settings.tls_cert is None:
        yield Fault(path="--tls-client-ca", message="needs --tls-cert and --tls-key")
    if not all(map(fits_header, settings.tokens)):
        yield Fault(message="a token must be 1 to 4096 ASCII letters, digits and marks, no spaces")


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError([Fault(place=str(path), message=error.strerror or "")]) from None
