"""Rules 6 and 10 in the master of lots: washes, reuse and tanks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from batchloom.model.algebra import INF, ONE, ZERO, Expr, total
from batchloom.model.cleaning import Cleaning
from batchloom.model.mixing import Mixing
from batchloom.model.sequence import wet_washes
from batchloom.model.structure import Transfer
from batchloom.scheduler.masters.grades import Grade, pick_grades
from batchloom.scheduler.masters.lots.changeovers import BookedChange
from batchloom.scheduler.masters.lots.cover import Movement, cover
from batchloom.scheduler.masters.lots.frame import Booking, Frame
from batchloom.scheduler.masters.lots.regenerators import BookedTreatment, add_treatments
from batchloom.scheduler.masters.washing import (
    Washing,
    assume_qualities,
    limit_wash,
    usable,
)
from batchloom.scheduler.tuning.masters import MASTERS


@dataclass(eq=False, kw_only=True)
class BookedWashing(Washing):
    """The wash of a batch in those of its modes that wash alike, or that of a changeover before it.

    `number` is that of its booking, or for a changeover the complement.
    """

    booking: Booking
    number: int
    start: Expr
    end: Expr


def _of_change(change: BookedChange, wash: Cleaning) -> BookedWashing:
    booking, period = change.booking, change.period
    return BookedWashing(
        sizes=(0.0, change.rule.max_size),
        wash=wash,
        on=period.on,
        size=change.size,
        origin=~booking.number if change.old else None,
        booking=booking,
        number=~booking.number,
        start=period.start,
        end=period.end,
    )


class Pipe(NamedTuple):
    """A giver, a taker and a tank, of which one is absent, and the flow."""

    giver: BookedWashing | None
    taker: BookedWashing | None
    tank: int | None
    flow: Expr


class WaterModel:
    """Without water in its scope, a master only values the links of the plan being improved."""

    def __init__(self, frame: Frame, changes: list[BookedChange]) -> None:
        self.frame, self.model, self.plant = frame, frame.model, frame.plant
        base, plant = frame.offer.base, frame.plant
        self.washings = [each for booking in frame.bookings for each in self._washings(booking)]
        self.washings += [
            _of_change(each, each.rule.wash) for each in changes if each.rule.wash and each.rule.wet
        ]
        self.before = wet_washes(plant, base)
        self.old = {transfer[:3]: transfer.amount for transfer in base.transfers}
        self.pipes: list[Pipe] = []
        self.tanks = [Expr(tank.amount) for tank in base.tanks]
        self.treatments: list[BookedTreatment] = []
        self.kept_treatments = base.treatments
        if plant.recycles_water and frame.scope.water and self.washings:
            self.kept_treatments = ()
            self._recycle(Mixing(plant, base).follow())
        elif plant.recycles_water:
            staying: dict[int | None, BookedWashing | None] = {w.origin: w for w in self.washings}
            staying[None] = None
            links = (t for t in base.transfers if t.giver in staying and t.taker in staying)
            self.pipes = [self._kept(t, staying[t.giver], staying[t.taker]) for t in links]
        for washing in self.washings if not frame.scope.proof else ():  # water sets no makespan
            self._limit(washing)
        fresh = total(washing.fresh for washing in self.washings)
        left_over = plant.problem.water.effluent_price * plant.water_at_start
        prices = [each.given.cost_per_mass for each in plant.regenerators]
        kept = (each for each in self.kept_treatments if not each.under_way)
        treating = sum(each.amount * prices[each.regenerator] for each in kept)
        frame.earnings.append(fresh * -plant.water_price - left_over - treating)

    def _washings(self, booking: Booking) -> Iterator[BookedWashing]:
        frame, recipes = self.frame, self.plant.recipes
        left = [number for number in booking.modes if recipes[number].wet]
        while left:
            wash = recipes[left[0]].wash
            assert wash is not None
            alike = [number for number in left if recipes[number].wash == wash]
            left = [number for number in left if number not in alike]
            largest = max((recipes[number] for number in alike), key=lambda recipe: recipe.max_size)
            yield BookedWashing(
                sizes=(largest.min_size, largest.max_size),
                wash=wash,
                on=frame.runs_as(booking, alike),
                size=self._size(booking, wash) if wash.grows else ZERO,
                origin=booking.number if booking.run and booking.run.recipe in alike else None,
                booking=booking,
                number=booking.number,
                start=booking.release,
                end=booking.free,
            )

    def _size(self, booking: Booking, wash: Cleaning) -> Expr:
        return self.frame.by_mode(booking, lambda recipe: (0.0, recipe.wash == wash))

    def _limit(self, washing: BookedWashing) -> None:
        model, count = self.model, len(self.model.lower)
        limit_wash(model, washing)
        if len(model.lower) > count:
            old = None if washing.origin is None else self.before[washing.origin]
            linked = washing.inflows or washing.outflows
            model.suggest(
                washing.fresh,
                0 if not old else old.fresh if linked else washing.wash.least_water(old.size),
            )

    def _kept(
        self, transfer: Transfer, giver: BookedWashing | None, taker: BookedWashing | None
    ) -> Pipe:
        """An old link, which saves what it did while its washes stay and, if direct, meet."""
        on = ONE
        for washing in filter(None, (giver, taker)):
            on = self.model.both(on, washing.on)
        if giver and taker and (giver.end.terms or taker.start.terms):
            on = self.model.both(on, self._meeting(giver, taker, True))
        if taker:
            self.frame.earnings.append(on * (transfer.amount * self.plant.water_price))
        return Pipe(giver, taker, transfer.tank, on * transfer.amount)

    def _meeting(self, giver: BookedWashing, taker: BookedWashing, guess: bool) -> Expr:
        """The literal that makes one wash end as another starts."""
        frame, on = self.frame, self.model.choice(guess)
        self.model.coincide(frame.wrap(giver.end), frame.wrap(taker.start), on)
        giver.booking.water_links.append(on)
        taker.booking.water_links.append(on)
        return on

    def _recycle(self, mixing: Mixing) -> None:
        assume_qualities(self.washings, mixing)
        for taker in self.washings if self.plant.problem.water.reuse else ():
            for giver in self._sources(taker):
                guess = self._old(giver, taker, None)
                on = self._meeting(giver, taker, guess > 0)
                flow = self._pipe(giver, taker, None, guess, on)
                taker.inflows.append((flow, giver.quality))
        grades, working = pick_grades(mixing, self.washings, self.frame.random)
        for number in sorted(working):
            self.treatments += add_treatments(self.frame, number)
        for number, grade in enumerate(grades):
            self._tank(number, grade)

    def _old(self, giver: Washing | None, taker: Washing | None, tank: int | None) -> float:
        if any(end and end.origin is None for end in (giver, taker)):
            return 0.0
        return self.old.get(
            (giver.origin if giver else None, taker.origin if taker else None, tank), 0.0
        )

    def _sources(self, taker: BookedWashing) -> list[BookedWashing]:
        model, begin, offered = self.model, taker.start, []
        first, last = model.least(begin), model.most(begin)
        for giver in self.washings:
            finish = giver.end
            meet = self.plant.cyclic or (
                model.least(finish) <= last and first <= model.most(finish)
            )
            share = usable(giver.quality, taker.wash)
            if self._old(giver, taker, None):
                offered.append((-1.0, giver))
            elif meet and share > 0 and giver.number != taker.number:
                apart = abs(model.guess(finish) - model.guess(begin)) + giver.booking.shortest
                offered.append((apart * self.frame.random.random() / share, giver))
        offered.sort(key=lambda entry: entry[0])
        return [
            giver
            for place, (rank, giver) in enumerate(offered)
            if rank < 0 or place < MASTERS.lot_sources
        ]

    def _pipe(
        self,
        giver: BookedWashing | None,
        taker: BookedWashing | None,
        tank: int | None,
        guess: float,
        on: Expr,
    ) -> Expr:
        most = min(end.wash.max_water for end in (giver, taker) if end)
        flow = self.model.amount(most, guess)
        self.model.require((), 0.0, on * most - flow, INF)
        if giver:
            giver.outflows.append(flow)
        self.pipes.append(Pipe(giver, taker, tank, flow))
        return flow

    def _tank(self, number: int, grade: Grade) -> None:
        """Where a regenerator returns water to its own tank, washes count on that water alone."""
        model, tank = self.model, self.plant.problem.water.tanks[number]
        own = [(self.plant.regenerators[each.regenerator], each) for each in self.treatments]
        treated = [self._moved(each, each.period.end) for r, each in own if r.target == number]
        treating = [
            self._moved(each, each.period.start)
            for r, each in own
            if r.source == number and not each.under_way
        ]
        loop = next((r for r, _ in own if r.source == r.target == number), None)
        if loop:
            grade = grade._replace(quality=loop.cleaned(grade.quality))
        filled, drawn = self._washes_at(number, grade)
        first, ins, outs = self.tanks[number], filled + treated, drawn + treating
        if self.plant.cyclic:
            first = self.tanks[number] = model.amount(tank.capacity, first.constant)
            model.equal(*(total(move.amount for move in side) for side in (ins, outs)))
        cover(model, outs, [Movement(ZERO, first), *ins])
        cover(model, ins, [Movement(ZERO, tank.capacity - first), *outs])
        if loop and self.plant.cyclic:
            model.at_most(*(total(move.amount for move in side) for side in (drawn, treated)))
        elif loop:
            cover(model, drawn, treated)

    def _moved(self, treatment: BookedTreatment, time: Expr) -> Movement:
        return Movement(
            self.frame.wrap(time), treatment.amount, treatment.period.on, treatment.open
        )

    def _washes_at(self, number: int, grade: Grade) -> tuple[list[Movement], list[Movement]]:
        """What washes may give to a tank, and what they may take."""
        frame, model, (quality, admitted) = self.frame, self.model, grade
        movements: dict[bool, list[Movement]] = defaultdict(list)
        for washing in self.washings:
            booking = washing.booking
            for fills, time in ((True, washing.end), (False, washing.start)):
                giver, taker = (washing, None) if fills else (None, washing)
                guess = self._old(giver, taker, number)
                possible = washing in admitted if fills else usable(quality, washing.wash) > 0
                if possible and (guess or not booking.candidate.frozen):
                    on = model.choice(guess > 0) if time.terms else ONE
                    flow = self._pipe(giver, taker, number, guess, on)
                    movements[fills].append(Movement(frame.wrap(time), flow, on, booking.open))
                    washing.inflows += [] if fills else [(flow, quality)]
        return movements[True], movements[False]
