"""Jobs on disk. Every method blocks, and may be called from any thread."""

from __future__ import annotations

import contextlib
import os
import shutil
import sqlite3
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from batchloom.plant.findings import BatchloomError
from batchloom.server import metrics
from batchloom.server.database import lock_folder, open_database
from batchloom.server.settings import MIB
from batchloom.v1.result_pb2 import Result
from batchloom.v1.service_pb2 import Job, ListJobsRequest, SolveRequest

_EXPIRED_AT_ONCE = 100


class StoreError(BatchloomError):
    """A write could not be made, and changed nothing."""


class JobStore:
    """The jobs of one data folder, which it holds alone."""

    def __init__(self, folder: Path, min_free_bytes: int) -> None:
        self._folder = folder
        self._min_free_bytes = min_free_bytes
        self._claim = lock_folder(folder)
        # Two connections, so that no read waits for a write to reach the disk.
        self._writer, self._write_lock = open_database(folder), threading.Lock()
        self._reader, self._read_lock = open_database(folder), threading.Lock()

    def close(self) -> None:
        """Close the database and give up the folder."""
        with self._read_lock, self._write_lock:
            self._reader.close()
            self._writer.close()
        os.close(self._claim)

    def add(self, jobs: Sequence[tuple[Job, SolveRequest]], fingerprint: bytes) -> None:
        """Store new jobs, all or none, if that leaves room for the results of the others."""
        self._require_room(sum(request.ByteSize() for _, request in jobs))
        with self._transaction() as database:
            for job, request in jobs:
                ids = (job.id, job.batch_id, job.request_id, fingerprint)
                database.execute(
                    "INSERT INTO jobs (id, batch_id, request_id, fingerprint, state, job)"
                    " VALUES (?, ?, ?, ?, ?, ?)",
                    (*ids, job.state, job.SerializeToString()),
                )
                database.execute(
                    "INSERT INTO requests VALUES (?, ?)", (job.id, request.SerializeToString())
                )
                database.executemany(
                    "INSERT INTO labels VALUES (?, ?, ?)",
                    [(job.id, key, value) for key, value in job.labels.items()],
                )

    def update(self, job: Job, result: Result | None = None) -> None:
        """Store a job's new state and, if given, its result."""
        end_time = job.end_time.ToNanoseconds() / 1e9 if job.HasField("end_time") else None
        with self._transaction() as database:
            database.execute(
                "UPDATE jobs SET state = ?, end_time = ?, job = ? WHERE id = ?",
                (job.state, end_time, job.SerializeToString(), job.id),
            )
            if result is not None:
                database.execute(
                    "REPLACE INTO results VALUES (?, ?)", (job.id, result.SerializeToString())
                )

    def delete(self, job_id: str) -> None:
        """Remove a job with all that belongs to it."""
        with self._transaction() as database:
            database.execute("DELETE FROM jobs WHERE id = ?", (job_id,))

    def expire(self, ended_before: float) -> int:
        """Remove the jobs that finished before this Unix time. Returns how many."""
        removed = 0
        while True:  # in portions, so that other writes get their turn
            with self._transaction() as database:
                portion = database.execute(
                    "DELETE FROM jobs WHERE seq IN"
                    " (SELECT seq FROM jobs WHERE end_time < ? LIMIT ?)",
                    (ended_before, _EXPIRED_AT_ONCE),
                ).rowcount
            removed += portion
            if portion < _EXPIRED_AT_ONCE:
                return removed

    def job(self, job_id: str, *, with_result: bool) -> Job | None:
        """A job, if it exists."""
        result = "(SELECT result FROM results WHERE id = jobs.id)" if with_result else "NULL"
        rows = self._select(f"SELECT job, {result} FROM jobs WHERE id = ?", job_id)
        if not rows:
            return None
        job = Job.FromString(rows[0][0])
        if rows[0][1] is not None:
            job.result.ParseFromString(rows[0][1])
        return job

    def request(self, job_id: str) -> SolveRequest | None:
        """What a job solves, if it exists."""
        rows = self._select("SELECT request FROM requests WHERE id = ?", job_id)
        return SolveRequest.FromString(rows[0][0]) if rows else None

    def submitted_as(self, request_id: str) -> list[tuple[Job, bytes]]:
        """The jobs of an earlier request, in order, each with the request's fingerprint."""
        query = "SELECT job, fingerprint FROM jobs WHERE request_id = ? ORDER BY seq"
        return [(Job.FromString(job), mark) for job, mark in self._select(query, request_id)]

    def batch_ids(self, batch_id: str) -> list[str]:
        """The ids of a batch's jobs, in order."""
        rows = self._select("SELECT id FROM jobs WHERE batch_id = ? ORDER BY seq", batch_id)
        return [job_id for (job_id,) in rows]

    def unfinished(self) -> list[Job]:
        """The jobs that are still to be solved, oldest first, each with its best result so far."""
        rows = self._select("SELECT id FROM jobs WHERE end_time IS NULL ORDER BY seq")
        return [job for (job_id,) in rows if (job := self.job(job_id, with_result=True))]

    def page(self, filters: ListJobsRequest, below: int, size: int) -> list[tuple[int, Job]]:
        """The newest jobs that pass the filters, with their sequence numbers, below a number."""
        conditions = ["seq < ?"]
        values: list[object] = [below]
        if states := set(filters.states):
            conditions.append(f"state IN ({', '.join('?' * len(states))})")
            values += states
        if filters.batch_id:
            conditions.append("batch_id = ?")
            values.append(filters.batch_id)
        for label in filters.labels.items():
            conditions.append("id IN (SELECT id FROM labels WHERE key = ? AND value = ?)")
            values += label
        query = f"SELECT seq, job FROM jobs WHERE {' AND '.join(conditions)} ORDER BY seq DESC"
        rows = self._select(f"{query} LIMIT ?", *values, size)
        return [(seq, Job.FromString(job)) for seq, job in rows]

    def _select(self, query: str, *values: object) -> list[Any]:
        with self._read_lock:
            return self._reader.execute(query, values).fetchall()

    @contextlib.contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            with self._write_lock, self._writer:
                yield self._writer
        except sqlite3.OperationalError as error:
            metrics.STORE_ERRORS.inc()
            raise StoreError(f"the server's disk is full or cannot be written ({error})") from None

    def _require_room(self, needed: int) -> None:
        free = shutil.disk_usage(self._folder).free
        if free - needed < self._min_free_bytes:
            raise StoreError(
                f"the server's disk is full: {free // MIB} MiB are free, and it keeps "
                f"{self._min_free_bytes // MIB} MiB for the results of accepted jobs"
            )
