"""Runs each attempt in a process of its own on this machine, and watches over it."""

from __future__ import annotations

import multiprocessing
import signal
import threading
import time
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess

from batchloom.plant.findings import BatchloomError
from batchloom.server import solve_process
from batchloom.server.attempt import Attempt, AttemptEnd, ProgressSink, crashed
from batchloom.server.process_tree import ProcessTree
from batchloom.server.settings import MIB, usable_cores
from batchloom.v1 import service_pb2

_TICK = 0.025
_WEIGH_EVERY = 0.2
_STOP_GRACE = 0.5  # for the solver to hand in its final result
_OVERRUN = 30.0  # past the time limit, after which the solver is taken to hang

# Forking beside gRPC's threads is unsafe, and a fresh interpreter takes a second.
_context = multiprocessing.get_context("forkserver")
# Starting one process polls all the others, which is not safe from two threads.
_process_lock = threading.Lock()


class LocalRunner:
    """Runs attempts on this machine."""

    def __init__(self, workers: int | None) -> None:
        self._workers = workers or max(2, usable_cores() // 4)
        _warm_up()

    def capacity(self) -> int:
        """How many attempts can run at once."""
        return self._workers

    def run(self, attempt: Attempt, report: ProgressSink, stop: threading.Event) -> AttemptEnd:
        """Block until the attempt has ended."""
        return run_in_process(attempt, report, stop, self._workers)

    def close(self) -> None:
        """Nothing is held: the fork server ends with this process."""


def run_in_process(
    attempt: Attempt, report: ProgressSink, stop: threading.Event, neighbours: int
) -> AttemptEnd:
    """Run an attempt, sharing the cores among so many, and leave no process of it behind."""
    threads = min(max(2, usable_cores() // neighbours), usable_cores(), 8)
    pipe, far_pipe = _context.Pipe()
    far_lifeline, lifeline = _context.Pipe(duplex=False)
    arguments = (attempt, threads, far_pipe, far_lifeline)
    process = _context.Process(target=solve_process.main, args=arguments)
    with pipe, lifeline:
        try:
            with far_pipe, far_lifeline:
                _start(process)
        except (OSError, EOFError) as error:
            return crashed(f"the solve's process could not be started: {error}")
        assert process.pid is not None
        tree = ProcessTree(process.pid)
        try:
            ending = _supervise(attempt, pipe, tree, report, stop)
        finally:
            tree.kill()
            exit_code = _reap(process)
    return ending or crashed(f"the solve's process {_describe_exit(exit_code)}")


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


def _start(process: BaseProcess) -> None:
    with _process_lock:
        _context.set_forkserver_preload([__name__, "batchloom.server.preload"])
        # A Dask worker is a daemon, to which Python denies children because they would be
        # orphaned. Ours end with their lifeline.
        multiprocessing.current_process().daemon = False
        process.start()


def _reap(process: BaseProcess, timeout: float = 10.0) -> int | None:
    wait([process.sentinel], timeout)
    with _process_lock:
        if (exit_code := process.exitcode) is not None:
            process.close()
    return exit_code


def _warm_up() -> None:
    """Start the fork server, and wait until it has loaded the solvers."""
    process = _context.Process()
    try:
        _start(process)
    except (OSError, EOFError) as error:
        raise BatchloomError(f"cannot start a process for solves: {error}") from None
    _reap(process)


def _over_memory(attempt: Attempt) -> AttemptEnd:
    most = attempt.max_memory_bytes // MIB
    message = f"the solve needed more than the server's memory limit of {most} MiB"
    return AttemptEnd(failure=service_pb2.FAILURE_REASON_MEMORY_LIMIT, message=message)


def _describe_exit(code: int | None) -> str:
    if code is not None and code < 0:
        return f"was ended by signal {-code} ({signal.strsignal(-code)})"
    return f"ended without a result (exit status {code})"
