"""Keeps a level from going below zero: at each need, what has come covers what has gone.

Literals say which movements come before which. They are constants wherever time windows or the
order that is kept decide it, so that a level needs no variable of its own.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from batchloom.model.algebra import INF, ONE, ZERO, Expr, total
from batchloom.model.intervals import IntervalModel
from batchloom.model.tolerances import SAME_AMOUNT


class Movement(NamedTuple):
    """An amount that moves at a time, and only where `on` is 1. An `open` one may overtake."""

    time: Expr
    amount: Expr
    on: Expr = ONE
    open: bool = False


class _Timed(NamedTuple):
    """A movement with the guess and the limits of its time."""

    guess: float
    first: float
    last: float
    kept: bool
    move: Movement

    def meets(self, begin: float, end: float) -> bool:
        """Whether it can fall within a period."""
        return self.last >= begin and self.first <= end


def _meeting(side: list[_Timed], begin: float, end: float) -> list[_Timed]:
    return [each for each in side if each.meets(begin, end)]


def cover(
    model: IntervalModel,
    needs: Sequence[Movement],
    supplies: Sequence[Movement],
    share: float = SAME_AMOUNT,
) -> None:
    """Cover every need by supplies that come no later, but for a share of the largest."""
    needs, supplies = ([m for m in side if model.most(m.amount) > 0] for side in (needs, supplies))
    at_once = sum(max(0.0, model.least(s.amount)) for s in supplies if model.most(s.time) <= 0)
    if at_once >= sum(model.most(need.amount) for need in needs):
        return
    moving = [*needs, *(move for move in supplies if model.most(move.time) > 0)]
    noise = share * max(model.most(move.amount) for move in moving)
    left = total(move.amount for move in supplies) - total(move.amount for move in needs)
    model.require((), -noise, left, INF)
    level = ZERO
    if _unsettled(needs) > _unsettled(supplies):
        # Backwards in time, supplies are needs. Then fewer pairs have to be put in order.
        needs, supplies = ([m._replace(time=-m.time) for m in side] for side in (supplies, needs))
        level = left
    _Cover(model, needs, supplies, noise).add(level)


def _unsettled(side: Sequence[Movement]) -> int:
    return sum(bool(move.time.terms) for move in side)


def _settled(each: _Timed) -> bool:
    """Whether a movement keeps both its amount and its place."""
    return (each.kept or each.first == each.last) and not each.move.amount.terms


class _Cover:
    def __init__(
        self,
        model: IntervalModel,
        needs: Sequence[Movement],
        supplies: Sequence[Movement],
        noise: float,
    ) -> None:
        self.model, self.noise = model, noise
        self.needs, self.supplies = self._timed(needs), self._timed(supplies)
        self._starts_empty = False
        self._orders: dict[tuple[int, int], Expr] = {}

    def _timed(self, movements: Sequence[Movement]) -> list[_Timed]:
        model = self.model
        timed = (
            _Timed(
                model.guess(move.time),
                model.least(move.time),
                model.most(move.time),
                bool(move.time.terms) and not (move.open or move.on.terms),
                move,
            )
            for move in movements
        )
        return sorted(timed, key=lambda each: each.guess)

    def add(self, level: Expr) -> None:
        level = self._fold_set_times(level)
        self._starts_empty = not level.terms and level.constant <= 0
        waited = self._keep_order(level)
        for place, need in enumerate(self.needs):
            parts = [level, -need.move.amount]
            for number, supply in enumerate(self.supplies):
                if supply.kept and need.kept and supply.last > need.first:
                    parts += [supply.move.amount] if waited.get(number, INF) <= place else []
                elif supply.first <= need.last:
                    parts.append(self._arrived(supply, need))
            for other in range(len(self.needs)):
                if other != place and self.needs[other].first <= need.last:
                    gone = (
                        self._before(other, place)
                        if other < place
                        else 1 - self._before(place, other)
                    )
                    parts.append(-self.model.times(gone, self.needs[other].move.amount))
            self.model.require([need.move.on], -self.noise, total(parts), INF)

    def _fold_set_times(self, level: Expr) -> Expr:
        """Deal with what happens before and after all that can move. Returns the level then."""
        moving = [each for each in self.needs + self.supplies if each.move.time.terms]
        begin = min((each.first for each in moving), default=INF)
        end = max((each.last for each in moving), default=INF)
        changes = [(each, each.move.amount) for each in self.supplies]
        changes += [(each, -each.move.amount) for each in self.needs]
        changes.sort(key=lambda change: change[0].guess)
        level = self._run_through(level, [c for c in changes if c[0].last < begin])
        middle = total(amount for each, amount in changes if each.meets(begin, end))
        self._run_through(level + middle, [c for c in changes if c[0].first > end])
        self.needs = _meeting(self.needs, begin, end)
        self.supplies = _meeting(self.supplies, begin, end)
        return level

    def _run_through(self, level: Expr, changes: list[tuple[_Timed, Expr]]) -> Expr:
        """One row for each stretch in which only constants change the level."""
        lowest = None
        for place, (each, change) in enumerate(changes):
            if change.terms and lowest is not None:
                self.model.require((), -self.noise, lowest, INF)
                lowest = None
            level = level + change if change.terms else level + change.constant
            settled = place + 1 == len(changes) or changes[place + 1][0].guess > each.guess
            if settled and (lowest is None or level.constant < lowest.constant):
                lowest = level
        if lowest is not None:
            self.model.require((), -self.noise, lowest, INF)
        return level

    def _keep_order(self, level: Expr) -> dict[int, int]:
        """Kept needs stay in order. Returns the first of them that waits for each kept supply.

        Where no amount can change, a need waits for no more than it takes.
        """
        model, kept = self.model, [(p, need) for p, need in enumerate(self.needs) if need.kept]
        for (_, earlier), (_, later) in pairwise(kept):
            model.precede(earlier.move.time, later.move.time)
        settled = not level.terms and all(map(_settled, self.needs + self.supplies))
        taken = list(accumulate(model.guess(need.move.amount) for need in self.needs))
        waited, stock = {}, model.guess(level)
        for number, supply in enumerate(self.supplies):
            for place, need in kept if supply.kept else ():
                if need.guess >= supply.guess and (
                    not settled or taken[place] > stock + self.noise
                ):
                    model.precede(supply.move.time, need.move.time)
                    waited[number] = place
                    break
            stock += model.guess(supply.move.amount) if supply.kept or supply.last <= 0 else 0.0
        return waited

    def _arrived(self, supply: _Timed, need: _Timed) -> Expr:
        model = self.model
        if supply.last <= need.first:
            return supply.move.amount
        if len(self.supplies) == 1 and self._starts_empty:
            model.precede(supply.move.time, need.move.time, need.move.on)
            return supply.move.amount
        there = (
            model.guess(supply.move.on) * model.guess(need.move.on) * (supply.guess <= need.guess)
        )
        arrived = model.choice(there)
        model.precede(supply.move.time, need.move.time, arrived)
        for on in (supply.move.on, need.move.on):
            model.require((), 0.0, on - arrived, INF)
        return model.times(arrived, supply.move.amount, within=supply.move.on)

    def _before(self, earlier: int, later: int) -> Expr:
        """Whether a need still comes no later than one that follows it in the guess."""
        one, other = self.needs[earlier], self.needs[later]
        if one.last <= other.first or (one.kept and other.kept):
            return ONE
        if one.first > other.last:
            return ZERO
        if (earlier, later) not in self._orders:
            before = self._orders[earlier, later] = self.model.choice(True)
            self.model.precede(one.move.time, other.move.time, before)
            self.model.precede(other.move.time + 1, one.move.time, 1 - before)
        return self._orders[earlier, later]
