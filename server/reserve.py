"""A file that holds disk space for the writes that get a server out of a full disk."""

from __future__ import annotations

import contextlib
import os
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

from batchloom.server.settings import MIB

_MOST = 16 * MIB  # four times the size at which SQLite folds its log into the database
_SHARE_OF_DISK = 1 / 8
_STEP = MIB // 16


class Reserve:
    """The file `reserve` of a data folder. It has no content, and nothing fails for lack of it."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / "reserve"

    def top_up(self) -> None:
        """Grow to the full size, if that leaves as much again free."""
        with contextlib.suppress(OSError):
            disk = shutil.disk_usage(self._path.parent)
            full = self._full_size()
            if 2 * (full - self._size()) <= disk.free:
                self._grow(full)

    @contextlib.contextmanager
    def lent(self, share: float) -> Iterator[None]:
        """Free what lies in this upper share of the full size, and take back what is left of it."""
        size = 0
        with contextlib.suppress(OSError):
            size, kept = self._size(), int(self._full_size() * (1 - share))
            if size > kept:
                os.truncate(self._path, kept)
        try:
            yield
        finally:
            with contextlib.suppress(OSError):
                self._grow(size)

    def _full_size(self) -> int:
        return min(_MOST, int(shutil.disk_usage(self._path.parent).total * _SHARE_OF_DISK))

    def _size(self) -> int:
        return self._path.stat().st_size if self._path.exists() else 0

    def _grow(self, size: int) -> None:
        if sys.platform == "linux" and size > self._size():
            file = os.open(self._path, os.O_WRONLY | os.O_CREAT, 0o600)
            try:
                for start in range(self._size(), size, _STEP):  # in steps, to get what there is
                    os.posix_fallocate(file, start, min(_STEP, size - start))
            finally:
                os.close(file)
