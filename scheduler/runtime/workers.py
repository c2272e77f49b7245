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
from batchloom.scheduler.runtime.worker import GREETING
from batchloom.scheduler.tuning.goals import RUNTIME

# The pipes leave the standard descriptors before anything is imported. Native solvers print at
# will. And on Windows, a library that is being loaded looks at standard input, which waits for
# as long as another thread is reading that pipe.
_PROGRAM = """
import os, sys
pipes, null = (os.dup(0), os.dup(1)), os.open(os.devnull, os.O_RDWR)
os.dup2(null, 0), os.dup2(null, 1)
sys.path[:] = sys.argv[1:]
from batchloom.scheduler.runtime.worker import main
main(*pipes, 'batchloom.scheduler.search.portfolio')
"""
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
# On Windows: no console window of its own, and no share in the caller's Ctrl-C.
_NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)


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
            [sys.executable, "-c", _PROGRAM, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | _ONE_THREAD,
            creationflags=_NO_WINDOW,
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
        with contextlib.suppress(Exception), pipe:  # a cut or garbled pickle raises any kind
            next(line for line in pipe if line.endswith(GREETING))
            while True:
                self._replies.put(self._reply(pickle.load(pipe)))
        self.alive = False
        with contextlib.suppress(subprocess.TimeoutExpired):  # for its own status, if it is ending
            self._process.wait(RUNTIME.inline_seconds)
        self.end()
        status = self._process.returncode
        self._replies.put(Reply(self, None, f"a solver process ended with status {status}"))

    def _reply(self, message: Outcome | SolverFault | str | None) -> Reply:
        if isinstance(message, SolverFault):
            return Reply(self, fault=message)
        return Reply(self, failure=message) if isinstance(message, str) else Reply(self, message)


def workers_can_start() -> bool:
    """In a frozen program, or one that embeds Python, `sys.executable` is that program."""
    name = os.path.basename(sys.executable or "").lower()
    return "python" in name and not getattr(sys, "frozen", False)
