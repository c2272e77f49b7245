"""Rule 10 in the master of lots: the load on steam and cooling, its tariffs and its limit."""

from __future__ import annotations

from collections.abc import Iterator

from batchloom.model.algebra import INF, ONE, Expr, total
from batchloom.model.intervals import Interval
from batchloom.model.recipes import Recipe
from batchloom.model.resources import Spell
from batchloom.scheduler.masters.lots.duties import BookedDuty, Supply
from batchloom.scheduler.masters.lots.frame import Frame
from batchloom.scheduler.masters.lots.resources import overlap, share_out


def add_loads(frame: Frame, duties: list[BookedDuty]) -> None:
    """Charge what tariffs add to the lowest prices, and keep the peak limits."""
    utilities = frame.plant.utilities
    for name in utilities.given:
        own = [duty for duty in duties if duty.step.utility == name]
        surcharges = utilities.surcharges(name, frame.offer.horizon)
        if surcharges and not frame.scope.soft_demands:
            for duty in own:
                _charge(frame, duty, surcharges)
        if name in utilities.limits:
            limited = _near_change(frame, [d for d in own if utilities.limits_load(d.step)])
            peak = _Peak(frame, utilities.limits[name])
            share_out(frame, [use for duty in limited for use in peak.uses(duty)], utilities, name)


def _charge(frame: Frame, duty: BookedDuty, surcharges: list[Spell]) -> None:
    """A step that lies partly in a dear period pays on its whole rate, or on all that it takes."""
    model, ticks, booking = frame.model, frame.ticks, duty.booking
    even = duty.heat(frame) - total(each.energy for each in duty.supplies if not each.meeting)
    matched = total(each.energy for each in duty.supplies if each.meeting)
    earliest, latest, period = model.least(duty.start), model.most(duty.end), None
    per_tick = max(duty.likely_rates(frame).values()) * ticks.hours
    for start, end, price in surcharges:
        first, last = ticks.at(start), ticks.at(end)
        if earliest >= last or latest <= first:
            continue
        if first <= earliest and latest <= last:
            frame.earnings.append((even - matched) * -price)
            continue
        if duty.start.terms or duty.end.terms:
            period = period or frame.between(booking, duty.number, duty.number + 1, booking.on)
            paid = _lesser(frame, overlap(model, period, first, last) * per_tick, even)
        else:
            paid = even * ((min(latest, last) - max(earliest, first)) / (latest - earliest))
        if model.most(matched) > 0:
            paid -= _matched_within(frame, duty, (first, last), [matched, paid])
        frame.earnings.append(paid * -price)


def _matched_within(
    frame: Frame, duty: BookedDuty, period: tuple[int, int], limits: list[Expr]
) -> Expr:
    """What a match supplies between two ticks, which is no more than each of the limits."""
    model, (first, last) = frame.model, period
    rows = [(ONE, limit) for limit in limits]
    for on, _, meeting in duty.supplies:
        if meeting:
            rates = (max(side.likely_rates(frame).values()) * part for side, part in meeting.sides)
            per_tick = min(rates) * frame.ticks.hours
            starts = duty.start, duty.start + meeting.since
            ends = duty.end, duty.start + meeting.until, Expr(last)
            spans = [*(end - first for end in ends), *(last - start for start in starts)]
            rows += [(on, span * per_tick) for span in spans]
    guess = min(model.guess(limit) for on, limit in rows if model.guess(on))
    saved, meets = model.amount(min(map(model.most, limits)), guess), model.choice(guess > 0)
    model.require([1 - meets], -INF, saved, 0.0)
    for on, limit in rows:
        model.require([on, meets], 0.0, limit - saved, INF)
    return saved


def _lesser(frame: Frame, by_rate: Expr, taken: Expr) -> Expr:
    model = frame.model
    guesses = model.guess(by_rate), model.guess(taken)
    paid = model.amount(min(model.most(by_rate), model.most(taken)), min(guesses))
    partly = model.choice(guesses[0] < guesses[1])
    model.require([partly], 0.0, paid - by_rate, INF)
    model.require([1 - partly], 0.0, paid - taken, INF)
    return paid


def _near_change(frame: Frame, duties: list[BookedDuty]) -> list[BookedDuty]:
    """Those that may run beside one that can change."""
    model, moving = frame.model, [duty for duty in duties if not duty.frozen]
    first = min((model.least(duty.start) for duty in moving), default=INF)
    last = max((model.most(duty.end) for duty in moving), default=-INF)
    return [
        d for d in duties if not d.frozen or (d.end.constant > first and d.start.constant < last)
    ]


class _Peak:
    """A step holds what its partner leaves of its rate, and the rest where they do not meet."""

    def __init__(self, frame: Frame, limit: float) -> None:
        self.frame, self.model, self.limit = frame, frame.model, limit
        self._rates: dict[BookedDuty, Expr] = {}

    def uses(self, duty: BookedDuty) -> Iterator[tuple[Interval, float | Expr]]:
        model, booking, rate = self.model, duty.booking, self._rate(duty)
        whole = self.frame.between(booking, duty.number, duty.number + 1, booking.on)
        if not duty.supplies and rate.terms.keys() <= booking.on.terms.keys() and self.limit:
            yield whole, model.most(rate)
            return
        floors = [([1 - supply.on for supply in duty.supplies], rate)]
        floors += [([s.on], rate - each) for s in duty.supplies for each in self._supplied(duty, s)]
        load = self._at_least(floors)
        yield whole, load
        if meetings := [(s.on, s.meeting) for s in duty.supplies if s.meeting]:
            since = self._ticks(duty, [(on, meeting.since) for on, meeting in meetings])
            until = self._ticks(
                duty, [(on, duty.lasts - meeting.until) for on, meeting in meetings]
            )
            for ticks, start in ((since, duty.start), (until, duty.end - until)):
                if model.most(ticks) > 0:
                    apart = model.choice(model.guess(ticks) > 0)
                    model.require([1 - apart], -INF, ticks, 0.0)
                    model.require((), 0.0, booking.on - apart, INF)
                    rest = self._at_least([([apart], rate - load)])
                    yield (
                        Interval(model.single(start), ticks, model.single(start + ticks), apart),
                        rest,
                    )

    def _rate(self, duty: BookedDuty) -> Expr:
        """Its duty per hour; where the duration grows, the tangent at one size."""
        if duty not in self._rates:
            frame, booking = self.frame, duty.booking
            free = booking.run is None and not self.model.is_whole(booking.size)
            part = frame.random.random() if free else 1.0

            def tangent(recipe: Recipe) -> tuple[float, float]:
                step, largest = recipe.steps[duty.number], duty.likely_size(frame, recipe)
                size = largest - (1 - part) * max(0.0, largest - recipe.min_size)
                rate, hours = step.rate(size), step.hours(size)
                slope = (step.duty_per_mass - rate * step.duration_per_mass) / hours if hours else 0
                return rate - slope * size, slope

            self._rates[duty] = frame.by_mode(booking, tangent)
        return self._rates[duty]

    def _supplied(self, duty: BookedDuty, supply: Supply) -> list[Expr]:
        """Limits on what a partner supplies in an hour."""
        if supply.meeting:
            return [self._rate(side) * share for side, share in supply.meeting.sides]
        recipe = duty.booking.recipe
        hours = duty.step.hours(duty.likely_size(self.frame, recipe))
        return [supply.energy * (1 / hours if hours else 0.0)]

    def _at_least(self, floors: list[tuple[list[Expr], Expr]]) -> Expr:
        """A load that is no less than each expression, where its literals are 1."""
        model = self.model
        guesses = (model.guess(floor) for when, floor in floors if all(map(model.guess, when)))
        load = model.amount(self.limit, max(guesses, default=0.0))
        for when, floor in floors:
            model.require(when, 0.0, load - floor, INF)
        return load

    def _ticks(self, duty: BookedDuty, floors: list[tuple[Expr, Expr]]) -> Expr:
        """The ticks at one end of a step for which its partner does not run."""
        model = self.model
        most = min(model.most(duty.lasts), max(model.most(floor) for _, floor in floors))
        guess = max(model.guess(on) * model.guess(floor) for on, floor in floors)
        ticks = model.whole(0, most, guess)
        for on, floor in floors:
            model.precede(floor, ticks, on)
        return ticks
