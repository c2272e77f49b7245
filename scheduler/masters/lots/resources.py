"""Rules 8 and 9 in the master of lots: shared resources, their levels and their prices."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from batchloom.model.algebra import INF, ONE, ZERO, Expr, total
from batchloom.model.intervals import Interval, IntervalModel
from batchloom.model.resources import Resources
from batchloom.plant.tolerances import slack
from batchloom.scheduler.masters.lots.changeovers import BookedChange
from batchloom.scheduler.masters.lots.frame import Frame

_Uses = list[tuple[Interval, float]]


def add_resources(frame: Frame, changes: list[BookedChange]) -> None:
    """No more of a resource is held than there is at the time."""
    for name, held in _held(frame, changes).items():
        _add_surcharges(frame, name, held)
        share_out(frame, held, frame.plant.resources, name)


def share_out(
    frame: Frame, held: Sequence[tuple[Interval, float | Expr]], resources: Resources, name: str
) -> None:
    """Keep the amounts that are held at each time within what there is."""
    model, at, capacity = frame.model, frame.ticks.at, resources.capacities[name]
    uses = [(copy, amount) for period, amount in held for copy in frame.repeats(period)]
    for start, end, amount in resources.shortages(name, frame.offer.horizon):
        uses.append((model.interval(Expr(at(start)), Expr(at(end)), ONE), amount))
    if sum(model.most(ZERO + amount) for _, amount in uses) > capacity:
        model.shared.append((uses, capacity + slack(capacity) * frame.scope.proof))


def _held(frame: Frame, changes: list[BookedChange]) -> dict[str, _Uses]:
    held: dict[str, _Uses] = defaultdict(list)
    for booking in frame.bookings:
        modes = defaultdict(list)
        for number in booking.modes:
            for holding in frame.plant.recipes[number].holdings:
                modes[holding].append(number)
        for (name, amount, first, last), numbers in modes.items():
            period = frame.between(booking, first, last, frame.runs_as(booking, numbers))
            held[name].append((period, amount))
    for change in changes:
        for name, amount in change.rule.uses.items():
            held[name].append((change.period, amount))
    return held


def _add_surcharges(frame: Frame, name: str, held: _Uses) -> None:
    model, ticks = frame.model, frame.ticks
    for start, end, price in frame.plant.resources.surcharges(name, frame.offer.horizon):
        first, last = ticks.at(start), ticks.at(end)
        for period, amount in held:
            if model.least(period.start) < last and model.most(period.end) > first:
                inside = overlap(model, period, first, last)
                frame.earnings.append(inside * (-amount * price * ticks.hours))


def overlap(model: IntervalModel, period: Interval, first: int, last: int) -> Expr:
    """At least the ticks that a period has between two others, which is the least of four spans."""
    spans = [period.size, period.end - first, last - period.start, Expr(last - first)]
    most = min(map(model.most, spans))
    if all(model.least(span) >= most for span in spans):
        return period.on * most
    guesses = [model.guess(span) for span in spans]
    inside = model.whole(0, most, min(guesses) * model.guess(period.on))
    choices = [model.choice(model.guess(period.on) * (each == min(guesses))) for each in guesses]
    for span, on in zip(spans, choices, strict=True):
        model.require([on], 0.0, inside - span, INF)
    model.at_least(total(choices), period.on)
    return inside
