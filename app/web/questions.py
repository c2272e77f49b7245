"""What the page's script sends, and the plain JSON that it gets back."""

from __future__ import annotations

import base64
import json
from collections.abc import Iterable
from typing import Any, TypeVar

from google.protobuf.json_format import MessageToDict
from google.protobuf.message import Message

from batchloom.plant.files import Upload
from batchloom.plant.findings import Fault, InputError
from batchloom.plant.messages import from_message, to_message
from batchloom.plant.printable import printable
from batchloom.plant.problem import Problem
from batchloom.plant.validation.limits import MAX_PROBLEM_BYTES
from batchloom.server.callers import Caller
from batchloom.server.http.json_mapping import require_few_entries
from batchloom.server.refusals import Refusal, bad_input
from batchloom.server.settings import MAX_ENTRIES, MAX_ID
from batchloom.v1.service_pb2 import GetJobResponse

T = TypeVar("T")
Json = dict[str, Any]
Answer = Json | bytes

MAX_BODY = 3 * MAX_PROBLEM_BYTES  # a plant and its orders, in base 64
_MOST_JOBS = 2
_LONGEST_NAME = 255


class Question:
    """A JSON object. `jobs` gets those that it names, each with its problem and result."""

    def __init__(self, body: bytes, caller: Caller) -> None:
        self.caller = caller
        self.jobs: list[GetJobResponse] = []
        try:
            require_few_entries(body, MAX_ENTRIES)
            self._fields = json.loads(body)
        except InputError as error:
            raise bad_input(error.faults) from None
        except (ValueError, RecursionError):
            raise _malformed("", "the body is not JSON") from None
        if not isinstance(self._fields, dict):
            raise _malformed("", "the body must be an object")

    def has(self, name: str) -> bool:
        """Whether a field is given, and is neither null nor false."""
        return self._fields.get(name) not in (None, False)

    def get(self, name: str, kind: type[T]) -> T:
        """A field that must be there."""
        if not isinstance(value := self._fields.get(name), kind):
            raise _malformed(name, f"must be a {kind.__name__}")
        return value

    def texts(self, name: str) -> list[str]:
        """A list of texts."""
        if not all(isinstance(each, str) for each in self.get(name, list)):
            raise _malformed(name, "must hold texts")
        return list(map(printable, self.get(name, list)))

    def upload(self, name: str) -> Upload:
        """A file, sent as its `name` and its `data` in base 64."""
        file = self.get(name, dict)
        try:
            data = base64.b64decode(file["data"], validate=True)
            return Upload(printable(file["name"])[-_LONGEST_NAME:], data)
        except (KeyError, TypeError, ValueError):
            raise _malformed(name, "must have a name, and data in base 64") from None

    def job_ids(self) -> list[str]:
        """The ids under `jobs`."""
        ids = self.texts("jobs") if self.has("jobs") else []
        if len(ids) > _MOST_JOBS or any(len(each) > MAX_ID for each in ids):
            raise _malformed("jobs", f"must be the ids of up to {_MOST_JOBS} jobs")
        return ids

    def job(self, place: int = 0) -> GetJobResponse:
        """One of the jobs."""
        if place >= len(self.jobs):
            raise _malformed("jobs", "names too few jobs")
        return self.jobs[place]

    def problem(self, place: int = 0) -> Problem:
        """What one of the jobs solves."""
        return from_message(self.job(place).problem, Problem)


def message_json(value: object, message: Message) -> Json:
    """A dataclass as the service's calls take it."""
    return MessageToDict(to_message(value, message))


def faults_json(faults: Iterable[Fault]) -> list[Json]:
    """Each with its place, path and message."""
    return [{name: printable(text) for name, text in vars(each).items()} for each in faults]


def _malformed(path: str, message: str) -> Refusal:
    return bad_input([Fault(path=path, message=message)])
