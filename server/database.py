"""The data folder: its lock, and the SQLite file with its versioned schema."""

from __future__ import annotations

import contextlib
import fcntl
import logging
import os
import sqlite3
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

from batchloom.plant.findings import BatchloomError
from batchloom.server.logs import log
from batchloom.server.store_errors import DamagedFileError, StoreError, explained

FILE_NAME = "jobs.sqlite3"
LOG_NAME = f"{FILE_NAME}-wal"
KEPT_LOG_PREFIX = f"{LOG_NAME}.kept-"

# Entry n takes the schema from version n to n + 1. A released entry never changes.
_MIGRATIONS = (
    """
    CREATE TABLE jobs (
        seq INTEGER PRIMARY KEY AUTOINCREMENT,
        id TEXT NOT NULL UNIQUE,
        state INTEGER NOT NULL,
        batch_id TEXT NOT NULL,
        request_id TEXT NOT NULL,
        fingerprint BLOB NOT NULL,
        end_time REAL,
        job BLOB NOT NULL  -- a Job without its result
    );
    CREATE INDEX jobs_by_state ON jobs (state);
    CREATE INDEX jobs_by_batch ON jobs (batch_id);
    CREATE INDEX jobs_by_request ON jobs (request_id);
    CREATE INDEX jobs_by_end ON jobs (end_time);
    CREATE TABLE requests (
        id TEXT PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE,
        request BLOB NOT NULL  -- a SolveRequest
    );
    CREATE TABLE results (
        id TEXT PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE,
        result BLOB NOT NULL  -- a Result
    );
    CREATE TABLE labels (
        id TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
        key TEXT NOT NULL,
        value TEXT NOT NULL,
        PRIMARY KEY (id, key)
    );
    CREATE INDEX labels_by_value ON labels (key, value);
    """,
    # A Job may now say who submitted it, which an older server would not respect. No row is read
    # here, so a damaged one cannot stop the upgrade; those of version 1 have no checksum.
    """
    ALTER TABLE jobs ADD COLUMN checksum INTEGER;
    ALTER TABLE requests ADD COLUMN checksum INTEGER;
    ALTER TABLE results ADD COLUMN checksum INTEGER;
    CREATE TABLE set_aside (
        seq INTEGER PRIMARY KEY REFERENCES jobs (seq) ON DELETE CASCADE,
        cause TEXT NOT NULL
    );
    """,
)


class FolderInUseError(BatchloomError):
    """Another server holds the data folder."""


def lock_folder(folder: Path) -> int:
    """Create the folder and claim it. The claim ends with the returned file, or the process."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        lock = os.open(folder / "lock", os.O_RDWR | os.O_CREAT, 0o600)
    except OSError as error:
        raise BatchloomError(f"cannot use {folder} as the data folder: {error.strerror}") from None
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(lock)
        raise FolderInUseError(f"another server is using the data folder {folder}") from None
    return lock


def is_empty(path: Path) -> bool:
    """Whether SQLite takes this file for a new database, and so deletes the log beside it."""
    return _size(path) <= 1  # it ignores a single byte


def notice_lost_database(folder: Path) -> None:
    """Warn where a new store is about to replace a lost one, and save that one's log."""
    path, old_log = folder / FILE_NAME, folder / LOG_NAME
    if not is_empty(path) or not (path.exists() or _size(old_log)):
        return
    state = "empty" if path.exists() else "missing"
    warning = f"{path} is {state}, so the server starts without jobs; restore a backup to get them"
    if _size(old_log):
        kept = folder / f"{KEPT_LOG_PREFIX}{datetime.now(UTC):%Y%m%dT%H%M%S.%fZ}"
        try:
            old_log.rename(kept)
        except OSError as error:
            message = f"{path} is {state}, and its log {old_log} cannot be moved to safety"
            raise BatchloomError(f"{message}: {error.strerror}") from None
        warning += f". Its write-ahead log may still hold jobs, and is kept as {kept}"
    log("store_lost", logging.WARNING, file=str(path), warning=warning)


def open_database(folder: Path) -> sqlite3.Connection:
    """A connection to the folder's database, which is created or brought up to date."""
    path = folder / FILE_NAME
    with contextlib.ExitStack() as on_failure, explained("the disk is full or cannot be written"):
        path.touch(mode=0o600)
        connection = on_failure.enter_context(contextlib.closing(_connect(path, "mode=rw")))
        version = _known_version(connection, path)
        if version == 0:
            connection.execute("PRAGMA auto_vacuum = FULL")  # deleting gives the space back
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("PRAGMA journal_size_limit = 16777216")
        connection.execute("PRAGMA synchronous = FULL")  # an accepted job survives a power cut
        connection.execute("PRAGMA foreign_keys = ON")
        for reached, script in enumerate(_MIGRATIONS[version:], version + 1):
            connection.executescript(f"BEGIN; {script}; PRAGMA user_version = {reached}; COMMIT;")
        on_failure.pop_all()
    return connection


@contextlib.contextmanager
def snapshot(folder: Path) -> Iterator[sqlite3.Connection]:
    """The folder's database at one moment, of any known version, whether a server runs or not."""
    path = folder / FILE_NAME
    if is_empty(path):
        raise DamagedFileError(f"the file is {'empty' if path.exists() else 'missing'}")
    # Without a log no server runs, and reading as usual would leave two new files behind.
    at_rest, changed = not (folder / LOG_NAME).exists(), path.stat().st_mtime_ns
    try:
        with (
            explained(f"cannot read {path}"),
            contextlib.closing(_connect(path, "immutable=1" if at_rest else "mode=ro")) as database,
        ):
            database.execute("BEGIN")
            _known_version(database, path)
            yield database
    finally:
        if at_rest and path.stat().st_mtime_ns != changed:
            raise StoreError(f"a server has started on {folder} meanwhile; run the command again")


def _connect(path: Path, how: str) -> sqlite3.Connection:
    connection = sqlite3.connect(
        f"{path.absolute().as_uri()}?{how}", uri=True, check_same_thread=False
    )
    connection.row_factory = sqlite3.Row
    # Text that is not UTF-8 must fail the check of its own row, and not the whole query.
    connection.text_factory = lambda data: data.decode(errors="replace")
    connection.execute("PRAGMA temp_store = MEMORY")  # a sorted read needs no disk
    return connection


def _known_version(connection: sqlite3.Connection, path: Path) -> int:
    version: int = connection.execute("PRAGMA user_version").fetchone()[0]
    if version < 0:
        raise DamagedFileError(f"its schema has the version {version}")
    if version > len(_MIGRATIONS):
        raise BatchloomError(
            f"{path} was written by a newer Batchloom (schema {version}; this one knows up to "
            f"{len(_MIGRATIONS)}). Upgrade Batchloom, or use another data folder."
        )
    return version


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0
