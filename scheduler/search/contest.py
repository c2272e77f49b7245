"""Several searches side by side, of which the most promising get most of the time."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace

from batchloom.model.tuning import SOLVERS
from batchloom.scheduler.runtime.session import Assignment
from batchloom.scheduler.search.search import Search
from batchloom.scheduler.tuning.goals import CONTEST
from batchloom.scheduler.tuning.search import SEARCH


@dataclass(eq=False)
class Contender:
    """A search whose scores count with `offset` added. Unless it `competes`, it only helps."""

    search: Search
    offset: float = 0.0
    share: float = 1.0
    competes: bool = True
    trials: int = 0
    running: int = 0
    turn: float = 0.0

    @property
    def score(self) -> float:
        """Its best score so far."""
        score = self.search.state.score
        return -math.inf if score is None else score + self.offset


class Contest:
    """`errands` are single assignments that go before all contenders."""

    def __init__(self) -> None:
        self.contenders: list[Contender] = []
        self.errands: deque[Callable[[float], Assignment]] = deque()
        self._errands_running = 0

    @property
    def leader(self) -> float:
        """The best score of all."""
        return max(
            (contender.score for contender in self.contenders if contender.competes),
            default=-math.inf,
        )

    @property
    def done(self) -> bool:
        """Whether no contender can win any more."""
        return not (
            self.errands
            or self._errands_running
            or any(contender.competes for contender in self.live())
        )

    def add(self, contender: Contender) -> None:
        """Let a contender join, level with the others."""
        contender.turn = min((other.turn for other in self.live()), default=0.0)
        self.contenders.append(contender)

    def live(self) -> list[Contender]:
        """The contenders that may still win, or have yet to show what they can do."""
        leader = self.leader
        return [
            contender
            for contender in self.contenders
            if not contender.search.done and not self._beaten(contender, leader)
        ]

    def next_assignment(self, seconds: float) -> Assignment | None:
        """The assignment of the contender whose turn it is."""
        if self.errands:
            return self._errand(self.errands.popleft()(seconds))
        for contender in sorted(self.live(), key=self._place_in_line):
            contender.search.state.bar = self.leader - contender.offset
            if assignment := contender.search.next_assignment(seconds):
                return self._timed(contender, assignment)
        return None

    def _place_in_line(self, contender: Contender) -> float:
        return contender.turn + SEARCH.usual_seconds * contender.running / self._weight(contender)

    def _beaten(self, contender: Contender, leader: float) -> bool:
        state = contender.search.state
        hope = state.bound + contender.offset
        return contender.trials >= CONTEST.first_trials and hope <= leader + state.gap * abs(leader)

    def _weight(self, contender: Contender) -> float:
        leader = self.leader
        if contender.trials < CONTEST.first_trials or leader == -math.inf:
            return contender.share
        # A contender that is still improving is credited with some of the way to its bound.
        state, score = contender.search.state, contender.score
        hope = min(state.bound + contender.offset, leader + CONTEST.near * abs(leader))
        credit = CONTEST.credit ** (state.since_best / CONTEST.first_trials)
        expected = score + credit * (hope - score) if score > -math.inf else -math.inf
        behind = max(0.0, leader - expected) / (abs(leader) or 1.0)
        fresh = 1 / (1 + state.since_best / CONTEST.halving)
        return contender.share * (CONTEST.least_weight + math.exp(-behind / CONTEST.near)) * fresh

    def _timed(self, contender: Contender, assignment: Assignment) -> Assignment:
        def on_end(seconds: float) -> None:
            assignment.on_end(seconds)
            contender.running -= 1
            contender.trials += 1
            contender.turn += (seconds + SOLVERS.least_seconds) / self._weight(contender)

        contender.running += 1
        return replace(assignment, on_end=on_end)

    def _errand(self, assignment: Assignment) -> Assignment:
        def on_end(seconds: float) -> None:
            self._errands_running -= 1

        self._errands_running += 1
        return replace(assignment, on_end=on_end)
