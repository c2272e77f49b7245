"""The search for a campaign's start-up and shut-down, for several layouts side by side."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from batchloom.model.structure import Structure
from batchloom.plant.result import Campaign, Schedule
from batchloom.scheduler.bounds.totals import estimate
from batchloom.scheduler.goals.arrangement import Layout
from batchloom.scheduler.goals.record import Record
from batchloom.scheduler.goals.steps import start_search, tidy_up
from batchloom.scheduler.runtime.session import Session, Task
from batchloom.scheduler.runtime.trials import Outcome
from batchloom.scheduler.search.contest import FIRST_JOBS, Lane, Lanes
from batchloom.scheduler.search.state import State, beats

_LANES = 3
_STALE = 25
"""A lane that has had so many jobs without a gain makes room for another."""


@dataclass(frozen=True)
class Found:
    """A layout, and the short schedule that was found for it."""

    layout: Layout
    short: Structure
    state: State

    @property
    def score(self) -> float:
        """The profit of the whole horizon."""
        return self.short.profit + self.layout.hidden_profit


class Ends(Lanes):
    """One lane for each layout. Without `as_campaign`, results do not name their cycle."""

    def __init__(self, session: Session, record: Record, as_campaign: bool) -> None:
        super().__init__()
        self.session, self.record, self.as_campaign = session, record, as_campaign
        self.best: Found | None = None
        self._layouts: Iterator[Layout] | None = None
        self._scouts: list[Callable[[float], Task]] = []

    @property
    def score(self) -> float | None:
        """The best profit so far."""
        return self.best.score if self.best else None

    @property
    def done(self) -> bool:
        """Whether no layout can win any more."""
        return self.record.closed or (super().done and not self._layouts and not self._scouts)

    def begin(
        self, layouts: Iterable[Layout], scouts: Iterable[Callable[[float], Task]] = ()
    ) -> None:
        """Turn to other layouts. `scouts` make the tasks that look for still more."""
        self.lanes, self._scouts = [], list(scouts)[::-1]
        self._layouts = filter(self._may_win, layouts)

    def next_task(self, seconds: float) -> Task | None:
        """The task of the lane whose turn it is, after adding lanes where there is room."""
        while self._layouts and self._lively() < _LANES:
            if layout := next(self._layouts, None):
                self.add_layout(layout)
            else:
                self._layouts = None
        settled = all(lane.jobs >= FIRST_JOBS for lane in self.live())
        if self._scouts and settled and not self.errands:
            self.errands.append(self._scouts.pop())
        return super().next_task(seconds)

    def add_layout(self, layout: Layout) -> None:
        """Open a lane."""
        search = start_search(layout.short_plant, self.session, effort=0.3)
        search.state.listener = partial(self._hear, layout, search.state)
        self.add(Lane(search, layout.hidden_profit))

    def tidy(self) -> None:
        """Tidy the ends of the best campaign."""
        if best := self.best:

            def on_plan(short: Structure) -> None:
                self._offer(replace(best, short=short), ties=True)

            tidy_up(best.state, best.short, self.session, self.record, on_plan=on_plan)

    def _lively(self) -> int:
        return sum(lane.search.state.since_best < _STALE for lane in self.live())

    def _may_win(self, layout: Layout) -> bool:
        if self.best is None or not layout.hidden:
            return True
        ends = estimate(layout.short_plant, 0.05, whole_batches=False).bound
        return ends == math.inf or not beats(self.best.score, layout.hidden_profit + ends)

    def _hear(
        self, layout: Layout, state: State, label: str, outcome: Outcome, improved: bool
    ) -> None:
        score, hoped = (
            None if value is None else value + layout.hidden_profit
            for value in (outcome.score, outcome.estimate)
        )
        leads = improved and score is not None and beats(score, self.score)
        repeats = f"{layout.repeats} × {layout.cycle.length:.4g} h from hour {layout.begin:.4g}"
        self.record.log(
            f"{label}, around {repeats}", replace(outcome, score=score, estimate=hoped), leads
        )
        if leads and outcome.structure:
            self._offer(Found(layout, outcome.structure, state))

    def _offer(self, found: Found, ties: bool = False) -> None:
        def write() -> tuple[Schedule, Campaign | None]:
            schedule, campaign = found.layout.written(found.short)
            return schedule, campaign if self.as_campaign else None

        self.best = found
        self.record.offer(found.score, write, ties)
