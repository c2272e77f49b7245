"""Rules 4 and 10 in the master of lots: direct matches."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from itertools import product

from batchloom.model.algebra import INF, ONE, ZERO, Expr
from batchloom.model.recipes import Recipe
from batchloom.model.structure import laps_apart
from batchloom.scheduler.masters.links import Match
from batchloom.scheduler.masters.lots.duties import BookedDuty, Meeting, Supply
from batchloom.scheduler.masters.lots.frame import Frame
from batchloom.scheduler.tuning.masters import MASTERS

_Shares = tuple[float, float]


def add_matches(frame: Frame, duties: list[BookedDuty]) -> list[Match[BookedDuty]]:
    """A hot and a cold step that start together, or overlap, may exchange heat."""
    model, plant, matches = frame.model, frame.plant, []
    heat = plant.problem.heat
    timed = (plant.utilities.limits or heat.tariffs) and not heat.any_rate
    for hot, cold, shares in _pairs(frame, duties):
        old, given = hot.old.energy if _were_matched(hot, cold) else None, hot.step.given_energy
        decided = given is not None or (hot.frozen and cold.frozen)
        on = ONE if decided else model.choice(old is not None)
        lead = _lead(frame, hot, cold, on) if heat.overlapping else ZERO
        if decided:
            energy = Expr((old or 0.0) if given is None else given)
        else:
            energy = _exchange(frame, hot, cold, shares, on, old or 0.0)
        match = Match(hot, cold, on, energy)
        if not decided and heat.overlapping:
            _limit_by_overlap(frame, match, shares, lead)
        elif not decided:
            model.coincide(hot.clock, cold.clock, on)
        sides = (hot, shares[0]), (cold, shares[1])
        for own, other, since in ((hot, cold, lead), (cold, hot, -lead)):
            meeting = Meeting(since, since + other.lasts, sides) if timed else None
            own.add_supply(Supply(on, energy, meeting))
        price = plant.utility_price(hot.step) + plant.utility_price(cold.step)
        frame.earnings.append(energy * price)
        matches.append(match)
    return matches


def _were_matched(hot: BookedDuty, cold: BookedDuty) -> bool:
    return (hot.old.partner, hot.old.partner_step) == (cold.booking.number, cold.number)


def _lead(frame: Frame, hot: BookedDuty, cold: BookedDuty, on: Expr) -> Expr:
    """By how many ticks the hot step starts before the cold; in a cycle, of a repeat near it."""
    model, lead = frame.model, cold.clock - hot.clock
    if not frame.plant.cyclic:
        return lead
    spans = ((model.guess(d.clock), model.guess(d.clock + d.lasts)) for d in (hot, cold))
    length = model.guess(frame.length)
    laps = laps_apart(next(spans), next(spans), length)
    nearest = model.whole(-frame.last, frame.last, model.guess(lead) + laps * length)
    later, earlier = model.choice(laps > 0), model.choice(laps < 0)
    model.coincide(nearest, lead + frame.length, on, later)
    model.coincide(nearest, lead - frame.length, on, earlier)
    model.coincide(nearest, lead, on, 1 - later, 1 - earlier)
    return nearest


def _limit_by_overlap(frame: Frame, match: Match[BookedDuty], shares: _Shares, lead: Expr) -> None:
    """Each side passes heat at its own rate, from the later start until the earlier end."""
    hot, cold, per_tick = match.hot, match.cold, frame.ticks.hours
    rates = [
        [(own.booking.modes[n], rate * share) for n, rate in own.likely_rates(frame).items()]
        for own, share in zip((hot, cold), shares, strict=True)
    ]
    best = min(max(rate for _, rate in side) for side in rates)
    limits = [(ONE, best), *(each for side in rates for each in side if each[1] < best)]
    for (mode, rate), ticks in product(limits, (hot.lasts - lead, cold.lasts + lead)):
        frame.model.require([match.on, mode], 0.0, ticks * (rate * per_tick) - match.energy, INF)


def _pairs(
    frame: Frame, duties: list[BookedDuty]
) -> Iterator[tuple[BookedDuty, BookedDuty, _Shares]]:
    """The matches of the plan being improved, and the nearest others that times allow."""
    plant, model, shares_of = frame.plant, frame.model, cache(frame.plant.match_shares)
    hots = [duty for duty in duties if duty.step.hot and plant.problem.heat.direct]
    lasts = {duty: duty.lasts if plant.problem.heat.overlapping else ZERO for duty in duties}
    spans = {d: (model.least(d.clock), model.most(d.clock) + model.most(lasts[d])) for d in duties}
    middles = {duty: model.guess(duty.clock) + model.guess(lasts[duty]) / 2 for duty in duties}
    for cold in (duty for duty in duties if duty.step.cold):
        offered = []
        for hot, settled in _partners(frame, hots, cold, spans):
            options = (
                shares_of(plant.recipes[h], plant.recipes[c], hot.number, cold.number)
                for h, c in product(hot.booking.modes, cold.booking.modes)
            )
            if shares := next(filter(None, options), None):
                apart = abs(middles[hot] - middles[cold])
                offered.append((-1.0 if settled else apart * frame.random.random(), hot, shares))
        offered.sort(key=lambda entry: entry[0])
        for place, (rank, hot, shares) in enumerate(offered):
            if rank < 0 or place < MASTERS.lot_partners:
                yield hot, cold, shares


def _partners(
    frame: Frame,
    hots: list[BookedDuty],
    cold: BookedDuty,
    spans: dict[BookedDuty, tuple[float, float]],
) -> Iterator[tuple[BookedDuty, bool]]:
    """The hot steps that a cold one may meet, and whether that must be offered."""
    for hot in hots:
        meet = spans[hot][0] <= spans[cold][1] and spans[cold][0] <= spans[hot][1]
        possible = meet and not (hot.frozen and cold.frozen) and hot.booking is not cold.booking
        pinned = hot.booking.recipe.pin and cold.booking.recipe.pin
        if _were_matched(hot, cold) or (possible and pinned):
            yield hot, True
        elif possible and frame.scope.matches:
            yield hot, False


def _exchange(
    frame: Frame, hot: BookedDuty, cold: BookedDuty, shares: _Shares, on: Expr, guess: float
) -> Expr:
    """What temperatures and rates let two steps exchange, with growing durations estimated."""
    model, recipes, given = frame.model, frame.plant.recipes, frame.plant.problem.heat

    def hours(duty: BookedDuty, recipe: Recipe) -> float:
        return recipe.steps[duty.number].hours(duty.likely_size(frame, recipe))

    limits: list[tuple[tuple[Expr, ...], Expr]] = []
    for own, other, share in ((hot, cold, shares[0]), (cold, hot, shares[1])):
        mine, theirs = own.booking.modes, other.booking.modes
        parts = {
            (m, t): 1.0
            if given.any_rate
            else min(1.0, hours(other, recipes[t]) / hours(own, recipes[m]))
            for m, t in product(mine, theirs)
        }
        heat, best = own.heat(frame) * share, max(parts.values())
        limits.append(((), heat * best))
        limits += [((mine[m], theirs[t]), heat * p) for (m, t), p in parts.items() if p < best]
    most = min(model.most(limit) for when, limit in limits if not when)
    one_way = len(hot.booking.modes) == len(cold.booking.modes) == 1 and not given.overlapping
    if one_way and all(model.is_whole(limit) for _, limit in limits):
        return on * most
    energy = model.amount(most, guess)
    model.at_most(energy, on * most)
    for when, limit in limits:
        model.require(when, 0.0, limit - energy, INF)
    return energy
