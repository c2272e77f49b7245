"""Where material leaves or enters a batch, and how it passes on where that is decided."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from batchloom.model.algebra import INF, ONE, ZERO, Expr
from batchloom.model.intervals import Interval
from batchloom.model.pegging import Peg
from batchloom.model.tolerances import SAME_AMOUNT
from batchloom.scheduler.masters.lots.cover import Movement
from batchloom.scheduler.masters.lots.frame import Booking, Frame

_LAPS = 3  # a stay begins in one of two repeats, and lasts for up to one


class Departure(NamedTuple):
    """An amount that passes at a time, where `on` is 1, straight to a batch or a shipment."""

    time: Expr
    amount: Expr
    on: Expr
    taker: Booking | None = None


@dataclass(eq=False)
class Port:
    """Where a material leaves or enters a batch, or else an arrival or a shipment.

    `direct` is what passes there to or from a known batch, and `stored` the rest. What is `wasted`
    is not in the amount. It may be drawn until its `expiry`, and where it `feeds`, its unit stays
    occupied until its takers have ended.
    """

    time: Expr
    amount: Expr
    on: Expr = ONE
    booking: Booking | None = None
    open: bool = False
    waits: bool = False
    feeds: bool = False
    expiry: Expr | None = None
    wasted: Expr = ZERO
    direct: list[Departure] = field(default_factory=list)
    stored: Movement | None = None

    def keeps_unit_until(self, departure: Departure) -> Expr:
        """For how long a part of an output occupies its unit."""
        return departure.taker.end if self.feeds and departure.taker else departure.time

    @property
    def until(self) -> Expr:
        """The latest that an output can leave."""
        return self.booking.release if self.booking and self.waits else self.time


@dataclass
class Account:
    """A material's ports."""

    gives: list[Port] = field(default_factory=list)
    takes: list[Port] = field(default_factory=list)


def follow_pegs(frame: Frame, capacity: float, account: Account, pegs: Sequence[Peg]) -> None:
    """Each pegged amount is ready before it is drawn, and takes up storage in between."""
    model = frame.model
    gives, takes = (
        {port.booking.number: port for port in side if port.booking}
        for side in (account.gives, account.takes)
    )
    stays: list[tuple[Interval, float]] = []
    for _, giver, taker, amount, drawn_before in pegs:
        give = Port(ZERO, ZERO) if giver is None else gives[giver]
        on, drawn = give.on, Expr(frame.last + 1)
        if taker is not None:
            on = takes[taker].on
            model.require((), 0.0, give.on - on, INF)
            if frame.plant.cyclic and capacity == INF:
                give.direct.append(Departure(give.time, on * amount, on))
                continue
            drawn = frame.unwrap(takes[taker].time, frame.ticks.near(drawn_before))
        leaves = _leaving(frame, give, drawn, on, capacity)
        booking = None if taker is None else takes[taker].booking
        depart(frame, give, Departure(leaves, on * amount, on, booking))
        if give.expiry:
            model.precede(frame.length if taker is None else drawn, give.expiry, on)
        if 0 < capacity < INF:
            if frame.plant.cyclic:
                model.precede(drawn, leaves + frame.length, on)
            stay = model.interval(leaves, drawn, on)
            stays += [(copy, amount) for copy in frame.repeats(stay, times=_LAPS)]
    if sum(amount for _, amount in stays) > capacity:
        model.shared.append((stays, capacity * (1 + SAME_AMOUNT)))


def depart(frame: Frame, give: Port, departure: Departure) -> None:
    """Let a part leave its unit, no later than that is washed."""
    frame.model.precede(give.keeps_unit_until(departure), give.until, departure.on)
    give.direct.append(departure)


def _leaving(frame: Frame, give: Port, drawn: Expr, on: Expr, capacity: float) -> Expr:
    """When an amount leaves its unit: not before it is ready, and not after it is drawn."""
    model, leaves = frame.model, give.time
    if give.waits and capacity == 0:
        leaves = drawn
    elif give.waits:
        guess = min(model.guess(give.until), model.guess(drawn))
        leaves = model.whole(model.least(give.time), model.most(give.until), guess)
    model.precede(give.time, leaves, on)
    model.precede(leaves, drawn, on)
    if capacity == 0:
        model.precede(drawn, leaves, on)
    return leaves
