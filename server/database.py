"""The data folder: its lock, and the SQLite file with its versioned schema."""

from __future__ import annotations

import fcntl
import os
import sqlite3
from pathlib import Path

from batchloom.plant.findings import BatchloomError

FILE_NAME = "jobs.sqlite3"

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
)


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
        raise BatchloomError(f"another server is using the data folder {folder}") from None
    return lock


def open_database(folder: Path) -> sqlite3.Connection:
    """A connection to the folder's database, which is created or brought up to date."""
    path = folder / FILE_NAME
    try:
        path.touch(mode=0o600)
        connection = sqlite3.connect(path, check_same_thread=False)
        version = _known_version(connection, path)
        if version == 0:
            connection.execute("PRAGMA auto_vacuum = FULL")  # deleting gives the space back
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("PRAGMA journal_size_limit = 16777216")
        connection.execute("PRAGMA synchronous = FULL")  # an accepted job survives a power cut
        connection.execute("PRAGMA foreign_keys = ON")
        for reached, script in enumerate(_MIGRATIONS[version:], version + 1):
            connection.executescript(f"BEGIN; {script}; PRAGMA user_version = {reached}; COMMIT;")
    except (sqlite3.Error, OSError) as error:
        raise BatchloomError(f"cannot open the job store {path}: {error}") from None
    return connection


def _known_version(connection: sqlite3.Connection, path: Path) -> int:
    version: int = connection.execute("PRAGMA user_version").fetchone()[0]
    if version > len(_MIGRATIONS):
        raise BatchloomError(
            f"{path} was written by a newer Batchloom (schema {version}; this one knows up to "
            f"{len(_MIGRATIONS)}). Upgrade Batchloom, or use another data folder."
        )
    return version
