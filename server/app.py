"""A server from start to stop."""

from __future__ import annotations

import asyncio
import contextlib
import logging
import signal
import sys
from collections.abc import Callable, Sequence
from typing import Any

import grpc
from grpc_health.v1 import health, health_pb2_grpc

import batchloom
from batchloom.plant.findings import BatchloomError, Fault, InputError
from batchloom.plant.tokens import read_tokens
from batchloom.server import security
from batchloom.server.attempt import Runner
from batchloom.server.callers import Tokens
from batchloom.server.calls import SERVICE, Calls
from batchloom.server.grpc_calls import Doorkeeper, add_calls
from batchloom.server.health import Health
from batchloom.server.jobs import Jobs
from batchloom.server.local import LocalRunner
from batchloom.server.logs import log, start_logging
from batchloom.server.metrics import serve_metrics
from batchloom.server.reflection import add_reflection
from batchloom.server.service import SchedulerService
from batchloom.server.settings import MIB, Settings
from batchloom.server.store import JobStore
from batchloom.server.threads import started_pool
from batchloom.server.tls import Certificates, server_certificates
from batchloom.server.workers import Workers

_LAST_ANSWERS = 2.0  # s
_THREADS = 8  # for the store and other work off the event loop

OnListening = Callable[[str, str | None], None]
"""Hears the address for gRPC, and the URL for HTTP."""
Page = Callable[[Calls], Sequence[Any]]
"""Gives the routes that HTTP serves beside the calls."""


def serve(settings: Settings, on_listening: OnListening, page: Page = lambda calls: []) -> None:
    """Serve until SIGTERM or SIGINT, and then drain."""
    security.require_safe(settings)
    certificates = server_certificates(settings)
    start_logging(settings.log_level)
    sys.setswitchinterval(0.001)  # a thread that checks a large request delays other calls less
    for exposure in security.exposures(settings):
        log("insecure", logging.WARNING, reason=str(exposure))
    with (
        contextlib.closing(JobStore(settings.data, settings.min_free_disk_mib * MIB)) as store,
        contextlib.closing(_runner(settings)) as runner,
    ):
        asyncio.run(_serve(settings, certificates, store, runner, on_listening, page))
    log("stopped")


async def _serve(
    settings: Settings,
    certificates: Certificates | None,
    store: JobStore,
    runner: Runner,
    on_listening: OnListening,
    page: Page,
) -> None:
    asyncio.get_running_loop().set_default_executor(started_pool(_THREADS, "work"))
    workers = Workers(runner, settings)
    jobs = Jobs(store, workers, settings)
    tokens = Tokens(settings.tokens)
    calls = Calls(SchedulerService(jobs, workers, settings), tokens)
    server = _grpc_server(settings, calls)
    health_service = Health(workers)
    _add_standard_services(server, health_service)
    address = _bind(server, settings.listen, certificates)
    http = None
    if settings.http is not None:
        from batchloom.server.http.listener import HttpListener

        http = HttpListener(settings, calls, certificates, lambda: workers.serving, page(calls))
    metrics_port = None if settings.metrics is None else serve_metrics(settings.metrics)
    signals = _stop_signals()
    loop = asyncio.get_running_loop()
    loop.add_signal_handler(signal.SIGHUP, _reload, settings, tokens, certificates)

    resumed = jobs.resume()
    chores = asyncio.gather(jobs.expire_for_ever(), health_service.follow_for_ever())
    await server.start()
    if http:
        http.start()
    log(
        "listening",
        address=address,
        http=http and http.url,
        version=batchloom.__version__,
        data=str(settings.data),
        workers=runner.capacity(),
        tls=certificates is not None,
        tokens=len(settings.tokens),
        metrics_port=metrics_port,
        resumed_jobs=resumed,
    )
    on_listening(address, http.url if http else None)
    await signals.get()

    await _drain(workers, signals, settings.drain_seconds)
    await jobs.settle()
    await asyncio.gather(server.stop(_LAST_ANSWERS), *([http.stop()] if http else []))
    chores.cancel()
    with contextlib.suppress(asyncio.CancelledError):
        await chores


def _runner(settings: Settings) -> Runner:
    if settings.dask is None:
        return LocalRunner(settings.workers)
    try:
        from batchloom.server.cluster import DaskRunner
    except ModuleNotFoundError:
        raise BatchloomError("--dask needs the extra: pip install '.[dask]' in a clone") from None
    return DaskRunner(settings.dask, settings.workers)


def _grpc_server(settings: Settings, calls: Calls) -> grpc.aio.Server:
    options = [
        ("grpc.max_receive_message_length", settings.max_message_mib * MIB),
        ("grpc.so_reuseport", 0),  # or a second server would silently share the port
        # Pings find callers that have vanished, and let callers find out that we have.
        ("grpc.keepalive_time_ms", 30_000),
        ("grpc.keepalive_timeout_ms", 20_000),
        ("grpc.http2.ping_timeout_ms", 20_000),  # this is the one that gRPC goes by
        ("grpc.keepalive_permit_without_calls", 1),
        ("grpc.http2.max_pings_without_data", 0),
        ("grpc.http2.min_ping_interval_without_data_ms", 5_000),
    ]
    server = grpc.aio.server(interceptors=[Doorkeeper(calls)], options=options)
    add_calls(server, calls)
    return server


def _add_standard_services(server: grpc.aio.Server, health_service: Health) -> None:
    health_pb2_grpc.add_HealthServicer_to_server(health_service, server)
    add_reflection(server, [SERVICE.full_name, health.SERVICE_NAME])


def _bind(server: grpc.aio.Server, listen: str, certificates: Certificates | None) -> str:
    try:
        if certificates is None:
            port = server.add_insecure_port(listen)
        else:
            port = server.add_secure_port(listen, certificates.credentials)
    except RuntimeError:
        message = f"cannot listen on {listen}: the port is taken, or it is not this machine's"
        raise BatchloomError(message) from None
    return f"{listen.rpartition(':')[0]}:{port}"


def _reload(settings: Settings, tokens: Tokens, certificates: Certificates | None) -> None:
    """Each by itself, so that a broken certificate cannot keep a token from being revoked."""
    faults: list[Fault] = []
    try:
        if settings.token_file is not None:
            tokens.replace(read_tokens(settings.token_file))
    except InputError as error:
        faults += error.faults
    try:
        if certificates is not None:
            certificates.reload()
    except InputError as error:
        faults += error.faults
    if faults:
        log("reload_failed", logging.ERROR, error="; ".join(map(str, faults)))
    else:
        log("reloaded", tokens=len(tokens), tls=certificates is not None)


def _stop_signals() -> asyncio.Queue[int]:
    signals: asyncio.Queue[int] = asyncio.Queue()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, signals.put_nowait, number)
    return signals


async def _drain(workers: Workers, signals: asyncio.Queue[int], seconds: float) -> None:
    """Give running solves some time to finish, or until a second signal, and then stop them."""
    workers.close_queue()
    log("draining", seconds=seconds)
    waits = [asyncio.create_task(workers.until_idle()), asyncio.create_task(signals.get())]
    await asyncio.wait(waits, timeout=seconds, return_when=asyncio.FIRST_COMPLETED)
    for task in waits:
        task.cancel()
    workers.stop_solves()
    await workers.until_idle()
