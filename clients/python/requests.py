"""Requests and answers, as both clients write and read them."""

from __future__ import annotations

import dataclasses
import math
import time
import uuid
from collections.abc import Iterable, Mapping
from typing import Any, TypedDict

from batchloom.client.errors import JobFailedError
from batchloom.client.job_info import JobInfo, JobState, job_info
from batchloom.plant.findings import Fault
from batchloom.plant.messages import from_message, to_message
from batchloom.plant.options import Engine, Progress, SolveOptions, engine_named
from batchloom.plant.problem import Problem
from batchloom.plant.result import Explanation, Result
from batchloom.plant.validation import require_valid, require_valid_options
from batchloom.v1 import options_pb2, problem_pb2, result_pb2, service_pb2


class SolveKeywords(TypedDict, total=False):
    """The search options, as `batchloom.solve` takes them."""

    time_limit: float
    gap: float
    threads: int
    seed: int
    engine: Engine | str
    warm_start: Result | None


@dataclasses.dataclass(frozen=True, kw_only=True)
class ProblemCheck:
    """What a server found in a problem. `conflict` says why a valid one has no schedule."""

    faults: tuple[Fault, ...] = ()
    warnings: tuple[Fault, ...] = ()
    conflict: Explanation | None = None


def solve_request(problem: Problem, options: SolveKeywords) -> service_pb2.SolveRequest:
    """The request for a solve within the call."""
    return service_pb2.SolveRequest(problem=_problem(problem), options=_options(options))


def check_request(problem: Problem) -> service_pb2.CheckProblemRequest:
    """The request for a problem's faults."""
    return service_pb2.CheckProblemRequest(problem=_problem(problem))


def verify_request(problem: Problem, result: Result) -> service_pb2.VerifyScheduleRequest:
    """The request for a verdict."""
    return service_pb2.VerifyScheduleRequest(
        problem=_problem(problem), result=to_message(result, result_pb2.Result())
    )


def submit_request(
    problem: Problem, options: SolveKeywords, labels: Mapping[str, str] | None, request_id: str
) -> service_pb2.SubmitJobRequest:
    """The request for a job. It always has an id, so that a retry makes no second job."""
    return service_pb2.SubmitJobRequest(
        problem=_problem(problem),
        options=_options(options),
        labels=labels,
        request_id=request_id or str(uuid.uuid4()),
    )


def batch_request(
    problems: Iterable[Problem],
    options: SolveKeywords,
    labels: Mapping[str, str] | None,
    request_id: str,
) -> service_pb2.SubmitBatchRequest:
    """The request for a job for each problem."""
    shared = _options(options)
    entries = [
        service_pb2.BatchEntry(problem=_problem(problem), options=shared, labels=labels)
        for problem in problems
    ]
    return service_pb2.SubmitBatchRequest(
        entries=entries, request_id=request_id or str(uuid.uuid4())
    )


def list_request(
    states: Iterable[JobState], batch_id: str, labels: Mapping[str, str] | None
) -> service_pb2.ListJobsRequest:
    """The request for the first page of jobs."""
    numbers = [service_pb2.JobState.ValueType(state.value) for state in states]
    return service_pb2.ListJobsRequest(states=numbers, batch_id=batch_id, labels=labels)


def result_of(info: JobInfo) -> Result:
    """The result of a finished job. Raises JobFailedError where the search broke off."""
    if info.state is JobState.FAILED or info.result is None:
        raise JobFailedError(f"job {info.id} failed: {info.failure}", info.result)
    return info.result


def progress_of(info: JobInfo) -> Progress:
    """A watched job as a local solve would report it."""
    has_schedule = info.result is not None and info.result.schedule is not None
    return dataclasses.replace(info.progress, result=info.result if has_schedule else None)


def problem_of(response: service_pb2.GetJobResponse) -> Problem:
    """The problem that came with a job."""
    return from_message(response.problem, Problem)


def seconds_until(deadline: float) -> float | None:
    """The timeout of a watch. It always leaves a moment for a finished job's one answer."""
    return None if deadline == math.inf else max(deadline - time.monotonic(), 0.1)


class SeenResults:
    """Keeps a watch that has joined again from bringing the same schedule twice."""

    def __init__(self) -> None:
        self._improvements = 0

    def news(self, job: service_pb2.Job) -> JobInfo:
        """The job, with its result only where that is final or new."""
        if job.HasField("result") and not job.HasField("end_time"):
            if job.improvements == self._improvements:
                job.ClearField("result")
            self._improvements = job.improvements
        return job_info(job)


def _problem(problem: Problem) -> problem_pb2.Problem:
    if not isinstance(problem, Problem):
        raise TypeError(f"expected a Problem (see batchloom.load), not {type(problem).__name__}")
    try:
        return to_message(problem, problem_pb2.Problem())
    except (TypeError, ValueError):
        require_valid(problem)  # names the field that the message cannot hold
        raise


def _options(keywords: SolveKeywords) -> options_pb2.SolveOptions:
    values: dict[str, Any] = dict(keywords)
    if isinstance(engine := keywords.get("engine"), str):
        values["engine"] = engine_named(engine)
    options = SolveOptions(**values)
    require_valid_options(options)
    converted = to_message(options, options_pb2.SolveOptions())
    if "time_limit" not in keywords:
        converted.ClearField("time_limit")  # the server's default keeps within its own limit
    return converted
