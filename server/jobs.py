"""All jobs of a server: the unfinished ones in memory, and every one on disk."""

from __future__ import annotations

import asyncio
import hashlib
import logging
import time
import uuid
from collections.abc import AsyncIterator, Sequence

import grpc

from batchloom.plant.tokens import Role
from batchloom.server import metrics
from batchloom.server.callers import Caller
from batchloom.server.live_job import LiveJob, is_finished
from batchloom.server.logs import log
from batchloom.server.named_jobs import solves_of
from batchloom.server.pages import Page
from batchloom.server.refusals import Refusal, no_such_job, stopping
from batchloom.server.settings import Settings
from batchloom.server.store import JobStore, StoreError
from batchloom.server.store_errors import DamagedJobError
from batchloom.server.workers import Workers
from batchloom.v1 import service_pb2
from batchloom.v1.service_pb2 import BatchEntry, Job, SubmitBatchRequest, SubmitJobRequest

_SECONDS_A_DAY = 86_400


class Jobs:
    """What the calls on jobs do."""

    def __init__(self, store: JobStore, workers: Workers, settings: Settings) -> None:
        self._store = store
        self._workers = workers
        self._settings = settings
        self._live: dict[str, LiveJob] = {}
        self._submitting = asyncio.Lock()

    def resume(self) -> int:
        """Queue the jobs that the last server left unfinished. Returns how many."""
        for job in self._store.unfinished():
            self._start(job)
        return len(self._live)

    async def submit(
        self, request: SubmitJobRequest | SubmitBatchRequest, caller: Caller
    ) -> list[Job]:
        """Store and queue the request's jobs, or return those of its earlier copy."""
        # A caller who goes away must not leave a job stored but not queued.
        return await asyncio.shield(self._submit(request, caller))

    async def get(self, job_id: str, *, with_result: bool) -> Job:
        """A job as it is now."""
        found = await self._find(job_id, with_result=with_result)
        return found.snapshot(with_result=with_result) if isinstance(found, LiveJob) else found

    async def request(self, job_id: str) -> service_pb2.SolveRequest:
        """What a job solves, and how."""
        request = await asyncio.to_thread(self._store.request, job_id)
        if request is None:
            raise no_such_job(job_id)
        return request

    async def batch_ids(self, batch_id: str) -> list[str]:
        """The ids of a batch's jobs, in order."""
        return await asyncio.to_thread(self._store.batch_ids, batch_id)

    async def page(self, request: service_pb2.ListJobsRequest) -> service_pb2.ListJobsResponse:
        """One page of the jobs that pass the filters."""
        page = Page(request)
        rows = await asyncio.to_thread(self._store.page, request, page.below, page.size + 1)
        shown = rows[: page.size]
        return service_pb2.ListJobsResponse(
            jobs=[self._with_progress(job) for _, job in shown],
            next_page_token=page.token_below(shown[-1][0]) if len(rows) > page.size else "",
        )

    async def watch(self, job_id: str, *, interim_results: bool) -> AsyncIterator[Job]:
        """A job now and after each change, until it has finished."""
        live = await self._find(job_id, with_result=True)
        if not isinstance(live, LiveJob):
            yield live
            if is_finished(live):
                return
            raise stopping()
        sent = None
        while not is_finished(live.job):
            if live.task.done():
                raise live.why_left()
            changed, is_new, sent = live.changed, live.result is not sent, live.result
            yield live.snapshot(with_result=interim_results and is_new)
            await changed.wait()
        yield live.snapshot(with_result=True)

    async def cancel(self, job_id: str, caller: Caller) -> Job:
        """Stop a job, and return it with its best result."""
        found = await self._find(job_id, with_result=True)
        caller.require_owner(found.job if isinstance(found, LiveJob) else found)
        if isinstance(found, LiveJob):
            log("job_cancelled", job=job_id, caller=caller.name)
            return await found.cancel()
        if not is_finished(found):
            raise stopping()
        return found

    async def delete(self, job_id: str, caller: Caller) -> None:
        """Remove a finished job, or one that is set aside."""
        try:
            job = await self.get(job_id, with_result=False)
        except DamagedJobError:  # nobody knows whose it is
            caller.require(Role.ADMIN, "deleting a damaged job")
        else:
            caller.require_owner(job)
            if not is_finished(job):
                message = f"job {job_id} has not finished; cancel it first"
                raise Refusal(grpc.StatusCode.FAILED_PRECONDITION, message)
        await asyncio.to_thread(self._store.delete, job_id)
        log("job_deleted", job=job_id, caller=caller.name)

    async def expire_for_ever(self) -> None:
        """Remove finished jobs as they pass the age limit."""
        keep = self._settings.keep_days * _SECONDS_A_DAY
        while True:
            try:
                if count := await asyncio.to_thread(self._store.expire, time.time() - keep):
                    log("jobs_expired", count=count)
            except StoreError as error:
                log("store_failed", logging.ERROR, error=str(error))
            await asyncio.sleep(min(max(keep / 4, 0.1), 60.0))

    async def settle(self) -> None:
        """Wait until every job of a stopping server is on disk, finished or queued."""
        async with self._submitting:
            await asyncio.gather(*(live.task for live in self._live.values()))

    async def _submit(
        self, request: SubmitJobRequest | SubmitBatchRequest, caller: Caller
    ) -> list[Job]:
        fingerprint = await asyncio.to_thread(_fingerprint, request)
        is_batch = isinstance(request, SubmitBatchRequest)
        entries: Sequence[SubmitJobRequest | BatchEntry] = (
            request.entries if isinstance(request, SubmitBatchRequest) else [request]
        )
        try:
            solves = await solves_of(entries, self, self._settings)
        except Refusal:  # a repeat gets its jobs, though that of its warm start may be gone
            if earlier := await self._submitted_before(request.request_id, fingerprint, caller):
                return earlier
            raise
        async with self._submitting:
            if earlier := await self._submitted_before(request.request_id, fingerprint, caller):
                return earlier
            self._workers.require_room(len(entries))
            batch_id = uuid.uuid4().hex if is_batch else ""
            jobs = [_new_job(entry, request.request_id, batch_id, caller) for entry in entries]
            rows = list(zip(jobs, solves, strict=True))
            await asyncio.to_thread(self._store.add, rows, fingerprint)
            for job in jobs:
                metrics.JOBS_SUBMITTED.inc()
                log(
                    "job_submitted",
                    job=job.id,
                    request_id=job.request_id,
                    batch=batch_id,
                    caller=caller.name,
                )
                self._start(job)
        return jobs

    async def _submitted_before(
        self, request_id: str, fingerprint: bytes, caller: Caller
    ) -> list[Job]:
        if not request_id:
            return []
        earlier = await asyncio.to_thread(self._store.submitted_as, request_id)
        if any(stored != fingerprint for _, stored in earlier):
            message = f"the request_id {request_id!r} was already used for a different request"
            raise Refusal(grpc.StatusCode.ALREADY_EXISTS, message)
        if not all(caller.may_change(job) for job, _ in earlier):
            message = f"the request_id {request_id!r} was already used by someone else"
            raise Refusal(grpc.StatusCode.ALREADY_EXISTS, message)
        return [self._with_progress(job) for job, _ in earlier]

    def _start(self, job: Job) -> None:
        job_id = job.id
        self._live[job_id] = live = LiveJob(job, self._store, self._workers)
        live.task.add_done_callback(lambda _: self._live.pop(job_id))

    async def _find(self, job_id: str, *, with_result: bool) -> LiveJob | Job:
        """The live job, or else the stored one: finished, or left for the next server."""
        if live := self._live.get(job_id):
            return live
        job = await asyncio.to_thread(self._store.job, job_id, with_result=with_result)
        if job is None:
            raise no_such_job(job_id)
        if is_finished(job) or self._workers.draining:
            return job
        async with self._submitting:  # it is stored, and about to be queued
            return self._live.get(job_id, job)

    def _with_progress(self, stored: Job) -> Job:
        """A stored job with its latest progress, which is not written down twice a second."""
        live = self._live.get(stored.id)
        return live.job if live is not None and live.job.state == stored.state else stored


def _fingerprint(request: SubmitJobRequest | SubmitBatchRequest) -> bytes:
    content = request.SerializeToString(deterministic=True)
    return hashlib.sha256(request.DESCRIPTOR.name.encode() + content).digest()


def _new_job(
    entry: SubmitJobRequest | BatchEntry, request_id: str, batch_id: str, caller: Caller
) -> Job:
    job = Job(
        id=uuid.uuid4().hex,
        state=service_pb2.JOB_STATE_QUEUED,
        name=entry.problem.name,
        batch_id=batch_id,
        request_id=request_id,
        labels=entry.labels,
        submitted_by=caller.name,
    )
    job.create_time.GetCurrentTime()
    return job
