"""The stored jobs that pass the filters of ListJobs."""

from __future__ import annotations

from collections.abc import Iterator

from batchloom.server.reader import Reader
from batchloom.server.rows import Rows
from batchloom.server.store_errors import DamagedFileError
from batchloom.v1.service_pb2 import Job, ListJobsRequest


def listing(
    reader: Reader, filters: ListJobsRequest, below: int, at_once: int
) -> Iterator[tuple[int, Job]]:
    """The sound ones with their sequence numbers, newest first, below a number."""
    while numbers := _candidates(reader, filters, below, at_once):
        yield from (pair for pair in reader.sound(numbers, Rows.job) if _passes(pair[1], filters))
        below = min(numbers)


def _candidates(reader: Reader, filters: ListJobsRequest, below: int, most: int) -> list[int]:
    conditions = ["seq < ?"]
    values: list[object] = [below]
    if states := set(filters.states):
        conditions.append(f"state IN ({', '.join('?' * len(states))})")
        values += states
    if filters.batch_id:
        conditions.append("batch_id = ?")
        values.append(filters.batch_id)
    for label in filters.labels.items():
        conditions.append("id IN (SELECT id FROM labels WHERE key = ? AND value = ?)")
        values += label
    query = f"{' AND '.join(conditions)} ORDER BY seq DESC LIMIT ?"
    try:
        numbers = reader.numbers(query, *values, most)
    except DamagedFileError:  # a damaged page is in the way, so go through them one by one
        with reader.rows() as rows:
            numbers = rows.all_numbers()[::-1]
    return [seq for seq in numbers if seq < below]


def _passes(job: Job, filters: ListJobsRequest) -> bool:
    return (
        (not filters.states or job.state in filters.states)
        and filters.batch_id in ("", job.batch_id)
        and all(job.labels.get(key) == value for key, value in filters.labels.items())
    )
