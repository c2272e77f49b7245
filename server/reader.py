"""The job store's reads. A job whose rows turn out to be damaged is set aside."""

from __future__ import annotations

import contextlib
import logging
import threading
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TypeVar

from batchloom.server import metrics
from batchloom.server.database import open_database
from batchloom.server.logs import log
from batchloom.server.rows import BadRowError, GoneError, Rows
from batchloom.server.set_aside import SetAside
from batchloom.server.store_errors import DamagedFileError, DamagedJobError, StoreError, explained

T = TypeVar("T")
Read = Callable[[Rows, int], T]  # from a sequence number


class Reader:
    """A connection of its own, so that no read waits for a write to reach the disk."""

    def __init__(self, folder: Path, aside: SetAside) -> None:
        self._database = open_database(folder)
        self._lock = threading.Lock()
        self._aside = aside
        self._logged: set[str] = set()

    def close(self) -> None:
        """Close the database."""
        with self._lock:
            self._database.close()

    @contextlib.contextmanager
    def rows(self) -> Iterator[Rows]:
        """The database at one moment."""
        with self._lock, metrics.STORE_ERRORS.count_exceptions(StoreError):
            try:
                with explained("the server's disk cannot be read"):
                    self._database.execute("BEGIN")
                    try:
                        yield Rows(self._database)
                    finally:
                        self._database.rollback()  # a commit fails once damage has been seen
            except DamagedFileError as error:
                if error.cause not in self._logged:
                    self._logged.add(error.cause)
                    log("store_failed", logging.ERROR, error=str(error))
                raise

    def numbers(self, condition: str, *values: object) -> list[int]:
        """The sequence numbers of the jobs that meet a condition, damaged ones included."""
        with self.rows() as rows:
            return rows.numbers(condition, *values)

    def number(self, job_id: str) -> int | None:
        """A job's sequence number, if it exists."""
        found = self.numbers("id = ?", job_id)
        return found[0] if found else self._aside.number(job_id)

    def named(self, job_id: str, read: Read[T]) -> T | None:
        """Something of one job, if it exists. Raises DamagedJobError."""
        if (seq := self.number(job_id)) is None:
            return None
        if refusal := self._aside.refusal(seq):
            raise refusal

        def read_if_right(rows: Rows, seq: int) -> T:
            if rows.job(seq).id != job_id:
                raise DamagedFileError("its index leads to the wrong job")
            return read(rows, seq)

        with contextlib.suppress(GoneError):
            return self._read(seq, read_if_right)
        return None

    def sound(self, numbers: Iterable[int], read: Read[T]) -> Iterator[tuple[int, T]]:
        """Something of each of these jobs that exists and is not damaged, with its number."""
        for seq in numbers:
            if not self._aside.refusal(seq):
                with contextlib.suppress(DamagedJobError, GoneError):
                    yield seq, self._read(seq, read)

    def look_again(self, seq: int) -> None:
        """Take back a job that was set aside, if it is whole now."""
        with contextlib.suppress(DamagedJobError):
            with contextlib.suppress(GoneError):
                self._read(seq, Rows.whole)
            self._aside.remove(seq)

    def _read(self, seq: int, read: Read[T]) -> T:
        with self.rows() as rows:
            try:
                return read(rows, seq)
            except BadRowError as error:
                job_id, cause = rows.name(seq), str(error)
        raise self._aside.add(seq, job_id, cause)
