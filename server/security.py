"""Who may reach the server: the addresses that it listens on, and what they need."""

from __future__ import annotations

from collections.abc import Iterator

from batchloom.plant.addresses import TOKEN_VARIABLE, fits_header, is_loopback
from batchloom.plant.findings import Fault, InputError
from batchloom.plant.tokens import BAD_TOKEN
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
    for option, address in (("--listen", settings.listen), ("--http", settings.http)):
        if lacks and address is not None and not is_loopback(address):
            needs = " and ".join(lacks)
            message = f"{address} is beyond loopback, which needs {needs}, or --insecure"
            yield Fault(path=option, message=message)
    if settings.metrics is not None and not is_loopback(settings.metrics):
        message = f"{settings.metrics} is beyond loopback and is plain HTTP, which needs --insecure"
        yield Fault(path="--metrics", message=message)
    if settings.dask is not None:
        scheme, _, address = settings.dask.rpartition("://")
        if scheme != "tls" and not is_loopback(address):
            message = f"{settings.dask} is beyond loopback, which needs tls://, or --insecure"
            yield Fault(path="--dask", message=message)


def _incomplete(settings: Settings) -> Iterator[Fault]:
    if (settings.tls_cert is None) != (settings.tls_key is None):
        yield Fault(message="--tls-cert and --tls-key must be given together")
    elif settings.tls_client_ca is not None and settings.tls_cert is None:
        yield Fault(path="--tls-client-ca", message="needs --tls-cert and --tls-key")
    if not all(fits_header(token.secret) for token in settings.tokens):
        yield Fault(message=BAD_TOKEN)
