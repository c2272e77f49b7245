"""The queue for the workers, which jobs and Solve calls share."""

from __future__ import annotations

import asyncio
import logging
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future

from batchloom.plant.solver_faults import fault_counts, fault_warnings
from batchloom.server import metrics
from batchloom.server.attempt import Attempt, AttemptEnd, ProgressSink, Runner, hindered
from batchloom.server.logs import log
from batchloom.server.refusals import exhausted, stopping
from batchloom.server.settings import MIB, Settings
from batchloom.v1 import service_pb2
from batchloom.v1.result_pb2 import Result

_NO_THREAD = "the server cannot start a thread"


class Turn:
    """A place in the queue, and then the hold on a worker."""

    def __init__(self) -> None:
        self.granted: asyncio.Future[bool] = asyncio.get_running_loop().create_future()
        self.stop = threading.Event()


class Workers:
    """Hands out workers: first to urgent turns, and otherwise in the order of arrival.

    It hands out none while there is an `obstacle`. `readiness_changed` is set and replaced when
    that or `draining` changes.
    """

    def __init__(self, runner: Runner, settings: Settings) -> None:
        self.draining = False
        self.obstacle = runner.obstacle()
        self.readiness_changed = asyncio.Event()
        self._runner = runner
        self._settings = settings
        self._urgent: deque[Turn] = deque()
        self._ordinary: deque[Turn] = deque()
        self._holders: set[Turn] = set()
        self._idle = asyncio.Event()
        self._idle.set()
        metrics.QUEUED.set_function(self._waiting)
        metrics.RUNNING.set_function(lambda: len(self._holders))
        metrics.WORKERS.set_function(self._capacity)

    @property
    def serving(self) -> bool:
        """Whether solves can start, which is what the server's health says."""
        return not (self.draining or self.obstacle)

    def require_room(self, count: int) -> None:
        """Refuse so many new solves where the queue could not hold them."""
        if self.draining:
            raise stopping()
        free = max(0, self._capacity() - len(self._holders))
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
        self._hand_out()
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
        self._hand_out()

    def look_at_runner(self) -> None:
        """Take note of whether solves can start, and use any workers that have come."""
        obstacle = self._runner.obstacle()
        if not obstacle and self.obstacle == _NO_THREAD and not _start_thread(bool):
            obstacle = _NO_THREAD
        self._note(obstacle)
        self._hand_out()

    def run(
        self,
        turn: Turn,
        request: service_pb2.SolveRequest,
        report: ProgressSink,
        resume: Result | None = None,
    ) -> asyncio.Future[AttemptEnd]:
        """Solve on the turn's worker. `report` is called on another thread."""
        ending: Future[AttemptEnd] = Future()
        ending.set_running_or_notify_cancel()
        ending_here = asyncio.wrap_future(ending)
        ending_here.add_done_callback(self._note_end)

        def solve() -> None:
            try:
                ending.set_result(self._run(request, resume, report, turn.stop))
            except Exception as error:
                ending.set_exception(error)

        if not _start_thread(solve):
            ending.set_result(hindered(_NO_THREAD))
        return ending_here

    def close_queue(self) -> None:
        """Start no more solves."""
        self.draining = True
        self._announce()
        for turn in [*self._urgent, *self._ordinary]:
            self.interrupt(turn)

    def stop_solves(self) -> None:
        """Stop the solves that are running."""
        for turn in self._holders:
            turn.stop.set()

    async def until_idle(self) -> None:
        """Wait until no solve is running."""
        await self._idle.wait()

    def _hand_out(self) -> None:
        while self._waiting() and len(self._holders) < self._capacity():
            turn = (self._urgent or self._ordinary).popleft()
            self._holders.add(turn)
            self._idle.clear()
            turn.granted.set_result(True)

    def _capacity(self) -> int:
        return 0 if self.obstacle else self._runner.capacity()

    def _note_end(self, ending: asyncio.Future[AttemptEnd]) -> None:
        """Before the turn is released, so that the next one does not run into the same."""
        if not ending.cancelled() and not ending.exception() and ending.result().hindered:
            no_thread = ending.result().message == _NO_THREAD
            self._note(_NO_THREAD if no_thread else self._runner.obstacle())

    def _note(self, obstacle: str) -> None:
        if obstacle != self.obstacle:
            self.obstacle = obstacle
            self._announce()

    def _announce(self) -> None:
        self.readiness_changed.set()
        self.readiness_changed = asyncio.Event()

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
        if ending.hindered:
            return ending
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


def _start_thread(work: Callable[[], object]) -> bool:
    try:
        threading.Thread(target=work, name="solve").start()
    except RuntimeError:
        return False
    return True
