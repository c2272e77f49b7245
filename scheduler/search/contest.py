"""Several searches side by side, of which the most promising get most of the time."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace

from batchloom.scheduler.runtime.session import Task
from batchloom.scheduler.search.search import Search

FIRST_JOBS = 4
_NEAR = 0.01
"""A lane this far behind the leader gets about a third of the leader's time."""


@dataclass(eq=False)
class Lane:
    """A search whose scores count with `offset` added. One that is no `rival` only helps others."""

    search: Search
    offset: float = 0.0
    share: float = 1.0
    rival: bool = True
    jobs: int = 0
    running: int = 0
    turn: float = 0.0

    @property
    def score(self) -> float:
        """Its best score so far."""
        score = self.search.state.score
        return -math.inf if score is None else score + self.offset


class Lanes:
    """`errands` are single tasks that go before all lanes."""

    def __init__(self) -> None:
        self.lanes: list[Lane] = []
        self.errands: deque[Callable[[float], Task]] = deque()
        self._errands_running = 0

    @property
    def leader(self) -> float:
        """The best score of all."""
        return max((lane.score for lane in self.lanes if lane.rival), default=-math.inf)

    @property
    def done(self) -> bool:
        """Whether no lane can win any more."""
        return not (
            self.errands or self._errands_running or any(lane.rival for lane in self.live())
        )

    def add(self, lane: Lane) -> None:
        """Let a lane join, level with the others."""
        lane.turn = min((other.turn for other in self.live()), default=0.0)
        self.lanes.append(lane)

    def live(self) -> list[Lane]:
        """The lanes that may still win, or have yet to show what they can do."""
        leader = self.leader
        return [
            lane for lane in self.lanes if not lane.search.done and not self._beaten(lane, leader)
        ]

    def next_task(self, seconds: float) -> Task | None:
        """The task of the lane whose turn it is."""
        if self.errands:
            return self._errand(self.errands.popleft()(seconds))
        for lane in sorted(
            self.live(), key=lambda lane: lane.turn + 0.3 * lane.running / self._weight(lane)
        ):
            lane.search.state.bar = self.leader - lane.offset
            if task := lane.search.next_task(seconds):
                return self._timed(lane, task)
        return None

    def _beaten(self, lane: Lane, leader: float) -> bool:
        state = lane.search.state
        hope = state.bound + lane.offset
        return lane.jobs >= FIRST_JOBS and hope <= leader + state.gap * abs(leader)

    def _weight(self, lane: Lane) -> float:
        leader = self.leader
        if lane.jobs < FIRST_JOBS or leader == -math.inf:
            return lane.share
        # A lane that is still improving is credited with some of the way to its bound.
        hope = min(lane.search.state.bound + lane.offset, leader + _NEAR * abs(leader))
        credit = 0.7 ** (lane.search.state.since_best / 4)
        expected = (
            lane.score + credit * (hope - lane.score) if lane.score > -math.inf else -math.inf
        )
        behind = max(0.0, leader - expected) / (abs(leader) or 1.0)
        fresh = 1 / (1 + lane.search.state.since_best / 20)
        return lane.share * (0.15 + math.exp(-min(behind / _NEAR, 50.0))) * fresh

    def _timed(self, lane: Lane, task: Task) -> Task:
        def on_end(seconds: float) -> None:
            task.on_end(seconds)
            lane.running -= 1
            lane.jobs += 1
            lane.turn += (seconds + 0.01) / self._weight(lane)

        lane.running += 1
        return replace(task, on_end=on_end)

    def _errand(self, task: Task) -> Task:
        def on_end(seconds: float) -> None:
            self._errands_running -= 1

        self._errands_running += 1
        return replace(task, on_end=on_end)
