"""Keeps a level from going below zero, by pegging each need to supplies that come no later.

What happens at set times forms one running level. What can move is pegged to that level, or
straight to something else that can move.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from batchloom.model.algebra import INF, ONE, ZERO, Expr, total
from batchloom.model.intervals import IntervalModel

_NEAR_OPEN, _NEAR_KEPT = 5, 2
"""How many more pegs an open and a kept movement are offered, the nearest in time."""
_NOISE = 1e-6
_LONGEST_ROW = 12


class Movement(NamedTuple):
    """An amount that moves at a time. It is above zero just where `on` is 1."""

    time: Expr
    amount: Expr
    on: Expr = ONE
    open: bool = False


class _Peg(NamedTuple):
    """A supply and a need by their numbers, or else the level at a set time."""

    supply: int | None
    need: int | None
    at: float = 0.0


def cover(
    model: IntervalModel, needs: Sequence[Movement], supplies: Sequence[Movement], complete: bool
) -> None:
    """With `complete`, every peg that times allow is offered."""
    needs, supplies = ([m for m in side if model.most(m.amount) > 0] for side in (needs, supplies))
    at_once = sum(model.least(s.amount) for s in supplies if model.most(s.time) <= 0)
    if at_once < sum(model.most(need.amount) for need in needs):
        _Cover(model, needs, supplies, complete).add()


class _Cover:
    def __init__(
        self,
        model: IntervalModel,
        needs: Sequence[Movement],
        supplies: Sequence[Movement],
        complete: bool,
    ) -> None:
        self.model, self.needs, self.supplies, self.complete = model, needs, supplies, complete
        self.scale = max(model.most(m.amount) for m in [*needs, *supplies])
        self.need_times = sorted({m.time.constant for m in needs if not m.time.terms})
        self.supply_times = sorted({m.time.constant for m in supplies if not m.time.terms})
        self.moving = [n for n, supply in enumerate(supplies) if supply.time.terms]
        self.guesses = self._first_in_first_out()

    def add(self) -> None:
        model, noise = self.model, _NOISE * self.scale
        pegs = list(dict.fromkeys([*self.guesses, *self._for_needs(), *self._for_supplies()]))
        to_need, from_supply = defaultdict(list), defaultdict(list)
        for peg in pegs:
            to_need[peg.need].append(peg)
            from_supply[peg.supply].append(peg)
        flows = {}
        for peg in pegs:
            sole_source = peg.need is not None and len(to_need[peg.need]) == 1
            sole_use = peg.need is None and len(from_supply[peg.supply]) == 1
            flows[peg] = self._flow(peg, sole_source, sole_use)
        for number, need in enumerate(self.needs):
            if need.time.terms:
                got = total(flows[peg] for peg in to_need[number])
                model.require((), -noise, got - need.amount, INF)
        for number in self.moving:
            given = total(flows[peg] for peg in from_supply[number])
            model.require((), -noise, self.supplies[number].amount - given, INF)
        changes = [(m.time.constant, m.amount) for m in self.supplies if not m.time.terms]
        changes += [(m.time.constant, -m.amount) for m in self.needs if not m.time.terms]
        changes += [(peg.at, flows[peg]) for peg in to_need[None]]
        changes += [(peg.at, -flows[peg]) for peg in from_supply[None]]
        self._keep_level(changes)

    def _first_in_first_out(self) -> dict[_Peg, float]:
        """The pegs of the plan that the search starts from."""
        guess, found = self.model.guess, defaultdict[_Peg, float](float)
        queue = sorted((guess(m.time), n) for n, m in enumerate(self.supplies))
        left = [guess(supply.amount) for supply in self.supplies]
        first = 0
        for time, need in sorted((guess(m.time), n) for n, m in enumerate(self.needs)):
            wanted = guess(self.needs[need].amount)
            while wanted > _NOISE * self.scale and first < len(queue) and queue[first][0] <= time:
                supply = queue[first][1]
                amount = min(wanted, left[supply])
                if amount > _NOISE * self.scale and (peg := self._peg(supply, need)):
                    found[peg] += amount
                wanted, left[supply] = wanted - amount, left[supply] - amount
                first += left[supply] <= _NOISE * self.scale
        return found

    def _peg(self, supply: int, need: int) -> _Peg | None:
        given, taken = self.supplies[supply].time, self.needs[need].time
        if given.terms and taken.terms:
            return _Peg(supply, need)
        if given.terms:
            return _Peg(supply, None, min(taken.constant, self._stops_for(given)[-1]))
        if taken.terms:
            return _Peg(None, need, max(given.constant, self._sources_for(taken)[0]))
        return None

    def _stops_for(self, given: Expr) -> list[float]:
        """The set needs that a supply may be in time for, up to the first that it must be."""
        times = self.need_times
        first, last = (bisect_left(times, f(given)) for f in (self.model.least, self.model.most))
        return times[first : last + 1]

    def _sources_for(self, taken: Expr) -> list[float]:
        """The set supplies that a need may come after, from the last that it must."""
        times = self.supply_times
        first, last = (bisect_right(times, f(taken)) for f in (self.model.least, self.model.most))
        return times[max(first - 1, 0) : last]

    def _nearest(self, movement: Movement, choices: list[tuple[float, _Peg]]) -> list[_Peg]:
        if self.complete:
            return [peg for _, peg in choices]
        # Something new has no time yet, and its guess is the begin of its period.
        time = self.model.guess(movement.time)
        choices.sort(key=lambda choice: abs(choice[0] - time))
        return [peg for _, peg in choices[: _NEAR_OPEN if movement.open else _NEAR_KEPT]]

    def _for_needs(self) -> list[_Peg]:
        model, pegs = self.model, []
        givers = [(n, self.supplies[n]) for n in self.moving]
        spans = [(n, s, model.least(s.time), model.guess(s.time)) for n, s in givers]
        for number, need in enumerate(self.needs):
            if not need.time.terms:
                continue
            sources = [(time, _Peg(None, number, time)) for time in self._sources_for(need.time)]
            pegs += [peg for _, peg in sources[:1]] + self._nearest(need, sources)
            latest, earliest = model.most(need.time), model.least(need.time)
            others = []
            for supply, movement, first, guess in spans:
                near = need.open or model.most(movement.time) >= earliest
                if first <= latest and movement.open and near:
                    pegs.append(_Peg(supply, number))
                elif first <= latest:
                    others.append((guess, _Peg(supply, number)))
            pegs += self._nearest(need, others)
        return pegs

    def _for_supplies(self) -> list[_Peg]:
        pegs = []
        for number in self.moving:
            supply = self.supplies[number]
            stops = [(time, _Peg(number, None, time)) for time in self._stops_for(supply.time)]
            pegs += [peg for _, peg in stops[-1:]] + self._nearest(supply, stops)
        return pegs

    def _flow(self, peg: _Peg, sole_source: bool, sole_use: bool) -> Expr:
        model, guess = self.model, self.guesses.get(peg, 0.0)
        ends = [Movement(Expr(peg.at), ZERO)] * 2
        ends[0] = ends[0] if peg.supply is None else self.supplies[peg.supply]
        ends[1] = ends[1] if peg.need is None else self.needs[peg.need]
        supply, need = ends
        if sole_source:
            model.precede(supply.time, need.time, need.on)
            return need.amount
        sure = model.most(supply.time) <= model.least(need.time)
        if sure and sole_use:
            return supply.amount
        most = min(model.most(end.amount) for end in ends if end.amount is not ZERO)
        flow = model.amount(most, guess)
        kept = not any(end.open or end.on.terms or not end.time.terms for end in ends)
        if not sure:
            on = ONE if guess and kept and not self.complete else model.choice(guess > 0)
            model.precede(supply.time, need.time, on)
            if on.terms:
                model.at_most(flow, on * most)
        return flow

    def _keep_level(self, changes: list[tuple[float, Expr]]) -> None:
        model, at = self.model, defaultdict(list)
        for time, change in changes:
            at[time].append(change)
        level, lowest = ZERO, ZERO
        for time in sorted(at):
            change = total(at[time])
            if change.terms:
                model.require((), -_NOISE * self.scale, lowest, INF)
                level = self._shortened(level)
            level += change
            lowest = level if change.terms or level.constant < lowest.constant else lowest
        model.require((), -_NOISE * self.scale, lowest, INF)

    def _shortened(self, level: Expr) -> Expr:
        model = self.model
        if len(level.terms) <= _LONGEST_ROW:
            return level
        short = model.variable(0.0, max(model.most(level), self.scale), self.scale)
        model.at_most(model.suggest(short, model.guess(level)), level)
        return short
