"""Jobs that a request names in place of their problems and results."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Protocol

import grpc

from batchloom.plant.findings import Fault
from batchloom.server.admission import Solvable, with_time_limit
from batchloom.server.live_job import is_finished
from batchloom.server.reading import given_twice, root_of
from batchloom.server.refusals import Refusal, bad_input, exhausted
from batchloom.server.settings import MIB, Settings
from batchloom.v1 import result_pb2
from batchloom.v1 import service_pb2 as pb

PlanRequest = (
    pb.VerifyScheduleRequest
    | pb.AdvanceProblemRequest
    | pb.DiffResultsRequest
    | pb.ExportScheduleRequest
)

# For each field of such a request, the one that names a job in its place.
_ID_FIELDS = {"result": "job_id", "problem": "job_id", "old": "old_job_id", "new": "new_job_id"}


class JobSource(Protocol):
    """Where jobs are looked up. An unknown id is refused."""

    async def get(self, job_id: str, *, with_result: bool) -> pb.Job:
        """A job as it is now."""

    async def request(self, job_id: str) -> pb.SolveRequest:
        """What a job solves, and how."""


async def fill_in(request: PlanRequest, jobs: JobSource) -> None:
    """Give a request the problems and results of the jobs that it names."""
    named, given = _named(request), {field.name for field, _ in request.ListFields()}
    if faults := [given_twice(_ID_FIELDS[field], field) for field in named if field in given]:
        raise bad_input(faults)
    for field, job_id in named.items():
        if field == "problem":
            getattr(request, field).CopyFrom((await jobs.request(job_id)).problem)
        else:
            getattr(request, field).CopyFrom(await _result(jobs, job_id, _ID_FIELDS[field]))


def as_sent(faults: Iterable[Fault], request: PlanRequest) -> list[Fault]:
    """The faults of a filled request. One in what a job supplied is that of the job's id."""
    named = _named(request)
    return [
        Fault(path=_ID_FIELDS[field], message=f"in this job, {fault}")
        if (field := root_of(fault.path)) in named
        else fault
        for fault in faults
    ]


async def solves_of(
    entries: Sequence[Solvable], jobs: JobSource, settings: Settings
) -> list[pb.SolveRequest]:
    """What is to be solved, each with its own copy of the warm start that it names."""
    solves, room = [], settings.max_message_mib * MIB
    for index, entry in enumerate(entries):
        solves.append(solve := with_time_limit(entry, settings))
        if entry.warm_start_job_id:
            parent = f"entries[{index}]." if isinstance(entry, pb.BatchEntry) else ""
            result = await _result(jobs, entry.warm_start_job_id, f"{parent}warm_start_job_id")
            if (room := room - result.ByteSize()) < 0:
                most = f"{settings.max_message_mib} MiB that this server accepts in a request"
                raise exhausted(f"the warm starts of the jobs named take more than the {most}")
            solve.options.warm_start.CopyFrom(result)
    return solves


def _named(request: PlanRequest) -> dict[str, str]:
    """The fields for which a job is named, each with its id."""
    ids = {field: getattr(request, id_field, "") for field, id_field in _ID_FIELDS.items()}
    return {field: job_id for field, job_id in ids.items() if job_id}


async def _result(jobs: JobSource, job_id: str, path: str) -> result_pb2.Result:
    job = await jobs.get(job_id, with_result=True)
    if job.result.HasField("schedule"):
        return job.result
    if is_finished(job):  # waiting would not help
        raise bad_input([Fault(path=path, message=f"job {job_id} finished without a schedule")])
    message = f"job {job_id} has no schedule yet; wait for one with WatchJob"
    raise Refusal(grpc.StatusCode.FAILED_PRECONDITION, message)
