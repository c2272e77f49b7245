"""The client for ordinary, blocking code."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from typing import Self, TypeVar, Unpack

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

Request = TypeVar("Request")
Response = TypeVar("Response")


class Client:
    """A connection to a server. Threads may share it.

    `token` defaults to the variable BATCHLOOM_TOKEN. TLS is on with `tls` (the public
    authorities), `tls_ca`, or `tls_cert` and `tls_key` (mutual TLS); the last three are paths of
    PEM files. `insecure` lets a token leave this machine without TLS. Calls are retried for
    `connect_timeout` seconds until the server has answered once, and for `retry_for` after that.
    """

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
        self._endpoint = endpoint = Endpoint(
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
        if endpoint.credentials is None:
            self._channel = grpc.insecure_channel(address, endpoint.options)
        else:
            self._channel = grpc.secure_channel(address, endpoint.credentials, endpoint.options)
        self._stub = service_pb2_grpc.SchedulerServiceStub(self._channel)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connection. Submitted jobs go on."""
        self._channel.close()

    def solve(
        self,
        problem: Problem,
        *,
        on_progress: Callable[[Progress], None] | None = None,
        **options: Unpack[SolveKeywords],
    ) -> Result:
        """Solve on the server, with the keywords of `batchloom.solve`.

        With `on_progress` it runs as a job that is deleted afterwards, and Ctrl-C returns the best
        schedule so far.
        """
        if on_progress is None:
            request = requests.solve_request(problem, options)
            return from_message(self._call(self._stub.Solve, request, timeout=None).result, Result)
        job = self.submit(problem, **options)
        try:
            for info in job.watch():
                on_progress(requests.progress_of(info))
        except KeyboardInterrupt:
            info = job.cancel()
        except ServerError:
            raise
        except Exception:
            with contextlib.suppress(ServerError):
                job.cancel()
            raise
        with contextlib.suppress(ServerError):  # the result matters more, and the job will expire
            job.delete()
        return requests.result_of(info)

    def check(self, problem: Problem) -> ProblemCheck:
        """List the faults of a problem, without solving it."""
        response = self._call(self._stub.CheckProblem, requests.check_request(problem))
        return from_message(response, ProblemCheck)

    def verify(self, problem: Problem, result: Result) -> Verdict:
        """Replay a result against the rules."""
        response = self._call(self._stub.VerifySchedule, requests.verify_request(problem, result))
        return from_message(response.verdict, Verdict)

    def submit(
        self,
        problem: Problem,
        *,
        labels: Mapping[str, str] | None = None,
        request_id: str = "",
        **options: Unpack[SolveKeywords],
    ) -> Job:
        """Queue a job. The same `request_id` with the same request returns the same job."""
        request = requests.submit_request(problem, options, labels, request_id)
        return Job(self, self._call(self._stub.SubmitJob, request).job.id)

    def submit_batch(
        self,
        problems: Iterable[Problem],
        *,
        labels: Mapping[str, str] | None = None,
        request_id: str = "",
        **options: Unpack[SolveKeywords],
    ) -> list[Job]:
        """Queue a job for each problem, in order: all of them, or none."""
        request = requests.batch_request(problems, options, labels, request_id)
        return [Job(self, job.id) for job in self._call(self._stub.SubmitBatch, request).jobs]

    def job(self, job_id: str) -> Job:
        """The handle of a job that was submitted earlier."""
        return Job(self, job_id)

    def list_jobs(
        self,
        *,
        states: Iterable[JobState] = (),
        batch_id: str = "",
        labels: Mapping[str, str] | None = None,
    ) -> Iterator[JobInfo]:
        """The jobs that pass all the filters, newest first and without their results."""
        request = requests.list_request(states, batch_id, labels)
        while True:
            page = self._call(self._stub.ListJobs, request)
            yield from map(job_info, page.jobs)
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    def _call(
        self,
        method: grpc.UnaryUnaryMultiCallable[Request, Response],
        request: Request,
        timeout: float | None = CALL_TIMEOUT,
    ) -> Response:
        retries = Retries(self._endpoint)
        while True:
            try:
                response = method(request, timeout=timeout, metadata=self._endpoint.metadata)
            except grpc.RpcError as error:
                time.sleep(retries.pause_after(error))
            else:
                retries.answered()
                return response


class Job:
    """The handle of a job on a server. Get one from `Client.submit` or `Client.job`."""

    def __init__(self, client: Client, job_id: str) -> None:
        self.id = job_id
        self._client = client
        self._stub = client._stub

    def __repr__(self) -> str:
        return f"Job({self.id!r})"

    def info(self, *, omit_result: bool = False) -> JobInfo:
        """The job as it is now, with its best result so far."""
        request = service_pb2.GetJobRequest(job_id=self.id, omit_result=omit_result)
        return job_info(self._client._call(self._stub.GetJob, request).job)

    def problem(self) -> Problem:
        """What the job solves."""
        request = service_pb2.GetJobRequest(job_id=self.id, omit_result=True, include_problem=True)
        return requests.problem_of(self._client._call(self._stub.GetJob, request))

    def watch(self) -> Generator[JobInfo, None, None]:
        """The job now and after each change, until it has finished, also across a restart.

        `result` is set for each better schedule, and in the last item.
        """
        return self._follow(service_pb2.WatchJobRequest(job_id=self.id), math.inf)

    def wait(self, timeout: float | None = None) -> Result:
        """The result, once the job has finished; for a cancelled job, its best so far.

        Raises JobFailedError, or TimeoutError after `timeout` seconds, while the job goes on.
        """
        request = service_pb2.WatchJobRequest(job_id=self.id, omit_interim_results=True)
        deadline = math.inf if timeout is None else time.monotonic() + timeout
        finished = (info for info in self._follow(request, deadline) if info.finished)
        return requests.result_of(next(finished))

    def cancel(self) -> JobInfo:
        """Stop the job, and return it with its best result so far."""
        request = service_pb2.CancelJobRequest(job_id=self.id)
        return job_info(self._client._call(self._stub.CancelJob, request).job)

    def delete(self) -> None:
        """Remove the finished job and its result from the server."""
        self.info(omit_result=True)
        with contextlib.suppress(JobNotFoundError):  # it was there, so a retry has found it gone
            self._client._call(self._stub.DeleteJob, service_pb2.DeleteJobRequest(job_id=self.id))

    def _follow(
        self, request: service_pb2.WatchJobRequest, deadline: float
    ) -> Generator[JobInfo, None, None]:
        endpoint = self._client._endpoint
        retries, seen = Retries(endpoint), requests.SeenResults()
        while True:
            timeout = requests.seconds_until(deadline)
            stream = self._stub.WatchJob(request, timeout=timeout, metadata=endpoint.metadata)
            try:
                for response in stream:
                    retries.answered()
                    info = seen.news(response.job)
                    yield info
                    if info.finished:
                        return
            except grpc.RpcError as error:
                if time.monotonic() >= deadline:
                    raise TimeoutError(f"job {self.id} has not finished") from None
                time.sleep(retries.pause_after(error))
            finally:
                stream.cancel()
