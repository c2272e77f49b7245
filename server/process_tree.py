"""A solve's process together with the processes that it starts."""

from __future__ import annotations

import contextlib
import fcntl
import os
import signal
from multiprocessing.connection import Connection

import psutil


def lead_process_tree(lifeline: Connection) -> None:
    """Lead a new process group, which Linux ends when the lifeline's other end closes.

    The kernel sends the signal, so it also works amid native code that holds the interpreter.
    """
    os.setpgid(0, 0)
    signal.signal(signal.SIGIO, signal.SIG_DFL)
    fcntl.fcntl(lifeline, fcntl.F_SETOWN, -os.getpgrp())
    fcntl.fcntl(lifeline, fcntl.F_SETFL, fcntl.fcntl(lifeline, fcntl.F_GETFL) | os.O_ASYNC)


class ProcessTree:
    """The supervisor's view of a process and all its descendants.

    It does without what it cannot read, as when no file can be opened.
    """

    def __init__(self, pid: int) -> None:
        self._group = pid
        self._members: list[psutil.Process] = []
        with contextlib.suppress(psutil.Error, OSError):
            self._members = [psutil.Process(pid)]

    def resident_bytes(self) -> int:
        """The memory that they hold together."""
        with contextlib.suppress(psutil.Error, OSError, IndexError):
            self._members[1:] = self._members[0].children(recursive=True)
        total = 0
        for member in self._members:
            with contextlib.suppress(psutil.Error, OSError):
                total += member.memory_info().rss
        return total

    def kill(self) -> None:
        """End the group, and each known member that has left it."""
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self._group, signal.SIGKILL)
        for member in self._members:
            with contextlib.suppress(psutil.Error, OSError):
                member.kill()
