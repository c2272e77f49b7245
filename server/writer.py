"""The job store's writes, also on a full disk."""

from __future__ import annotations

import contextlib
import shutil
import threading
from collections.abc import Sequence
from pathlib import Path

from batchloom.server import metrics
from batchloom.server.database import FILE_NAME, open_database
from batchloom.server.reserve import Reserve
from batchloom.server.store_errors import DamageError, StoreError, explained

Statement = tuple[str, Sequence[object]]

# The share of the reserve that a write may use. Results leave half, so that deleting still works.
ORDINARY, ENDING, DELETING = 0.0, 0.5, 1.0

_WAIT_FOR_READERS = 200  # ms; a backup reads for longer, and other writes wait meanwhile


class Writer:
    """The one connection that writes. It creates the database, or brings it up to date."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._lock = threading.Lock()
        self._reserve = Reserve(folder)
        try:
            self._database = open_database(folder)
        except StoreError:
            with self._reserve.lent(DELETING):
                self._database = open_database(folder)
        self._reserve.top_up()

    def close(self) -> None:
        """Close the database."""
        with self._lock:
            self._database.close()

    def write(self, statements: Sequence[Statement], urgency: float = ORDINARY) -> None:
        """Make all these changes, or none."""
        with self._lock, metrics.STORE_ERRORS.count_exceptions(StoreError):
            try:
                self._commit(statements, urgency)
            except DamageError:
                raise
            except StoreError:
                with self._reserve.lent(urgency):
                    self._empty_log()
                    self._commit(statements, urgency)
                    self._empty_log()

    def top_up_reserve(self) -> None:
        """Make up for what a full disk has used of the reserve, if there is room again."""
        with self._lock:
            self._reserve.top_up()

    def _commit(self, statements: Sequence[Statement], urgency: float) -> None:
        with explained("the server's disk is full or cannot be written"), self._database:
            for statement in statements:
                self._database.execute(*statement)
        if urgency == DELETING:  # until then, deleting only takes more space
            self._empty_log()

    def _empty_log(self) -> None:
        """Fold the write-ahead log into the database, and give its space back, where possible."""
        with contextlib.suppress(StoreError, OSError), explained("the log stays"):
            size = self._pragma("page_count") * self._pragma("page_size")
            growth = size - (self._folder / FILE_NAME).stat().st_size
            if growth > shutil.disk_usage(self._folder).free:
                return  # it would take the last of the space, and free none
            usual = self._pragma("busy_timeout")
            self._pragma(f"busy_timeout = {_WAIT_FOR_READERS}")
            try:
                self._pragma("wal_checkpoint(TRUNCATE)")
            finally:
                self._pragma(f"busy_timeout = {usual}")

    def _pragma(self, text: str) -> int:
        return int(self._database.execute(f"PRAGMA {text}").fetchall()[0][0])
