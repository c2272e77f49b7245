"""Where material leaves or enters a batch, and how it passes on where that is decided."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from batchloom.model.algebra import INF, ONE, ZERO, Expr
from batchloom.model.intervals import Interval
from batchloom.model.pegging import Peg
from batchloom.model.tolerances import SAME_AMOUNT
from batchloom.scheduler.masters.lots.cover import Movement
from batchloom.scheduler.masters.lots.frame import Booking, Frame

_LAPS = 3  # a stay begins in one of two repeats, and lasts for up to one


@dataclass(eq=False)
class Port:
    """Where a material leaves or enters a batch, or else a receipt or a shipment.

    `direct` is what passes there to or from a known batch, and `stored` the rest.
    """

    time: Expr
    amount: Expr
    on: Expr = ONE
    booking: Booking | None = None
    open: bool = False
    waits: bool = False
    direct: list[Movement] = field(default_factory=list)
    stored: Movement | None = None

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
                give.direct.append(Movement(give.time, on * amount, on))
                continue
            drawn = frame.unwrap(takes[taker].time, frame.ticks.near(drawn_before))
        leaves = _leaving(frame, give, drawn, on, capacity)
        give.direct.append(Movement(leaves, on * amount, on))
        if 0 < capacity < INF:
            if frame.plant.cyclic:
                model.precede(drawn, leaves + frame.length, on)
            stay = model.interval(leaves, drawn, on)
            stays += [(copy, amount) for copy in frame.repeats(stay, times=_LAPS)]
    if sum(amount for _, amount in stays) > capacity:
        model.shared.append((stays, capacity * (1 + SAME_AMOUNT)))


def _leaving(frame: Frame, give: Port, drawn: Expr, on: Expr, capacity: float) -> Expr:
    """When an amount leaves its unit: not before it is ready, and not after it is drawn."""
    model, leaves = frame.model, give.time
    if give.waits and capacity == 0:
        leaves = drawn
    elif give.waits:
        guess = min(model.guess(give.until), model.guess(drawn))
        leaves = model.whole(model.least(give.time), model.most(give.until), guess)
    model.precede(give.time, leaves, on)
    model.precede(leaves, give.until, on)
    model.precede(leaves, drawn, on)
    if capacity == 0:
        model.precede(drawn, leaves, on)
    return leaves
