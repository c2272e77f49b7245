"""Runs attempts on a Dask cluster. Each worker supervises a process, as the server itself would."""

from __future__ import annotations

import contextlib
import logging
import threading
import uuid
from typing import Any

import distributed

from batchloom.plant.findings import BatchloomError
from batchloom.server.attempt import Attempt, AttemptEnd, ProgressSink, crashed
from batchloom.server.local import run_in_process
from batchloom.server.logs import log

_TICK = 0.1
_COUNT_EVERY = 1.0
_CONNECT_TIMEOUT = 10.0
_STARTED = "started"


class DaskRunner:
    """Runs attempts on the workers of a Dask scheduler, and connects again when that restarts."""

    def __init__(self, address: str, workers: int | None) -> None:
        self._address = address
        self._most = workers
        self._closed = threading.Event()
        logging.getLogger("distributed").handlers.clear()  # its lines join our own log
        logging.getLogger("distributed").propagate = True
        try:
            self._client = self._connect()
            self._threads = self._count_threads()
        except Exception as error:
            raise BatchloomError(f"cannot reach the Dask scheduler at {address}: {error}") from None
        threading.Thread(target=self._keep_count, daemon=True).start()

    def capacity(self) -> int:
        """One attempt for each worker thread that the cluster has now."""
        return min(self._threads, self._most or self._threads)

    def run(self, attempt: Attempt, report: ProgressSink, stop: threading.Event) -> AttemptEnd:
        """Block until the attempt has ended. Cancelling its task ends the remote process."""
        key = f"batchloom-solve-{uuid.uuid4().hex}"
        try:
            with contextlib.ExitStack() as cleanup:
                reports = distributed.Queue(key, self._client)
                cleanup.callback(reports.close)
                future = self._client.submit(solve_on_worker, attempt, key, key=key)
                cleanup.callback(future.release)
                return _follow(future, reports, report, stop)
        except Exception as error:  # Dask raises many kinds, and a worker's own among them
            self._threads = 0  # until the next count, so that no retry runs into the same outage
            return crashed(f"the Dask cluster lost the solve: {type(error).__name__}: {error}")

    def close(self) -> None:
        """Leave the cluster, which goes on running."""
        self._closed.set()
        with contextlib.suppress(Exception):
            self._client.close(timeout=2)

    def _connect(self) -> Any:
        return distributed.Client(
            self._address, timeout=_CONNECT_TIMEOUT, set_as_default=False, name="batchloom"
        )

    def _count_threads(self) -> int:
        return sum(self._client.nthreads(callback_timeout=_CONNECT_TIMEOUT).values())

    def _keep_count(self) -> None:
        while not self._closed.wait(_COUNT_EVERY):
            before = self._threads
            try:
                if self._client.status != "running":
                    self._threads = 0
                    self._client.close(timeout=2)
                    self._client = self._connect()
                self._threads = self._count_threads()
            except Exception as error:
                self._threads = 0
                log("cluster_unreachable", logging.WARNING, error=str(error))
            if self._threads != before:
                log("cluster_changed", workers=self._threads)


def _follow(future: Any, reports: Any, report: ProgressSink, stop: threading.Event) -> AttemptEnd:
    starts = 0
    while True:
        done = future.done()  # asked first, so that no report is left behind
        for message in reports.get(batch=True, callback_timeout=_CONNECT_TIMEOUT):
            if message == _STARTED:
                starts += 1
            else:
                report(bytes(message))
        if starts > 1:
            # Dask has begun the task anew. The server's own retry starts from the best schedule.
            return crashed("the solve's Dask worker died")
        if done:
            ending: AttemptEnd = future.result(_CONNECT_TIMEOUT)
            return ending
        if stop.wait(_TICK):
            return AttemptEnd()


def solve_on_worker(attempt: Attempt, key: str) -> AttemptEnd:
    """The Dask task."""
    worker = distributed.get_worker()
    reports = distributed.Queue(key, distributed.get_client())
    stop = threading.Event()

    def stop_when_unwanted() -> None:
        # Dask interrupts no running task. It marks one as cancelled when its client has
        # released it or has gone.
        while not stop.wait(_TICK):
            task = worker.state.tasks.get(key)
            if task is None or task.state == "cancelled":
                stop.set()

    threading.Thread(target=stop_when_unwanted, daemon=True).start()
    try:
        reports.put(_STARTED)
        return run_in_process(attempt, reports.put, stop, worker.state.nthreads)
    finally:
        stop.set()
        reports.close()
