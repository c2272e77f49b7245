"""The program of the fork server, which has the solvers loaded and forks a process for each solve.

Forking beside gRPC's threads is unsafe, and a fresh interpreter takes a second. Python's own fork
server listens in the temporary folder, which cleaners empty. This one is given its socket.
"""

from __future__ import annotations

import contextlib
import ctypes
import os
import select
import signal
import socket
import sys
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection

import batchloom

Program = Callable[[Connection, Connection], None]

_PR_SET_CHILD_SUBREAPER = 36
_LINGER = 0.2  # s


def main(version: str) -> None:
    """Serve until the socket on standard input closes, or the installation changes.

    A request is three descriptors. The first is told the new process's id and later its exit
    code, or else why there is none. The process gets the other two.
    """
    requests = socket.socket(fileno=os.dup(0))
    os.dup2(1, 0)  # which is the null device
    try:
        program = _load(version)
    except Exception as error:
        # All who wait hear why. A later request gets a new fork server, which tries again.
        while connections := _receive(requests):
            _tell(connections[0], f"the solvers cannot be loaded: {error}")
            requests.settimeout(_LINGER)
        return
    forker = _Forker(requests, program)
    try:
        forker.serve()
    finally:
        signal.set_wakeup_fd(-1)  # before its socket closes, as a child may end at any moment


def _load(version: str) -> Program:
    if version != batchloom.__version__:
        raise ImportError(f"Batchloom {batchloom.__version__} has replaced {version}; restart it")
    from batchloom.scheduler.solve import preload
    from batchloom.server import solve_process

    preload()
    return solve_process.main


class _Forker:
    def __init__(self, requests: socket.socket, program: Program) -> None:
        self._requests = requests
        self._program = program
        self._statuses: dict[int, Connection] = {}
        self._signals, self._wakeup = socket.socketpair()
        packages = [module for name, module in list(sys.modules.items()) if "." not in name]
        files = [sys.executable, *(getattr(module, "__file__", None) for module in packages)]
        self._installed = {file: _changed_at(file) for file in files if file}

    def serve(self) -> None:
        self._wakeup.setblocking(False)
        signal.set_wakeup_fd(self._wakeup.fileno())
        signal.signal(signal.SIGCHLD, lambda *_: None)
        if sys.platform == "linux":
            # A killed solve's workers come to us. In a container, no other process may reap them.
            ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, ctypes.c_ulong(1))
        while True:
            ready, _, _ = select.select([self._signals, self._requests], [], [])
            if self._signals in ready:
                self._signals.recv(1024)
                self._reap()
            if self._requests in ready:
                connections = _receive(self._requests)
                if len(connections) != 3 or self._outdated():
                    return
                self._fork(*connections)

    def _outdated(self) -> bool:
        """A solve's workers load the files of today, and must match the process that we fork."""
        return any(_changed_at(file) != then for file, then in self._installed.items())

    def _fork(self, status: Connection, pipe: Connection, lifeline: Connection) -> None:
        with pipe, lifeline:
            try:
                pid = os.fork()
            except OSError as error:
                with status:
                    return _tell(status, f"no process can be started: {error.strerror}")
            self._statuses[pid] = status
            if pid == 0:
                self._be_the_child(pipe, lifeline)
        return _tell(status, pid)

    def _be_the_child(self, pipe: Connection, lifeline: Connection) -> None:
        code = 1
        try:
            signal.set_wakeup_fd(-1)
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            for inherited in (self._requests, self._signals, self._wakeup):
                inherited.close()
            for status in self._statuses.values():
                status.close()
            self._program(pipe, lifeline)
            code = 0
        except (EOFError, ConnectionError):
            pass  # nobody waits for it any more
        except Exception:
            traceback.print_exc()
        finally:
            os._exit(code)

    def _reap(self) -> None:
        with contextlib.suppress(ChildProcessError):
            while (ended := os.waitpid(-1, os.WNOHANG))[0]:
                if status := self._statuses.pop(ended[0], None):
                    with status:
                        _tell(status, os.waitstatus_to_exitcode(ended[1]))


def _receive(requests: socket.socket) -> list[Connection]:
    try:
        _, descriptors, _, _ = socket.recv_fds(requests, 1, 3)
    except (ConnectionError, TimeoutError):
        return []
    return [Connection(descriptor) for descriptor in descriptors]


def _tell(status: Connection, news: int | str) -> None:
    with contextlib.suppress(OSError):
        status.send(news)


def _changed_at(file: str) -> int | None:
    try:
        return os.stat(file).st_mtime_ns
    except OSError:
        return None
