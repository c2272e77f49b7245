"""The program of a worker process: jobs in on standard input, outcomes out on standard output."""

from __future__ import annotations

import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from typing import Any


def main() -> None:
    """Serve until standard input closes, which also ends a job that is running."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # native solvers print at will
    jobs: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                jobs.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    def reply(message: Any) -> None:
        pickle.dump(message, replies)
        replies.flush()

    threading.Thread(target=listen, daemon=True).start()
    import batchloom.scheduler.search.portfolio  # noqa: F401  (ready before the first job comes)

    while True:
        try:
            for outcome in pickle.loads(jobs.get()).run():
                reply(outcome)
            reply(None)
        except Exception:
            reply(traceback.format_exc())
