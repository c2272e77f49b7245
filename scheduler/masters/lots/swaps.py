"""Rule 9 in the master of lots: units do not swap their contents.

Each tick is divided into turns. A batch starts in one of them, and keeps its unit until the turn
after those in which the batches that it feeds start. Swaps through full storage are left to cuts.
"""

from __future__ import annotations

from collections import defaultdict

from batchloom.model.algebra import ONE, Expr, total
from batchloom.model.swaps import Turns
from batchloom.scheduler.masters.lots.frame import Booking, Frame
from batchloom.scheduler.masters.lots.ports import Departure
from batchloom.scheduler.masters.lots.stocks import Stocks
from batchloom.scheduler.masters.lots.units import Use


def forbid_swaps(frame: Frame, uses: dict[str, list[Use]], stocks: Stocks) -> None:
    """A unit is refilled only after what it held has gone on."""
    model, turns = frame.model, Turns(frame.plant, frame.offer.base)
    starts = {booking: _start(frame, booking, turns) for booking in frame.bookings}
    handed: dict[Booking, list[Departure]] = defaultdict(list)
    for name, account in stocks.accounts.items():
        for port in account.gives if name in frame.plant.stocks else ():
            if port.booking and frame.plant.stocks[name].capacity == 0:
                handed[port.booking] += port.direct
    ends = {booking: _end(frame, booking, handed[booking], starts) for booking in frame.bookings}
    for own in uses.values():
        periods = (
            model.interval(starts[use.booking], ends[use.booking], use.on, 1)
            for use in own
            if handed[use.booking] or not use.recipe.past
        )
        model.exclusive.append(list(periods))


def _start(frame: Frame, booking: Booking, turns: Turns) -> Expr:
    if booking.recipe.past:
        return -ONE
    count, run = len(frame.plant.units) + 1, booking.run
    guess = turns.of_draw(booking.number, run.start) if run else 0
    # One that draws on no stock keeps nobody waiting.
    turn = frame.model.whole(0 if booking.recipe.inputs else count - 1, count - 1, guess)
    return frame.model.single(booking.start * count + turn)


def _end(
    frame: Frame, booking: Booking, handed: list[Departure], starts: dict[Booking, Expr]
) -> Expr:
    model, soonest = frame.model, starts[booking] + 1
    afters = [
        (starts[each.taker] + 1 - _same_unit(frame, booking, each.taker), each.on)
        for each in handed
        if each.taker and each.taker is not booking
    ]
    if not afters:
        return soonest
    afters.append((soonest, ONE))
    guess = max(model.guess(after) for after, on in afters if model.guess(on))
    end = model.whole(model.least(soonest), max(model.most(after) for after, _ in afters), guess)
    for after, on in afters:
        model.precede(after, end, on)
    return end


def _same_unit(frame: Frame, one: Booking, other: Booking) -> Expr:
    units = {frame.plant.recipes[number].unit: on for number, on in one.modes.items()}
    theirs = ((frame.plant.recipes[number].unit, on) for number, on in other.modes.items())
    return total(frame.model.both(units[unit], on) for unit, on in theirs if unit in units)
