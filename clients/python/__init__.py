"""Clients of the gRPC service. They import no solver."""

from batchloom.client.asynchronous import AsyncClient, AsyncJob
from batchloom.client.blocking import Client, Job
from batchloom.client.calls import ProblemCheck
from batchloom.client.errors import (
    AuthenticationError,
    JobFailedError,
    JobNotFinishedError,
    JobNotFoundError,
    LimitError,
    PermissionDeniedError,
    RequestConflictError,
    ServerError,
    ServerUnavailableError,
)
from batchloom.client.job_info import JobInfo, JobState

__all__ = [
    "AsyncClient",
    "AsyncJob",
    "AuthenticationError",
    "Client",
    "Job",
    "JobFailedError",
    "JobInfo",
    "JobNotFinishedError",
    "JobNotFoundError",
    "JobState",
    "LimitError",
    "PermissionDeniedError",
    "ProblemCheck",
    "RequestConflictError",
    "ServerError",
    "ServerUnavailableError",
]
