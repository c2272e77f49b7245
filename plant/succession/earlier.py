"""An earlier plan, seen from a later time 0."""

from __future__ import annotations

from datetime import timedelta

from batchloom.plant.problem import Problem
from batchloom.plant.result import Batch, Result
from batchloom.plant.tolerances import TIME

SAME_START = 1 / 60  # h; a batch that starts within a minute of its old time has not moved


def hours_between(earlier: Result, later: Problem | Result) -> float:
    """How much later the other's time 0 is: by their dates, or else by their histories."""
    if earlier.start_time is None or later.start_time is None:
        return later.history.elapsed - earlier.history.elapsed
    seconds = timedelta(seconds=later.start_time.timestamp() - earlier.start_time.timestamp())
    return seconds / timedelta(hours=1)


def bare(batch: Batch, passed: float = 0.0) -> Batch:
    """What says where a batch stands, on a clock that starts so many hours later."""
    start, end = (round(time - passed, 10) + 0.0 for time in (batch.start, batch.end))
    return Batch(
        id=batch.id, task=batch.task, unit=batch.unit, start=start, end=end, size=batch.size
    )


def still_to_start(earlier: Result, later: Problem | Result) -> list[Batch]:
    """The earlier plan's batches that have not started by the later time 0, on that clock."""
    passed, postponed = hours_between(earlier, later), set(later.history.postponed)
    batches = {each.id: each for each in earlier.schedule.batches} if earlier.schedule else {}
    return [
        bare(batch, passed)
        for batch in batches.values()
        if batch.id in postponed or batch.start >= max(passed, 0.0) - TIME
    ]


def has_moved(old: Batch, new: Batch) -> bool:
    """Whether a batch has another unit or start. Both are on one clock."""
    return old.unit != new.unit or abs(old.start - new.start) > SAME_START
