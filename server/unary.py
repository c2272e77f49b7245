"""A solve that lives as long as its call."""

from __future__ import annotations

import asyncio
import time

import grpc

from batchloom.server.attempt import AttemptEnd
from batchloom.server.best import Best
from batchloom.server.reading import under
from batchloom.server.refusals import Refusal, bad_input, exhausted, stopping
from batchloom.server.workers import Turn, Workers
from batchloom.v1 import result_pb2, service_pb2

_FOR_EVER = 1e9  # s
_LOOK_EVERY = 0.25  # s


async def solve_in_call(
    workers: Workers, request: service_pb2.SolveRequest, time_remaining: float | None
) -> result_pb2.Result:
    """The best result that can be had within the time that remains of the call."""
    remaining = _FOR_EVER if time_remaining is None else time_remaining
    # One margin for the answer's way back, and one before it for the solver to finish by itself.
    margin = min(remaining / 5, max(0.4, remaining / 20), 3.0)
    answer_by = time.monotonic() + remaining - margin
    workers.require_room(1)
    turn = workers.line_up(urgent=True)
    running = None
    try:
        await _wait_for_worker(workers, turn, answer_by - 2 * margin)
        available = max(answer_by - margin - time.monotonic(), 0.001)
        request.options.time_limit = min(request.options.time_limit, available)
        best = Best(request.problem)
        running = workers.run(turn, request, best.take)
        running.add_done_callback(lambda _: workers.release(turn))
        await asyncio.wait([running], timeout=answer_by - time.monotonic())
        return _answer(running.result() if running.done() else AttemptEnd(), best, turn)
    finally:  # also when the caller has gone away
        workers.interrupt(turn)
        if running is None:
            workers.release(turn)


async def _wait_for_worker(workers: Workers, turn: Turn, until: float) -> None:
    while not turn.granted.done():
        if workers.obstacle:
            raise _cannot_start(workers.obstacle)
        if (left := until - time.monotonic()) <= 0:
            raise exhausted("no worker came free before the call's deadline; SubmitJob can wait")
        await asyncio.wait([turn.granted], timeout=min(left, _LOOK_EVERY))
    if not turn.granted.result():
        raise stopping()


def _cannot_start(obstacle: str) -> Refusal:
    message = f"solves cannot start now: {obstacle}; SubmitJob can wait"
    return Refusal(grpc.StatusCode.UNAVAILABLE, message)


def _answer(ending: AttemptEnd, best: Best, turn: Turn) -> result_pb2.Result:
    if ending.hindered:
        raise _cannot_start(ending.message)
    if ending.failure == service_pb2.FAILURE_REASON_INVALID_INPUT:
        raise bad_input(under("problem", ending.faults))
    if ending.failure == service_pb2.FAILURE_REASON_MEMORY_LIMIT:
        raise exhausted(ending.message)
    if ending.failure:
        raise Refusal(grpc.StatusCode.INTERNAL, ending.message)
    if not turn.stop.is_set():
        return best.final(ending, result_pb2.STOP_REASON_TIME_LIMIT)
    result = best.final(ending, result_pb2.STOP_REASON_CANCELLED)
    if result.status == result_pb2.STATUS_NO_SCHEDULE_FOUND:
        raise stopping()
    return result
