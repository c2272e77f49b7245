"""Each call's request and answer. The two clients differ only in how they wait for it."""

from __future__ import annotations

import dataclasses
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Generic, TypedDict, TypeVar

from google.protobuf.message import Message

from batchloom.client.errors import JobFailedError
from batchloom.client.job_info import JobInfo, JobState, job_info
from batchloom.plant.findings import Fault, InputError, Verdict
from batchloom.plant.messages import from_message, to_message
from batchloom.plant.options import Engine, Progress, SolveOptions, engine_named
from batchloom.plant.problem import Problem
from batchloom.plant.result import Explanation, Result, Schedule
from batchloom.plant.validation import require_valid, require_valid_options
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.shape import Types
from batchloom.v1 import options_pb2, problem_pb2, result_pb2, service_pb2

CALL_TIMEOUT = 60.0
Value = TypeVar("Value")
Labels = Mapping[str, str]


class JobHandle:
    """What the handles of both clients share. One can stand in place of its job's result."""

    id: str

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.id!r})"


class SolveKeywords(TypedDict, total=False):
    """The search options, as `batchloom.solve` takes them."""

    time_limit: float
    gap: float
    threads: int
    seed: int
    engine: Engine | str
    warm_start: Result | JobHandle | None
    move_cost: float


@dataclasses.dataclass(frozen=True, kw_only=True)
class ProblemCheck:
    """What a server found in a problem. `conflict` says why a valid one has no schedule."""

    faults: tuple[Fault, ...] = ()
    warnings: tuple[Fault, ...] = ()
    conflict: Explanation | None = None


@dataclasses.dataclass(frozen=True)
class Call(Generic[Value]):
    """A request to one of the service's methods, and how to read its response."""

    method: str
    request: Message
    read: Callable[[Any], Value]
    timeout: float | None = CALL_TIMEOUT


def solve(problem: Problem, options: SolveKeywords) -> Call[Result]:
    """A solve within the call."""
    request = service_pb2.SolveRequest(problem=problem_message(problem), **_search(options))
    return Call("Solve", request, lambda response: from_message(response.result, Result), None)


def check(problem: Problem) -> Call[ProblemCheck]:
    """A problem's faults."""
    request = service_pb2.CheckProblemRequest(problem=problem_message(problem))
    return Call("CheckProblem", request, lambda response: from_message(response, ProblemCheck))


def verify(problem: Problem, result: Result) -> Call[Verdict]:
    """A result's verdict."""
    request = service_pb2.VerifyScheduleRequest(
        problem=problem_message(problem), result=result_message(result)
    )
    return Call("VerifySchedule", request, lambda response: from_message(response.verdict, Verdict))


def submit(
    problem: Problem, options: SolveKeywords, labels: Mapping[str, str] | None, request_id: str
) -> Call[str]:
    """A new job's id. The request always has an id too, so that a retry makes no second job."""
    request = service_pb2.SubmitJobRequest(
        problem=problem_message(problem),
        labels=labels,
        request_id=request_id or str(uuid.uuid4()),
        **_search(options),
    )
    return Call("SubmitJob", request, lambda response: response.job.id)


def submit_batch(
    problems: Iterable[Problem],
    options: SolveKeywords,
    labels: Labels | Sequence[Labels] | None,
    request_id: str,
) -> Call[list[str]]:
    """The id of a new job for each problem."""
    shared, problems = _search(options), list(problems)
    each = labels if isinstance(labels, Sequence) else [labels or {}] * len(problems)
    if len(each) != len(problems):
        message = f"has {len(each)} entries for {len(problems)} problems"
        raise InputError([Fault(path="labels", message=message)])
    entries = [
        service_pb2.BatchEntry(problem=problem_message(problem), labels=own, **shared)
        for problem, own in zip(problems, each, strict=True)
    ]
    request = service_pb2.SubmitBatchRequest(
        entries=entries, request_id=request_id or str(uuid.uuid4())
    )
    return Call("SubmitBatch", request, lambda response: [job.id for job in response.jobs])


def pages(
    states: Iterable[JobState], batch_id: str, labels: Mapping[str, str] | None
) -> Iterator[Call[list[JobInfo]]]:
    """The call for each page of jobs. Each must be made before the next is asked for."""
    numbers = [service_pb2.JobState.ValueType(state.value) for state in states]
    request = service_pb2.ListJobsRequest(states=numbers, batch_id=batch_id, labels=labels)

    def read(page: service_pb2.ListJobsResponse) -> list[JobInfo]:
        request.page_token = page.next_page_token
        return [job_info(job) for job in page.jobs]

    yield Call("ListJobs", request, read)
    while request.page_token:
        yield Call("ListJobs", request, read)


def info(job_id: str, omit_result: bool) -> Call[JobInfo]:
    """A job as it is now."""
    request = service_pb2.GetJobRequest(job_id=job_id, omit_result=omit_result)
    return Call("GetJob", request, lambda response: job_info(response.job))


def problem_of(job_id: str) -> Call[Problem]:
    """What a job solves."""
    request = service_pb2.GetJobRequest(job_id=job_id, omit_result=True, include_problem=True)
    return Call("GetJob", request, lambda response: from_message(response.problem, Problem))


def options_of(job_id: str) -> Call[SolveOptions | None]:
    """How a job searches. Its warm start comes only with the problem."""
    request = service_pb2.GetJobRequest(job_id=job_id, omit_result=True, include_problem=True)

    def read(response: service_pb2.GetJobResponse) -> SolveOptions | None:
        has_options = response.HasField("options")
        return from_message(response.options, SolveOptions) if has_options else None

    return Call("GetJob", request, read)


def cancel(job_id: str) -> Call[JobInfo]:
    """A job, once it is stopped."""
    request = service_pb2.CancelJobRequest(job_id=job_id)
    return Call("CancelJob", request, lambda response: job_info(response.job))


def delete(job_id: str) -> Call[None]:
    """The removal of a job."""
    return Call("DeleteJob", service_pb2.DeleteJobRequest(job_id=job_id), lambda response: None)


def result_of(info: JobInfo) -> Result:
    """The result of a finished job. Raises JobFailedError where the search broke off."""
    if info.state is JobState.FAILED or info.result is None:
        raise JobFailedError(f"job {info.id} failed: {info.failure}", info.result)
    return info.result


def progress_of(info: JobInfo) -> Progress:
    """A watched job as a local solve would report it."""
    has_schedule = info.result is not None and info.result.schedule is not None
    return dataclasses.replace(info.progress, result=info.result if has_schedule else None)


def problem_message(problem: Problem) -> problem_pb2.Problem:
    """A problem for a request."""
    if not isinstance(problem, Problem):
        raise TypeError(f"expected a Problem (see batchloom.load), not {type(problem).__name__}")
    try:
        return to_message(problem, problem_pb2.Problem())
    except (TypeError, ValueError):
        require_valid(problem)  # names the field that the message cannot hold
        raise


def result_message(result: Result, path: str = "result") -> result_pb2.Result:
    """A result for a request."""
    if not isinstance(result, Result):
        raise TypeError(f"expected a Result as {path}, not {type(result).__name__}")
    try:
        return to_message(result, result_pb2.Result())
    except (TypeError, ValueError):
        Types(log := Log()).message(result, Result, path)
        if log.faults:  # they name the field that the message cannot hold
            raise InputError(log.faults) from None
        raise


def _search(keywords: SolveKeywords) -> dict[str, Any]:
    """The fields of a request that say how to search."""
    values: dict[str, Any] = dict(keywords)
    job = keywords.get("warm_start")
    if isinstance(job, JobHandle):  # the server has the schedule
        values["warm_start"] = Result(schedule=Schedule())
    if isinstance(engine := keywords.get("engine"), str):
        values["engine"] = engine_named(engine)
    options = SolveOptions(**values)
    require_valid_options(options)
    converted = to_message(options, options_pb2.SolveOptions())
    if "time_limit" not in keywords:
        converted.ClearField("time_limit")  # the server's default keeps within its own limit
    if isinstance(job, JobHandle):
        converted.ClearField("warm_start")
        return {"options": converted, "warm_start_job_id": job.id}
    return {"options": converted}
