"""The cost of moving batches, in the master of lots."""

from __future__ import annotations

from collections import defaultdict

from batchloom.model.algebra import Expr, total
from batchloom.model.anchors import Anchor
from batchloom.scheduler.masters.lots.frame import Booking, Frame


def add_anchors(frame: Frame) -> Expr:
    """Charge each anchor that no batch holds. Returns how many are held."""
    model, ticks = frame.model, frame.ticks
    holders: dict[Anchor, list[Expr]] = defaultdict(list)
    for booking in frame.bookings if frame.plant.anchors and frame.scope.anchors else ():
        first, last = model.least(booking.start) - 1, model.most(booking.start) + 1
        for number in booking.modes:
            for anchor in frame.plant.anchors.between(
                number, first * ticks.hours, last * ticks.hours
            ):
                if first < ticks.at(anchor.start) < last:
                    holders[anchor].append(_holds(frame, booking, anchor))
    for anchor in frame.plant.anchors.all:
        frame.earnings.append((total(holders[anchor]) - 1) * anchor.cost)
        if len(holders[anchor]) > 1:
            model.at_most(total(holders[anchor]), 1.0)
    return total(each for own in holders.values() for each in own)


def _holds(frame: Frame, booking: Booking, anchor: Anchor) -> Expr:
    model, on, tick = frame.model, booking.modes[anchor.recipe], frame.ticks.at(anchor.start)
    if not booking.start.terms:
        return on
    holds = model.choice(model.guess(on) * (model.guess(booking.start) == tick))
    model.at_most(holds, on)
    model.coincide(booking.start, Expr(tick), holds)
    return holds
