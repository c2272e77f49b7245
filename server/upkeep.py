"""Checking and copying a job store. Neither changes it, and a server may be running on it."""

from __future__ import annotations

import contextlib
import os
import sqlite3
from dataclasses import dataclass, field
from pathlib import Path

from batchloom.server.database import snapshot
from batchloom.server.rows import BadRowError, GoneError, Rows
from batchloom.server.store_errors import DamagedFileError, explained

_MOST_FILE_FAULTS = 20


@dataclass
class Findings:
    """What a check has found."""

    sound_jobs: int = 0
    file_faults: list[str] = field(default_factory=list)
    damaged_jobs: list[tuple[str, str, str]] = field(default_factory=list)  # id, fate and cause


def check(folder: Path) -> Findings:
    """Run SQLite's own checks, and read every row as a server would."""
    findings = Findings()
    try:
        with snapshot(folder) as database:
            rows = Rows(database)
            findings.file_faults += _integrity_faults(rows)
            _check_jobs(rows, findings)
            findings.file_faults += _orphans(rows)
    except DamagedFileError as error:
        if error.cause not in findings.file_faults:
            findings.file_faults.append(error.cause)
    return findings


def back_up(folder: Path, target: Path) -> int:
    """Copy the store as it is at one moment, whole or not at all. Returns the number of jobs."""
    draft = target.with_name(f".batchloom-{os.urandom(8).hex()}.tmp")
    try:
        draft.touch(mode=0o600, exist_ok=False)
        with (
            snapshot(folder) as database,
            explained(f"cannot copy the store to {target}"),
            contextlib.closing(sqlite3.connect(draft)) as copy,
        ):
            copy.execute("PRAGMA journal_mode = OFF")  # a failed draft is thrown away
            copy.execute("PRAGMA locking_mode = EXCLUSIVE")  # or a log would need shared memory
            database.backup(copy)
            copy.execute("PRAGMA journal_mode = DELETE")  # so that it stays a single file
            if faults := _integrity_faults(Rows(copy)):  # it must not replace a good backup
                raise DamagedFileError(faults[0])
            jobs = len(Rows(copy).all_numbers())
        _sync(draft)
        draft.replace(target)
        with contextlib.suppress(OSError):  # not every file system can
            _sync(target.parent)
    finally:
        for suffix in ("", "-wal", "-journal"):
            Path(f"{draft}{suffix}").unlink(missing_ok=True)
    return jobs


def _integrity_faults(rows: Rows) -> list[str]:
    try:
        answers = rows.select(f"PRAGMA integrity_check({_MOST_FILE_FAULTS})")
    except DamagedFileError as error:
        return [error.cause]
    lines = [line for (answer,) in answers for line in answer.splitlines()]
    return [line for line in lines if line != "ok" and not line.startswith("*** in database")]


def _check_jobs(rows: Rows, findings: Findings) -> None:
    marks = rows.marks()
    for seq in rows.all_numbers():
        fate = "set aside" if seq in marks else "damaged"
        try:
            job, _ = rows.whole(seq)
            cause = marks.get(seq, "")
            if not cause and (cause := rows.result(job)[1]):
                fate = "loses its best result so far"
        except BadRowError as error:
            cause = str(error)
        except GoneError:
            cause = "its record is missing"
        if cause:
            findings.damaged_jobs.append((rows.name(seq), fate, cause))
        else:
            findings.sound_jobs += 1


def _orphans(rows: Rows) -> list[str]:
    return [
        f"the table {table} has a row of the job {job_id}, but the table jobs has none"
        for table in ("requests", "results", "labels")
        for (job_id,) in rows.select(
            f"SELECT DISTINCT id FROM {table} AS part"
            " WHERE NOT EXISTS (SELECT 1 FROM jobs WHERE jobs.id = part.id)"
        )
    ]


def _sync(path: Path) -> None:
    file = os.open(path, os.O_RDONLY)
    try:
        os.fsync(file)
    finally:
        os.close(file)
