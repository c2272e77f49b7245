"""Rules 9 and 10: when calendars are closed, and which level or tariff then counts."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from batchloom.plant.clock import Window, closed_windows
from batchloom.plant.problem import Resource
from batchloom.plant.verifier.goals import length_range
from batchloom.plant.verifier.state import Replay


class Level(NamedTuple):
    """A resource's values from one time until the next level."""

    start: float
    capacity: float
    price: float
    calendar: str  # empty for the resource's own values


class Prices:
    """A price that changes over time, from (start, price) pairs of which the first is at 0."""

    def __init__(self, changes: Sequence[tuple[float, float]]) -> None:
        self._starts = [start for start, _ in changes]
        self._prices = [price for _, price in changes]
        spans = (price * (end - start) for (start, price), (end, _) in pairwise(changes))
        self._paid = list(accumulate(spans, initial=0.0))

    def at(self, time: float) -> float:
        """The price at a time."""
        return self._prices[bisect_right(self._starts, max(0.0, time)) - 1]

    def between(self, start: float, end: float) -> float:
        """What a rate of 1 costs between two times. Nothing is paid before time 0."""
        return max(0.0, self._until(end) - self._until(start))

    def _until(self, time: float) -> float:
        if time <= 0:
            return 0.0
        place = bisect_right(self._starts, time) - 1
        return self._paid[place] + self._prices[place] * (time - self._starts[place])


def closed_periods(replay: Replay, calendar: str) -> list[Window]:
    """When a calendar is closed. What lies beyond the schedule has broken another rule."""
    if calendar not in replay.closed:
        until = min(max(0.0, replay.timeline.length), length_range(replay.problem.goal)[1])
        replay.closed[calendar] = closed_windows(replay.problem, calendar, 0.0, until)
    return replay.closed[calendar]


def first_open(replay: Replay, calendars: Sequence[str]) -> Iterator[tuple[float, int | None]]:
    """From time 0 on, at each change: the place of the first calendar that is open, if any is."""
    changes = [
        (time, (place, change))
        for place, calendar in enumerate(calendars)
        for window in closed_periods(replay, calendar)
        for time, change in zip(window, (1, -1), strict=True)
    ]
    closed = [0] * len(calendars)
    # By instant, as one shift may end a rounding error before the next begins.
    for time, instant in replay.timeline.instants(changes):
        for place, change in instant:
            closed[place] += change
        yield time, None if all(closed) else closed.index(0)


def levels_of(replay: Replay, resource: Resource) -> list[Level]:
    """A resource's values over time, from time 0 on."""
    levels = []
    for time, place in first_open(replay, [level.calendar for level in resource.levels]):
        if place is None:
            levels.append(Level(time, resource.capacity, resource.price, ""))
            continue
        given = resource.levels[place]
        capacity = resource.capacity if given.capacity is None else given.capacity
        price = resource.price if given.price is None else given.price
        levels.append(Level(time, capacity, price, given.calendar))
    return levels
