"""What a search knows: its best plan, the plan that it works from, and its bound."""

from __future__ import annotations

import math
import random
import statistics
from collections import deque
from collections.abc import Callable
from functools import cached_property

from batchloom.model.bound import NO_BOUND
from batchloom.model.cuts import Cut
from batchloom.model.plant import CompiledPlant
from batchloom.model.resolution import ranked_steps, slots_per_hour
from batchloom.model.restating.penalties import ordinary_stake
from batchloom.model.states import idle_plan
from batchloom.model.structure import Structure
from batchloom.model.tolerances import CLEAR_GAIN, ESTIMATE_NOISE, SAME_AMOUNT, beats
from batchloom.plant.result import relative_gap
from batchloom.plant.rule_table import Method
from batchloom.scheduler.masters.solvers import Solver
from batchloom.scheduler.runtime.trials import Outcome
from batchloom.scheduler.search.leading import grid_suffices, moves_in_lots
from batchloom.scheduler.search.rewards import Rewards
from batchloom.scheduler.tuning.masters import BOUNDS, LOOP
from batchloom.scheduler.tuning.search import SEARCH

_SEEDS = 2**30

Listener = Callable[[str, Outcome, bool], None]
"""Hears of each outcome: its trial's label, and whether it is the best so far."""


class State:
    """Until a plan meets all demands, `current` is the draft that falls least short."""

    def __init__(self, plant: CompiledPlant, gap: float, seed: int, cpsat_only: bool) -> None:
        self.plant = plant
        self.gap = gap
        self.cpsat_only = cpsat_only
        self.quick_solver = Solver.CPSAT if cpsat_only else Solver.SCIP
        self.random = random.Random(seed)
        self.listener: Listener = lambda label, outcome, improved: None
        self.best: Structure | None = None
        self.score: float | None = None
        self.proved = NO_BOUND
        self.horizon = min(plant.longest, BOUNDS.forever)
        self.current = self.empty()
        self.bar = -math.inf  # what other searches have reached
        self.provisional = False  # its bound only ranks it among other searches
        self.earlier: Structure | None = None
        self.current_score: float | None = None
        self.steps = ranked_steps(plant)
        self.reserved: list[tuple[float, float]] = []
        self.stalled = 0
        self.since_gain = 0
        self.since_best = 0
        self.since_leap = 0
        self.relinked = True
        self.link_tries = 0
        self.rewards = Rewards()
        self.cuts: deque[Cut] = deque(maxlen=SEARCH.kept_cuts)

    @cached_property
    def typical(self) -> float:
        """How long a batch usually occupies its unit."""
        hours = [r.longest_occupation for r in self.plant.modes.values()]
        return statistics.median(hours or [1.0])

    @cached_property
    def lots_lead(self) -> bool:
        """Whether the master of lots gets most of the time."""
        return moves_in_lots(self.plant)

    @property
    def large_lots(self) -> bool:
        """Whether the plan is one of so many lots that heat storage and water slow each trial."""
        large = self.best is not None and len(self.best.runs) >= LOOP.leaping_batches
        return large and self.lots_lead and not (self.plant.cyclic or self.plant.makespan)

    @property
    def leaping(self) -> bool:
        """Whether such a plan is still gaining more than its links could."""
        return self.large_lots and self.since_leap < SEARCH.settling_trials

    @property
    def grid_suffices(self) -> bool:
        """Whether a grid of reasonable size loses nothing."""
        return grid_suffices(self.plant, self.horizon, self.typical)

    @property
    def money(self) -> float:
        """The magnitude of a schedule's profit."""
        if self.best and abs(self.best.profit) > 0:
            return abs(self.best.profit)
        margins = ((self.plant.margin(r), r.max_size) for r in self.plant.recipes)
        earned = [fixed + per_mass * size for (fixed, per_mass), size in margins]
        return ordinary_stake(map(abs, earned), max(earned, default=0.0))

    @property
    def bound(self) -> float:
        """The limit on the score that may be claimed."""
        return min(self.proved) if self.provisional else self.proved.value

    @property
    def nearly_closed(self) -> bool:
        """Whether only what the tolerances could add keeps the gap open."""
        if self.score is None:
            return False
        least = self.proved._replace(exact=self.score).value
        return math.isfinite(least) and relative_gap(self.score, least) <= self.gap

    @property
    def closed(self) -> bool:
        """Whether the problem is proved solved, or proved to have no schedule."""
        if self.score is None or math.isinf(self.bound):
            return self.bound == -math.inf
        return self.bound <= self.score or relative_gap(self.score, self.bound) <= self.gap

    @property
    def excerpted(self) -> bool:
        """Whether the plan is so long that it is improved in excerpts."""
        long = (
            len(self.current.runs) > SEARCH.excerpt_batches
            and self.horizon > SEARCH.excerpt_durations * self.typical
        )
        return long and self.best is not None and self.plant.suits(Method.EXCERPTS)

    def empty(self) -> Structure:
        """The plan without batches."""
        return idle_plan(self.plant, self.horizon)

    def next_seed(self) -> int:
        """A seed for a trial."""
        return self.random.randrange(_SEEDS)

    def step_for(self, numbers: list[int], hours: float, slots: float) -> float:
        """The finest step at which those recipes have at most so many slots in so many hours."""
        recipes = [self.plant.recipes[number] for number in numbers]
        fitting = (s for s in self.steps if slots_per_hour(recipes, s) * hours <= slots)
        return min(fitting, default=self.steps[0])

    def cuts_for(self, base: Structure) -> tuple[Cut, ...]:
        """The cuts of earlier trials that a trial from a plan is to keep.

        A part that failed in one place may work in another, so some trials go without its cut.
        """
        return tuple(
            cut
            for cut in self.cuts
            if self.random.random()
            < (SEARCH.recall_infeasible if cut.infeasible else SEARCH.recall_overrated)
            and not cut.within(base)
        )

    def absorb(self, label: str, outcome: Outcome, force: bool = False) -> bool:
        """Take in an outcome; `force` moves on to it even if it is worse. True if it is a gain."""
        self.proved = self.proved.tightened(outcome.bound)
        if outcome.cut and outcome.cut.runs:
            self.cuts.append(outcome.cut)
        found, score, gained, improved = outcome.structure, outcome.score, False, False
        if found and score is None:
            gained = self._take_draft(found, force)
        elif found and score is not None:
            gained = beats(score, self.current_score, CLEAR_GAIN)
            improved = beats(score, self.score)
            self._take_plan(found, score, force)
        if gained or force:
            self.stalled = 0
        self.listener(label, outcome, improved)
        return gained

    def _take_draft(self, draft: Structure, force: bool) -> bool:
        """Without a plan, move on to a draft that lacks no more. True if it lacks less."""
        before = self.current.shortfall
        if self.best is None and (force or draft.shortfall <= before + SAME_AMOUNT):
            self.current = draft
        return self.current.shortfall < before - ESTIMATE_NOISE

    def _take_plan(self, plan: Structure, score: float, force: bool) -> None:
        if force or self.current_score is None or not beats(self.current_score, score):
            self.current, self.current_score = plan, score
        if beats(score, self.score, SEARCH.leap):
            self.since_leap, self.relinked = 0, False
        if beats(score, self.score, CLEAR_GAIN):
            self.since_best = 0
        if beats(score, self.score):
            self.best, self.score = plan, score

    def settle(self) -> None:
        """Note that the best plan has its greedy links, and is ready for finer ones."""
        self.since_leap, self.relinked = max(self.since_leap, SEARCH.settling_trials), True
        self.link_tries = SEARCH.link_tries

    def return_to_best(self) -> None:
        """Work from the best plan again."""
        if self.best and self.score is not None and beats(self.score, self.current_score):
            self.current, self.current_score = self.best, self.score
