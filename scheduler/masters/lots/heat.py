"""Rules 3 to 5 in the master of lots: direct matches and heat storage vessels."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from itertools import product

from batchloom.model.algebra import INF, ONE, Expr, total
from batchloom.model.plant import CompiledVessel
from batchloom.model.recipes import Recipe
from batchloom.scheduler.masters.links import Connection, Match, VesselModel
from batchloom.scheduler.masters.lots.frame import Booking, Frame
from batchloom.scheduler.masters.lots.sequence import Visit, successions
from batchloom.scheduler.tuning.masters import MASTERS


def add_matches(frame: Frame) -> list[Match[Booking]]:
    """A hot and a cold batch that start together may exchange heat."""
    model, heat, matches = frame.model, frame.plant.problem.heat, []
    for hot, cold, shares in _pairs(frame):
        old = hot.run.energy if hot.run and hot.run.partner == cold.number else None
        given = hot.recipe.pin.energy if hot.recipe.pin else None
        if given is not None or (hot.candidate.frozen and cold.candidate.frozen):
            match = Match(hot, cold, ONE, Expr((old or 0.0) if given is None else given))
        else:
            on = model.choice(old is not None)
            match = Match(hot, cold, on, _exchange(frame, hot, cold, shares, on, old or 0.0))
            model.coincide(hot.start, cold.start, on)
        hot.heat_links.append(match.on)
        cold.heat_links.append(match.on)
        frame.earnings.append(match.energy * (heat.steam_price + heat.cooling_price))
        matches.append(match)
    return matches


def add_one_partner(frame: Frame) -> None:
    """A batch has at most one partner."""
    for booking in frame.bookings:
        frame.model.require((), 0.0, booking.on - total(booking.heat_links), INF)


def _pairs(frame: Frame) -> Iterator[tuple[Booking, Booking, tuple[float, float]]]:
    """The matches of the plan being improved, and the nearest others that times allow."""
    plant, model, shares_of = frame.plant, frame.model, cache(frame.plant.match_shares)
    hots = [b for b in frame.bookings if b.recipe.hot and plant.problem.heat.direct]
    spans = {b: (model.least(b.start), model.most(b.start)) for b in frame.bookings}
    for cold in (booking for booking in frame.bookings if booking.recipe.cold):
        offered = []
        for hot, settled in _partners(frame, hots, cold, spans):
            modes = product(hot.modes, cold.modes)
            options = (shares_of(plant.recipes[h], plant.recipes[c]) for h, c in modes)
            if shares := next(filter(None, options), None):
                apart = abs(model.guess(hot.start) - model.guess(cold.start))
                offered.append((-1.0 if settled else apart * frame.random.random(), hot, shares))
        offered.sort(key=lambda entry: entry[0])
        for _, hot, shares in offered[: MASTERS.lot_partners]:
            yield hot, cold, shares


def _partners(
    frame: Frame, hots: list[Booking], cold: Booking, spans: dict[Booking, tuple[float, float]]
) -> Iterator[tuple[Booking, bool]]:
    """The hot batches that a cold one may start with, and whether that must be offered."""
    partner = cold.run.partner if cold.run else None
    for hot in hots:
        meet = spans[hot][0] <= spans[cold][1] and spans[cold][0] <= spans[hot][1]
        possible = meet and not (hot.candidate.frozen and cold.candidate.frozen)
        if hot.number == partner or (possible and hot.recipe.pin and cold.recipe.pin):
            yield hot, True
        elif possible and frame.scope.matches:
            yield hot, False


def _duty(frame: Frame, booking: Booking) -> Expr:
    return frame.by_mode(booking, lambda recipe: (recipe.duty, recipe.duty_per_mass))


def _exchange(
    frame: Frame, hot: Booking, cold: Booking, shares: tuple[float, float], on: Expr, guess: float
) -> Expr:
    """What temperatures and rates let two batches exchange, with growing durations estimated."""
    model, recipes = frame.model, frame.plant.recipes

    def hours(booking: Booking, recipe: Recipe) -> float:
        size = booking.run.size if booking.run else model.most(booking.size)
        return recipe.hours(min(size, recipe.max_size))

    limits: list[tuple[tuple[Expr, ...], Expr]] = []
    for own, other, share in ((hot, cold, shares[0]), (cold, hot, shares[1])):
        parts = {
            (mine, theirs): 1.0
            if frame.plant.problem.heat.any_rate
            else min(1.0, hours(other, recipes[theirs]) / hours(own, recipes[mine]))
            for mine, theirs in product(own.modes, other.modes)
        }
        duty, best = _duty(frame, own) * share, max(parts.values())
        limits.append(((), duty * best))
        limits += [
            ((own.modes[m], other.modes[t]), duty * p) for (m, t), p in parts.items() if p < best
        ]
    most = min(model.most(limit) for when, limit in limits if not when)
    if len(hot.modes) == len(cold.modes) == 1 and all(model.is_whole(x) for _, x in limits):
        return on * most
    energy = model.amount(most, guess)
    model.at_most(energy, on * most)
    for when, limit in limits:
        model.require(when, 0.0, limit - energy, INF)
    return energy


def add_vessel(frame: Frame, number: int) -> VesselModel[Booking]:
    """Connect batches to a vessel within its temperature limits, each checked as it ends."""
    plant, model = frame.plant, frame.model
    vessel, state = plant.vessels[number], frame.offer.base.vessels[number]
    connections = list(_connections(frame, number))
    uses = [(span, 1.0) for c in connections for span in frame.running(c.batch, c.on)]
    if len(connections) > vessel.connections:
        model.shared.append((uses, vessel.connections))
    capacity = model.suggest(model.variable(vessel.least, vessel.most), state.capacity)
    given = None if plant.cyclic else vessel.given.start_temperature
    first = capacity * vessel.above_floor(given or 0.0)
    if given is None:
        first = _content(frame, vessel, capacity, state.content)
    _follow(frame, vessel, capacity, first, connections)
    last = first + total(c.energy * c.sign for c in connections)
    target = plant.vessel_target(vessel, capacity, first)
    if vessel.sealed:
        model.equal(last, target)
    elif vessel.restored:
        heat, lacking = plant.problem.heat, model.guess(target - last)
        steam, cooling = (model.amount(vessel.most * vessel.span, g) for g in (lacking, -lacking))
        model.equal(steam - cooling, target - last)
        frame.earnings.append(steam * -heat.steam_price - cooling * heat.cooling_price)
    return VesselModel(capacity, first, target - last if vessel.restored else Expr(), connections)


def _connections(frame: Frame, number: int) -> Iterator[Connection[Booking]]:
    plant, model, vessel = frame.plant, frame.model, frame.plant.vessels[number]
    for booking in frame.bookings:
        recipe, run = booking.recipe, booking.run
        old = run.energy if run and run.vessel == number else None
        offered = frame.scope.vessels and not booking.candidate.frozen
        if (limit := plant.vessel_limit(vessel, recipe)) is None:
            continue
        if recipe.pin and recipe.pin.energy is not None:
            on, energy = ONE, Expr(recipe.pin.energy)
        elif old is not None or offered:
            duty = _duty(frame, booking)
            on = ONE if booking.candidate.frozen else model.choice(old is not None)
            energy = model.amount(model.most(duty), old or 0.0)
            model.require((), 0.0, on * model.most(duty) - energy, INF)
            model.require((), 0.0, duty - energy, INF)
        else:
            continue
        booking.heat_links.append(on)
        frame.earnings.append(energy * plant.utility_price(recipe))
        yield Connection(booking, on, energy, 1.0 if recipe.hot else -1.0, limit)


def _content(frame: Frame, vessel: CompiledVessel, capacity: Expr, guess: float) -> Expr:
    content = frame.model.amount(vessel.most * vessel.span, guess)
    frame.model.require((), 0.0, capacity * vessel.span - content, INF)
    return content


def _follow(
    frame: Frame,
    vessel: CompiledVessel,
    capacity: Expr,
    first: Expr,
    connections: list[Connection[Booking]],
) -> None:
    """Track the content from exchange to exchange."""
    model = frame.model
    visits = [Visit(c.on, frame.wrap(c.batch.end), 0, not c.batch.open) for c in connections]
    guess, levels = model.guess(first), {}
    for n in sorted(range(len(visits)), key=lambda n: model.guess(visits[n].time)):
        c = connections[n]
        guess += c.sign * model.guess(c.energy)
        levels[n] = _content(frame, vessel, capacity, guess)
        model.require([c.on], 0.0, (capacity * c.limit - levels[n]) * c.sign, INF)
    for earlier, later, on in successions(model, visits, lambda earlier, later: True):
        if later is not None:
            before = first if earlier is None else levels[earlier]
            change = connections[later].energy * connections[later].sign
            model.coincide(levels[later], before + change, on)
            if earlier is not None:
                model.precede(visits[earlier].time, visits[later].time, on)
