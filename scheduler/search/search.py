"""The search of one plant and horizon: it shares the time among its moves."""

from __future__ import annotations

import logging
import math
from collections import defaultdict
from dataclasses import replace

from batchloom.model.tolerances import CLEAR_GAIN, ESTIMATE_NOISE, beats
from batchloom.plant.result import relative_gap
from batchloom.plant.rule_table import GAINS_OF_LOTS
from batchloom.scheduler.bounds.totals import Estimate
from batchloom.scheduler.runtime.session import Assignment
from batchloom.scheduler.runtime.trials import Outcome
from batchloom.scheduler.search.moves import Move
from batchloom.scheduler.search.portfolio import choose_moves
from batchloom.scheduler.search.state import State
from batchloom.scheduler.search.whole import WholeMove
from batchloom.scheduler.tuning.search import SEARCH

_log = logging.getLogger(__name__)


class Search:
    """Whole models and neighbourhoods in turn, with a step aside when the plan stops improving.

    `fills_time` says whether the best mix keeps some unit at work for much of the horizon.
    """

    def __init__(self, state: State, estimate: Estimate) -> None:
        self.state, self.estimate = state, estimate
        state.proved = state.proved.tightened(estimate.bound)
        if state.plant.makespan and state.best is None:
            state.horizon = min(
                state.horizon,
                SEARCH.first_horizon * estimate.length + SEARCH.first_horizon_extra * state.typical,
            )
            state.current = replace(state.current, length=state.horizon)
        hours: dict[str, float] = defaultdict(float)
        for recipe, count in zip(state.plant.recipes, estimate.counts, strict=False):
            hours[recipe.unit] += count * recipe.longest_occupation
        self.fills_time = max(hours.values(), default=math.inf) >= state.horizon / 2
        self.moves = choose_moves(state, estimate)
        for move in self.moves:
            # What is sure to be short goes first, and the rest in the order of their priors.
            move.turn += 0.0 if move.small else SEARCH.usual_seconds / move.weight

    @property
    def exhausted(self) -> bool:
        """Whether the finest time model has nothing more, and the other masters agree."""
        return self._settled and not any(move.untried for move in self.moves)

    @property
    def _settled(self) -> bool:
        state = self.state
        if state.best is None or state.since_best < SEARCH.last_tries * (
            1 + 2 * (state.plant.recycles_water or bool(state.plant.anchors))
        ):
            return False
        whole = state.plant.makespan or GAINS_OF_LOTS.isdisjoint(state.plant.features)
        return whole and any(move.conclusive for move in self.moves)

    @property
    def done(self) -> bool:
        """Whether there is no point in going on."""
        return self.state.closed or self.exhausted

    def next_assignment(self, seconds: float) -> Assignment | None:
        """The trial of the move whose turn it is."""
        ready = self._ready()
        if not ready:
            return None
        move = min(
            ready, key=lambda move: move.turn + move.running * SEARCH.usual_seconds / move.weight
        )
        small = move.small
        turn = _Turn(self.state, move, seconds)
        return Assignment(turn.trial, turn.on_outcome, turn.on_end, small)

    def _ready(self) -> list[Move]:
        if self._settled:
            return [move for move in self.moves if move.untried]
        urgent = [move for move in self.moves if move.urgent]
        ready = [move for move in urgent[:1] or self.moves if move.available]
        if self.state.best is None and not self.state.current.runs:
            # With nothing to build on, a whole model soonest shows whether there is any plan.
            return [move for move in ready if move.probes] or ready
        return ready


class _Turn:
    """One trial of a move, from its making to what is learnt from it."""

    def __init__(self, state: State, move: Move, seconds: float) -> None:
        self.state, self.move = state, move
        self.kick = state.stalled >= SEARCH.kick_after and move.kicks
        if self.kick and state.random.random() < SEARCH.kick_from_best:
            state.return_to_best()
        self.trial = move.trial(seconds)
        if self.kick:
            self.trial, state.stalled = move.kick(self.trial), 0
        self.base, self.base_score = state.current, state.current_score
        self.finished = self.gained = False
        self.gain = 0.0
        move.running += 1
        move.uses += 1

    def on_outcome(self, reported: Outcome) -> None:
        state, outcome = self.state, self.move.adopt(self.trial, reported)
        score = outcome.score
        on_its_base = score is not None and beats(score, self.base_score, CLEAR_GAIN)
        self.gained |= state.absorb(self.trial.label, outcome, force=self.kick) or on_its_base
        self.finished = outcome.finished
        self.gain = max(self.gain, self._gain(outcome))
        self.gained |= self.gain > 0 and score is None

    def on_end(self, seconds: float) -> None:
        state, move = self.state, self.move
        facts = self.trial.label, seconds, self.finished, self.gained, state.score
        _log.debug("%s: %.2f s, finished %d, gained %d, best %s", *facts)
        move.running -= 1
        move.learn(self.trial, seconds, self.finished, state.rewards.of(self.gain * self.gained))
        state.stalled += not self.gained
        state.since_gain = 0 if self.gained else state.since_gain + 1
        state.since_best += 1
        state.since_leap += 1
        cramped = isinstance(move, WholeMove) or state.stalled >= SEARCH.cramped_after
        if state.best is None and cramped:
            state.horizon = min(state.plant.longest, SEARCH.horizon_growth * state.horizon)
            state.stalled = 0

    def _gain(self, outcome: Outcome) -> float:
        """By what share an outcome is better than the plan that its trial began with."""
        if outcome.structure is None:
            return 0.0
        if self.base_score is None:
            before, after = self.base.shortfall, outcome.structure.shortfall
            return (
                1.0
                if math.isinf(before)
                else (before - after) / before * (before - after > ESTIMATE_NOISE)
            )
        if outcome.score is None:
            return 0.0
        return relative_gap(outcome.score, self.base_score) * (outcome.score > self.base_score)
