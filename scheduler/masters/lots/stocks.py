"""Rules 2 and 8 in the master of lots: each material's account, with receipts and orders."""

from __future__ import annotations

from collections import defaultdict

from batchloom.model.algebra import INF, ONE, Expr, total
from batchloom.model.plant import Stock
from batchloom.model.shortfall import lateness_weight
from batchloom.scheduler.masters.lots.frame import Booking, Frame
from batchloom.scheduler.masters.lots.passing import hand_over, through_storage, wash_when_empty
from batchloom.scheduler.masters.lots.ports import Account, Port, follow_pegs
from batchloom.scheduler.masters.lots.routes import holds
from batchloom.scheduler.tuning.masters import MASTERS


class Stocks:
    """`outputs` has each batch's ports, part by part, and `shipments` each order's time."""

    def __init__(self, frame: Frame) -> None:
        self.frame, self.model, self.plant = frame, frame.model, frame.plant
        self._late_tick = frame.ticks.hours * lateness_weight(self.plant)
        self.accounts: dict[str, Account] = defaultdict(Account)
        self.lacking: dict[tuple[str, int], float] = defaultdict(float)
        for time, material, amount in frame.pegging.imbalances:
            self.lacking[material, frame.ticks.near(time)] += amount
        self.outputs = [self._ports(booking) for booking in frame.bookings]
        self._receipts()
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
            self._final_stock(stock, account)
        for booking, ports in zip(frame.bookings, self.outputs, strict=True):
            wash_when_empty(frame, booking, ports)
        self._pace()

    def _ports(self, booking: Booking) -> list[Port]:
        frame, recipe = self.frame, booking.recipe

        def port(name: str, time: Expr, share: float, sign: int) -> Port:
            amount = booking.size * share
            if recipe.pin:
                held = booking.run if sign > 0 and name in recipe.waiting else None
                at = Expr(frame.ticks.near(held.release)) if held else time
                amount = self._demanded(name, at, recipe.max_size * share, sign)
            return Port(time, amount, booking.on, booking, booking.open)

        for name, share in recipe.inputs.items():
            self.accounts[name].takes.append(port(name, booking.start, share, -1))
        ports = []
        for name, share, after in recipe.parts:
            ports.append(port(name, frame.ready(booking, after), share, 1))
            ports[-1].waits = any(
                holds(self.plant, self.plant.recipes[n], name) for n in booking.modes
            )
            self.accounts[name].gives.append(ports[-1])
        return ports

    def _receipts(self) -> None:
        frame, model = self.frame, self.model
        for receipt in self.plant.problem.receipts:
            time = Expr(frame.ticks.at(receipt.time))
            if time.constant > frame.last:
                continue
            on, sign = ONE, 1 if receipt.amount >= 0 else -1
            if time.constant > model.least(frame.length):
                on = model.choice(model.guess(frame.length) >= time.constant)
                model.precede(time, frame.length, on)
                model.precede(frame.length, time - (not frame.scope.proof), 1 - on)
                amount = on * abs(receipt.amount)
            else:
                amount = self._demanded(receipt.material, time, abs(receipt.amount), sign)
            account = self.accounts[receipt.material]
            (account.gives if receipt.amount >= 0 else account.takes).append(Port(time, amount, on))

    def _shipment(self, place: int) -> Expr:
        frame, model, ticks = self.frame, self.model, self.frame.ticks
        order, (begin, end) = self.plant.problem.orders[place], frame.offer.period
        assert order.due is not None
        due, before = ticks.at(max(order.due, 0.0)), frame.offer.base.shipments[place]
        tolerated = frame.offer.lateness or ticks.at(before) > due
        may_be_late = order.late_cost is not None or (frame.scope.soft_demands and tolerated)
        time = Expr(max(due, ticks.at(before)) if may_be_late else due)
        if may_be_late and order.due <= end and before >= begin:
            latest = min(frame.last, max(time.constant, ticks.near(end)))
            time = model.whole(max(due, min(ticks.near(begin), latest)), latest, time.constant)
        model.precede(time, frame.length)
        if order.late_cost is not None:
            frame.earnings.append((order.due - time * ticks.hours) * order.late_cost)
        else:
            frame.shortfalls.append((time - due) * self._late_tick)
        amount = self._demanded(order.material, time, order.amount, -1)
        self.accounts[order.material].takes.append(Port(time, amount, open=not frame.offer.pegged))
        return time

    def _demanded(self, material: str, time: Expr, amount: float, sign: int) -> Expr:
        """An amount that the problem sets to come (sign 1) or go, less what a draft is let off."""
        frame, key = self.frame, (material, round(self.model.guess(time)))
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

    def _final_stock(self, stock: Stock, account: Account) -> None:
        model = self.model
        if not self.plant.cyclic and not stock.least and stock.most == INF:
            return
        net = total(p.amount for p in account.gives) - total(p.amount for p in account.takes)
        ports = account.gives + account.takes
        noise = self.frame.noise * max((model.most(p.amount) for p in ports), default=stock.least)
        if self.plant.cyclic:
            model.require((), -noise, net, INF if stock.surplus_sold else noise)
            return
        final = net + stock.initial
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
