"""Rules 2 and 8 in the master of lots: handing over, storage, receipts and orders."""

from __future__ import annotations

from collections import defaultdict

from batchloom.model.algebra import INF, ONE, ZERO, Expr, total
from batchloom.model.plant import Stock
from batchloom.model.shortfall import lateness_weight
from batchloom.model.structure import lowest_level
from batchloom.scheduler.masters.lots.cover import Movement, cover
from batchloom.scheduler.masters.lots.frame import Booking, Frame
from batchloom.scheduler.masters.lots.ports import Account, Port, follow_pegs
from batchloom.scheduler.masters.lots.routes import holds

_NOISE = 1e-6
_MISSING = (0.05, 0.2, 0.5, 1.0)
"""The shares of a demand that may go unmet. CP-SAT is slow to search among many."""


class Stocks:
    """`outputs` has each batch's ports, part by part, and `shipments` each order's time."""

    def __init__(self, frame: Frame) -> None:
        self.frame, self.model, self.plant = frame, frame.model, frame.plant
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
                self._hand_over(name, account, routes[name])
                self._store(stock, account)
            self._final_stock(stock, account)
        for booking, ports in zip(frame.bookings, self.outputs, strict=True):
            self._wash_when_empty(booking, ports)
        self._pace()

    def _ports(self, booking: Booking) -> list[Port]:
        frame, recipe = self.frame, booking.recipe

        def port(name: str, time: Expr, share: float, sign: int) -> Port:
            amount = booking.size * share
            if recipe.pin:
                left = (
                    booking.run.release
                    if booking.run and sign > 0 and name in recipe.waiting
                    else None
                )
                at = time if left is None else Expr(frame.ticks.near(left))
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
        may_be_late = order.late_cost is not None or (frame.scope.relief and tolerated)
        time = Expr(max(due, ticks.at(before)) if may_be_late else due)
        if may_be_late and order.due <= end and before >= begin:
            latest = min(frame.last, max(time.constant, ticks.near(end)))
            time = model.whole(max(due, min(ticks.near(begin), latest)), latest, time.constant)
        model.precede(time, frame.length)
        if order.late_cost is not None:
            frame.earnings.append((order.due - time * ticks.hours) * order.late_cost)
        else:
            frame.shortfalls.append((time - due) * (ticks.hours * lateness_weight(self.plant)))
        amount = self._demanded(order.material, time, order.amount, -1)
        self.accounts[order.material].takes.append(Port(time, amount, open=not frame.offer.pegged))
        return time

    def _demanded(self, material: str, time: Expr, amount: float, sign: int) -> Expr:
        """An amount that the problem sets to come (sign 1) or go, less what a draft is let off."""
        frame, key = self.frame, (material, round(self.model.guess(time)))
        excused = min(amount, max(0.0, -sign * self.lacking[key]))
        self.lacking[key] += sign * excused
        begin, end = map(frame.ticks.near, frame.offer.period)
        if not frame.scope.relief or amount <= 0 or material in frame.offer.pegs:
            return Expr(amount)
        if not (time.terms or begin <= time.constant <= end):
            frame.shortfalls.append(Expr(excused / amount))
            return Expr(amount - excused)
        stored = self.plant.stocks[material].capacity > 0
        return self._let_off(amount, excused / amount, stored)

    def _let_off(self, amount: float, guess: float, roughly: bool) -> Expr:
        menu = (1.0,) if self.frame.offer.pegged else _MISSING
        missing = self.model.amount(1.0, guess, menu if roughly else ())
        self.frame.shortfalls.append(missing)
        return (1 - missing) * amount

    def _hand_over(self, name: str, account: Account, routes: list[tuple[int, int]]) -> None:
        """Material goes straight from a unit into another, or into a shipment."""
        gives: dict[int | None, list[Port]] = defaultdict(list)
        takes: dict[int | None, list[Port]] = defaultdict(list)
        for ports, by_number in ((account.gives, gives), (account.takes, takes)):
            for port in ports:
                by_number[port.booking.number if port.booking else None].append(port)
        pairs = [(g, t) for giver, taker in routes for g in gives[giver] for t in takes[taker]]
        unstored = self.plant.stocks[name].capacity == 0
        pairs += [(g, t) for g in account.gives if unstored or g.waits for t in takes[None]]
        pairs += [(g, t) for g in gives[None] if unstored for t in account.takes if t.booking]
        pairs = [pair for pair in pairs if self._may_meet(*pair)]
        counts: dict[Port, int] = defaultdict(int)
        for port in (port for pair in pairs for port in pair):
            counts[port] += 1
        left = {port: self.model.guess(port.amount) for port in counts}
        for give, take in pairs:
            guess = min(left[give], left[take]) * self._meet_in_guess(give, take, unstored)
            left[give], left[take] = left[give] - guess, left[take] - guess
            soles = [p for p in (take, give) if unstored and counts[p] == 1 and not self._soft(p)]
            self._direct(give, take, soles[0] if soles else None, guess)

    def _soft(self, port: Port) -> bool:
        return self.frame.scope.relief and (not port.booking or port.booking.recipe.pin is not None)

    def _may_meet(self, give: Port, take: Port) -> bool:
        model = self.model
        early = model.most(take.time) < model.least(give.time)
        return self.plant.cyclic or not (early or model.least(take.time) > model.most(give.until))

    def _meet_in_guess(self, give: Port, take: Port, unstored: bool) -> bool:
        guess = self.model.guess
        wait = guess(take.time) - guess(give.time)
        wait = wait % guess(self.frame.length) if self.plant.cyclic else wait
        return 0 <= wait <= guess(give.until) - guess(give.time)

    def _direct(self, give: Port, take: Port, sole: Port | None, guess: float) -> None:
        model = self.model
        if sole:
            on, flow = sole.on, sole.amount
        else:
            most = min(model.most(give.amount), model.most(take.amount))
            on, flow = model.choice(guess > _NOISE * most), model.amount(most, guess)
            model.at_most(flow, on * most)
            for port in (give, take):
                model.require((), 0.0, port.on - on, INF)
        # The middle of the wait tells the repeats of a cycle apart.
        middle = (model.guess(give.time) + model.guess(give.until)) / 2
        drawn = self.frame.unwrap(take.time, middle)
        if give.waits:
            model.precede(give.time, drawn, on)
            model.precede(drawn, give.until, on)
        else:
            model.coincide(give.time, drawn, on)
        give.direct.append(Movement(drawn, flow, on))
        take.direct.append(Movement(take.time, flow, on))

    def _store(self, stock: Stock, account: Account) -> None:
        """What is not handed over goes through storage, which it enters as late as it can."""
        frame, model, ports = self.frame, self.model, account.gives + account.takes
        scale = max((model.most(port.amount) for port in ports), default=0.0)
        if stock.capacity == 0:
            for port in ports:
                rest = port.amount - total(move.amount for move in port.direct)
                model.require((), -_NOISE * scale, rest, _NOISE * scale)
            return
        for port in account.gives:
            port.stored = self._rest(port, port.until)
        for port in account.takes:
            port.stored = self._rest(port, port.time)
        if not ports or (self.plant.cyclic and stock.capacity == INF):
            return
        gives = [m._replace(time=frame.wrap(m.time)) for p in account.gives if (m := p.stored)]
        takes = [move for port in account.takes if (move := port.stored)]
        initial = self._start_stock(stock, gives, takes, scale)
        cover(model, takes, [Movement(ZERO, initial), *gives])
        if stock.capacity < INF:
            cover(model, gives, [Movement(ZERO, stock.capacity - initial), *takes])

    def _rest(self, port: Port, time: Expr) -> Movement:
        model = self.model
        if not port.direct:
            on = port.on
            if self._soft(port) and time.terms:
                on = model.choice(model.guess(port.amount) > 0)
                model.at_most(port.amount, on * model.most(port.amount))
            return Movement(time, port.amount, on, port.open)
        rest = port.amount - total(move.amount for move in port.direct)
        most = model.most(port.amount)
        amount, on = (
            model.amount(most, model.guess(rest)),
            model.choice(model.guess(rest) > _NOISE * most),
        )
        model.equal(amount, rest)
        model.at_most(amount, on * most)
        return Movement(time, amount, on, port.open)

    def _start_stock(
        self, stock: Stock, gives: list[Movement], takes: list[Movement], scale: float
    ) -> Expr:
        if not self.plant.cyclic:
            return Expr(stock.initial)
        guess = self.model.guess
        changes = [(guess(m.time), guess(m.amount)) for m in gives]
        changes += [(guess(m.time), -guess(m.amount)) for m in takes]
        most = min(stock.capacity, sum(self.model.most(move.amount) for move in takes))
        return self.model.suggest(self.model.variable(0.0, most, scale), lowest_level(changes))

    def _final_stock(self, stock: Stock, account: Account) -> None:
        model = self.model
        if not self.plant.cyclic and not stock.least and stock.most == INF:
            return
        net = total(p.amount for p in account.gives) - total(p.amount for p in account.takes)
        noise = _NOISE * max((model.most(p.amount) for p in account.gives), default=stock.least)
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
        if self.frame.scope.relief and self.model.least(value) < wanted > 0:
            guess = 1 - self.model.guess(value) / wanted
            demanded = self._let_off(wanted, guess, roughly=False)
        self.model.require((), 0.0, value - demanded, INF)

    def _wash_when_empty(self, booking: Booking, ports: list[Port]) -> None:
        """A wash starts once the last part has left. That matters where its water is reused."""
        model, waiting = self.model, [port for port in ports if port.waits]
        recipes = [self.plant.recipes[number] for number in booking.modes]
        if not waiting or booking.candidate.frozen or any(map(self.plant.wash_may_wait, recipes)):
            return
        if any(port.stored or self._soft(port) for port in waiting):
            return
        lasts = [move for port in waiting for move in port.direct]
        if any(port.time is not booking.end for port in waiting):
            lasts.append(Movement(booking.end, ZERO, booking.on))
        if len(lasts) == 1:
            model.coincide(booking.release, lasts[0].time, booking.on)
        elif self.plant.recycles_water and any(recipe.wet for recipe in recipes):
            release, choices = model.guess(booking.release), []
            for move in lasts:
                choices.append(
                    model.choice(model.guess(move.on) * (model.guess(move.time) == release))
                )
                model.at_most(choices[-1], move.on)
                model.coincide(booking.release, move.time, choices[-1])
            model.at_least(total(choices), booking.on)

    def _pace(self) -> None:
        frame = self.frame
        sizes = ((booking.recipe, booking.size) for booking in frame.bookings)
        for margin in self.plant.pace_rows(sizes, frame.length * frame.ticks.hours):
            wanted = max(0.0, -self.model.least(margin))
            self._at_least(margin + wanted, wanted)
