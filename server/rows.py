"""A job as rows of the database: writing them, and reading them without trusting any."""

from __future__ import annotations

import contextlib
import hashlib
import math
import re
import sqlite3
import zlib
from typing import Any, TypeVar

from google.protobuf.message import DecodeError, Message

from batchloom.server.store_errors import DamagedFileError, explained
from batchloom.server.writer import Statement
from batchloom.v1 import service_pb2
from batchloom.v1.result_pb2 import Result
from batchloom.v1.service_pb2 import Job, SolveRequest

M = TypeVar("M", bound=Message)

_UNFINISHED = (service_pb2.JOB_STATE_QUEUED, service_pb2.JOB_STATE_RUNNING)
_ID = re.compile(r"[!-~]{1,128}")


class BadRowError(Exception):
    """A job's rows are damaged. The text says how."""


class GoneError(Exception):
    """A job has been deleted since its sequence number was found."""


def inserting(job: Job, request: SolveRequest, fingerprint: bytes) -> list[Statement]:
    """What stores a new job."""
    record, solve = job.SerializeToString(), request.SerializeToString()
    ids = (job.id, job.batch_id, job.request_id, fingerprint)
    return [
        (
            "INSERT INTO jobs (id, batch_id, request_id, fingerprint, state, end_time, job,"
            " checksum) VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            (*ids, job.state, _end_time(job), record, zlib.crc32(record)),
        ),
        ("INSERT INTO requests VALUES (?, ?, ?)", (job.id, solve, _checksum(solve, fingerprint))),
        *(("INSERT INTO labels VALUES (?, ?, ?)", (job.id, *pair)) for pair in job.labels.items()),
    ]


def updating(job: Job, result: Result | None) -> list[Statement]:
    """What stores a job's new state and, if given, its result."""
    record = job.SerializeToString()
    statements: list[Statement] = [
        (
            "UPDATE jobs SET state = ?, end_time = ?, job = ?, checksum = ? WHERE id = ?",
            (job.state, _end_time(job), record, zlib.crc32(record), job.id),
        )
    ]
    if result is not None:
        data = result.SerializeToString()
        statements.append(
            ("REPLACE INTO results VALUES (?, ?, ?)", (job.id, data, _checksum(data)))
        )
    return statements


def deleting(seq: int, job_id: str) -> list[Statement]:
    """What removes a job, also where a damaged id has cut it off from its other rows."""
    parts = ("requests", "results", "labels")
    return [
        ("DELETE FROM jobs WHERE seq = ?", (seq,)),
        *((f"DELETE FROM {table} WHERE id = ?", (job_id,)) for table in parts),
    ]


class Rows:
    """Reads a database of any version, within a transaction that the caller holds."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def select(self, query: str, *values: object) -> list[Any]:
        """The rows that a query finds."""
        with explained("the server's disk cannot be read"):
            return self._database.execute(query, values).fetchall()

    def numbers(self, condition: str, *values: object) -> list[int]:
        """The sequence numbers of the jobs that meet a condition."""
        rows = self.select(f"SELECT seq FROM jobs WHERE {condition}", *values)
        return [seq for (seq,) in rows if isinstance(seq, int)]

    def all_numbers(self) -> list[int]:
        """Every sequence number, in order. An index gets past a damaged page of the table."""
        try:
            return sorted(self.numbers("1 ORDER BY seq"))
        except DamagedFileError:
            return sorted(self.numbers("1 ORDER BY id"))

    def marks(self) -> dict[int, str]:
        """Why jobs were set aside, by sequence number."""
        with contextlib.suppress(DamagedFileError):  # version 1 has no such table
            return {seq: str(why) for seq, why in self.select("SELECT seq, cause FROM set_aside")}
        return {}

    def job(self, seq: int) -> Job:
        """A job without its result."""
        if not (row := self._row("jobs", "seq", seq, "record", required=False)):
            raise GoneError
        job = _parsed(Job, row, "job", "record")
        columns = {name: getattr(job, name) for name in ("id", "state", "batch_id", "request_id")}
        wrong = [name for name, value in columns.items() if row.get(name) != value]
        if not _same_time(row.get("end_time"), _end_time(job)):
            wrong.append("end_time")
        if wrong:
            raise BadRowError(f"its record disagrees with the column {wrong[0]}")
        known = job.state and job.state in service_pb2.JobState.values()
        if not known or (job.state in _UNFINISHED) == job.HasField("end_time"):
            raise BadRowError("its record has an impossible state")
        with contextlib.suppress(DamagedFileError):  # one page of an index serves many jobs
            if not self.select("SELECT 1 FROM requests WHERE id = ?", job.id):
                raise BadRowError("its request is missing")
            labels = self.select("SELECT key, value FROM labels WHERE id = ?", job.id)
            if dict(map(tuple, labels)) != dict(job.labels):
                raise BadRowError("its record disagrees with its labels")
        return job

    def request(self, seq: int) -> tuple[SolveRequest, bytes]:
        """What a job solves, and the fingerprint of the call that submitted it."""
        job = self.job(seq)
        fingerprint = self._row("jobs", "seq", seq, "record").get("fingerprint")
        row = self._row("requests", "id", job.id, "request")
        if not isinstance(fingerprint, bytes) or (
            row.get("checksum") is None and len(fingerprint) != hashlib.sha256().digest_size
        ):
            raise BadRowError("its fingerprint is not valid")
        request = _parsed(SolveRequest, row, "request", "request", fingerprint)
        if not request.HasField("problem"):
            raise BadRowError("its request has no problem")
        return request, fingerprint

    def result(self, job: Job) -> tuple[Result | None, str]:
        """A job's result. A damaged one that is not final is left out, and the text says why."""
        try:
            row = self._row("results", "id", job.id, "result", required=bool(job.status))
            return (_parsed(Result, row, "result", "result") if row else None), ""
        except BadRowError as error:
            if job.status and job.HasField("end_time"):
                raise
            return None, str(error)

    def whole(self, seq: int) -> tuple[Job, bytes]:
        """A job without its result, and its fingerprint, if all its rows can be used."""
        job = self.job(seq)
        self.result(job)
        return job, self.request(seq)[1]

    def name(self, seq: int) -> str:
        """The id of a damaged job, from what is left of it, or else a name for its row."""
        with contextlib.suppress(BadRowError, DamagedFileError):
            # Its other rows show that the record is right, where the column is not.
            own = _parsed(Job, self._row("jobs", "seq", seq, "record"), "job", "record").id
            has_rows = self.select("SELECT 1 FROM requests WHERE id = ?", own)
            if has_rows and not self.numbers("id = ?", own):
                return own
        for where in ("seq = ?", "+seq = ? ORDER BY id"):  # in the table, and in the index
            with contextlib.suppress(DamagedFileError):
                for (job_id,) in self.select(f"SELECT id FROM jobs WHERE {where}", seq):
                    if isinstance(job_id, str) and _ID.fullmatch(job_id):
                        return job_id
        return f"row-{seq}"

    def _row(
        self, table: str, key: str, value: object, part: str, *, required: bool = True
    ) -> dict[str, Any]:
        try:
            rows = self.select(f"SELECT * FROM {table} WHERE {key} = ?", value)
        except DamagedFileError as error:
            raise BadRowError(f"its {part} cannot be read ({error.cause})") from None
        if required and not rows:
            raise BadRowError(f"its {part} is missing")
        return dict(rows[0]) if rows else {}


def _parsed(kind: type[M], row: dict[str, Any], column: str, part: str, also: bytes = b"") -> M:
    data = row.get(column)
    if not isinstance(data, bytes):
        raise BadRowError(f"its {part} is not a blob")
    if not data:
        raise BadRowError(f"its {part} is empty")
    try:
        message = kind.FromString(data)
    except (DecodeError, UnicodeDecodeError):
        raise BadRowError(f"its {part} cannot be parsed") from None
    # A changed digit parses well, and a plant would run it.
    if row.get("checksum") not in (None, _checksum(data, also)):
        raise BadRowError(f"its {part} does not match its checksum")
    return message


def _checksum(data: bytes, also: bytes = b"") -> int:
    return zlib.crc32(also, zlib.crc32(data))


def _end_time(job: Job) -> float | None:
    return job.end_time.seconds + job.end_time.nanos / 1e9 if job.HasField("end_time") else None


def _same_time(stored: object, time: float | None) -> bool:
    if isinstance(stored, float) and time is not None:
        return math.isclose(stored, time, rel_tol=0, abs_tol=0.001)
    return stored is None and time is None
