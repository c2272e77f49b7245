"""Jobs on disk. Every method blocks, and may be called from any thread."""

from __future__ import annotations

import asyncio
import contextlib
import itertools
import logging
import os
import shutil
from collections.abc import Sequence
from pathlib import Path

from batchloom.plant.findings import BatchloomError
from batchloom.server.database import FILE_NAME, lock_folder, notice_lost_database
from batchloom.server.listing import listing
from batchloom.server.logs import log
from batchloom.server.reader import Reader
from batchloom.server.rows import Rows, deleting, inserting, updating
from batchloom.server.set_aside import SetAside
from batchloom.server.settings import MIB
from batchloom.server.store_errors import DamagedFileError, DamagedJobError, StoreError
from batchloom.server.writer import DELETING, ENDING, ORDINARY, Writer
from batchloom.v1 import service_pb2
from batchloom.v1.result_pb2 import Result
from batchloom.v1.service_pb2 import Failure, Job, ListJobsRequest, SolveRequest

__all__ = ["JobStore", "StoreError"]

_EXPIRED_AT_ONCE = 100


class JobStore:
    """The jobs of one data folder, which it holds alone.

    A job whose rows turn out to be damaged is set aside: lists leave it out, and a method that
    names it raises DamagedJobError, except `delete`.
    """

    def __init__(self, folder: Path, min_free_bytes: int) -> None:
        self._folder = folder
        self._min_free_bytes = min_free_bytes
        # Jobs that wait for the disk take turns, or a thousand of them would hold every thread.
        self.retrying = asyncio.Lock()
        with contextlib.ExitStack() as opened:
            opened.callback(os.close, lock_folder(folder))
            try:
                self._open(opened)
            except (StoreError, OSError) as error:
                path = folder / FILE_NAME
                raise BatchloomError(f"cannot open the job store {path}: {error}") from None
            self._opened = opened.pop_all()

    def close(self) -> None:
        """Close the database and give up the folder."""
        self._opened.close()

    def add(self, jobs: Sequence[tuple[Job, SolveRequest]], fingerprint: bytes) -> None:
        """Store new jobs, all or none, if that leaves room for the results of the others."""
        self._require_room(sum(request.ByteSize() for _, request in jobs))
        self._writer.write([each for pair in jobs for each in inserting(*pair, fingerprint)])

    def update(self, job: Job, result: Result | None = None) -> None:
        """Store a job's new state and, if given, its result."""
        if not job.HasField("end_time"):
            return self._writer.write(updating(job, result), ORDINARY)
        try:
            self._writer.write(updating(job, result), ENDING)
        except DamagedFileError as error:
            if (seq := self._reader.number(job.id)) is None:
                raise
            cause = f"its end cannot be stored ({error.cause})"
            raise self._aside.add(seq, job.id, cause) from None
        if (seq := self._aside.number(job.id)) is not None:  # the damage may now be overwritten
            with contextlib.suppress(StoreError):
                self._reader.look_again(seq)
        return None

    def delete(self, job_id: str) -> None:
        """Remove a job with all that belongs to it, also one that is set aside."""
        if (seq := self._reader.number(job_id)) is not None:
            self._writer.write(deleting(seq, job_id), DELETING)
            self._aside.remove(seq)

    def expire(self, ended_before: float) -> int:
        """Remove the sound jobs that finished before this Unix time. Returns how many."""
        due = self._reader.numbers("end_time < ?", ended_before)
        removed = 0
        for first in range(0, len(due), _EXPIRED_AT_ONCE):  # so that other writes get their turn
            portion = self._reader.sound(due[first : first + _EXPIRED_AT_ONCE], Rows.whole)
            removed += self._remove([(seq, job.id) for seq, (job, _) in portion])
        self._writer.top_up_reserve()
        return removed

    def job(self, job_id: str, *, with_result: bool) -> Job | None:
        """A job, if it exists."""
        return self._reader.named(job_id, _with_result if with_result else Rows.job)

    def request(self, job_id: str) -> SolveRequest | None:
        """What a job solves, if it exists."""
        return self._reader.named(job_id, lambda rows, seq: rows.request(seq)[0])

    def batch_ids(self, batch_id: str) -> list[str]:
        """The ids of a batch's jobs, in order, without those that are set aside."""
        return [job.id for _, job in self._reader.sound(self._batch(batch_id), Rows.job)]

    def submitted_as(self, request_id: str) -> list[tuple[Job, bytes]]:
        """The jobs of an earlier request, in order, each with the request's fingerprint.

        A request whose jobs are all set aside counts as new. In a batch, each of those appears as
        failed, so that the others keep their places among the entries.
        """
        numbers = self._reader.numbers("request_id = ? ORDER BY seq", request_id)
        sound = dict(self._reader.sound(numbers, Rows.whole))
        if not sound:
            return []
        other, fingerprint = next(iter(sound.values()))
        for seq in self._batch(other.batch_id):
            if seq not in sound and (damage := self._aside.refusal(seq)):
                sound[seq] = _stand_in(damage, other), fingerprint
        return [sound[seq] for seq in sorted(sound)]

    def unfinished(self) -> list[Job]:
        """The jobs that are still to be solved, oldest first, each with its best result so far.

        It reads every job's record, because a damaged column could hide an unfinished one.
        """
        with self._reader.rows() as rows:
            numbers = rows.all_numbers()
        return [job for _, job in self._reader.sound(numbers, _if_unfinished) if job]

    def page(self, filters: ListJobsRequest, below: int, size: int) -> list[tuple[int, Job]]:
        """The newest jobs that pass the filters, with their sequence numbers, below a number."""
        return list(itertools.islice(listing(self._reader, filters, below, size), size))

    def _open(self, opened: contextlib.ExitStack) -> None:
        notice_lost_database(self._folder)
        self._writer = opened.enter_context(contextlib.closing(Writer(self._folder)))
        self._aside = SetAside(self._writer)
        self._reader = opened.enter_context(contextlib.closing(Reader(self._folder, self._aside)))
        with self._reader.rows() as rows:
            marked = rows.marks().keys() & rows.all_numbers()
        self._aside.inherit(marked)
        for seq in marked:
            self._reader.look_again(seq)

    def _batch(self, batch_id: str) -> list[int]:
        return self._reader.numbers("batch_id = ? ORDER BY seq", batch_id) if batch_id else []

    def _remove(self, jobs: list[tuple[int, str]]) -> int:
        try:
            if jobs:
                self._writer.write([each for job in jobs for each in deleting(*job)], DELETING)
        except StoreError as error:
            if len(jobs) > 1:  # singly they need less space, and a damaged one stops no other
                return sum(self._remove([job]) for job in jobs)
            if not isinstance(error, DamagedFileError):
                raise
            self._aside.add(*jobs[0], f"it cannot be removed ({error.cause})")
            return 0
        return len(jobs)

    def _require_room(self, needed: int) -> None:
        free = shutil.disk_usage(self._folder).free
        if free - needed < self._min_free_bytes:
            raise StoreError(
                f"the server's disk is full: {free // MIB} MiB are free, and it keeps "
                f"{self._min_free_bytes // MIB} MiB for the results of accepted jobs"
            )


def _with_result(rows: Rows, seq: int) -> Job:
    job = rows.job(seq)
    if (result := rows.result(job)[0]) is not None:
        job.result.CopyFrom(result)
    return job


def _if_unfinished(rows: Rows, seq: int) -> Job | None:
    job = rows.job(seq)
    if job.HasField("end_time"):
        return None
    rows.request(seq)
    result, damage = rows.result(job)
    if result is not None:
        job.result.CopyFrom(result)
    elif damage:
        log("result_dropped", logging.WARNING, job=job.id, cause=damage)
        job.ClearField("status")
        job.ClearField("progress")
    return job


def _stand_in(damage: DamagedJobError, sibling: Job) -> Job:
    return Job(
        id=damage.job_id,
        state=service_pb2.JOB_STATE_FAILED,
        batch_id=sibling.batch_id,
        request_id=sibling.request_id,
        create_time=sibling.create_time,
        end_time=sibling.create_time,
        failure=Failure(reason=service_pb2.FAILURE_REASON_INTERNAL, message=damage.message),
    )
