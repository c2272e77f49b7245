"""Runs each attempt in a process of its own on this machine, and watches over it."""

from __future__ import annotations

import contextlib
import signal
import threading
import time
from multiprocessing.connection import Connection

from batchloom.plant.findings import BatchloomError
from batchloom.scheduler.runtime.cores import usable_cores
from batchloom.server.attempt import Attempt, AttemptEnd, ProgressSink, crashed, hindered
from batchloom.server.forks import Forks, NoProcess
from batchloom.server.process_tree import ProcessTree
from batchloom.server.settings import MIB
from batchloom.v1 import service_pb2
from batchloom.v1.result_pb2 import STOP_REASON_SOLVER_FAILED, Result

_TICK = 0.025
_WEIGH_EVERY = 0.2
_STOP_GRACE = 0.5  # for the solver to hand in its final result
_OVERRUN = 30.0  # past the time limit, after which the solver is taken to hang
_REHEARSE_EVERY = 2.0
_TRY_AGAIN_AFTER = 1.0
_REHEARSE_WITHIN = 30.0


class LocalRunner:
    """Runs attempts on this machine, and rehearses a start now and then to see that it can."""

    def __init__(self, workers: int | None) -> None:
        self._workers = workers or max(2, usable_cores() // 4)
        self._forks = Forks()
        self._closed = threading.Event()
        self._obstacle = self._rehearse(self._closed)
        if self._obstacle:
            self._forks.close()
            raise BatchloomError(f"solves cannot start: {self._obstacle}")
        self._rehearsals = threading.Thread(target=self._keep_rehearsing, daemon=True)
        self._rehearsals.start()

    def capacity(self) -> int:
        """How many attempts can run at once."""
        return self._workers

    def obstacle(self) -> str:
        """Why none can start now."""
        return self._obstacle

    def run(self, attempt: Attempt, report: ProgressSink, stop: threading.Event) -> AttemptEnd:
        """Block until the attempt has ended, and leave no process of it behind."""
        try:
            with self._forks.fork(stop) as fork:
                with contextlib.suppress(OSError):  # its death shows below
                    fork.pipe.send((attempt, self._threads()))
                ending = _supervise(attempt, fork.pipe, fork.tree, report, stop)
        except NoProcess as error:
            return self._hinder(str(error), stop)
        ending = ending or crashed(f"the solve's process {_describe_exit(fork.exit_code)}")
        # A solve that has run out of processes, or lost its files, is not to blame.
        if _may_be_the_machine(ending) and (obstacle := self._rehearse(stop)):
            return self._hinder(obstacle, stop)
        return ending

    def close(self) -> None:
        """End the fork server."""
        self._closed.set()
        self._rehearsals.join(_STOP_GRACE)
        self._forks.close()

    def _threads(self) -> int:
        """A solve's share of the cores."""
        cores = usable_cores()
        return min(max(2, cores // self._workers), cores, 8)

    def _hinder(self, obstacle: str, stop: threading.Event) -> AttemptEnd:
        if stop.is_set():
            return AttemptEnd()
        self._obstacle = obstacle
        return hindered(obstacle)

    def _keep_rehearsing(self) -> None:
        while not self._closed.wait(_TRY_AGAIN_AFTER if self._obstacle else _REHEARSE_EVERY):
            self._obstacle = self._rehearse(self._closed)

    def _rehearse(self, stop: threading.Event) -> str:
        """Start a process as for a solve. Returns what went wrong."""
        try:
            with self._forks.fork(stop) as fork:
                fork.pipe.send((None, self._threads()))
                answered = fork.pipe.poll(_REHEARSE_WITHIN)
                return str(fork.pipe.recv()) if answered else "a new process does not answer"
        except NoProcess as error:
            return str(error)
        except (EOFError, OSError):
            return "a new process ends as soon as it is started"


def _supervise(
    attempt: Attempt,
    pipe: Connection,
    tree: ProcessTree,
    report: ProgressSink,
    stop: threading.Event,
) -> AttemptEnd | None:
    """Pass on the reports until the attempt has ended. None: the process has died."""
    give_up = time.monotonic() + 1.1 * attempt.time_limit + _OVERRUN
    next_weighing = time.monotonic() + _WEIGH_EVERY
    asked_to_stop = False
    while (now := time.monotonic()) < give_up:
        if now >= next_weighing:
            next_weighing = now + _WEIGH_EVERY
            if tree.resident_bytes() > attempt.max_memory_bytes:
                return _over_memory(attempt)
        try:
            if stop.is_set() and not asked_to_stop:
                asked_to_stop, give_up = True, now + _STOP_GRACE
                pipe.send("stop")
            message = pipe.recv() if pipe.poll(_TICK) else None
        except BrokenPipeError:
            continue  # it had already ended; its last message may still be there to read
        except (EOFError, OSError):
            return None
        if isinstance(message, AttemptEnd):
            return message
        if message is not None:
            report(message)
    return AttemptEnd()


def _may_be_the_machine(ending: AttemptEnd) -> bool:
    if ending.result is not None:
        return Result.FromString(ending.result).stop_reason == STOP_REASON_SOLVER_FAILED
    return ending.failure in (
        service_pb2.FAILURE_REASON_CRASHED,
        service_pb2.FAILURE_REASON_INTERNAL,
    )


def _over_memory(attempt: Attempt) -> AttemptEnd:
    most = attempt.max_memory_bytes // MIB
    message = f"the solve needed more than the server's memory limit of {most} MiB"
    return AttemptEnd(failure=service_pb2.FAILURE_REASON_MEMORY_LIMIT, message=message)


def _describe_exit(code: int | None) -> str:
    if code is None:
        return "ended without a result"
    if code < 0:
        return f"was ended by signal {-code} ({signal.strsignal(-code)})"
    return f"ended without a result (exit status {code})"
