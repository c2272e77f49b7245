"""The program of a worker process: trials in on one pipe, outcomes out on another."""

from __future__ import annotations

import gc
import importlib
import io
import os
import pickle
import queue
import signal
import threading
import traceback
from typing import Any

from batchloom.model.faults import hearing_faults
from batchloom.scheduler.tuning.goals import RUNTIME

# Precedes the replies. Python's own start may have printed into their pipe, by a `sitecustomize`.
GREETING = b"batchloom worker\n"


class _Unpickler(pickle.Unpickler):
    """Keeps the same list of plants as the sender."""

    def __init__(self, trial: bytes, plants: list[object]) -> None:
        super().__init__(io.BytesIO(trial))
        self.plants = plants

    def persistent_load(self, pid: tuple[int, bytes | None]) -> object:
        place, new = pid
        if new is not None:
            self.plants[:] = [pickle.loads(new), *self.plants[: RUNTIME.kept_plants - 1]]
        return self.plants[place]


def main(way_in: int, way_out: int, preloaded: str) -> None:
    """Serve until the way in closes, which also ends a trial that is running.

    The module `preloaded` is imported before the first trial comes.
    """
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    requests, replies = os.fdopen(way_in, "rb"), os.fdopen(way_out, "wb")
    replies.write(GREETING)
    trials: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                trials.put(pickle.load(requests))
        finally:
            os._exit(0)

    def reply(message: Any) -> None:
        replies.write(pickle.dumps(message))  # whole, or not at all
        replies.flush()

    threading.Thread(target=listen, daemon=True).start()
    importlib.import_module(preloaded)

    gc.freeze()
    gc.set_threshold(*RUNTIME.collector)
    plants: list[object] = []
    while True:
        try:
            with hearing_faults(reply):
                for outcome in _Unpickler(trials.get(), plants).load().run():
                    reply(outcome)
            reply(None)
        except Exception:
            reply(traceback.format_exc())
