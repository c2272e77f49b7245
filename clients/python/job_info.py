"""A job as the server reports it. `service.proto` documents each field."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from enum import Enum

from batchloom.plant.messages import from_message
from batchloom.plant.options import Progress
from batchloom.plant.result import Result, Status
from batchloom.v1 import service_pb2


class JobState(Enum):
    """Where a job stands."""

    QUEUED = 1
    RUNNING = 2
    SUCCEEDED = 3
    FAILED = 4
    CANCELLED = 5


@dataclass(frozen=True, kw_only=True)
class JobInfo:
    """A job at one moment. Each call says whether it fills `result`."""

    id: str
    state: JobState
    name: str = ""
    batch_id: str = ""
    request_id: str = ""
    labels: Mapping[str, str] = field(default_factory=dict)
    create_time: datetime
    start_time: datetime | None = None
    end_time: datetime | None = None
    attempts: int = 0
    progress: Progress = field(default_factory=Progress)
    improvements: int = 0
    status: Status = Status.UNSPECIFIED
    failure: str = ""
    result: Result | None = None
    submitted_by: str = ""

    @property
    def finished(self) -> bool:
        """Whether the state is final."""
        return self.state not in (JobState.QUEUED, JobState.RUNNING)


def job_info(job: service_pb2.Job) -> JobInfo:
    """The dataclass for a job's message."""
    return JobInfo(
        id=job.id,
        state=JobState(job.state),
        name=job.name,
        batch_id=job.batch_id,
        request_id=job.request_id,
        labels=dict(sorted(job.labels.items())),
        create_time=job.create_time.ToDatetime(UTC),
        start_time=job.start_time.ToDatetime(UTC) if job.HasField("start_time") else None,
        end_time=job.end_time.ToDatetime(UTC) if job.HasField("end_time") else None,
        attempts=job.attempts,
        progress=from_message(job.progress, Progress),
        improvements=job.improvements,
        status=Status(job.status),
        failure=job.failure.message,
        result=from_message(job.result, Result) if job.HasField("result") else None,
        submitted_by=job.submitted_by,
    )
