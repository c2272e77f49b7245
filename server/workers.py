"""The queue for the workers, which jobs and Solve calls share."""

from __future__ import annotations

import asyncio
import logging
import threading
import time
import traceback
from collections import deque
from concurrent.futures import ThreadPoolExecutor

from batchloom.plant.solver_faults import fault_counts, fault_warnings
from batchloom.server import metrics
from batchloom.server.attempt import Attempt, AttemptEnd, ProgressSink, Runner
from batchloom.server.logs import log
from batchloom.server.refusals import exhausted, stopping
from batchloom.server.settings import MIB, Settings
from batchloom.v1 import service_pb2
from batchloom.v1.result_pb2 import Result

_MAX_THREADS = 10_000  # the runner's capacity is the real limit


class Turn:
    """A place in the queue, and then the hold on a worker."""

    def __init__(self) -> None:
        self.granted: asyncio.Future[bool] = asyncio.get_running_loop().create_future()
        self.stop = threading.Event()


class Workers:
    """Hands out workers: first to urgent turns, and otherwise in the order of arrival."""

    def __init__(self, runner: Runner, settings: Settings) -> None:
        self.draining = False
        self._runner = runner
        self._settings = settings
        self._urgent: deque[Turn] = deque()
        self._ordinary: deque[Turn] = deque()
        self._holders: set[Turn] = set()
        self._idle = asyncio.Event()
        self._idle.set()
        self._threads = ThreadPoolExecutor(_MAX_THREADS, "solve")
        metrics.QUEUED.set_function(self._waiting)
        metrics.RUNNING.set_function(lambda: len(self._holders))
        metrics.WORKERS.set_function(runner.capacity)

    def require_room(self, count: int) -> None:
        """Refuse so many new solves where the queue could not hold them."""
        if self.draining:
            raise stopping()
        free = max(0, self._runner.capacity() - len(self._holders))
        if self._waiting() + count - free > self._settings.max_queue:
            raise exhausted(
                f"the queue is full: {self._waiting()} solves wait, and the limit is "
                f"{self._settings.max_queue}; try again when some have finished"
            )

    def line_up(self, *, urgent: bool = False) -> Turn:
        """Join the queue. Whoever is granted a worker must `release` it."""
        turn = Turn()
        (self._urgent if urgent else self._ordinary).append(turn)
        if self.draining:
            self.interrupt(turn)
        self.hand_out()
        return turn

    def interrupt(self, turn: Turn) -> None:
        """Take a turn out of the queue, or stop its solve."""
        turn.stop.set()
        if not turn.granted.done():
            (self._urgent if turn in self._urgent else self._ordinary).remove(turn)
            turn.granted.set_result(False)

    def release(self, turn: Turn) -> None:
        """Give back the turn's worker, if it has one."""
        self._holders.discard(turn)
        if not self._holders:
            self._idle.set()
        self.hand_out()

    def hand_out(self) -> None:
        """Grant the workers that are free."""
        while self._waiting() and len(self._holders) < self._runner.capacity():
            turn = (self._urgent or self._ordinary).popleft()
            self._holders.add(turn)
            self._idle.clear()
            turn.granted.set_result(True)

    def run(
        self,
        turn: Turn,
        request: service_pb2.SolveRequest,
        report: ProgressSink,
        resume: Result | None = None,
    ) -> asyncio.Future[AttemptEnd]:
        """Solve on the turn's worker. `report` is called on another thread."""
        loop = asyncio.get_running_loop()
        return loop.run_in_executor(self._threads, self._run, request, resume, report, turn.stop)

    def close_queue(self) -> None:
        """Start no more solves."""
        self.draining = True
        for turn in [*self._urgent, *self._ordinary]:
            self.interrupt(turn)

    def stop_solves(self) -> None:
        """Stop the solves that are running."""
        for turn in self._holders:
            turn.stop.set()

    async def until_idle(self) -> None:
        """Wait until no solve is running."""
        await self._idle.wait()

    def _waiting(self) -> int:
        return len(self._urgent) + len(self._ordinary)

    def _run(
        self,
        request: service_pb2.SolveRequest,
        resume: Result | None,
        report: ProgressSink,
        stop: threading.Event,
    ) -> AttemptEnd:
        attempt = Attempt(
            request=request.SerializeToString(),
            resume=b"" if resume is None else resume.SerializeToString(),
            time_limit=request.options.time_limit,
            max_memory_bytes=self._settings.max_memory_mib * MIB,
        )
        began = time.monotonic()
        try:
            ending = self._runner.run(attempt, report, stop)
        except Exception as error:
            ending = AttemptEnd(
                failure=service_pb2.FAILURE_REASON_INTERNAL,
                message=f"the solve could not be supervised: {type(error).__name__}: {error}",
                traceback=traceback.format_exc(),
            )
        metrics.SOLVE_SECONDS.observe(time.monotonic() - began)
        if ending.failure == service_pb2.FAILURE_REASON_CRASHED:
            metrics.CRASHES.inc()
        for kind, count in fault_counts(ending.warnings).items():
            metrics.SOLVER_FAULTS.labels(kind.name.lower()).inc(count)
        for words in fault_warnings(ending.warnings):
            log("solver_fault", logging.WARNING, warning=words)
        if ending.traceback:
            log("solver_error", logging.ERROR, error=ending.message, traceback=ending.traceback)
        return ending
