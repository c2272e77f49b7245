"""Rules 3 to 5 in the master of lots: direct matches and heat storage vessels."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import product

from batchloom.model.algebra import INF, ONE, Expr, total
from batchloom.model.plant import CompiledVessel
from batchloom.model.recipes import Recipe
from batchloom.model.steps import CompiledStep
from batchloom.model.structure import Link
from batchloom.scheduler.masters.links import Connection, Match, VesselModel
from batchloom.scheduler.masters.lots.frame import Booking, Frame
from batchloom.scheduler.masters.lots.sequence import Visit, successions
from batchloom.scheduler.tuning.masters import MASTERS


@dataclass(eq=False)
class BookedDuty:
    """A hot or cold step of a batch. It starts at `clock` on a cycle's own clock."""

    booking: Booking
    number: int
    clock: Expr
    old: Link
    links: list[Expr] = field(default_factory=list)

    @property
    def step(self) -> CompiledStep:
        """The step, in one of the batch's modes."""
        return self.booking.recipe.steps[self.number]

    @property
    def frozen(self) -> bool:
        """Whether its batch stays just as it is."""
        return self.booking.candidate.frozen

    def add_link(self, on: Expr) -> None:
        """Count a partner that it may have."""
        self.links.append(on)
        self.booking.heat_links.append(on)


def collect_duties(frame: Frame) -> list[BookedDuty]:
    """The hot and cold steps of all batches."""
    return [
        BookedDuty(
            booking,
            number,
            frame.wrap(booking.times[number]) if number else booking.start,
            booking.run.link(number) if booking.run else Link(number),
        )
        for booking in frame.bookings
        for number, step in enumerate(booking.recipe.steps)
        if step.hot or step.cold
    ]


def add_matches(frame: Frame, duties: list[BookedDuty]) -> list[Match[BookedDuty]]:
    """A hot and a cold step that start together may exchange heat."""
    model, heat, matches = frame.model, frame.plant.problem.heat, []
    for hot, cold, shares in _pairs(frame, duties):
        old, given = hot.old.energy if _were_matched(hot, cold) else None, hot.step.given_energy
        if given is not None or (hot.frozen and cold.frozen):
            match = Match(hot, cold, ONE, Expr((old or 0.0) if given is None else given))
        else:
            on = model.choice(old is not None)
            match = Match(hot, cold, on, _exchange(frame, hot, cold, shares, on, old or 0.0))
            model.coincide(hot.clock, cold.clock, on)
        hot.add_link(match.on)
        cold.add_link(match.on)
        frame.earnings.append(match.energy * (heat.steam_price + heat.cooling_price))
        matches.append(match)
    return matches


def add_one_partner(frame: Frame, duties: list[BookedDuty]) -> None:
    """A step has at most one partner."""
    for duty in duties:
        frame.model.require((), 0.0, duty.booking.on - total(duty.links), INF)


def _were_matched(hot: BookedDuty, cold: BookedDuty) -> bool:
    return (hot.old.partner, hot.old.partner_step) == (cold.booking.number, cold.number)


def _pairs(
    frame: Frame, duties: list[BookedDuty]
) -> Iterator[tuple[BookedDuty, BookedDuty, tuple[float, float]]]:
    """The matches of the plan being improved, and the nearest others that times allow."""
    plant, model, shares_of = frame.plant, frame.model, cache(frame.plant.match_shares)
    hots = [duty for duty in duties if duty.step.hot and plant.problem.heat.direct]
    spans = {duty: (model.least(duty.clock), model.most(duty.clock)) for duty in duties}
    for cold in (duty for duty in duties if duty.step.cold):
        offered = []
        for hot, settled in _partners(frame, hots, cold, spans):
            options = (
                shares_of(plant.recipes[h], plant.recipes[c], hot.number, cold.number)
                for h, c in product(hot.booking.modes, cold.booking.modes)
            )
            if shares := next(filter(None, options), None):
                apart = abs(model.guess(hot.clock) - model.guess(cold.clock))
                offered.append((-1.0 if settled else apart * frame.random.random(), hot, shares))
        offered.sort(key=lambda entry: entry[0])
        for _, hot, shares in offered[: MASTERS.lot_partners]:
            yield hot, cold, shares


def _partners(
    frame: Frame,
    hots: list[BookedDuty],
    cold: BookedDuty,
    spans: dict[BookedDuty, tuple[float, float]],
) -> Iterator[tuple[BookedDuty, bool]]:
    """The hot steps that a cold one may start with, and whether that must be offered."""
    for hot in hots:
        meet = spans[hot][0] <= spans[cold][1] and spans[cold][0] <= spans[hot][1]
        possible = meet and not (hot.frozen and cold.frozen) and hot.booking is not cold.booking
        pinned = hot.booking.recipe.pin and cold.booking.recipe.pin
        if _were_matched(hot, cold) or (possible and pinned):
            yield hot, True
        elif possible and frame.scope.matches:
            yield hot, False


def _heat(frame: Frame, duty: BookedDuty) -> Expr:
    def rates(recipe: Recipe) -> tuple[float, float]:
        return recipe.steps[duty.number].duty, recipe.steps[duty.number].duty_per_mass

    return frame.by_mode(duty.booking, rates)


def _exchange(
    frame: Frame,
    hot: BookedDuty,
    cold: BookedDuty,
    shares: tuple[float, float],
    on: Expr,
    guess: float,
) -> Expr:
    """What temperatures and rates let two steps exchange, with growing durations estimated."""
    model, recipes = frame.model, frame.plant.recipes

    def hours(duty: BookedDuty, recipe: Recipe) -> float:
        size = duty.booking.run.size if duty.booking.run else model.most(duty.booking.size)
        return recipe.steps[duty.number].hours(min(size, recipe.max_size))

    limits: list[tuple[tuple[Expr, ...], Expr]] = []
    for own, other, share in ((hot, cold, shares[0]), (cold, hot, shares[1])):
        mine, theirs = own.booking.modes, other.booking.modes
        parts = {
            (m, t): 1.0
            if frame.plant.problem.heat.any_rate
            else min(1.0, hours(other, recipes[t]) / hours(own, recipes[m]))
            for m, t in product(mine, theirs)
        }
        heat, best = _heat(frame, own) * share, max(parts.values())
        limits.append(((), heat * best))
        limits += [((mine[m], theirs[t]), heat * p) for (m, t), p in parts.items() if p < best]
    most = min(model.most(limit) for when, limit in limits if not when)
    one_way = len(hot.booking.modes) == len(cold.booking.modes) == 1
    if one_way and all(model.is_whole(limit) for _, limit in limits):
        return on * most
    energy = model.amount(most, guess)
    model.at_most(energy, on * most)
    for when, limit in limits:
        model.require(when, 0.0, limit - energy, INF)
    return energy


def add_vessel(frame: Frame, number: int, duties: list[BookedDuty]) -> VesselModel[BookedDuty]:
    """Connect batches to a vessel within its temperature limits, each checked as it ends."""
    plant, model = frame.plant, frame.model
    vessel, state = plant.vessels[number], frame.offer.base.vessels[number]
    connections = list(_connections(frame, number, duties))
    periods = (
        frame.between(c.batch.booking, c.batch.number, c.batch.number + 1, c.on)
        for c in connections
    )
    uses = [(copy, 1.0) for period in periods for copy in frame.repeats(period)]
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


def _connections(
    frame: Frame, number: int, duties: list[BookedDuty]
) -> Iterator[Connection[BookedDuty]]:
    plant, model, vessel = frame.plant, frame.model, frame.plant.vessels[number]
    for duty in duties:
        old = duty.old.energy if duty.old.vessel == number else None
        if (limit := plant.vessel_limit(vessel, duty.step)) is None:
            continue
        if duty.step.given_energy is not None:
            on, energy = ONE, Expr(duty.step.given_energy)
        elif old is not None or (frame.scope.vessels and not duty.frozen):
            heat = _heat(frame, duty)
            on = ONE if duty.frozen else model.choice(old is not None)
            energy = model.amount(model.most(heat), old or 0.0)
            model.require((), 0.0, on * model.most(heat) - energy, INF)
            model.require((), 0.0, heat - energy, INF)
        else:
            continue
        duty.add_link(on)
        frame.earnings.append(energy * plant.utility_price(duty.step))
        yield Connection(duty, on, energy, duty.step.sign, limit)


def _content(frame: Frame, vessel: CompiledVessel, capacity: Expr, guess: float) -> Expr:
    content = frame.model.amount(vessel.most * vessel.span, guess)
    frame.model.require((), 0.0, capacity * vessel.span - content, INF)
    return content


def _follow(
    frame: Frame,
    vessel: CompiledVessel,
    capacity: Expr,
    first: Expr,
    connections: list[Connection[BookedDuty]],
) -> None:
    """Track the content from exchange to exchange."""
    model = frame.model
    ends = ((c.on, c.batch.booking, c.batch.number + 1) for c in connections)
    visits = [Visit(on, frame.wrap(batch.times[end]), 0, not batch.open) for on, batch, end in ends]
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
