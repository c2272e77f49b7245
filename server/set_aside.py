"""The damaged jobs of a store. Their rows stay as they are, until someone deletes the job."""

from __future__ import annotations

import contextlib
import logging
import threading
from collections.abc import Iterable

from batchloom.server import metrics
from batchloom.server.logs import log
from batchloom.server.store_errors import DamagedJobError, StoreError
from batchloom.server.writer import Writer


class SetAside:
    """Held in memory, so that it needs no disk, and marked on disk for the next server."""

    def __init__(self, writer: Writer) -> None:
        self._writer = writer
        self._lock = threading.Lock()
        self._jobs: dict[int, tuple[str, str]] = {}  # id and cause, by sequence number
        self._marked: set[int] = set()
        metrics.SET_ASIDE.set_function(lambda: len(self._jobs))

    def inherit(self, marked: Iterable[int]) -> None:
        """Note the jobs that an earlier server has set aside, and logged."""
        self._marked.update(marked)

    def number(self, job_id: str) -> int | None:
        """The sequence number of a job that is set aside."""
        with self._lock:
            return next((seq for seq, (name, _) in self._jobs.items() if name == job_id), None)

    def refusal(self, seq: int) -> DamagedJobError | None:
        """What a call that names this job is told, if it is set aside."""
        entry = self._jobs.get(seq)
        return DamagedJobError(*entry) if entry else None

    def add(self, seq: int, job_id: str, cause: str) -> DamagedJobError:
        """Set a job aside, and log that the first time."""
        with self._lock:
            self._jobs[seq] = job_id, cause
            is_new = seq not in self._marked
            self._marked.add(seq)
        if is_new:
            log("job_set_aside", logging.ERROR, job=job_id, cause=cause)
            with contextlib.suppress(StoreError):
                self._writer.write([("REPLACE INTO set_aside VALUES (?, ?)", (seq, cause))])
        return DamagedJobError(job_id, cause)

    def remove(self, seq: int) -> None:
        """Forget a job that is deleted, or whole again."""
        with self._lock:
            self._jobs.pop(seq, None)
            was_marked = seq in self._marked
            self._marked.discard(seq)
        if was_marked:
            with contextlib.suppress(StoreError):
                self._writer.write([("DELETE FROM set_aside WHERE seq = ?", (seq,))])
