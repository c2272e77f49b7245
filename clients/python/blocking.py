"""The client for ordinary, blocking code."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import Self, Unpack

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


class Client(Endpoint):
    """A connection to a server. Threads may share it.

    `token` defaults to the variable BATCHLOOM_TOKEN. TLS is on with `tls` (the public
    authorities), `tls_ca`, or `tls_cert` and `tls_key` (mutual TLS); the last three are paths of
    PEM files. `insecure` lets a token leave this machine without TLS. Calls are retried for
    `connect_timeout` seconds until the server has answered once, and for `retry_for` after that.
    """

    def _prepare(self) -> None:
        self._channel = self._line.open(grpc)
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
            return self._call(calls.solve(problem, options))
        job = self.submit(problem, **options)
        try:
            for info in job.watch():
                on_progress(calls.progress_of(info))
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
        return calls.result_of(info)

    def check(self, problem: Problem) -> ProblemCheck:
        """List the faults of a problem, without solving it."""
        return self._call(calls.check(problem))

    def verify(self, problem: Problem, result: Result) -> Verdict:
        """Replay a result against the rules."""
        return self._call(calls.verify(problem, result))

    def advance(
        self,
        problem: Problem,
        result: Result,
        time: float | datetime,
        **keywords: Unpack[AdvanceKeywords],
    ) -> Problem:
        """The problem as of a later time, with the keywords and warnings of `batchloom.advance`."""
        time = replanning.on_clock_of(problem, time)
        call = replanning.advance((problem, result), time, keywords)
        return replanning.with_warnings(self._call(call))

    def diff(self, old: Result | JobHandle, new: Result | JobHandle) -> Difference:
        """How a new plan differs from an old one. Each is a result, or a job."""
        return self._call(replanning.diff(old, new))

    def export(self, problem: Problem, result: Result, path: FilePath) -> None:
        """Write a dispatch list (.csv or .xlsx), or B2MML (.xml), on this machine."""
        self._call(replanning.export((problem, result), path))

    def submit(
        self,
        problem: Problem,
        *,
        labels: Mapping[str, str] | None = None,
        request_id: str = "",
        **options: Unpack[SolveKeywords],
    ) -> Job:
        """Queue a job. The same `request_id` with the same request returns the same job."""
        return self.job(self._call(calls.submit(problem, options, labels, request_id)))

    def submit_batch(
        self,
        problems: Iterable[Problem],
        *,
        labels: Labels | Sequence[Labels] | None = None,
        request_id: str = "",
        **options: Unpack[SolveKeywords],
    ) -> list[Job]:
        """Queue a job for each problem, in order: all of them, or none."""
        ids = self._call(calls.submit_batch(problems, options, labels, request_id))
        return [self.job(job_id) for job_id in ids]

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
        for page in calls.pages(states, batch_id, labels):
            yield from self._call(page)

    def watch_batch(
        self, batch_id: str, *, omit_interim_results: bool = False
    ) -> Generator[JobInfo, None, None]:
        """Each job of a batch as `Job.watch` gives it, until all have finished."""
        batch = BatchWatch(self._line, batch_id, interim=not omit_interim_results)
        with contextlib.suppress(UnknownCallError):
            yield from self._follow(batch)
            return
        for watch in batch.one_by_one(list(self.list_jobs(batch_id=batch_id))):
            with contextlib.suppress(JobNotFoundError):  # deleted since it was listed
                yield from self._follow(watch)

    def _call(self, call: Call[Value]) -> Value:
        method, retries = getattr(self._stub, call.method), Retries(self._line)
        while True:
            try:
                response = method(call.request, timeout=call.timeout, metadata=self._line.metadata)
            except grpc.RpcError as error:
                time.sleep(retries.pause_after(error))
            else:
                retries.answered()
                return call.read(response)

    def _follow(self, watch: Watch) -> Generator[JobInfo, None, None]:
        while not watch.over:
            stream = watch.join(self._stub)
            try:
                for response in stream:
                    if (info := watch.news(response.job)) is not None:
                        yield info
                    if watch.over:
                        return
                watch.stream_ended()
            except grpc.RpcError as error:
                time.sleep(watch.pause_after(error))
            finally:
                stream.cancel()


class Job(JobHandle):
    """The handle of a job on a server. Get one from `Client.submit` or `Client.job`."""

    def __init__(self, client: Client, job_id: str) -> None:
        self.id = job_id
        self._client = client

    def info(self, *, omit_result: bool = False) -> JobInfo:
        """The job as it is now, with its best result so far."""
        return self._client._call(calls.info(self.id, omit_result))

    def problem(self) -> Problem:
        """What the job solves."""
        return self._client._call(calls.problem_of(self.id))

    def options(self) -> SolveOptions | None:
        """The options that the job was submitted with. None from a server too old to say."""
        return self._client._call(calls.options_of(self.id))

    def watch(self) -> Generator[JobInfo, None, None]:
        """The job now and after each change, until it has finished, also across a restart.

        `result` is set for each better schedule, and in the last item.
        """
        return self._client._follow(Watch(self._client._line, self.id, interim=True))

    def wait(self, timeout: float | None = None) -> Result:
        """The result, once the job has finished; for a cancelled job, its best so far.

        Raises JobFailedError, or TimeoutError after `timeout` seconds, while the job goes on.
        """
        watch = Watch(self._client._line, self.id, interim=False, timeout=timeout)
        [last] = [info for info in self._client._follow(watch) if info.finished]
        return calls.result_of(last)

    def advance(self, time: float | datetime, **keywords: Unpack[AdvanceKeywords]) -> Problem:
        """`Client.advance` for the job's problem and its best result so far."""
        if replanning.is_local(time):
            time = replanning.on_clock_of(self.problem(), time)
        call = replanning.advance(self, time, keywords)
        return replanning.with_warnings(self._client._call(call))

    def export(self, path: FilePath) -> None:
        """`Client.export` for the job's problem and its best result so far."""
        self._client._call(replanning.export(self, path))

    def cancel(self) -> JobInfo:
        """Stop the job, and return it with its best result so far."""
        return self._client._call(calls.cancel(self.id))

    def delete(self) -> None:
        """Remove the finished job and its result from the server."""
        with contextlib.suppress(DataLossError):
            self.info(omit_result=True)
        with contextlib.suppress(JobNotFoundError):  # it was there, so a retry has found it gone
            self._client._call(calls.delete(self.id))
