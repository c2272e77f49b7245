"""All jobs of a batch on one stream."""

from __future__ import annotations

import asyncio
from collections.abc import AsyncGenerator, AsyncIterator

import grpc

from batchloom.server.jobs import Jobs
from batchloom.server.refusals import Refusal
from batchloom.v1.service_pb2 import Job

_Report = tuple[Job | Exception | None, asyncio.Event]


async def watch_batch(
    jobs: Jobs, batch_id: str, interim_results: bool
) -> AsyncGenerator[Job, None]:
    """Each job now and after each change, until all have finished. A slow reader skips changes."""
    ids = await jobs.batch_ids(batch_id) if batch_id else []
    if not ids:
        message = f"there is no batch {batch_id!r}; its jobs may have been deleted, or have expired"
        raise Refusal(grpc.StatusCode.NOT_FOUND, message)
    reports: asyncio.Queue[_Report] = asyncio.Queue()
    followers, waiting, running, sent = [], ids[::-1], 0, False
    try:
        while waiting or running:
            # One joins for each that is sent, so that the results are not all in memory at once.
            if waiting and (sent or reports.empty()):
                states = jobs.watch(waiting.pop(), interim_results=interim_results)
                followers.append(asyncio.create_task(_follow(states, reports)))
                running += 1
            report, taken = await reports.get()
            if isinstance(report, Exception):
                raise report
            sent = report is not None
            if report is None:
                running -= 1
            else:
                yield report
            taken.set()
    finally:
        for each in followers:
            each.cancel()


async def _follow(states: AsyncIterator[Job], reports: asyncio.Queue[_Report]) -> None:
    """Report each state once the last is taken, and then None or an error."""
    ending: Exception | None = None
    try:
        async for job in states:
            reports.put_nowait((job, taken := asyncio.Event()))
            await taken.wait()
    except Exception as error:
        gone = (grpc.StatusCode.NOT_FOUND, grpc.StatusCode.DATA_LOSS)
        ending = None if isinstance(error, Refusal) and error.code in gone else error
    reports.put_nowait((ending, asyncio.Event()))
