"""The search for a campaign's start-up and shut-down, for several arrangements side by side."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from batchloom.model.structure import Structure
from batchloom.model.tolerances import beats
from batchloom.plant.result import Campaign, Schedule
from batchloom.scheduler.bounds.totals import estimate
from batchloom.scheduler.goals.arrangement import Arrangement
from batchloom.scheduler.goals.record import Record
from batchloom.scheduler.goals.steps import start_search, tidy_up
from batchloom.scheduler.runtime.session import Assignment, Session
from batchloom.scheduler.runtime.trials import Outcome
from batchloom.scheduler.search.contest import Contender, Contest
from batchloom.scheduler.search.state import State
from batchloom.scheduler.tuning.goals import CAMPAIGNS, CONTEST


@dataclass(frozen=True)
class Found:
    """An arrangement, and the short schedule that was found for it."""

    arrangement: Arrangement
    short: Structure
    state: State

    @property
    def score(self) -> float:
        """The profit of the whole horizon."""
        return self.short.profit + self.arrangement.hidden_profit


class Ends(Contest):
    """One contender for each arrangement. Without `as_campaign`, results name no cycle."""

    def __init__(self, session: Session, record: Record, as_campaign: bool) -> None:
        super().__init__()
        self.session, self.record, self.as_campaign = session, record, as_campaign
        self.best: Found | None = None
        self._arrangements: Iterator[Arrangement] | None = None
        self._scouts: list[Callable[[float], Assignment]] = []

    @property
    def score(self) -> float | None:
        """The best profit so far."""
        return self.best.score if self.best else None

    @property
    def done(self) -> bool:
        """Whether no arrangement can win any more."""
        return self.record.closed or (super().done and not self._arrangements and not self._scouts)

    def begin(
        self,
        arrangements: Iterable[Arrangement],
        scouts: Iterable[Callable[[float], Assignment]] = (),
    ) -> None:
        """Turn to other arrangements. `scouts` make the assignments that look for still more."""
        self.contenders, self._scouts = [], list(scouts)[::-1]
        self._arrangements = filter(self._may_win, arrangements)

    def next_assignment(self, seconds: float) -> Assignment | None:
        """The next assignment, after adding contenders where there is room."""
        while self._arrangements and self._lively() < CAMPAIGNS.contenders:
            if arrangement := next(self._arrangements, None):
                self.add_arrangement(arrangement)
            else:
                self._arrangements = None
        settled = all(contender.trials >= CONTEST.first_trials for contender in self.live())
        if self._scouts and settled and not self.errands:
            self.errands.append(self._scouts.pop())
        return super().next_assignment(seconds)

    def add_arrangement(self, arrangement: Arrangement) -> None:
        """Open a contender."""
        search = start_search(arrangement.short_plant, self.session, effort=CAMPAIGNS.ends_effort)
        search.state.listener = partial(self._hear, arrangement, search.state)
        self.add(Contender(search, arrangement.hidden_profit))

    def tidy(self) -> None:
        """Tidy the ends of the best campaign."""
        if best := self.best:

            def on_plan(short: Structure) -> None:
                self._offer(replace(best, short=short), ties=True)

            tidy_up(best.state, best.short, self.session, self.record, on_plan=on_plan)

    def _lively(self) -> int:
        return sum(contender.search.state.since_best < CAMPAIGNS.stale for contender in self.live())

    def _may_win(self, arrangement: Arrangement) -> bool:
        if self.best is None or not arrangement.hidden:
            return True
        ends = estimate(
            arrangement.short_plant, CAMPAIGNS.screening_seconds, whole_batches=False
        ).bound.value
        return ends == math.inf or not beats(self.best.score, arrangement.hidden_profit + ends)

    def _hear(
        self, arrangement: Arrangement, state: State, label: str, outcome: Outcome, improved: bool
    ) -> None:
        score, hoped = (
            None if value is None else value + arrangement.hidden_profit
            for value in (outcome.score, outcome.estimate)
        )
        leads = improved and score is not None and beats(score, self.score)
        length, begin = arrangement.cycle.length, arrangement.begin
        repeats = f"{arrangement.repeats} × {length:.4g} h from hour {begin:.4g}"
        self.record.log(
            f"{label}, around {repeats}", replace(outcome, score=score, estimate=hoped), leads
        )
        if leads and outcome.structure:
            self._offer(Found(arrangement, outcome.structure, state))

    def _offer(self, found: Found, ties: bool = False) -> None:
        def write() -> tuple[Schedule, Campaign | None]:
            schedule, campaign = found.arrangement.written(found.short)
            return schedule, campaign if self.as_campaign else None

        self.best = found
        self.record.offer(found.score, write, ties)
