"""grpc.health.v1.Health: the server is SERVING while solves can start."""

from __future__ import annotations

import asyncio
import logging
from collections.abc import AsyncIterator
from typing import Any

import grpc
from grpc_health.v1 import health_pb2_grpc
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse

from batchloom.server.logs import log
from batchloom.server.workers import Workers
from batchloom.v1 import service_pb2

_NAMES = ("", service_pb2.DESCRIPTOR.services_by_name["SchedulerService"].full_name)
_LOOK_EVERY = 0.25  # s


class Health(health_pb2_grpc.HealthServicer):
    """In place of gRPC's own servicer, whose watchers all go deaf when one of them leaves."""

    def __init__(self, workers: Workers) -> None:
        self._workers = workers

    async def Check(self, request: HealthCheckRequest, context: Any) -> HealthCheckResponse:
        if request.service not in _NAMES:
            await context.abort(grpc.StatusCode.NOT_FOUND, "there is no such service")
        return self._answer(request.service)

    async def Watch(
        self, request: HealthCheckRequest, context: Any
    ) -> AsyncIterator[HealthCheckResponse]:
        sent = None
        while True:
            changed = self._workers.readiness_changed
            if (answer := self._answer(request.service)) != sent:
                yield (sent := answer)
            await changed.wait()

    async def follow_for_ever(self) -> None:
        """Have the workers look at their runner, and log when solves stop or resume starting."""
        logged = ""
        while True:
            self._workers.look_at_runner()
            if (obstacle := self._workers.obstacle) != logged and not self._workers.draining:
                logged = obstacle
                if obstacle:
                    log("not_serving", logging.ERROR, reason=obstacle)
                else:
                    log("serving")
            await asyncio.sleep(_LOOK_EVERY)

    def _answer(self, name: str) -> HealthCheckResponse:
        if name not in _NAMES:
            return HealthCheckResponse(status=HealthCheckResponse.SERVICE_UNKNOWN)
        if not self._workers.serving:
            return HealthCheckResponse(status=HealthCheckResponse.NOT_SERVING)
        return HealthCheckResponse(status=HealthCheckResponse.SERVING)
