"""One run of the solver, as it passes between the server, a worker and the solve's process."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from batchloom.plant.findings import Fault
from batchloom.v1 import service_pb2

# Takes a serialized Progress.
ProgressSink = Callable[[bytes], object]


@dataclass(frozen=True, kw_only=True)
class Attempt:
    """A serialized SolveRequest, the Result of an earlier attempt, and the limits of this one."""

    request: bytes
    resume: bytes = b""
    time_limit: float
    max_memory_bytes: int


@dataclass(frozen=True, kw_only=True)
class AttemptEnd:
    """How an attempt ended: with a serialized Result, with a failure, or cut short with neither.

    `hindered` says that it failed because no solve can run now, so it does not count.
    """

    result: bytes | None = None
    failure: service_pb2.FailureReason.ValueType = service_pb2.FAILURE_REASON_UNSPECIFIED
    message: str = ""
    faults: tuple[Fault, ...] = ()
    traceback: str = ""
    warnings: tuple[str, ...] = ()
    hindered: bool = False


def crashed(message: str) -> AttemptEnd:
    """The end after which another attempt may do better."""
    return AttemptEnd(failure=service_pb2.FAILURE_REASON_CRASHED, message=message)


def hindered(obstacle: str) -> AttemptEnd:
    """The end after which a job waits until solves can start again."""
    return AttemptEnd(failure=service_pb2.FAILURE_REASON_CRASHED, message=obstacle, hindered=True)


class Runner(Protocol):
    """Where attempts run."""

    def capacity(self) -> int:
        """How many attempts can run at once, now."""

    def obstacle(self) -> str:
        """Why none can start now, or else "". The runner keeps this up to date by itself."""

    def run(self, attempt: Attempt, report: ProgressSink, stop: threading.Event) -> AttemptEnd:
        """Block until the attempt has ended, which is soon after `stop` is set."""

    def close(self) -> None:
        """Release what the runner holds."""
