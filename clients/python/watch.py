"""Following a job or a batch through as many streams as it takes."""

from __future__ import annotations

import dataclasses
import math
import time
from typing import Any

import grpc

from batchloom.client.channel import Line, Retries
from batchloom.client.errors import JobNotFoundError
from batchloom.client.job_info import JobInfo, job_info
from batchloom.v1 import service_pb2

_LEAST_SECONDS = 0.1
"""A stream always has a moment for a finished job's one answer."""


class Watch:
    """Follows a job. Without `interim`, only the final result is sent. `timeout` is in seconds."""

    def __init__(
        self, line: Line, subject_id: str, *, interim: bool, timeout: float | None = None
    ) -> None:
        self.over = False
        self._line, self._id, self._interim = line, subject_id, interim
        self._retries = Retries(line)
        self._deadline = math.inf if timeout is None else time.monotonic() + timeout
        self._told: dict[str, JobInfo] = {}  # the last of each job, without its result
        self._improvements: dict[str, int] = {}

    def join(self, stub: Any) -> Any:
        """Open a stream."""
        request = service_pb2.WatchJobRequest(
            job_id=self._id, omit_interim_results=not self._interim
        )
        left = max(self._deadline - time.monotonic(), _LEAST_SECONDS)
        timeout = left if left < math.inf else None
        return stub.WatchJob(request, timeout=timeout, metadata=self._line.metadata)

    def news(self, job: service_pb2.Job) -> JobInfo | None:
        """The job, unless a new stream only repeats it. Its result is final, or new."""
        self._retries.answered()
        is_final = job.HasField("end_time")
        self.over = is_final and job.id == self._id
        told = self._told.get(job.id)
        if told is not None and told.finished:
            return None
        if job.HasField("result") and not is_final:
            if job.improvements == self._improvements.get(job.id, 0):
                job.ClearField("result")
            self._improvements[job.id] = job.improvements
        info = job_info(job)
        self._told[job.id] = dataclasses.replace(info, result=None)
        return None if info == told else info

    def stream_ended(self) -> None:
        """Note a stream's end without an error. A job's watch is over only when the job is."""

    def pause_after(self, error: grpc.RpcError) -> float:
        """The seconds to wait before joining again. Raises where it is not to."""
        if time.monotonic() >= self._deadline:
            raise TimeoutError(f"job {self._id} has not finished") from None
        return self._retries.pause_after(error)


class BatchWatch(Watch):
    """Follows all jobs of a batch."""

    def join(self, stub: Any) -> Any:
        """Open a stream."""
        request = service_pb2.WatchBatchRequest(
            batch_id=self._id, omit_interim_results=not self._interim
        )
        return stub.WatchBatch(request, metadata=self._line.metadata)

    def stream_ended(self) -> None:
        """Only the server knows which jobs the batch has."""
        self.over = True

    def one_by_one(self, listed: list[JobInfo]) -> list[Watch]:
        """For a server without WatchBatch: a watch for each of the listed jobs, oldest first."""
        watches = []
        for info in reversed(listed):
            if self._id and info.batch_id == self._id:  # an empty id lists every job
                watches.append(watch := Watch(self._line, info.id, interim=self._interim))
                watch._told, watch._improvements = self._told, self._improvements
        if not watches:
            raise JobNotFoundError(f"there is no batch {self._id!r}") from None
        return watches
