"""Rule 2 in the master of lots, where it chooses who feeds whom: directly, or through storage."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import product

from batchloom.model.algebra import INF, ZERO, Expr, total
from batchloom.model.states import StockChange, least_start
from batchloom.model.stocks import Stock
from batchloom.model.tolerances import SAME_AMOUNT
from batchloom.scheduler.masters.lots.cover import Movement, cover
from batchloom.scheduler.masters.lots.frame import Booking, Frame
from batchloom.scheduler.masters.lots.ports import Account, Departure, Port, depart


def hand_over(frame: Frame, name: str, account: Account, routes: list[tuple[int, int]]) -> None:
    """Material goes straight from a unit into another, or into a shipment."""
    unstored = frame.plant.stocks[name].capacity == 0
    pairs = [pair for pair in _pairs(account, routes, unstored) if _may_meet(frame, *pair)]
    counts = Counter(port for pair in pairs for port in pair)
    left = {port: frame.model.guess(port.amount) for port in counts}
    for give, take in pairs:
        guess = min(left[give], left[take]) * _meet_in_guess(frame, give, take)
        left[give], left[take] = left[give] - guess, left[take] - guess
        soles = [p for p in (take, give) if unstored and counts[p] == 1 and _is_set(frame, p)]
        _direct(frame, give, take, soles[0] if soles else None, guess)


def _pairs(
    account: Account, routes: list[tuple[int, int]], unstored: bool
) -> Iterator[tuple[Port, Port]]:
    """Along the routes, into shipments, and out of receipts."""
    gives, takes = _by_booking(account.gives), _by_booking(account.takes)
    for giver, taker in routes:
        yield from product(gives[giver], takes[taker])
    yield from product([give for give in account.gives if unstored or give.waits], takes[None])
    if unstored:
        yield from product(gives[None], [take for take in account.takes if take.booking])


def _by_booking(ports: list[Port]) -> dict[int | None, list[Port]]:
    found = defaultdict(list)
    for port in ports:
        found[port.booking.number if port.booking else None].append(port)
    return found


def _soft(frame: Frame, port: Port) -> bool:
    """Whether a draft may be let off its amount."""
    return frame.scope.soft_demands and (not port.booking or port.booking.recipe.pin is not None)


def _is_set(frame: Frame, port: Port) -> bool:
    """Whether something must pass wherever it is on."""
    return not (_soft(frame, port) or port.wasted.terms)


def _may_meet(frame: Frame, give: Port, take: Port) -> bool:
    model = frame.model
    early = model.most(take.time) < model.least(give.time)
    return frame.plant.cyclic or not (early or model.least(take.time) > model.most(give.until))


def _meet_in_guess(frame: Frame, give: Port, take: Port) -> bool:
    guess = frame.model.guess
    wait = guess(take.time) - guess(give.time)
    wait = wait % guess(frame.length) if frame.plant.cyclic else wait
    return 0 <= wait <= guess(give.until) - guess(give.time)


def _direct(frame: Frame, give: Port, take: Port, sole: Port | None, guess: float) -> None:
    model = frame.model
    if sole:
        on, flow = sole.on, sole.amount
    else:
        most = min(model.most(give.amount), model.most(take.amount))
        on, flow = model.choice(guess > SAME_AMOUNT * most), model.amount(most, guess)
        model.at_most(flow, on * most)
        for port in (give, take):
            model.require((), 0.0, port.on - on, INF)
    # The middle of the wait tells the repeats of a cycle apart.
    middle = (model.guess(give.time) + model.guess(give.until)) / 2
    drawn = frame.unwrap(take.time, middle)
    if give.waits:
        model.precede(give.time, drawn, on)
    else:
        model.coincide(give.time, drawn, on)
    if give.expiry:
        model.precede(drawn, give.expiry, on)
    depart(frame, give, Departure(drawn, flow, on, take.booking))
    take.direct.append(Departure(take.time, flow, on))


def through_storage(frame: Frame, stock: Stock, account: Account) -> None:
    """What is not handed over goes through storage, which it enters as late as it can."""
    model, ports = frame.model, account.gives + account.takes
    scale = max((model.most(port.amount) for port in ports), default=0.0)
    if stock.capacity == 0:
        for port in ports:
            rest = port.amount - total(move.amount for move in port.direct)
            model.require((), -frame.noise * scale, rest, frame.noise * scale)
        return
    for port in account.gives:
        port.stored = _rest(frame, port, port.until)
    for port in account.takes:
        port.stored = _rest(frame, port, port.time)
    if not ports or (frame.plant.cyclic and stock.capacity == INF):
        return
    gives = [m._replace(time=frame.wrap(m.time)) for p in account.gives if (m := p.stored)]
    takes = [move for port in account.takes if (move := port.stored)]
    initial = _start_stock(frame, stock, gives, takes, scale)
    cover(model, takes, [Movement(ZERO, initial), *gives], frame.noise)
    if stock.capacity < INF:
        cover(model, gives, [Movement(ZERO, stock.capacity - initial), *takes], frame.noise)
    if stock.ages:
        cover(model, list(_expiring(frame, account)), takes, frame.noise)


def _expiring(frame: Frame, account: Account) -> Iterator[Movement]:
    """What is stored and would be too old at the end. Draws must have taken as much by then."""
    model = frame.model
    for port in account.gives:
        if not (port.expiry and port.stored):
            continue
        expiry, stored, lasts = port.expiry, port.stored, port.expiry - frame.length
        if model.most(lasts) < 0:
            yield stored._replace(time=expiry)
        elif model.least(lasts) < 0:
            expires = model.choice(model.guess(stored.on) * (model.guess(lasts) < 0))
            model.precede(frame.length, expiry, stored.on, 1 - expires)
            model.require((), 0.0, stored.on - expires, INF)
            yield Movement(expiry, model.times(expires, stored.amount, stored.on), expires, True)


def _rest(frame: Frame, port: Port, time: Expr) -> Movement:
    model = frame.model
    if not port.direct:
        on = port.on
        if not _is_set(frame, port) and time.terms:
            on = model.choice(model.guess(port.amount) > 0)
            model.at_most(port.amount, on * model.most(port.amount))
        return Movement(time, port.amount, on, port.open)
    rest = port.amount - total(move.amount for move in port.direct)
    most = model.most(port.amount)
    amount = model.amount(most, model.guess(rest))
    on = model.choice(model.guess(rest) > SAME_AMOUNT * most)
    model.equal(amount, rest)
    model.at_most(amount, on * most)
    return Movement(time, amount, on, port.open)


def _start_stock(
    frame: Frame, stock: Stock, gives: list[Movement], takes: list[Movement], scale: float
) -> Expr:
    if not frame.plant.cyclic:
        return Expr(stock.initial)
    guess = frame.model.guess
    changes = [StockChange(guess(m.time), guess(m.amount)) for m in gives]
    changes += [StockChange(guess(m.time), -guess(m.amount)) for m in takes]
    most = min(stock.capacity, sum(frame.model.most(move.amount) for move in takes))
    return frame.model.suggest(frame.model.variable(0.0, most, scale), least_start(changes))


def wash_when_empty(frame: Frame, booking: Booking, ports: list[Port]) -> None:
    """A wash starts once the last part has left. That matters where its water is reused."""
    waiting = [port for port in ports if port.waits]
    recipes = [frame.plant.recipes[number] for number in booking.modes]
    if (
        not waiting
        or booking.candidate.frozen
        or booking.recipe.linger
        or any(map(frame.plant.wash_may_wait, recipes))
    ):
        return
    if any(port.stored or not _is_set(frame, port) for port in waiting):
        return
    reused = frame.plant.recycles_water and any(recipe.wet for recipe in recipes)
    lasts = _last_departures(booking, waiting)
    if len(lasts) == 1:
        frame.model.coincide(booking.release, lasts[0].time, booking.on)
    elif reused:
        _release_at_one_of(frame, booking, lasts)


def _last_departures(booking: Booking, waiting: list[Port]) -> list[Movement]:
    """What may be the last thing to happen in a unit: a part leaving, or the batch's end."""
    lasts = [Movement(p.keeps_unit_until(d), d.amount, d.on) for p in waiting for d in p.direct]
    if any(port.time is not booking.end for port in waiting):
        lasts.append(Movement(booking.end, ZERO, booking.on))
    return lasts


def _release_at_one_of(frame: Frame, booking: Booking, lasts: list[Movement]) -> None:
    model = frame.model
    release, choices = model.guess(booking.release), []
    for move in lasts:
        choices.append(model.choice(model.guess(move.on) * (model.guess(move.time) == release)))
        model.at_most(choices[-1], move.on)
        model.coincide(booking.release, move.time, choices[-1])
    model.at_least(total(choices), booking.on)
