"""Rules 2, 8 and 9 in the master of lots: each material's account, with receipts and orders."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from batchloom.model.algebra import INF, ONE, Expr, total
from batchloom.model.shortfall import lateness_weight
from batchloom.scheduler.masters.lots.frame import Booking, Frame
from batchloom.scheduler.masters.lots.passing import hand_over, through_storage, wash_when_empty
from batchloom.scheduler.masters.lots.ports import Account, Port, follow_pegs
from batchloom.scheduler.masters.lots.routes import holds
from batchloom.scheduler.tuning.masters import MASTERS


class Stocks:
    """`outputs` has each batch's ports, part by part, and `shipments` each order's time.

    `kept` has a literal for each optional order, and `wasted` what is thrown away of each arrival.
    """

    def __init__(self, frame: Frame) -> None:
        self.frame, self.model, self.plant = frame, frame.model, frame.plant
        self._late_tick = frame.ticks.hours * lateness_weight(self.plant)
        self.accounts: dict[str, Account] = defaultdict(Account)
        self.lacking: dict[tuple[str, int], float] = defaultdict(float)
        for time, material, amount in frame.pegging.imbalances:
            self.lacking[material, frame.ticks.near(time)] += amount
        self.outputs = [self._ports(booking) for booking in frame.bookings]
        self.wasted = dict(self._arrivals())
        missed = frame.offer.base.missed
        self.kept = {p: self.model.choice(p not in missed) for p in self.plant.optional_orders}
        if frame.offer.serves is not None:
            self.model.at_least(self.kept[frame.offer.serves], 1.0)
        orders = range(len(self.plant.problem.orders))
        frame.earnings += [self.plant.order_worth(place, self.kept) for place in orders]
        self.shipments = {place: self._shipment(place) for place, _, _ in self.plant.due_orders}
        routes = defaultdict(list)
        for material, giver, taker in frame.routes:
            routes[material].append((giver, taker))
        for name, stock in self.plant.stocks.items():
            account = self.accounts[name]
            if name in frame.offer.pegs:
                follow_pegs(frame, stock.capacity, account, frame.offer.pegs[name])
            else:
                hand_over(frame, name, account, routes[name])
                through_storage(frame, stock, account)
            self._final_stock(name, account)
        for booking, ports in zip(frame.bookings, self.outputs, strict=True):
            wash_when_empty(frame, booking, ports)
        self._pace()

    def _ports(self, booking: Booking) -> list[Port]:
        frame, recipe, run = self.frame, booking.recipe, booking.run

        def port(name: str, time: Expr, share: float, sign: int) -> Port:
            amount = booking.size * share
            if recipe.pin:
                held = run if sign > 0 and name in recipe.waiting else None
                at = Expr(frame.ticks.near(held.release)) if held else time
                amount = self._demanded(name, at, recipe.max_size * share, sign)
            return Port(time, amount, booking.on, booking, booking.open)

        for name, share in recipe.inputs.items():
            self.accounts[name].takes.append(port(name, booking.start, share, -1))
        ports, soft = [], frame.scope.soft_demands
        for name, share, after in recipe.parts:
            ports.append(give := port(name, frame.ready(booking, after), share, 1))
            give.waits = any(holds(self.plant, self.plant.recipes[n], name) for n in booking.modes)
            old = run.wasted.get(name, 0.0) if run else 0.0
            settled = booking.candidate.frozen or frame.offer.pegged
            may_waste = old or booking.open or not settled or (recipe.pin and soft)
            ready = run.ready(recipe, name) if run else 0.0
            self._give(name, give, ready, recipe.waited.get(name, 0.0), old if may_waste else None)
        return ports

    def _give(self, name: str, port: Port, ready: float, age: float, waste: float | None) -> None:
        """Add what comes at some age, and was ready at about a time. `waste` is a guess, if any."""
        frame, model, stock = self.frame, self.model, self.plant.stocks[name]
        port.feeds = stock.feeds
        if stock.ages:
            port.expiry = port.time + frame.ticks.span(ready + age, stock.max_wait - age)
        if stock.waste_loss is not None and waste is not None and name not in frame.offer.pegs:
            port.wasted = model.amount(model.most(port.amount), waste)
            port.amount = port.amount - port.wasted
            model.require((), 0.0, port.amount, INF)
            frame.earnings.append(port.wasted * -stock.waste_loss)
        self.accounts[name].gives.append(port)

    def _arrivals(self) -> Iterator[tuple[int, Expr]]:
        frame, model = self.frame, self.model
        for number, (name, hours, given, ready) in enumerate(self.plant.arrivals):
            time = Expr(frame.ticks.at(hours))
            if time.constant > frame.last or name not in self.plant.stocks:
                continue
            if time.constant > model.least(frame.length):
                on = model.choice(model.guess(frame.length) >= time.constant)
                model.precede(time, frame.length, on)
                model.precede(frame.length, time - (not frame.scope.proof), 1 - on)
                port = Port(time, on * abs(given), on)
            else:
                port = Port(time, self._demanded(name, time, abs(given), 1 if given >= 0 else -1))
            if given < 0:
                self.accounts[name].takes.append(port)
                continue
            self._give(name, port, ready, hours - ready, frame.offer.base.wasted.get(number, 0.0))
            yield number, port.wasted

    def _shipment(self, place: int) -> Expr:
        frame, model, ticks = self.frame, self.model, self.frame.ticks
        order, (begin, end) = self.plant.problem.orders[place], frame.offer.period
        assert order.due is not None
        due, before = ticks.at(max(order.due, 0.0)), frame.offer.base.shipments[place]
        kept, firm = self.kept.get(place, ONE), place not in self.kept
        tolerated = firm and (frame.offer.lateness or ticks.at(before) > due)
        may_be_late = order.late_cost is not None or (frame.scope.soft_demands and tolerated)
        time = Expr(max(due, ticks.at(before)) if may_be_late else due)
        near = order.due <= end and (before >= begin or place in frame.offer.base.missed)
        if may_be_late and near:
            latest = min(frame.last, max(time.constant, ticks.near(end)))
            time = model.whole(max(due, min(ticks.near(begin), latest)), latest, time.constant)
        model.precede(time, frame.length)
        if order.late_cost is not None:
            late = model.times(kept, time) * ticks.hours - kept * order.due
            frame.earnings.append(late * -order.late_cost)
        else:
            frame.shortfalls.append((time - due) * self._late_tick)
        amount = kept * order.amount
        if firm:
            amount = self._demanded(order.material, time, order.amount, -1)
        port = Port(time, amount, kept, open=not frame.offer.pegged)
        self.accounts[order.material].takes.append(port)
        return time

    def _demanded(self, material: str, time: Expr, amount: float, sign: int) -> Expr:
        """An amount that the problem sets to come (sign 1) or go, less what a draft is let off."""
        frame, key = self.frame, (material, round(self.model.guess(time)))
        if sign > 0 and self.plant.stocks[material].waste_loss is not None:
            return Expr(amount)
        excused = min(amount, max(0.0, -sign * self.lacking[key]))
        self.lacking[key] += sign * excused
        begin, end = map(frame.ticks.near, frame.offer.period)
        if not frame.scope.soft_demands or amount <= 0 or material in frame.offer.pegs:
            return Expr(amount)
        if not (time.terms or begin <= time.constant <= end):
            frame.shortfalls.append(Expr(excused / amount))
            return Expr(amount - excused)
        stored = self.plant.stocks[material].capacity > 0
        return self._let_off(amount, excused / amount, stored)

    def _let_off(self, amount: float, guess: float, roughly: bool) -> Expr:
        menu = (1.0,) if self.frame.offer.pegged else MASTERS.missing
        missing = self.model.amount(1.0, guess, menu if roughly else ())
        self.frame.shortfalls.append(missing)
        return (1 - missing) * amount

    def _final_stock(self, name: str, account: Account) -> None:
        model, stock = self.model, self.plant.stocks[name]
        optional = self.plant.optional_finals(name)
        if not (self.plant.cyclic or stock.least or optional) and stock.most == INF:
            return
        net = total(p.amount for p in account.gives) - total(p.amount for p in account.takes)
        ports = account.gives + account.takes
        noise = self.frame.noise * max((model.most(p.amount) for p in ports), default=stock.least)
        if self.plant.cyclic:
            model.require((), -noise, net, INF if stock.surplus_sold else noise)
            return
        final = net + stock.initial - total(self.kept[p] * o.amount for p, o in optional.items())
        for place, order in optional.items():
            spare = final - stock.least
            model.require([self.kept[place]], -noise, spare, noise if order.exact else INF)
        self._at_least(final + noise, stock.least)
        if stock.most < INF:
            reach = max(model.most(final), stock.most)
            self._at_least(reach + stock.most - final + noise, reach)

    def _at_least(self, value: Expr, wanted: float) -> None:
        demanded = Expr(wanted)
        if self.frame.scope.soft_demands and self.model.least(value) < wanted > 0:
            guess = 1 - self.model.guess(value) / wanted
            demanded = self._let_off(wanted, guess, roughly=False)
        self.model.require((), 0.0, value - demanded, INF)

    def _pace(self) -> None:
        frame = self.frame
        sizes = ((booking.recipe, booking.size) for booking in frame.bookings)
        for margin in self.plant.pace_rows(sizes, frame.length * frame.ticks.hours):
            wanted = max(0.0, -self.model.least(margin))
            self._at_least(margin + wanted, wanted)
