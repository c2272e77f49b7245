"""Rule 9: when calendars are closed, and which level of a resource then counts."""

from __future__ import annotations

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


def closed_periods(replay: Replay, calendar: str) -> list[Window]:
    """When a calendar is closed. What lies beyond the schedule has broken another rule."""
    if calendar not in replay.closed:
        until = min(max(0.0, replay.timeline.length), length_range(replay.problem.goal)[1])
        replay.closed[calendar] = closed_windows(replay.problem, calendar, 0.0, until)
    return replay.closed[calendar]


def levels_of(replay: Replay, resource: Resource) -> list[Level]:
    """A resource's values over time, from time 0 on."""
    changes = [
        (time, (place, change))
        for place, level in enumerate(resource.levels)
        for window in closed_periods(replay, level.calendar)
        for time, change in zip(window, (1, -1), strict=True)
    ]
    closed = [0] * len(resource.levels)
    levels = []
    # By instant, as one shift may end a rounding error before the next begins.
    for time, instant in replay.timeline.instants(changes):
        for place, change in instant:
            closed[place] += change
        if all(closed):
            levels.append(Level(time, resource.capacity, resource.price, ""))
            continue
        given = resource.levels[closed.index(0)]
        capacity = resource.capacity if given.capacity is None else given.capacity
        price = resource.price if given.price is None else given.price
        levels.append(Level(time, capacity, price, given.calendar))
    return levels
