"""Runs attempts on a Dask cluster. Each worker supervises a process, as the server itself would."""

from __future__ import annotations

import contextlib
import dataclasses
import logging
import threading
import time
import uuid
from collections.abc import Iterator
from typing import Any

import distributed

from batchloom.plant.findings import BatchloomError
from batchloom.server import cluster_tasks as tasks
from batchloom.server.attempt import Attempt, AttemptEnd, ProgressSink, crashed, hindered
from batchloom.server.logs import log

_TICK = 0.1
_COUNT_EVERY = 1.0
_CONNECT_TIMEOUT = 10.0
_SHUN_FOR = 2.0  # s; until a worker's heartbeat is sure to tell of its obstacle


@dataclasses.dataclass
class _Worker:
    """What the server knows of a Dask worker."""

    address: str
    threads: int = 0
    obstacle: str = "it is loading the solvers"
    shunned_until: float = 0.0
    our_solves: int = 0
    tasks: int = 0  # also those of other clients, as of its last heartbeat

    def shun(self, obstacle: str) -> None:
        """So that no retry runs into the same before a count has shown it."""
        self.shunned_until = time.monotonic() + _SHUN_FOR
        self.obstacle = obstacle

    def load(self) -> tuple[bool, float]:
        return self.our_solves >= self.threads, max(self.our_solves, self.tasks) / self.threads


class DaskRunner:
    """Runs attempts on the workers of a Dask scheduler, and connects again when that restarts."""

    def __init__(self, address: str, workers: int | None) -> None:
        self._address = address
        self._most = workers
        self._closed = threading.Event()
        self._workers: dict[str, _Worker] = {}  # replaced, never changed
        self._choosing = threading.Lock()
        self._outage = ""
        logging.getLogger("distributed").handlers.clear()  # its lines join our own log
        logging.getLogger("distributed").propagate = True
        try:
            self._connect()
            self._count()
        except Exception as error:
            raise BatchloomError(f"cannot reach the Dask scheduler at {address}: {error}") from None
        threading.Thread(target=self._keep_count, daemon=True).start()

    def capacity(self) -> int:
        """One attempt for each thread of the workers that can start one now."""
        threads = sum(worker.threads for worker in self._ready())
        return min(threads, self._most or threads)

    def obstacle(self) -> str:
        """Why no worker can start an attempt now."""
        if self._ready():
            return ""
        causes = (f"Dask worker {w.address}: {w.obstacle}" for w in self._workers.values())
        return self._outage or next(causes, "the Dask cluster has no worker")

    def run(self, attempt: Attempt, report: ProgressSink, stop: threading.Event) -> AttemptEnd:
        """Block until the attempt has ended. Cancelling its task ends the remote process."""
        with self._least_busy() as worker:
            if worker is None:
                return hindered(self.obstacle())
            ending = self._run_on(worker, attempt, report, stop)
            if ending.hindered:
                worker.shun(ending.message)
            return ending

    def close(self) -> None:
        """Leave the cluster, which goes on running."""
        self._closed.set()
        with contextlib.suppress(Exception):
            self._client.close(timeout=2)

    def _ready(self) -> list[_Worker]:
        return [] if self._outage else [w for w in self._workers.values() if not w.obstacle]

    @contextlib.contextmanager
    def _least_busy(self) -> Iterator[_Worker | None]:
        """Dask's own choice would fall on a worker that can start nothing, as that one is idle."""
        with self._choosing:
            if worker := min(self._ready(), key=_Worker.load, default=None):
                worker.our_solves += 1
        try:
            yield worker
        finally:
            with self._choosing:
                if worker:
                    worker.our_solves -= 1

    def _run_on(
        self, worker: _Worker, attempt: Attempt, report: ProgressSink, stop: threading.Event
    ) -> AttemptEnd:
        client, key, starts = self._client, _new_key(), 0
        queue = tasks.queue_name(key, client.id)
        try:
            with contextlib.ExitStack() as cleanup:
                reports = distributed.Queue(queue, client)
                cleanup.callback(reports.close)
                future = client.submit(
                    tasks.solve_on_worker, attempt, key, queue, key=key, workers=[worker.address]
                )
                cleanup.callback(future.release)
                while not stop.wait(_TICK):
                    done = future.done()  # asked first, so that no report is left behind
                    starts += _pass_on(reports, report)
                    if done:
                        ending: AttemptEnd = future.result(_CONNECT_TIMEOUT)
                        return ending
                    # Dask would begin anew. The server's own retry starts from the best schedule.
                    if starts > 1 or worker.address not in self._workers:
                        return (crashed if starts else hindered)("the solve's Dask worker died")
                return AttemptEnd()
        except Exception as error:  # Dask raises many kinds, and a worker's own among them
            loss = f"the Dask cluster lost the solve: {type(error).__name__}: {error}"
            worker.shun(loss)
            return (crashed if starts else hindered)(loss)

    def _connect(self) -> None:
        self._client: Any = distributed.Client(
            self._address, timeout=_CONNECT_TIMEOUT, set_as_default=False, name="batchloom"
        )
        self._scheduler_id = ""

    def _settle_in(self) -> None:
        """Once for each run of the scheduler."""
        # Whenever tasks of one name have all gone, Dask starts new statistics for the next, and
        # keeps the old ones for ever. So one finished task of that name stays.
        self._keepsake = self._client.submit(bool, key=_new_key())
        with contextlib.suppress(Exception):  # solves run without it, on any scheduler
            self._client.run_on_scheduler(tasks.drop_abandoned_queues)

    def _count(self) -> None:
        client = self._client
        scheduler = client.sync(client.scheduler.identity, callback_timeout=_CONNECT_TIMEOUT)
        if scheduler["id"] != self._scheduler_id:
            self._settle_in()
            self._scheduler_id = scheduler["id"]
        found = scheduler["workers"]
        self._workers = {at: self._workers.get(at) or _Worker(at) for at in found}
        new = [at for at, info in found.items() if tasks.OBSTACLE not in info["metrics"]]
        prepared = self._prepare(new) if new else {}
        for address, info in found.items():
            worker, metrics = self._workers[address], info["metrics"]
            worker.threads = info["nthreads"]
            worker.tasks = metrics.get("task_counts", {}).get("executing", 0)
            if (status := info.get("status", "running")) != "running":
                worker.obstacle = f"it is {status}"
            elif time.monotonic() > worker.shunned_until:
                obstacle = metrics.get(tasks.OBSTACLE, prepared.get(address, worker.obstacle))
                worker.obstacle = obstacle if isinstance(obstacle, str) else repr(obstacle)
        self._outage = ""

    def _prepare(self, addresses: list[str]) -> dict[str, str | Exception]:
        """The obstacles of these workers, unless they take long: then a later count finds them."""
        answers: dict[str, str | Exception] = {}
        with contextlib.suppress(TimeoutError):
            answers = self._client.sync(
                self._client.run,
                tasks.prepare_worker,
                workers=addresses,
                on_error="return",
                callback_timeout=_CONNECT_TIMEOUT,
            )
        return answers

    def _keep_count(self) -> None:
        before = self.capacity()
        while not self._closed.wait(_COUNT_EVERY):
            try:
                if self._client.status != "running":
                    self._outage = "the Dask scheduler cannot be reached"
                    self._client.close(timeout=2)
                    self._connect()
                self._count()
            except Exception as error:
                self._outage = "the Dask scheduler cannot be reached"
                log("cluster_unreachable", logging.WARNING, error=str(error))
            if (now := self.capacity()) != before:
                log("cluster_changed", workers=(before := now))


def _new_key() -> str:
    return f"{tasks.PREFIX}{uuid.uuid4().hex}"


def _pass_on(reports: Any, report: ProgressSink) -> int:
    """Returns how often the task has said that it started."""
    messages = reports.get(batch=True, callback_timeout=_CONNECT_TIMEOUT)
    for message in messages:
        if message != tasks.STARTED:
            report(bytes(message))
    return int(messages.count(tasks.STARTED))
