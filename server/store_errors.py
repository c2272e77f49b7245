"""How the job store fails, and which of these an error of SQLite is."""

from __future__ import annotations

import contextlib
import sqlite3
from collections.abc import Iterator

import grpc

from batchloom.plant.findings import BatchloomError
from batchloom.server.refusals import Refusal

# The statements are fixed, so a plain error is a lost table or column, and a broken constraint a
# lost row.
_DAMAGE_CODES = (
    sqlite3.SQLITE_CORRUPT,
    sqlite3.SQLITE_NOTADB,
    sqlite3.SQLITE_ERROR,
    sqlite3.SQLITE_CONSTRAINT,
    sqlite3.SQLITE_TOOBIG,
)


class StoreError(BatchloomError):
    """The store could not do what was asked, and changed nothing."""


class DamageError(Refusal, StoreError):
    """What is on disk is damaged, so trying again does not help."""

    def __init__(self, message: str) -> None:
        super().__init__(grpc.StatusCode.DATA_LOSS, message)


class DamagedFileError(DamageError):
    """SQLite cannot make sense of a part of its file."""

    def __init__(self, cause: str) -> None:
        super().__init__(
            f"the server's job store is damaged ({cause}); "
            "run `batchloom store check` on the server, and restore a backup"
        )
        self.cause = cause


class DamagedJobError(DamageError):
    """A call has named a job that is set aside."""

    def __init__(self, job_id: str, cause: str) -> None:
        super().__init__(
            f"job {job_id} is damaged in the server's store, and is set aside: {cause}. "
            "Delete it, and submit it again"
        )
        self.job_id = job_id


@contextlib.contextmanager
def explained(otherwise: str) -> Iterator[None]:
    """Raise an error of SQLite as DamagedFileError, or else as a StoreError with these words."""
    try:
        yield
    except UnicodeDecodeError:  # SQLite's own message quotes the damaged schema
        raise DamagedFileError("malformed database schema") from None
    except sqlite3.Error as error:
        if getattr(error, "sqlite_errorcode", 0) & 0xFF in _DAMAGE_CODES:
            raise DamagedFileError(str(error)) from None
        raise StoreError(f"{otherwise} ({error})") from None
