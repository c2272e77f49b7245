"""What happens around every call, however it came: rights, reading, errors, log and metrics."""

from __future__ import annotations

import contextlib
import logging
import time
import traceback
from collections.abc import AsyncGenerator, Callable, Iterator
from dataclasses import dataclass
from typing import Any, NoReturn

import grpc
from google.protobuf.message import DecodeError, Message

from batchloom.plant.findings import InputError
from batchloom.plant.tokens import Role
from batchloom.server import metrics
from batchloom.server.callers import Caller, Tokens
from batchloom.server.checks import faults_found
from batchloom.server.counting import require_few_entries
from batchloom.server.logs import log
from batchloom.server.reading import require_understood, within
from batchloom.server.refusals import Refusal, bad_input, exhausted
from batchloom.server.service import Context, SchedulerService
from batchloom.server.settings import MAX_BATCH_ENTRIES, MAX_ENTRIES
from batchloom.server.store import StoreError
from batchloom.server.threads import Threads
from batchloom.v1 import service_pb2

SERVICE = service_pb2.DESCRIPTOR.services_by_name["SchedulerService"]

# A call that is not listed is for admins.
_ROLES = dict.fromkeys(
    [
        "CheckProblem",
        "VerifySchedule",
        "GetJob",
        "ListJobs",
        "WatchJob",
        "WatchBatch",
        "AdvanceProblem",
        "DiffResults",
        "ExportSchedule",
    ],
    Role.READ,
) | dict.fromkeys(["Solve", "SubmitJob", "SubmitBatch", "CancelJob", "DeleteJob"], Role.SUBMIT)
_SMALL = 4096  # bytes, which are read sooner than a thread starts


@dataclass(frozen=True)
class Call:
    """What is known of a call before its message."""

    method: str
    peer: str
    authorization: str
    certificate: str | None = None
    time_remaining: Callable[[], float | None] = lambda: None


class Calls:
    """Answers for the service. Each method raises a Refusal, and no other error."""

    def __init__(self, service: SchedulerService, tokens: Tokens) -> None:
        self._service, self._tokens = service, tokens
        self._reading = Threads(2, "read")

    def allows(self, method: str, authorization: str) -> bool:
        """Whether a call's message is worth reading."""
        try:
            self._caller(Call(method, "", authorization))
        except Refusal:
            return False
        return True

    def turn_away(self, call: Call) -> NoReturn:
        """Refuse a call that was not allowed."""
        with self._attended(call):
            self._caller(call)
            raise Refusal(grpc.StatusCode.UNAVAILABLE, "the tokens have just changed; call again")

    @contextlib.contextmanager
    def logging_refusals(self, call: Call) -> Iterator[None]:
        """Around what may refuse a call before it is answered."""
        try:
            yield
        except Exception:
            with self._attended(call):
                raise

    @contextlib.contextmanager
    def attending(self, call: Call) -> Iterator[Caller]:
        """Around a call that is answered elsewhere."""
        with self._attended(call):
            yield self._caller(call)

    async def answer(self, call: Call, data: bytes) -> Message:
        """The response to a serialized request."""
        with self._attended(call):
            context = Context(self._caller(call), call.time_remaining)
            try:
                request = await self._request(call.method, data)
            except InputError as error:
                found = within("problem", error.faults)
                if call.method == "CheckProblem" and len(found) == len(error.faults):
                    return faults_found(found)  # they are its answer
                raise bad_input(error.faults) from None
            response: Message = await getattr(self._service, call.method)(request, context)
            return response

    async def stream(self, call: Call, data: bytes) -> AsyncGenerator[Message, None]:
        """The responses to a serialized request, for as long as the caller's token holds."""
        with self._attended(call):
            context = Context(self._caller(call), call.time_remaining)
            try:
                request = await self._request(call.method, data)
            except InputError as error:
                raise bad_input(error.faults) from None
            responses = getattr(self._service, call.method)(request, context)
            async with contextlib.aclosing(responses):
                async for response in responses:
                    self._caller(call)
                    yield response

    def _caller(self, call: Call) -> Caller:
        caller = self._tokens.caller(call.authorization, call.certificate)
        known = call.method in SERVICE.methods_by_name  # or else it is reflection, or the page's
        caller.require(_ROLES.get(call.method, Role.ADMIN) if known else Role.READ, call.method)
        return caller

    async def _request(self, method: str, data: bytes) -> Message:
        if len(data) <= _SMALL:
            return self._read(method, data)
        return await self._reading.run(self._read, method, data)

    def _read(self, method: str, data: bytes) -> Message:
        descriptor = SERVICE.methods_by_name[method].input_type
        require_few_entries(data, descriptor, most_entries(method))
        try:
            request: Message = getattr(service_pb2, descriptor.name).FromString(data)
        except DecodeError:
            message = f"the message is not a {descriptor.name}"
            raise Refusal(grpc.StatusCode.INVALID_ARGUMENT, message) from None
        require_understood(request, data)
        return request

    @contextlib.contextmanager
    def _attended(self, call: Call) -> Iterator[None]:
        began, code, who = time.monotonic(), grpc.StatusCode.CANCELLED, ""
        with contextlib.suppress(Refusal):
            who = self._tokens.caller(call.authorization, call.certificate).name
        try:
            yield
            code = grpc.StatusCode.OK
        except Exception as error:
            refusal = _as_refusal(error, call.method)
            code = refusal.code
            raise refusal from None
        finally:
            seconds = time.monotonic() - began
            metrics.CALLS.labels(call.method, code.name).inc()
            metrics.CALL_SECONDS.labels(call.method).observe(seconds)
            level = logging.DEBUG if code is grpc.StatusCode.OK else logging.INFO
            facts: dict[str, Any] = {"method": call.method, "code": code.name, "peer": call.peer}
            log("call", level, **facts, caller=who, seconds=round(seconds, 4))


def most_entries(method: str) -> int:
    """How many entries all lists of a request may have."""
    return MAX_BATCH_ENTRIES if method == "SubmitBatch" else MAX_ENTRIES


def _as_refusal(error: Exception, method: str) -> Refusal:
    if isinstance(error, Refusal):
        return error
    if isinstance(error, StoreError):
        log("store_failed", logging.ERROR, method=method, error=str(error))
        return exhausted(str(error))
    log("call_failed", logging.ERROR, method=method, traceback=traceback.format_exc())
    return Refusal(grpc.StatusCode.INTERNAL, "the server failed; its log has the details")
