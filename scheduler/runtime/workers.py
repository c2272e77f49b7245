"""Worker processes. Native solvers cannot always be interrupted, but a process can be ended."""

from __future__ import annotations

import contextlib
import io
import os
import pickle
import queue
import subprocess
import sys
import threading
from dataclasses import dataclass

from batchloom.model.faults import SolverFault
from batchloom.model.plant import CompiledPlant
from batchloom.scheduler.runtime.trials import Outcome, Trial
from batchloom.scheduler.tuning.goals import RUNTIME

_PROGRAM = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "from batchloom.scheduler.runtime.worker import main; "
    "main('batchloom.scheduler.search.portfolio')"
)
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


@dataclass(frozen=True)
class Reply:
    """An outcome of a worker's trial, a fault in it, or else its end: a crash if with `failure`."""

    worker: Worker
    outcome: Outcome | None = None
    failure: str = ""
    fault: SolverFault | None = None


class _Pickler(pickle.Pickler):
    """Sends a plant only once, as a large one takes as long to send as a trial takes to run."""

    def __init__(self, file: io.BytesIO, sent: list[CompiledPlant]) -> None:
        super().__init__(file)
        self.sent = sent

    def persistent_id(self, obj: object) -> tuple[int, bytes | None] | None:
        if not isinstance(obj, CompiledPlant):
            return None
        if obj in self.sent:
            return self.sent.index(obj), None
        self.sent[:] = [obj, *self.sent[: RUNTIME.kept_plants - 1]]
        return 0, pickle.dumps(obj)


class Worker:
    """One process, which does one trial at a time and ends when this one does."""

    def __init__(self, replies: queue.SimpleQueue[Reply]) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-c", _PROGRAM, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | _ONE_THREAD,
        )
        self._jobs: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._replies = replies
        self._plants: list[CompiledPlant] = []
        self.alive = True
        for target in (self._write, self._read):
            threading.Thread(target=target, daemon=True).start()

    def start(self, trial: Trial) -> None:
        """Hand over a trial, without waiting."""
        message = io.BytesIO()
        _Pickler(message, self._plants).dump(trial)
        self._jobs.put(message.getvalue())

    def end(self) -> None:
        """End the process, whatever it is doing."""
        self.alive = False
        self._jobs.put(None)
        self._process.kill()
        self._process.wait()

    def _write(self) -> None:
        pipe = self._process.stdin
        assert pipe is not None
        with contextlib.suppress(OSError), pipe:
            while (trial := self._jobs.get()) is not None:
                pickle.dump(trial, pipe)
                pipe.flush()

    def _read(self) -> None:
        pipe = self._process.stdout
        assert pipe is not None
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), pipe:
            while True:
                self._replies.put(self._reply(pickle.load(pipe)))
        self.alive = False
        status = self._process.wait()
        self._replies.put(Reply(self, None, f"a solver process ended with status {status}"))

    def _reply(self, message: Outcome | SolverFault | str | None) -> Reply:
        if isinstance(message, SolverFault):
            return Reply(self, fault=message)
        return Reply(self, failure=message) if isinstance(message, str) else Reply(self, message)


def usable_cores() -> int:
    """How many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
