"""The client for asyncio. It mirrors `Client` and `Job`, which document each call."""

from __future__ import annotations

import asyncio
import contextlib
import math
import time
from collections.abc import AsyncGenerator, AsyncIterator, Callable, Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Self, TypeVar, Unpack

import grpc

from batchloom.client import requests
from batchloom.client.channel import CALL_TIMEOUT, Endpoint, FilePath, Retries
from batchloom.client.errors import JobNotFoundError, ServerError
from batchloom.client.job_info import JobInfo, JobState, job_info
from batchloom.client.requests import ProblemCheck, SolveKeywords
from batchloom.plant.addresses import DEFAULT_ADDRESS
from batchloom.plant.findings import Verdict
from batchloom.plant.messages import from_message
from batchloom.plant.options import Progress
from batchloom.plant.problem import Problem
from batchloom.plant.result import Result
from batchloom.v1 import service_pb2, service_pb2_grpc

if TYPE_CHECKING:
    from batchloom.v1.service_pb2_grpc import SchedulerServiceAsyncStub

Request = TypeVar("Request")
Response = TypeVar("Response")


class AsyncClient:
    """A connection to a server, for one event loop. It takes the arguments of `Client`."""

    def __init__(
        self,
        address: str = DEFAULT_ADDRESS,
        *,
        token: str | None = None,
        tls: bool = False,
        tls_ca: FilePath | None = None,
        tls_cert: FilePath | None = None,
        tls_key: FilePath | None = None,
        insecure: bool = False,
        connect_timeout: float = 5.0,
        retry_for: float = 120.0,
    ) -> None:
        self._endpoint = Endpoint(
            address,
            token=token,
            tls=tls,
            tls_ca=tls_ca,
            tls_cert=tls_cert,
            tls_key=tls_key,
            insecure=insecure,
            connect_timeout=connect_timeout,
            retry_for=retry_for,
        )

    @cached_property
    def _channel(self) -> grpc.aio.Channel:
        # Opened by the first call, because a channel belongs to the loop that is running then.
        endpoint = self._endpoint
        if endpoint.credentials is None:
            return grpc.aio.insecure_channel(endpoint.address, endpoint.options)
        return grpc.aio.secure_channel(endpoint.address, endpoint.credentials, endpoint.options)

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
            request = requests.solve_request(problem, options)
            response = await self._call(self._stub.Solve, request, timeout=None)
            return from_message(response.result, Result)
        job = await self.submit(problem, **options)
        try:
            async with contextlib.aclosing(job.watch()) as changes:
                async for info in changes:
                    on_progress(requests.progress_of(info))
        except ServerError:
            raise
        except (Exception, asyncio.CancelledError):
            with contextlib.suppress(ServerError):
                await job.cancel()
            raise
        with contextlib.suppress(ServerError):  # the result matters more, and the job will expire
            await job.delete()
        return requests.result_of(info)

    async def check(self, problem: Problem) -> ProblemCheck:
        """List the faults of a problem, without solving it."""
        response = await self._call(self._stub.CheckProblem, requests.check_request(problem))
        return from_message(response, ProblemCheck)

    async def verify(self, problem: Problem, result: Result) -> Verdict:
        """Replay a result against the rules."""
        request = requests.verify_request(problem, result)
        response = await self._call(self._stub.VerifySchedule, request)
        return from_message(response.verdict, Verdict)

    async def submit(
        self,
        problem: Problem,
        *,
        labels: Mapping[str, str] | None = None,
        request_id: str = "",
        **options: Unpack[SolveKeywords],
    ) -> AsyncJob:
        """Queue a job. The same `request_id` with the same request returns the same job."""
        request = requests.submit_request(problem, options, labels, request_id)
        response = await self._call(self._stub.SubmitJob, request)
        return AsyncJob(self, response.job.id)

    async def submit_batch(
        self,
        problems: Iterable[Problem],
        *,
        labels: Mapping[str, str] | None = None,
        request_id: str = "",
        **options: Unpack[SolveKeywords],
    ) -> list[AsyncJob]:
        """Queue a job for each problem, in order: all of them, or none."""
        request = requests.batch_request(problems, options, labels, request_id)
        response = await self._call(self._stub.SubmitBatch, request)
        return [AsyncJob(self, job.id) for job in response.jobs]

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
        request = requests.list_request(states, batch_id, labels)
        while True:
            page = await self._call(self._stub.ListJobs, request)
            for job in page.jobs:
                yield job_info(job)
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    async def _call(
        self,
        method: grpc.aio.UnaryUnaryMultiCallable[Request, Response],
        request: Request,
        timeout: float | None = CALL_TIMEOUT,
    ) -> Response:
        retries = Retries(self._endpoint)
        while True:
            try:
                response = await method(request, timeout=timeout, metadata=self._endpoint.metadata)
            except grpc.RpcError as error:
                await asyncio.sleep(retries.pause_after(error))
            else:
                retries.answered()
                return response


class AsyncJob:
    """The handle of a job on a server. Get one from `AsyncClient.submit` or `AsyncClient.job`."""

    def __init__(self, client: AsyncClient, job_id: str) -> None:
        self.id = job_id
        self._client = client

    def __repr__(self) -> str:
        return f"AsyncJob({self.id!r})"

    async def info(self, *, omit_result: bool = False) -> JobInfo:
        """The job as it is now, with its best result so far."""
        request = service_pb2.GetJobRequest(job_id=self.id, omit_result=omit_result)
        response = await self._client._call(self._client._stub.GetJob, request)
        return job_info(response.job)

    async def problem(self) -> Problem:
        """What the job solves."""
        request = service_pb2.GetJobRequest(job_id=self.id, omit_result=True, include_problem=True)
        return requests.problem_of(await self._client._call(self._client._stub.GetJob, request))

    def watch(self) -> AsyncGenerator[JobInfo, None]:
        """The job now and after each change, until it has finished, also across a restart."""
        return self._follow(service_pb2.WatchJobRequest(job_id=self.id), math.inf)

    async def wait(self, timeout: float | None = None) -> Result:
        """The result, once the job has finished. Raises JobFailedError or TimeoutError."""
        request = service_pb2.WatchJobRequest(job_id=self.id, omit_interim_results=True)
        deadline = math.inf if timeout is None else time.monotonic() + timeout
        [last] = [info async for info in self._follow(request, deadline) if info.finished]
        return requests.result_of(last)

    async def cancel(self) -> JobInfo:
        """Stop the job, and return it with its best result so far."""
        request = service_pb2.CancelJobRequest(job_id=self.id)
        response = await self._client._call(self._client._stub.CancelJob, request)
        return job_info(response.job)

    async def delete(self) -> None:
        """Remove the finished job and its result from the server."""
        await self.info(omit_result=True)
        request = service_pb2.DeleteJobRequest(job_id=self.id)
        with contextlib.suppress(JobNotFoundError):  # it was there, so a retry has found it gone
            await self._client._call(self._client._stub.DeleteJob, request)

    async def _follow(
        self, request: service_pb2.WatchJobRequest, deadline: float
    ) -> AsyncGenerator[JobInfo, None]:
        stub, endpoint = self._client._stub, self._client._endpoint
        retries, seen = Retries(endpoint), requests.SeenResults()
        while True:
            timeout = requests.seconds_until(deadline)
            stream = stub.WatchJob(request, timeout=timeout, metadata=endpoint.metadata)
            try:
                async for response in stream:
                    retries.answered()
                    info = seen.news(response.job)
                    yield info
                    if info.finished:
                        return
            except grpc.RpcError as error:
                if time.monotonic() >= deadline:
                    raise TimeoutError(f"job {self.id} has not finished") from None
                await asyncio.sleep(retries.pause_after(error))
            finally:
                stream.cancel()
