"""What a request must satisfy before the server acts on it."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Mapping

from batchloom.plant.findings import Fault, InputError
from batchloom.plant.messages import from_message
from batchloom.plant.options import SolveOptions
from batchloom.plant.problem import Goal
from batchloom.plant.result import Result, Schedule
from batchloom.plant.validation import require_valid_options
from batchloom.plant.validation.limits import MAX_FAULTS
from batchloom.plant.validation.options import require_options_for
from batchloom.server import settings as limits
from batchloom.server.reading import given_twice, under, valid_problem
from batchloom.server.refusals import bad_input
from batchloom.server.settings import Settings
from batchloom.v1 import service_pb2

Solvable = service_pb2.SolveRequest | service_pb2.SubmitJobRequest | service_pb2.BatchEntry


def admit_solve(request: service_pb2.SolveRequest, settings: Settings) -> None:
    """Refuse a solve with faults."""
    _refuse(_solve_faults(request, settings))


def admit_job(request: service_pb2.SubmitJobRequest, settings: Settings) -> None:
    """Refuse a job with faults."""
    faults = [*_solve_faults(request, settings), *_label_faults(request.labels)]
    _refuse([*faults, *_id_faults(request.request_id)])


def admit_batch(request: service_pb2.SubmitBatchRequest, settings: Settings) -> None:
    """Refuse a batch in which any job has faults."""
    if not 1 <= len(request.entries) <= settings.max_queue:
        message = f"must hold 1 to {settings.max_queue} jobs, not {len(request.entries)}"
        raise bad_input([Fault(path="entries", message=message)])
    faults = list(_id_faults(request.request_id))
    for index, entry in enumerate(request.entries):
        found = [*_solve_faults(entry, settings), *_label_faults(entry.labels)]
        faults += under(f"entries[{index}]", found)
        if len(faults) >= MAX_FAULTS:
            break
    _refuse(faults)


def admit_listing(request: service_pb2.ListJobsRequest) -> None:
    """Refuse filters that no job could pass."""
    faults = list(_label_faults(request.labels))
    if request.page_size < 0:
        faults.append(Fault(path="page_size", message="must not be negative"))
    if len(request.states) > MAX_FAULTS:
        raise bad_input([Fault(path="states", message="must name each state only once")])
    for index, state in enumerate(request.states):
        if not state or state not in service_pb2.JobState.values():
            faults.append(Fault(path=f"states[{index}]", message="is not a state of a job"))
    _refuse(faults)


def with_time_limit(request: Solvable, settings: Settings) -> service_pb2.SolveRequest:
    """What is to be solved, with the default time limit written out."""
    solve = service_pb2.SolveRequest(problem=request.problem, options=request.options)
    if not solve.options.HasField("time_limit"):
        solve.options.time_limit = min(SolveOptions().time_limit, settings.max_time_limit)
    return solve


def _refuse(faults: list[Fault]) -> None:
    if faults:
        raise bad_input(faults)


def _solve_faults(request: Solvable, settings: Settings) -> list[Fault]:
    goal = Goal()
    faults = [Fault(path="problem", message="is required")]
    if request.HasField("problem"):
        try:
            goal, faults = valid_problem(request.problem).goal, []
        except InputError as error:
            faults = list(error.faults)
    if request.warm_start_job_id and request.options.HasField("warm_start"):
        faults.append(given_twice("warm_start_job_id", "options.warm_start"))
    return faults + under("options", _option_faults(request, goal, settings))


def _option_faults(request: Solvable, goal: Goal, settings: Settings) -> Iterator[Fault]:
    try:
        options = from_message(request.options, SolveOptions)
        if request.warm_start_job_id:  # it is fetched once the request is admitted
            options = dataclasses.replace(options, warm_start=Result(schedule=Schedule()))
        require_valid_options(options)
        require_options_for(goal, options)
    except InputError as error:
        yield from error.faults
        if any(fault.path == "time_limit" for fault in error.faults):
            return
    if (asked := request.options.time_limit) > settings.max_time_limit:
        most = f"this server allows at most {settings.max_time_limit:g} s"
        yield Fault(path="time_limit", message=f"{most}, not {asked:g}")


def _label_faults(labels: Mapping[str, str]) -> Iterator[Fault]:
    if len(labels) > limits.MAX_LABELS:
        yield Fault(path="labels", message=f"at most {limits.MAX_LABELS}, not {len(labels)}")
        return
    for key, value in sorted(labels.items()):
        if not 1 <= len(key) <= limits.MAX_LABEL_KEY:
            message = f"a key must have 1 to {limits.MAX_LABEL_KEY} characters, not {len(key)}"
            yield Fault(path="labels", message=message)
        elif len(value) > limits.MAX_LABEL_VALUE:
            message = f"must have at most {limits.MAX_LABEL_VALUE} characters, not {len(value)}"
            yield Fault(path=f"labels.{key}", message=message)


def _id_faults(request_id: str) -> Iterator[Fault]:
    if len(request_id) > limits.MAX_ID:
        message = f"must have at most {limits.MAX_ID} characters, not {len(request_id)}"
        yield Fault(path="request_id", message=message)
