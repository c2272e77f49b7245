"""Rules 2 and 8 in the master of lots: handing over, storage, receipts and orders."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import groupby

from batchloom.model.algebra import INF, ONE, ZERO, Expr, total
from batchloom.model.plant import Stock
from batchloom.model.structure import lowest_level
from batchloom.scheduler.masters.lots.cover import Movement, cover
from batchloom.scheduler.masters.lots.frame import Booking, Frame
from batchloom.scheduler.masters.lots.routes import holds

_ROUNDING = 2e-3
"""The share of a movement by which a draft's rounded sizes may fail to add up."""
_NOISE = 1e-6
_LATE = 0.02, 0.3
"""The shortfall of a firm order for being late at all, and for being late by the whole horizon."""


@dataclass(eq=False)
class Port:
    """Where a material leaves or enters a batch, or else a receipt or a shipment.

    `direct` is what passes there without storage, and `stored` the rest.
    """

    time: Expr
    amount: Expr
    on: Expr = ONE
    booking: Booking | None = None
    waits: bool = False
    direct: list[Movement] = field(default_factory=list)
    stored: Movement | None = None

    @property
    def open(self) -> bool:
        """Whether it may change its place among the others."""
        return self.booking.open if self.booking else bool(self.time.terms)


@dataclass
class Account:
    """A material's ports."""

    gives: list[Port] = field(default_factory=list)
    takes: list[Port] = field(default_factory=list)


class Stocks:
    """`outputs` has each batch's ports, part by part, and `shipments` each order's time."""

    def __init__(self, frame: Frame) -> None:
        self.frame, self.model, self.plant = frame, frame.model, frame.plant
        self.accounts: dict[str, Account] = defaultdict(Account)
        self.outputs = [self._ports(booking) for booking in frame.bookings]
        self._receipts()
        self.shipments = {place: self._shipment(place) for place, _, _ in self.plant.due_orders}
        routes = defaultdict(list)
        for material, giver, taker in frame.routes:
            routes[material].append((giver, taker))
        for name, stock in self.plant.stocks.items():
            account = self.accounts[name]
            self._guess_shortfalls(stock, account)
            self._hand_over(name, account, routes[name])
            self._store(stock, account)
            self._final_stock(stock, account)
        for booking, ports in zip(frame.bookings, self.outputs, strict=True):
            self._wash_when_empty(booking, ports)
        self._pace()

    def _ports(self, booking: Booking) -> list[Port]:
        frame, recipe = self.frame, booking.recipe

        def amount(share: float) -> Expr:
            return frame.demanded(recipe.max_size * share) if recipe.pin else booking.size * share

        for name, share in recipe.inputs.items():
            self.accounts[name].takes.append(
                Port(booking.start, amount(share), booking.on, booking)
            )
        ports = []
        for name, share, after in recipe.parts:
            waits = any(holds(self.plant, self.plant.recipes[n], name) for n in booking.modes)
            ports.append(
                Port(frame.ready(booking, after), amount(share), booking.on, booking, waits)
            )
            self.accounts[name].gives.append(ports[-1])
        return ports

    def _receipts(self) -> None:
        frame, model = self.frame, self.model
        for receipt in self.plant.problem.receipts:
            time = Expr(frame.ticks.at(receipt.time))
            if time.constant > frame.last:
                continue
            on, amount = ONE, frame.demanded(abs(receipt.amount))
            if time.constant > model.least(frame.length):
                on = model.choice(model.guess(frame.length) >= time.constant)
                model.precede(time, frame.length, on)
                model.precede(frame.length, time - (not frame.scope.proof), 1 - on)
                amount = on * abs(receipt.amount)
            account = self.accounts[receipt.material]
            (account.gives if receipt.amount >= 0 else account.takes).append(Port(time, amount, on))

    def _shipment(self, place: int) -> Expr:
        frame, model, ticks = self.frame, self.model, self.frame.ticks
        order, (begin, end) = self.plant.problem.orders[place], frame.offer.period
        assert order.due is not None
        due, before = ticks.at(max(order.due, 0.0)), frame.offer.base.shipments[place]
        may_be_late = order.late_cost is not None or frame.scope.relief
        time = Expr(max(due, ticks.at(before)) if may_be_late else due)
        if may_be_late and order.due <= end and before >= begin:
            latest = min(frame.last, max(time.constant, ticks.near(end)))
            time = model.whole(max(due, min(ticks.near(begin), latest)), latest, time.constant)
        model.precede(time, frame.length)
        if order.late_cost is not None:
            frame.earnings.append((order.due - time * ticks.hours) * order.late_cost)
        elif model.most(time) > due:
            late = model.choice(model.guess(time) > due) if model.least(time) == due else ONE
            model.precede(time, Expr(due), 1 - late)
            frame.shortfalls += [late * _LATE[0], (time - due) * (_LATE[1] / frame.last)]
        self.accounts[order.material].takes.append(Port(time, frame.demanded(order.amount)))
        return time

    def _guess_shortfalls(self, stock: Stock, account: Account) -> None:
        """Let the search start from what the draft being improved lacks, or has no room for."""
        model = self.model
        if not self.frame.scope.relief or self.plant.cyclic:
            return

        def moment(move: tuple[Port, int]) -> float:
            port, sign = move
            late = sign > 0 and port.waits and port.booking
            return model.guess(port.booking.release if late and port.booking else port.time)

        moves = [(port, 1) for port in account.gives] + [(port, -1) for port in account.takes]
        level = stock.initial
        for _, group in groupby(sorted(moves, key=moment), key=moment):
            now = list(group)
            level += sum(sign * model.guess(port.amount) for port, sign in now)
            for port, sign in now:
                excess = level - stock.capacity if sign > 0 else -level
                set_ = port.booking is None or port.booking.recipe.pin
                if excess > 0 and set_ and port.amount.constant > 0 and port.amount.terms:
                    model.suggest(port.amount, excess / port.amount.constant)
                    level -= sign * min(excess, port.amount.constant)

    def _hand_over(self, name: str, account: Account, routes: list[tuple[int, int]]) -> None:
        """Material goes straight from a unit into another, or into a shipment."""
        gives, takes = defaultdict(list), defaultdict(list)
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

    def _until(self, give: Port) -> Expr:
        return give.booking.release if give.booking and give.waits else give.time

    def _may_meet(self, give: Port, take: Port) -> bool:
        model = self.model
        early = model.most(take.time) < model.least(give.time)
        return self.plant.cyclic or not (
            early or model.least(take.time) > model.most(self._until(give))
        )

    def _meet_in_guess(self, give: Port, take: Port, unstored: bool) -> bool:
        guess = self.model.guess
        wait = guess(take.time) - guess(give.time)
        wait = wait % guess(self.frame.length) if self.plant.cyclic else wait
        return 0 <= wait <= guess(self._until(give)) - guess(give.time)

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
        middle = (model.guess(give.time) + model.guess(self._until(give))) / 2
        drawn = self.frame.unwrap(take.time, middle)
        if give.waits:
            model.precede(give.time, drawn, on)
            model.precede(drawn, self._until(give), on)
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
                rough = frame.scope.relief and model.is_whole(rest)
                noise = (_ROUNDING if rough else _NOISE) * scale
                model.require((), -noise, rest, noise)
            return
        for port in account.gives:
            port.stored = self._rest(port, self._until(port))
        for port in account.takes:
            port.stored = self._rest(port, port.time)
        if not ports or (self.plant.cyclic and stock.capacity == INF):
            return
        gives = [m._replace(time=frame.wrap(m.time)) for p in account.gives if (m := p.stored)]
        takes = [move for port in account.takes if (move := port.stored)]
        initial = self._start_stock(stock, gives, takes, scale)
        cover(
            model,
            takes,
            [Movement(ZERO, initial + self._grace(scale)), *gives],
            frame.offer.complete,
        )
        if stock.capacity < INF:
            room = Movement(ZERO, stock.capacity - initial + self._grace(scale))
            cover(model, gives, [room, *takes], frame.offer.complete)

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

    def _grace(self, scale: float) -> Expr:
        """What covers the rounding of a draft whose sizes are now held."""
        if not self.frame.scope.relief:
            return ZERO
        grace = self.model.amount(1.0, 1.0)
        self.frame.shortfalls.append(grace * _ROUNDING)
        return grace * (_ROUNDING * scale)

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
        demanded = self.frame.demanded(wanted)
        if demanded.terms:
            self.model.suggest(demanded, 1 - self.model.guess(value) / wanted)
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
