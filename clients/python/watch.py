"""Following a job through as many streams as it takes."""

from __future__ import annotations

import math
import time
from typing import Any

import grpc

from batchloom.client.channel import Line, Retries
from batchloom.client.job_info import JobInfo, job_info
from batchloom.v1 import service_pb2

_LEAST_SECONDS = 0.1
"""A stream always has a moment for a finished job's one answer."""


class Watch:
    """Without `interim`, only the final result is sent. It gives up after `timeout` seconds."""

    def __init__(
        self, line: Line, job_id: str, *, interim: bool, timeout: float | None = None
    ) -> None:
        self._request = service_pb2.WatchJobRequest(job_id=job_id, omit_interim_results=not interim)
        self._metadata, self._retries = line.metadata, Retries(line)
        self._deadline = math.inf if timeout is None else time.monotonic() + timeout
        self._improvements = 0

    def join(self, stub: Any) -> Any:
        """Open a stream."""
        left = max(self._deadline - time.monotonic(), _LEAST_SECONDS)
        timeout = left if left < math.inf else None
        return stub.WatchJob(self._request, timeout=timeout, metadata=self._metadata)

    def news(self, job: service_pb2.Job) -> JobInfo:
        """The job, with its result only where that is final or new to this watch."""
        self._retries.answered()
        if job.HasField("result") and not job.HasField("end_time"):
            if job.improvements == self._improvements:
                job.ClearField("result")
            self._improvements = job.improvements
        return job_info(job)

    def pause_after(self, error: grpc.RpcError) -> float:
        """The seconds to wait before joining again. Raises where it is not to."""
        if time.monotonic() >= self._deadline:
            raise TimeoutError(f"job {self._request.job_id} has not finished") from None
        return self._retries.pause_after(error)
