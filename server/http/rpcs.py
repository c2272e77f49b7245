"""Each method of the proto as `POST /batchloom.v1.SchedulerService/METHOD`."""

from __future__ import annotations

import asyncio
import contextlib
import json
from collections.abc import AsyncGenerator, AsyncIterator
from functools import partial
from typing import Any

from google.protobuf.message import Message
from starlette.requests import Request
from starlette.responses import Response, StreamingResponse
from starlette.routing import Route

from batchloom.plant.findings import InputError
from batchloom.server.calls import SERVICE, Call, Calls, most_entries
from batchloom.server.http.errors import error_body
from batchloom.server.http.json_mapping import from_json, to_json
from batchloom.server.http.requests import call_of, read_body, while_connected
from batchloom.server.refusals import Refusal, bad_input
from batchloom.server.settings import MIB, Settings
from batchloom.server.threads import Threads

JSON, JSON_LINES = "application/json", "application/x-ndjson"
_SMALL = 2048  # bytes, which are converted sooner than a thread starts
_HEARTBEAT = 15.0  # s; proxies cut a stream that is silent for long


class Rpcs:
    """A stream is one JSON object to a line. One that breaks off ends with its `error`."""

    def __init__(self, calls: Calls, settings: Settings) -> None:
        self._calls, self._most = calls, settings.max_message_mib * MIB
        # Apart, so that large requests hold up no answer.
        self._reading, self._writing = Threads(2, "json"), Threads(2, "json")

    def routes(self) -> list[Route]:
        """One for each method."""
        return [
            Route(f"/{SERVICE.full_name}/{each.name}", partial(self._serve, each), methods=["POST"])
            for each in SERVICE.methods
        ]

    async def _serve(self, method: Any, request: Request) -> Response:
        call = call_of(request, method.name)
        if not self._calls.allows(call.method, call.authorization):
            self._calls.turn_away(call)
        with self._calls.logging_refusals(call):
            data = await self._request(method, await read_body(request, JSON, self._most))
        if not method.server_streaming:
            answer = await while_connected(request, self._answer(call, data))
            return Response(answer, media_type=JSON)
        responses = self._calls.stream(call, data)
        first = await anext(responses, None)  # a refusal at the start gets its status
        headers = {"X-Accel-Buffering": "no"}
        return StreamingResponse(self._lines(first, responses), 200, headers, JSON_LINES)

    async def _request(self, method: Any, body: bytes) -> bytes:
        read = partial(from_json, body, method.input_type, most_entries(method.name))
        try:
            return read() if len(body) <= _SMALL else await self._reading.run(read)
        except InputError as error:
            raise bad_input(error.faults) from None

    async def _answer(self, call: Call, data: bytes) -> bytes:
        return await self._json(await self._calls.answer(call, data))

    async def _json(self, message: Message) -> bytes:
        if message.ByteSize() <= _SMALL:
            return to_json(message)
        return await self._writing.run(to_json, message)

    async def _lines(
        self, first: Message | None, rest: AsyncGenerator[Message, None]
    ) -> AsyncIterator[bytes]:
        message, coming = first, None
        try:
            while message is not None:
                yield await self._json(message) + b"\n"
                coming = asyncio.ensure_future(anext(rest, None))
                while not (await asyncio.wait([coming], timeout=_HEARTBEAT))[0]:
                    yield b" "  # white space before the next object
                message = coming.result()
        except Refusal as refusal:
            yield json.dumps({"error": error_body(refusal)}).encode() + b"\n"
        finally:
            if coming is None or not coming.cancel():
                with contextlib.suppress(Refusal):
                    await rest.aclose()
