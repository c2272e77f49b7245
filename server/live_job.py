"""The life of one job, from the queue until its result is on disk."""

from __future__ import annotations

import asyncio
import logging

from batchloom.server import metrics
from batchloom.server.attempt import AttemptEnd, crashed
from batchloom.server.best import Best, best_so_far
from batchloom.server.logs import log
from batchloom.server.refusals import Refusal, exhausted, stopping
from batchloom.server.settings import MAX_CRASHES
from batchloom.server.store import JobStore
from batchloom.server.store_errors import DamageError, StoreError
from batchloom.server.workers import Workers
from batchloom.v1 import result_pb2, service_pb2
from batchloom.v1.result_pb2 import Result
from batchloom.v1.service_pb2 import Job

_STORE_AGAIN_AFTER = 1.0  # s


class LiveJob:
    """An unfinished job. `job` and `result` are replaced, never changed. It ends once stored."""

    def __init__(self, stored: Job, store: JobStore, workers: Workers) -> None:
        self.result = stored.result if stored.HasField("result") else None
        self.job = _changed(stored)
        self.job.ClearField("result")
        self.changed = asyncio.Event()
        self._store = store
        self._workers = workers
        self._cancelled = False
        self._store_error: StoreError | None = None
        self._write_failed = False
        self._damage: DamageError | None = None
        self._turn = workers.line_up()
        self.task = asyncio.create_task(self._live())

    def snapshot(self, *, with_result: bool) -> Job:
        """The job as it is now."""
        return _changed(self.job, result=self.result if with_result else None)

    async def cancel(self) -> Job:
        """Stop the job, and return it once that is on disk."""
        self._cancelled = True
        self._workers.interrupt(self._turn)
        while not is_finished(self.job):
            if self.task.done():
                raise self.why_left()
            if isinstance(self._store_error, DamageError):
                raise self._store_error
            if self._store_error is not None:
                raise exhausted(f"the job has stopped, but is not stored: {self._store_error}")
            await self.changed.wait()
        return self.snapshot(with_result=True)

    def why_left(self) -> Refusal:
        """What a caller is told once the task is done, and the job has not finished."""
        return self._damage or stopping()

    async def _live(self) -> None:
        try:
            await self._solve_or_fail()
        except DamageError as error:  # the store has logged it
            self._damage = error
        finally:
            self._workers.interrupt(self._turn)
            self._workers.release(self._turn)
            self._publish(self.job, self.result)

    async def _solve_or_fail(self) -> None:
        try:
            await self._requeue()
            await self._solve()
        except DamageError:
            raise
        except Exception as error:  # it must not stay queued for ever
            message = f"the server could not run the job: {type(error).__name__}: {error}"
            await self._fail(
                AttemptEnd(failure=service_pb2.FAILURE_REASON_INTERNAL, message=message)
            )

    async def _solve(self) -> None:
        for crashes in range(1, MAX_CRASHES + 1):
            ending, result = await self._attempt()
            while ending.hindered:
                await self._take_back_attempt()
                ending, result = await self._attempt()
            if not ending.failure and result.stop_reason != result_pb2.STOP_REASON_CANCELLED:
                return await self._finish(service_pb2.JOB_STATE_SUCCEEDED, result)
            if self._cancelled:
                return await self._finish(service_pb2.JOB_STATE_CANCELLED, result)
            if self._workers.draining:
                return await self._requeue()
            if ending.failure != service_pb2.FAILURE_REASON_CRASHED or crashes == MAX_CRASHES:
                return await self._fail(ending)
            log("job_crashed", logging.WARNING, job=self.job.id, error=ending.message)
            self._turn = self._workers.line_up(urgent=True)
            await self._requeue()
        return None

    async def _attempt(self) -> tuple[AttemptEnd, Result]:
        turn = self._turn
        try:
            if not await turn.granted or turn.stop.is_set():
                reason = result_pb2.STOP_REASON_CANCELLED
                return AttemptEnd(), best_so_far(self.result, self.job.progress, reason)
            return await self._run()
        finally:
            self._workers.release(turn)

    async def _run(self) -> tuple[AttemptEnd, Result]:
        request = await asyncio.to_thread(self._store.request, self.job.id)
        assert request is not None  # only finished jobs are deleted
        warm = self.result is not None or request.options.HasField("warm_start")
        latest = await self._begin(warm=warm)
        best = Best(request.problem, self.result)
        loop = asyncio.get_running_loop()

        def report(message: bytes) -> None:
            nonlocal latest
            improved = best.take(message)
            latest = _changed(latest, progress=best.progress)
            if improved and best.result is not None:
                latest.improvements += 1
                latest.status = best.result.status
                self._try_to_store(latest, best.result)
            loop.call_soon_threadsafe(self._publish, latest, best.result)

        ending = await self._workers.run(self._turn, request, report, self.result)
        reason = result_pb2.STOP_REASON_TIME_LIMIT
        if self._turn.stop.is_set():
            reason = result_pb2.STOP_REASON_CANCELLED
        result = best.final(ending, reason)
        if result.stop_reason == result_pb2.STOP_REASON_SOLVER_FAILED:
            metrics.CRASHES.inc()
            result.stop_reason = reason
            return crashed("the solver's own processes kept failing"), result
        return ending, result

    async def _begin(self, *, warm: bool) -> Job:
        job = _changed(
            self.job, state=service_pb2.JOB_STATE_RUNNING, attempts=self.job.attempts + 1
        )
        if not job.HasField("start_time"):
            job.start_time.GetCurrentTime()
        await asyncio.to_thread(self._try_to_store, job)
        self._publish(job, self.result)
        log("job_started", job=job.id, attempt=job.attempts, warm_start=warm)
        return job

    async def _take_back_attempt(self) -> None:
        """No solve can start now, which is not this job's doing."""
        self.job = _changed(self.job, attempts=self.job.attempts - 1)
        if not self.job.attempts:
            self.job.ClearField("start_time")
        self._turn = self._workers.line_up(urgent=True)
        if self._cancelled:
            self._workers.interrupt(self._turn)
        await self._requeue()

    async def _requeue(self) -> None:
        if self.job.state == service_pb2.JOB_STATE_RUNNING:
            job = _changed(self.job, state=service_pb2.JOB_STATE_QUEUED)
            await asyncio.to_thread(self._try_to_store, job, self.result)
            self._publish(job, self.result)

    async def _fail(self, ending: AttemptEnd) -> None:
        failure = service_pb2.Failure(reason=ending.failure, message=ending.message)
        await self._finish(service_pb2.JOB_STATE_FAILED, self.result, failure)

    async def _finish(
        self,
        state: service_pb2.JobState.ValueType,
        result: Result | None,
        failure: service_pb2.Failure | None = None,
    ) -> None:
        job = _changed(self.job, state=state, failure=failure)
        job.end_time.GetCurrentTime()
        if result is not None:
            _sum_up(job, result)
        if not await self._store_when_possible(job, result):
            return
        self._publish(job, result)
        name = service_pb2.JobState.Name(state).removeprefix("JOB_STATE_").lower()
        metrics.JOBS_FINISHED.labels(name).inc()
        if failure is None:
            log("job_finished", job=job.id, state=name, status=result_pb2.Status.Name(job.status))
        else:
            log("job_finished", logging.ERROR, job=job.id, state=name, error=failure.message)

    async def _store_when_possible(self, job: Job, result: Result | None) -> bool:
        """Hold a result until the disk takes it. False: the server stopped first."""
        error = await asyncio.to_thread(self._try_to_store, job, result)
        if error is not None:
            self._store_error = error
            self._publish(_changed(self.job, status=job.status, progress=job.progress), result)
        while error is not None:
            if isinstance(error, DamageError):
                raise error
            async with self._store.retrying:
                is_last = self._workers.draining
                error = await asyncio.to_thread(self._try_to_store, job, result)
                if error is not None and is_last:
                    log("job_not_stored", logging.ERROR, job=job.id, error=str(error))
                    return False
                if error is not None:
                    await asyncio.sleep(_STORE_AGAIN_AFTER)
        return True

    def _try_to_store(self, job: Job, result: Result | None = None) -> StoreError | None:
        try:
            self._store.update(job, result)
        except StoreError as error:
            if not self._write_failed:
                log("store_failed", logging.ERROR, job=job.id, error=str(error))
            self._write_failed = True
            return error
        self._write_failed = False
        return None

    def _publish(self, job: Job, result: Result | None) -> None:
        self.job, self.result = job, result
        self.changed.set()
        self.changed = asyncio.Event()


def is_finished(job: Job) -> bool:
    """Whether a job's state is final."""
    return job.HasField("end_time")


def _changed(job: Job, **fields: object) -> Job:
    """A copy of a job, with each of these fields replaced unless it is given as None."""
    copy = Job()
    copy.CopyFrom(job)
    for name, value in fields.items():
        if isinstance(value, int):
            setattr(copy, name, value)
        elif value is not None:
            getattr(copy, name).CopyFrom(value)
    return copy


def _sum_up(job: Job, result: Result) -> None:
    """Make the job's progress agree with its final result."""
    job.status = result.status
    job.progress.seconds = result.solve_seconds
    if result.HasField("objective"):
        job.progress.objective = result.objective
    if result.HasField("bound"):
        job.progress.bound = result.bound
    else:
        job.progress.ClearField("bound")
