"""Rule 10 in the master of lots: the runs of regenerators."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from batchloom.model.algebra import Expr
from batchloom.model.intervals import Interval
from batchloom.model.structure import Treatment
from batchloom.scheduler.masters.lots.frame import Frame
from batchloom.scheduler.tuning.masters import MASTERS


class BookedTreatment(NamedTuple):
    """A run that a regenerator may have. One that is `open` may overtake washes."""

    regenerator: int
    period: Interval
    amount: Expr
    open: bool = False
    under_way: bool = False


def add_treatments(frame: Frame, number: int) -> list[BookedTreatment]:
    """A regenerator's runs in the plan being improved, and a few new ones."""
    return _Regenerator(frame, number).build()


class _Regenerator:
    def __init__(self, frame: Frame, number: int) -> None:
        self.frame, self.model, self.number = frame, frame.model, number
        self.own = frame.plant.regenerators[number]
        self.old = [each for each in frame.offer.base.treatments if each.regenerator == number]
        begin, end = (0.0, frame.offer.horizon) if frame.plant.cyclic else frame.offer.period
        self.first = frame.ticks.near(max(begin, self.own.busy_until))
        self.last = min(frame.ticks.near(min(end, frame.offer.horizon)), frame.last - 1)

    def build(self) -> list[BookedTreatment]:
        frame, model = self.frame, self.model
        runs = [self._old(each) for each in self.old if not each.under_way]
        count = frame.random.choice(MASTERS.new_treatments)
        new = [self._movable(None) for _ in range(count if self.first <= self.last else 0)]
        for earlier, later in pairwise(each.period for each in new):
            model.at_most(later.on, earlier.on)
            model.precede(earlier.end, later.start, later.on)
        runs += new
        if len(runs) > 1:
            model.exclusive.append([copy for run in runs for copy in frame.repeats(run.period)])
        for _, (start, _, end, on), amount, _, _ in runs:
            model.precede(end, start + frame.length if frame.plant.cyclic else frame.length, on)
            frame.earnings.append(amount * -self.own.given.cost_per_mass)
        return runs + list(self._under_way())

    def _under_way(self) -> Iterator[BookedTreatment]:
        model, running = self.model, self.own.given.running
        if running and self.own.busy_until <= self.frame.offer.horizon:
            guess = sum(each.amount for each in self.old if each.under_way)
            end, on = Expr(self.frame.ticks.at(self.own.busy_until)), model.choice(guess > 0)
            amount = model.amount(running.amount, guess)
            model.at_most(amount, on * running.amount)
            model.precede(end, self.frame.length, on)
            yield BookedTreatment(self.number, model.interval(end, end, on), amount, under_way=True)

    def _old(self, old: Treatment) -> BookedTreatment:
        model, ticks = self.model, self.frame.ticks
        if self.first <= ticks.near(old.start) <= self.last:
            return self._movable(old)
        on = model.choice(True)
        period = model.interval(Expr(ticks.at(old.start)), Expr(ticks.at(old.end)), on)
        return BookedTreatment(self.number, period, on * old.amount)

    def _movable(self, old: Treatment | None) -> BookedTreatment:
        frame, model, own, ticks = self.frame, self.model, self.own, self.frame.ticks
        on, amount = model.choice(old is not None), model.amount(own.most, old.amount if old else 0)
        model.at_most(amount, on * own.most)
        model.at_least(amount, on * own.least)
        start = model.whole(self.first, self.last, ticks.near(old.start) if old else self.first)
        guess = ticks.span(old.start, old.end - old.start) if old else 1
        lasts = model.whole(1, min(frame.last, ticks.within(own.hours(own.most)) + 1), guess)
        model.require([on], -1.0, lasts - amount * (own.hours(1.0) / ticks.hours), 1.0)
        if frame.plant.cyclic:
            model.precede(start + 1, frame.length)
        period = Interval(start, lasts, model.single(start + lasts), on)
        return BookedTreatment(self.number, period, amount, open=True)
