"""Rules 1 and 8 in the master of lots: units and their downtime."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from batchloom.model.algebra import ONE, Expr
from batchloom.model.intervals import Interval
from batchloom.model.recipes import Recipe
from batchloom.scheduler.masters.lots.frame import Booking, Frame


class Use(NamedTuple):
    """A batch that runs in a unit if `on` is 1, and occupies it for at least `shortest`."""

    booking: Booking
    recipe: Recipe
    on: Expr
    shortest: int


def add_units(frame: Frame) -> dict[str, list[Use]]:
    """A unit does one thing at a time, outside its downtime. Returns each unit's batches."""
    uses: dict[str, list[Use]] = defaultdict(list)
    for booking in frame.bookings:
        for number, on in booking.modes.items():
            recipe = frame.plant.recipes[number]
            hours = recipe.hours(recipe.min_size) + recipe.wash_hours
            shortest = max(booking.shortest, frame.ticks.within(hours) - (not frame.ticks.exact))
            uses[recipe.unit].append(Use(booking, recipe, on, shortest))
    for unit, own in uses.items():
        _one_at_a_time(frame, unit, own)
        _keep_order(frame, own)
    return uses


def _one_at_a_time(frame: Frame, unit: str, uses: list[Use]) -> None:
    model = frame.model
    moving = [use for use in uses if not use.booking.candidate.frozen]
    if not moving:
        return
    # A fact may overlap downtime, and the other batches of its unit come after it anyway.
    for fact in (use.booking for use in uses if use.booking.recipe.fact):
        for use in (use for use in uses if not use.booking.recipe.past):
            model.precede(fact.free, use.booking.start, use.on)
    bound = [use for use in moving if not use.booking.recipe.fact]
    intervals = [copy for use in bound for copy in frame.repeats(_occupation(frame, use))]
    frozen = (use.booking for use in uses if use.booking.candidate.frozen)
    busy = [(b.start.constant, b.free.constant) for b in frozen if not b.recipe.fact]
    keep_apart(frame, unit, intervals, busy)


def keep_apart(
    frame: Frame, unit: str, intervals: list[Interval], busy: Sequence[tuple[float, float]] = ()
) -> None:
    """Keep some intervals from each other, from a unit's downtime, and from other periods."""
    if not intervals:
        return
    model, windows = frame.model, frame.plant.downtime(unit, frame.offer.horizon)
    begin = min(model.least(interval.start) for interval in intervals)
    end = max(model.most(interval.end) for interval in intervals)
    periods = [*(tuple(map(frame.ticks.at, window)) for window in windows), *busy]
    near = ((first, last) for first, last in periods if max(first, begin) < min(last, end))
    model.exclusive.append([*intervals, *(model.interval(Expr(a), Expr(b), ONE) for a, b in near)])


def _occupation(frame: Frame, use: Use) -> Interval:
    """Where a mode decides the length, its interval has a fixed size, which CP-SAT does best."""
    booking, recipe, model = use.booking, use.recipe, frame.model
    if frame.ticks.exact and not frame.may_stay(recipe) and not recipe.pin:
        return model.interval(booking.start, booking.start + use.shortest, use.on)
    # Running batches that have ended take no time, and must not keep others from time 0.
    return model.interval(booking.start, booking.free, use.on, use.shortest)


def _keep_order(frame: Frame, uses: list[Use]) -> None:
    ordered = [use.booking for use in uses if not use.booking.open]
    ordered.sort(key=lambda b: (not b.recipe.past, frame.model.guess(b.start)))
    for earlier, later in pairwise(ordered):
        frame.model.precede(earlier.free, later.start, earlier.on, later.on)
        frame.model.precede(earlier.start, later.start)
