"""The client for asyncio. It mirrors `Client` and `Job`, which document each call."""

from __future__ import annotations

import asyncio
import contextlib
from collections.abc import AsyncGenerator, AsyncIterator, Callable, Iterable, Mapping, Sequence
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING, Self, Unpack

import grpc

from batchloom.client import calls, replanning
from batchloom.client.calls import Call, JobHandle, Labels, ProblemCheck, SolveKeywords, Value
from batchloom.client.channel import Endpoint, FilePath, Retries
from batchloom.client.errors import DataLossError, JobNotFoundError, ServerError, UnknownCallError
from batchloom.client.job_info import JobInfo, JobState
from batchloom.client.replanning import AdvanceKeywords
from batchloom.client.watch import BatchWatch, Watch
from batchloom.plant.findings import Verdict
from batchloom.plant.options import Progress, SolveOptions
from batchloom.plant.problem import Problem
from batchloom.plant.replanning import Difference
from batchloom.plant.result import Result
from batchloom.v1 import service_pb2_grpc

if TYPE_CHECKING:
    from batchloom.v1.service_pb2_grpc import SchedulerServiceAsyncStub


class AsyncClient(Endpoint):
    """A connection to a server, for one event loop. It takes the arguments of `Client`."""

    @cached_property
    def _channel(self) -> grpc.aio.Channel:
        # Opened by the first call, because a channel belongs to the loop that is running then.
        channel: grpc.aio.Channel = self._line.open(grpc.aio)
        return channel

    @cached_property
    def _stub(self) -> SchedulerServiceAsyncStub:
        return service_pb2_grpc.SchedulerServiceStub(self._channel)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self.close()

    async def close(self) -> None:
        """Close the connection. Submitted jobs go on."""
        await self._channel.close(None)

    async def solve(
        self,
        problem: Problem,
        *,
        on_progress: Callable[[Progress], None] | None = None,
        **options: Unpack[SolveKeywords],
    ) -> Result:
        """Solve on the server. Cancelling the task stops the solve."""
        if on_progress is None:
            return await self._call(calls.solve(problem, options))
        job = await self.submit(problem, **options)
        try:
            async with contextlib.aclosing(job.watch()) as changes:
                async for info in changes:
                    on_progress(calls.progress_of(info))
        except ServerError:
            raise
        except (Exception, asyncio.CancelledError):
            with contextlib.suppress(ServerError):
                await job.cancel()
            raise
        with contextlib.suppress(ServerError):  # the result matters more, and the job will expire
            await job.delete()
        return calls.result_of(info)

    async def check(self, problem: Problem) -> ProblemCheck:
        """List the faults of a problem, without solving it."""
        return await self._call(calls.check(problem))

    async def verify(self, problem: Problem, result: Result) -> Verdict:
        """Replay a result against the rules."""
        return await self._call(calls.verify(problem, result))

    async def advance(
        self,
        problem: Problem,
        result: Result,
        time: float | datetime,
        **keywords: Unpack[AdvanceKeywords],
    ) -> Problem:
        """The problem as of a later time, with the keywords and warnings of `batchloom.advance`."""
        time = replanning.on_clock_of(problem, time)
        call = replanning.advance((problem, result), time, keywords)
        return replanning.with_warnings(await self._call(call))

    async def diff(self, old: Result | JobHandle, new: Result | JobHandle) -> Difference:
        """How a new plan differs from an old one. Each is a result, or a job."""
        return await self._call(replanning.diff(old, new))

    async def export(self, problem: Problem, result: Result, path: FilePath) -> None:
        """Write a dispatch list (.csv or .xlsx), or B2MML (.xml), on this machine."""
        await self._call(replanning.export((problem, result), path))

    async def submit(
        self,
        problem: Problem,
        *,
        labels: Mapping[str, str] | None = None,
        request_id: str = "",
        **options: Unpack[SolveKeywords],
    ) -> AsyncJob:
        """Queue a job. The same `request_id` with the same request returns the same job."""
        return self.job(await self._call(calls.submit(problem, options, labels, request_id)))

    async def submit_batch(
        self,
        problems: Iterable[Problem],
        *,
        labels: Labels | Sequence[Labels] | None = None,
        request_id: str = "",
        **options: Unpack[SolveKeywords],
    ) -> list[AsyncJob]:
        """Queue a job for each problem, in order: all of them, or none."""
        ids = await self._call(calls.submit_batch(problems, options, labels, request_id))
        return [self.job(job_id) for job_id in ids]

    def job(self, job_id: str) -> AsyncJob:
        """The handle of a job that was submitted earlier."""
        return AsyncJob(self, job_id)

    async def list_jobs(
        self,
        *,
        states: Iterable[JobState] = (),
        batch_id: str = "",
        labels: Mapping[str, str] | None = None,
    ) -> AsyncIterator[JobInfo]:
        """The jobs that pass all the filters, newest first and without their results."""
        for page in calls.pages(states, batch_id, labels):
            for info in await self._call(page):
                yield info

    async def watch_batch(
        self, batch_id: str, *, omit_interim_results: bool = False
    ) -> AsyncGenerator[JobInfo, None]:
        """Each job of a batch as `AsyncJob.watch` gives it, until all have finished."""
        batch = BatchWatch(self._line, batch_id, interim=not omit_interim_results)
        with contextlib.suppress(UnknownCallError):
            async with contextlib.aclosing(self._follow(batch)) as changes:
                async for info in changes:
                    yield info
            return
        for watch in batch.one_by_one([info async for info in self.list_jobs(batch_id=batch_id)]):
            with contextlib.suppress(JobNotFoundError):  # deleted since it was listed
                async with contextlib.aclosing(self._follow(watch)) as changes:
                    async for info in changes:
                        yield info

    async def _call(self, call: Call[Value]) -> Value:
        method, retries = getattr(self._stub, call.method), Retries(self._line)
        while True:
            try:
                response = await method(
                    call.request, timeout=call.timeout, metadata=self._line.metadata
                )
            except grpc.RpcError as error:
                await asyncio.sleep(retries.pause_after(error))
            else:
                retries.answered()
                return call.read(response)

    async def _follow(self, watch: Watch) -> AsyncGenerator[JobInfo, None]:
        while not watch.over:
            stream = watch.join(self._stub)
            try:
                async for response in stream:
                    if (info := watch.news(response.job)) is not None:
                        yield info
                    if watch.over:
                        return
                watch.stream_ended()
            except grpc.RpcError as error:
                await asyncio.sleep(watch.pause_after(error))
            finally:
                stream.cancel()


class AsyncJob(JobHandle):
    """The handle of a job on a server. Get one from `AsyncClient.submit` or `AsyncClient.job`."""

    def __init__(self, client: AsyncClient, job_id: str) -> None:
        self.id = job_id
        self._client = client

    async def info(self, *, omit_result: bool = False) -> JobInfo:
        """The job as it is now, with its best result so far."""
        return await self._client._call(calls.info(self.id, omit_result))

    async def problem(self) -> Problem:
        """What the job solves."""
        return await self._client._call(calls.problem_of(self.id))

    async def options(self) -> SolveOptions | None:
        """The options that the job was submitted with. None from a server too old to say."""
        return await self._client._call(calls.options_of(self.id))

    def watch(self) -> AsyncGenerator[JobInfo, None]:
        """The job now and after each change, until it has finished, also across a restart."""
        return self._client._follow(Watch(self._client._line, self.id, interim=True))

    async def wait(self, timeout: float | None = None) -> Result:
        """The result, once the job has finished. Raises JobFailedError or TimeoutError."""
        watch = Watch(self._client._line, self.id, interim=False, timeout=timeout)
        [last] = [info async for info in self._client._follow(watch) if info.finished]
        return calls.result_of(last)

    async def advance(self, time: float | datetime, **keywords: Unpack[AdvanceKeywords]) -> Problem:
        """`AsyncClient.advance` for the job's problem and its best result so far."""
        if replanning.is_local(time):
            time = replanning.on_clock_of(await self.problem(), time)
        call = replanning.advance(self, time, keywords)
        return replanning.with_warnings(await self._client._call(call))

    async def export(self, path: FilePath) -> None:
        """`AsyncClient.export` for the job's problem and its best result so far."""
        await self._client._call(replanning.export(self, path))

    async def cancel(self) -> JobInfo:
        """Stop the job, and return it with its best result so far."""
        return await self._client._call(calls.cancel(self.id))

    async def delete(self) -> None:
        """Remove the finished job and its result from the server."""
        with contextlib.suppress(DataLossError):
            await self.info(omit_result=True)
        with contextlib.suppress(JobNotFoundError):  # it was there, so a retry has found it gone
            await self._client._call(calls.delete(self.id))
