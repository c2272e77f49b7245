"""The inside of a solve's own process."""

from __future__ import annotations

import contextlib
import dataclasses
import os
import signal
import threading
import traceback
from multiprocessing.connection import Connection
from pathlib import Path

from batchloom.plant.findings import InputError
from batchloom.plant.messages import from_message, to_message
from batchloom.plant.options import Progress, SolveOptions
from batchloom.plant.problem import Problem
from batchloom.plant.result import Result
from batchloom.scheduler.solve import solve
from batchloom.server.attempt import Attempt, AttemptEnd
from batchloom.server.process_tree import lead_process_tree
from batchloom.v1 import options_pb2, result_pb2, service_pb2

_NICENESS = 10
_THREADS_OF_A_WORKER = 5  # its own three, and two that serve its pipes


def main(pipe: Connection, lifeline: Connection) -> None:
    """Take an Attempt and its threads, and send each serialized Progress and then the AttemptEnd.

    Any further message means stop. Without an Attempt, answer why a solve could not run.
    """
    attempt, threads = pipe.recv()
    if attempt is None:
        pipe.send(_rehearse(threads))
        return
    lead_process_tree(lifeline)
    _give_way_to_the_server()
    stop = threading.Event()
    try:
        threading.Thread(target=_listen, args=(pipe, stop), daemon=True).start()
        ending = _solve(attempt, threads, pipe, stop)
    except InputError as error:
        reason = service_pb2.FAILURE_REASON_INVALID_INPUT
        ending = AttemptEnd(failure=reason, message=str(error), faults=error.faults)
    except MemoryError:
        reason = service_pb2.FAILURE_REASON_MEMORY_LIMIT
        ending = AttemptEnd(failure=reason, message="the solve ran out of memory")
    except Exception as error:
        ending = AttemptEnd(
            failure=service_pb2.FAILURE_REASON_INTERNAL,
            message=f"the solver failed: {type(error).__name__}: {error}",
            traceback=traceback.format_exc(),
        )
    pipe.send(ending)


def _solve(attempt: Attempt, threads: int, pipe: Connection, stop: threading.Event) -> AttemptEnd:
    def report(progress: Progress) -> None:
        pipe.send(to_message(progress, options_pb2.Progress()).SerializeToString())

    request = service_pb2.SolveRequest.FromString(attempt.request)
    options = from_message(request.options, SolveOptions)
    options = dataclasses.replace(
        options, time_limit=attempt.time_limit, threads=options.threads or threads
    )
    resume = from_message(result_pb2.Result.FromString(attempt.resume), Result)
    result = solve(from_message(request.problem, Problem), options, report, stop, resume)
    message = to_message(result, result_pb2.Result())
    return AttemptEnd(result=message.SerializeToString(), warnings=result.warnings)


def _rehearse(workers: int) -> str:
    """Linux counts threads and processes against the same limits."""
    try:
        for _ in range(1 + _THREADS_OF_A_WORKER * workers):
            threading.Thread(target=threading.Event().wait, daemon=True).start()
    except RuntimeError:
        return "too few processes and threads can be started"
    return ""


def _listen(pipe: Connection, stop: threading.Event) -> None:
    with contextlib.suppress(EOFError, OSError):
        while True:
            pipe.recv()
            stop.set()
    os.killpg(0, signal.SIGKILL)  # the supervisor has gone, perhaps before the lifeline was set


def _give_way_to_the_server() -> None:
    """Calls are answered first, and a machine that runs out of memory loses a solve first."""
    os.nice(_NICENESS)
    with contextlib.suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")
