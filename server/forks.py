"""Gets processes from the fork server, and replaces it when it has gone."""

from __future__ import annotations

import contextlib
import os
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass
from multiprocessing.connection import Connection, Pipe

import batchloom
from batchloom.server.process_tree import ProcessTree

_PROGRAM = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from batchloom.server.fork_server import main; main(sys.argv[1])"
)
# Threads of numerical libraries do not survive a fork, and know nothing of a CPU quota.
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
_TICK = 0.05  # s
_LOAD_WITHIN = 60.0  # s
_END_WITHIN = 10.0  # s


class NoProcess(Exception):
    """Why no process was started."""


@dataclass
class Fork:
    """A process that runs `solve_process.main`. Its exit code is set after its end, if known."""

    pipe: Connection
    tree: ProcessTree
    exit_code: int | None = None


class Forks:
    """Needs no folder, not even the working one. Any thread may use it."""

    def __init__(self) -> None:
        self._path = [os.path.abspath(folder) for folder in sys.path]
        self._lock = threading.Lock()
        self._server: tuple[subprocess.Popen[bytes], socket.socket] | None = None

    @contextlib.contextmanager
    def fork(self, stop: threading.Event) -> Iterator[Fork]:
        """A new process, of which nothing is left afterwards. Raises NoProcess, also at `stop`."""
        with contextlib.ExitStack() as ends:
            try:
                try:
                    status, pipe, pid = self._request(ends, stop)
                except (EOFError, ConnectionError):  # it had died, or had seen an upgrade
                    status, pipe, pid = self._request(ends, stop)
            except (EOFError, ConnectionError):
                raise NoProcess("the fork server ends as soon as it is started") from None
            except OSError as error:
                raise NoProcess(f"no process can be started: {error}") from None
            fork = Fork(pipe, ProcessTree(pid))
            try:
                yield fork
            finally:
                fork.tree.kill()
                with contextlib.suppress(EOFError, OSError):
                    fork.exit_code = status.recv() if status.poll(_END_WITHIN) else None

    def close(self) -> None:
        """End the fork server. The processes that it has started go on."""
        self._end(self._server)

    def _request(
        self, ends: contextlib.ExitStack, stop: threading.Event
    ) -> tuple[Connection, Connection, int]:
        server = None
        try:
            with contextlib.ExitStack() as far_ends:
                status, pipe, lifeline = (_pipe(ends, far_ends) for _ in range(3))
                with self._lock:
                    server = self._server = self._server or self._launch()
                    descriptors = [far.fileno() for _, far in (status, pipe, lifeline)]
                    socket.send_fds(server[1], [b"f"], descriptors)
            return status[0], pipe[0], _process_id(status[0], stop)
        except (EOFError, ConnectionError, TimeoutError):
            self._end(server)
            raise

    def _launch(self) -> tuple[subprocess.Popen[bytes], socket.socket]:
        with contextlib.ExitStack() as on_failure:
            requests, far_end = socket.socketpair()
            on_failure.enter_context(requests)
            with far_end:
                process = subprocess.Popen(
                    [sys.executable, "-c", _PROGRAM, batchloom.__version__, *self._path],
                    stdin=far_end.fileno(),
                    stdout=subprocess.DEVNULL,
                    cwd="/",
                    env=os.environ | _ONE_THREAD,
                    process_group=0,  # Ctrl-C is for the server, which drains
                )
            on_failure.pop_all()
        requests.settimeout(_END_WITHIN)
        return process, requests

    def _end(self, server: tuple[subprocess.Popen[bytes], socket.socket] | None) -> None:
        with self._lock:
            if server is not None and server is self._server:
                self._server = None
                process, requests = server
                requests.close()
                process.kill()
                process.wait()


def _pipe(
    ends: contextlib.ExitStack, far_ends: contextlib.ExitStack
) -> tuple[Connection, Connection]:
    near, far = Pipe()
    return ends.enter_context(near), far_ends.enter_context(far)


def _process_id(status: Connection, stop: threading.Event) -> int:
    give_up = time.monotonic() + _LOAD_WITHIN
    while not status.poll(_TICK):
        if stop.is_set():
            raise NoProcess("the solve was stopped before it had a process")
        if time.monotonic() > give_up:
            raise TimeoutError("the fork server does not answer")
    answer: int | str = status.recv()
    if isinstance(answer, str):
        raise NoProcess(answer)
    return answer
