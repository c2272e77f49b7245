"""What runs on a Dask cluster's own processes."""

from __future__ import annotations

import asyncio
import contextlib
import threading
from typing import Any

import distributed

from batchloom.server.attempt import Attempt, AttemptEnd
from batchloom.server.local import LocalRunner

PREFIX = "batchloom-solve-"  # of the tasks' keys, and of their queues' names
OBSTACLE = "batchloom_obstacle"  # a worker's metric
STARTED = "started"

_TICK = 0.1  # s

_runners: dict[str, LocalRunner] = {}  # by worker
_preparing = threading.Lock()


async def prepare_worker(dask_worker: Any) -> str:
    """Load the solvers, and have each heartbeat say why no solve can start. Returns that, too."""
    runner = await asyncio.to_thread(_runner_of, dask_worker)
    dask_worker.metrics[OBSTACLE] = lambda worker: runner.obstacle()
    return runner.obstacle()


def solve_on_worker(attempt: Attempt, key: str, queue: str) -> AttemptEnd:
    """The Dask task. It puts STARTED into the queue, and then each serialized Progress."""
    worker, client = distributed.get_worker(), distributed.get_client()
    stop = threading.Event()

    def report(message: bytes | str) -> None:
        # The scheduler keeps a queue until all who opened it have closed it, also if they die.
        with contextlib.closing(distributed.Queue(queue, client)) as reports:
            reports.put(message)

    def stop_when_unwanted() -> None:
        # Dask interrupts no running task. It marks one as cancelled when its client has
        # released it or has gone.
        while not stop.wait(_TICK):
            task = worker.state.tasks.get(key)
            if task is None or task.state == "cancelled":
                stop.set()

    threading.Thread(target=stop_when_unwanted, daemon=True).start()
    try:
        runner = _runner_of(worker)
        report(STARTED)
        return runner.run(attempt, report, stop)
    finally:
        stop.set()


def queue_name(key: str, client_id: str) -> str:
    """It says whose the queue is."""
    return f"{key}@{client_id}"


def drop_abandoned_queues(dask_scheduler: Any) -> None:
    """Release the queues of servers that were killed."""
    extension = dask_scheduler.extensions["queues"]
    for name in list(extension.queues):
        if str(name).startswith(PREFIX) and name.partition("@")[2] not in dask_scheduler.clients:
            while name in extension.queues:
                extension.release(name)


def _runner_of(worker: Any) -> LocalRunner:
    with _preparing:
        if worker.id not in _runners:
            _runners[worker.id] = LocalRunner(worker.state.nthreads)
        return _runners[worker.id]
