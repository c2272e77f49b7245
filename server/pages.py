"""Paging through ListJobs. A token names a place, so new and deleted jobs shift no page."""

from __future__ import annotations

import hashlib
import re

from batchloom.plant.findings import Fault
from batchloom.server.refusals import bad_input
from batchloom.server.settings import DEFAULT_PAGE, MAX_PAGE
from batchloom.v1.service_pb2 import ListJobsRequest

_ABOVE_ALL = 2**62


class Page:
    """Which jobs a request asks for: `size` of them, with sequence numbers `below` a limit."""

    def __init__(self, request: ListJobsRequest) -> None:
        filters = (sorted(set(request.states)), request.batch_id, sorted(request.labels.items()))
        self._filters = hashlib.sha256(repr(filters).encode()).hexdigest()[:12]
        self.size = min(request.page_size or DEFAULT_PAGE, MAX_PAGE)
        self.below = self._read(request.page_token) if request.page_token else _ABOVE_ALL

    def token_below(self, sequence_number: int) -> str:
        """The token of the page that follows this job."""
        return f"{self._filters}{sequence_number:x}"

    def _read(self, token: str) -> int:
        if match := re.fullmatch(f"{self._filters}([0-9a-f]{{1,15}})", token):
            return int(match[1], 16)
        message = "is not from a ListJobs call with the same filters"
        raise bad_input([Fault(path="page_token", message=message)])
