"""Rules 5 and 10 in the master of lots: heat storage vessels."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from batchloom.model.algebra import INF, ONE, ZERO, Expr, total
from batchloom.model.steps import COOLING, STEAM
from batchloom.model.vessels import kept, mean_kept
from batchloom.scheduler.masters.links import Connection, VesselModel
from batchloom.scheduler.masters.lots.duties import BookedDuty, Supply
from batchloom.scheduler.masters.lots.frame import Frame
from batchloom.scheduler.masters.lots.sequence import Succession, Visit, successions
from batchloom.scheduler.tuning.kinds import EVEN
from batchloom.scheduler.tuning.masters import MASTERS

_Connection = Connection[BookedDuty]


def add_vessel(frame: Frame, number: int, duties: list[BookedDuty]) -> VesselModel[BookedDuty]:
    """Connect batches to a vessel within its temperature limits, each checked as it ends."""
    return _Vessel(frame, number, duties).build()


class _Vessel:
    """The heat capacity is `held` under rule 10, where it would be a factor or slow the search.

    A vessel that is not `followed` is left to the continuous stage, as nothing about it is chosen.
    """

    def __init__(self, frame: Frame, number: int, duties: list[BookedDuty]) -> None:
        self.frame, self.model, self.plant = frame, frame.model, frame.plant
        self.vessel, self.state = frame.plant.vessels[number], frame.offer.base.vessels[number]
        vessel, self.connections = self.vessel, list(self._connections(number, duties))
        self.was_used = any(duty.old.vessel == number for duty in duties)
        chosen = any(c.batch.step.given_energy is None for c in self.connections)
        self.followed = chosen or frame.scope.proof or (vessel.sealed and frame.scope.vessels)
        divided = any(vessel.divides(c.batch.step) for c in self.connections)
        holds = divided or ((vessel.loss_rate or vessel.rent) and not frame.scope.proof)
        self.held = self._held_capacity() if holds and self.followed else None
        self.used = self._used() if self.held is not None or (chosen and vessel.rent) else ONE
        if not self.followed:
            self.capacity = Expr(self.state.capacity or vessel.most * bool(self.connections))
        elif self.held is None:
            capacity = self.model.variable(vessel.least, vessel.most)
            self.capacity = self.model.suggest(capacity, self.state.capacity)
        else:
            self.capacity = self.used * (self.held - vessel.least) + vessel.least
        self.full = self.model.most(self.capacity) * vessel.span

    def build(self) -> VesselModel[BookedDuty]:
        frame, model, vessel, capacity = self.frame, self.model, self.vessel, self.capacity
        periods = (
            frame.between(c.batch.booking, c.batch.number, c.batch.number + 1, c.on)
            for c in self.connections
        )
        uses = [(copy, 1.0) for period in periods for copy in frame.repeats(period)]
        if len(self.connections) > vessel.connections:
            model.shared.append((uses, vessel.connections))
        if not self.followed:
            content, restoring = Expr(self.state.content), Expr(self.state.restoring)
            return VesselModel(capacity, content, restoring, self.connections)
        given = None if self.plant.cyclic else vessel.given.start_temperature
        first = capacity * vessel.above_floor(given or 0.0)
        if given is None:
            idle = vessel.loss_rate and not self.was_used
            ambient = model.guess(capacity) * vessel.ambient
            first = self._content(ambient if idle else self.state.content)
        last = self._follow(first)
        lacking = self.plant.vessel_target(vessel, capacity, first) - last
        if vessel.sealed:
            model.equal(lacking, 0.0)
        elif vessel.restored:
            self._restore(lacking)
        if vessel.rent and self.connections:
            self._pay_rent()
        return VesselModel(capacity, first, lacking if vessel.restored else ZERO, self.connections)

    def _connections(self, number: int, duties: list[BookedDuty]) -> Iterator[_Connection]:
        frame, model = self.frame, self.model
        for duty in duties:
            old = duty.old.energy if duty.old.vessel == number else None
            if (limit := self.plant.vessel_limit(self.vessel, duty.step, 0.0)) is None:
                continue
            if duty.step.given_energy is not None:
                on, energy = ONE, Expr(duty.step.given_energy)
            elif old is not None or (frame.scope.vessels and not duty.frozen):
                heat = duty.heat(frame)
                on = ONE if duty.frozen else model.choice(old is not None)
                energy = model.amount(model.most(heat), old or 0.0)
                model.require((), 0.0, on * model.most(heat) - energy, INF)
                model.require((), 0.0, heat - energy, INF)
            else:
                continue
            duty.add_supply(Supply(on, energy))
            frame.earnings.append(energy * self.plant.utility_price(duty.step))
            yield Connection(duty, on, energy, duty.step.sign, limit)

    def _held_capacity(self) -> float:
        """That of the plan being improved, or else one to try. IPOPT then finds the best."""
        vessel, chance = self.vessel, self.frame.random
        if self.was_used and self.state.capacity > 0:
            return min(max(self.state.capacity, vessel.least), vessel.most)
        smaller = chance.random() ** 2 * (vessel.most - vessel.least) + vessel.least
        return vessel.most if chance.random() < EVEN else smaller

    def _used(self) -> Expr:
        used = self.model.choice(self.was_used)
        for connection in self.connections:
            self.model.at_most(connection.on, used)
        return used

    def _content(self, guess: float) -> Expr:
        content = self.model.amount(self.full, guess)
        self.model.require((), 0.0, self.capacity * self.vessel.span - content, INF)
        return content

    def _follow(self, first: Expr) -> Expr:
        """Track the content from exchange to exchange, and return the last."""
        frame, model, connections = self.frame, self.model, self.connections
        ends = ((c.on, c.batch.end, c.batch.booking) for c in connections)
        visits = [Visit(on, frame.wrap(end), 0, not batch.open) for on, end, batch in ends]
        arcs = successions(model, visits, lambda earlier, later: True)
        for earlier, later, on in arcs:
            if earlier is not None and later is not None:
                model.precede(visits[earlier].time, visits[later].time, on)
        if self.vessel.loss_rate:
            return self._follow_leaking(first, visits, arcs)
        guess, levels = model.guess(first), dict[int | None, Expr]({None: first})
        for n in sorted(range(len(visits)), key=lambda n: model.guess(visits[n].time)):
            guess += connections[n].sign * model.guess(connections[n].energy)
            levels[n] = self._content(guess)
            self._keep_approach(connections[n], levels[n])
        for earlier, later, on in arcs:
            if later is not None:
                change = connections[later].energy * connections[later].sign
                model.coincide(levels[later], levels[earlier] + change, on)
        return first + total(c.energy * c.sign for c in connections)

    def _follow_leaking(self, first: Expr, visits: list[Visit], arcs: list[Succession]) -> Expr:
        """The same, where each content depends on the ticks since the one before it."""
        model, connections, into = self.model, self.connections, defaultdict(list)
        starts = dict[int | None, Expr](enumerate(visit.time for visit in visits)) | {None: ZERO}
        for earlier, later, on in arcs:
            until = self.frame.length if later is None else visits[later].time
            into[later].append((earlier, until - starts[earlier], on))
        order = sorted(range(len(visits)), key=lambda n: model.guess(visits[n].time))
        befores, afters, guess, since = {}, {}, model.guess(first), 0.0
        for n in [*order, None]:
            c, now = (
                None if n is None else connections[n],
                self.frame.length if n is None else starts[n],
            )
            spans = [ticks for _, ticks, _ in into[n]] or [ZERO]
            least = max(0.0, min(map(model.least, spans)))
            gap = model.whole(least, max(map(model.most, spans)), model.guess(now) - since)
            for _, ticks, on in into[n]:
                model.coincide(gap, ticks, on)
            befores[n] = model.amount(self.full, guess)
            afters[n] = self._leaked(befores[n], gap, c)
            if c and model.guess(c.on):
                guess, since = model.guess(afters[n]), model.guess(now)
        for earlier, later, on in arcs:
            model.coincide(befores[later], first if earlier is None else afters[earlier], on)
        return afters[None]

    def _leaked(self, before: Expr, gap: Expr, connection: _Connection | None) -> Expr:
        """The content after some ticks, and after an exchange that ends with them.

        The ticks count only by their range, which keeps the content linear.
        """
        model, per_tick = self.model, self.vessel.loss_rate * self.frame.ticks.hours
        ambient, gained, on = self.capacity * self.vessel.ambient, ZERO, ONE
        if connection:
            during = mean_kept(per_tick * model.guess(connection.batch.lasts))
            gained, on = connection.energy * (connection.sign * during), connection.on
        least, most, now = model.least(gap), model.most(gap), model.guess(gap)
        edges = {round(edge / per_tick) for edge in MASTERS.loss_ranges}
        ranges = list(pairwise([least, *sorted(e for e in edges if least < e <= most), most + 1]))
        after = self._content(
            model.guess(ambient + (before - ambient) * kept(per_tick * now) + gained)
        )
        choices = [model.choice(a <= now < b) for a, b in ranges] if len(ranges) > 1 else [ONE]
        model.equal(total(choices), 1.0)
        for (begin, end), chosen in zip(ranges, choices, strict=True):
            model.require([chosen], begin, gap, end - 1)
            ticks = now if begin <= now < end else (begin + end - 1) / 2
            level = ambient + (before - ambient) * kept(per_tick * ticks) + gained
            model.coincide(after, level, on, chosen)
            if connection and connection.sign > 0:  # the loss may outweigh what a hot step brings
                idle = max(0.0, ticks - model.guess(connection.batch.lasts))
                at_start = ambient + (before - ambient) * kept(per_tick * idle)
                self._keep_approach(connection, at_start, chosen)
        if connection:
            self._keep_approach(connection, after)
        return after

    def _keep_approach(self, c: _Connection, level: Expr, when: Expr = ONE) -> None:
        """For a part of a range, the duty's size counts by a tangent."""
        model, step = self.model, c.batch.step
        if self.held is None or not self.vessel.divides(step):
            model.require([c.on, when], 0.0, (self.capacity * c.limit - level) * c.sign, INF)
            return
        heat = c.batch.heat(self.frame)
        duty = model.guess(heat) or model.most(heat) or 1.0
        share = model.guess(c.energy) / duty or EVEN
        needed = (c.energy - (heat - duty) * share) * (step.change / duty)
        at_inlet = self.plant.approach_at(self.vessel, step, 0.0)
        model.require(
            [c.on, when], 0.0, (self.held * at_inlet - level) * c.sign - needed * self.held, INF
        )

    def _restore(self, lacking: Expr) -> None:
        model, prices = self.model, self.plant.utilities.restoring
        steam, cooling = (
            model.amount(self.full * (name in prices), sign * model.guess(lacking))
            for name, sign in ((STEAM, 1), (COOLING, -1))
        )
        model.equal(steam - cooling, lacking)
        cost = steam * prices.get(STEAM, 0.0) + cooling * prices.get(COOLING, 0.0)
        self.frame.earnings.append(-cost)

    def _pay_rent(self) -> None:
        """For a length that is free, by the tangent."""
        model, length = self.model, self.frame.length
        paid = model.times(self.used, self.capacity)
        ticks = paid * model.guess(length) + (length - model.guess(length)) * model.guess(paid)
        self.frame.earnings.append(ticks * (-self.vessel.rent * self.frame.ticks.hours))
