"""Rule 1 in the master of lots: each batch's own times, in ticks."""

from __future__ import annotations

from batchloom.model.algebra import Expr
from batchloom.scheduler.masters.lots.frame import Booking, Frame


def add_times(frame: Frame) -> None:
    """Give each booking its times, within the schedule. Twins go in order."""
    for booking in frame.bookings:
        _place(frame, booking)
    for booking in frame.bookings:
        if booking.candidate.twin is not None:
            twin = frame.bookings[booking.candidate.twin]
            frame.model.at_most(booking.on, twin.on)
            frame.model.precede(twin.start, booking.start, booking.on)


def _place(frame: Frame, booking: Booking) -> None:
    """A batch's start and end, when its wash starts, and when its unit is free."""
    run, recipe, ticks = booking.run, booking.recipe, frame.ticks
    if run and booking.candidate.frozen:
        times = (run.start, run.end, run.release, run.free)
        booking.start, booking.end, booking.release, booking.free = (
            Expr(ticks.at(time)) for time in times
        )
        booking.marks = [Expr(ticks.at(mark)) for mark in run.marks]
        booking.shortest = round(booking.end.constant - booking.start.constant)
    else:
        booking.start = Expr(ticks.at(recipe.pin.start)) if recipe.pin else _start(frame, booking)
        booking.end = _end(frame, booking)
        booking.marks = _marks(frame, booking)
        booking.release = _release(frame, booking)
        since = run.release if run else recipe.pin.start + recipe.duration if recipe.pin else 0
        wash = frame.by_mode(booking, lambda r: (frame.ticks.span(since, r.wash_hours), 0.0))
        booking.free = _later(frame, booking, booking.release, wash)
    limit = booking.start + frame.length if frame.plant.cyclic else frame.length
    frame.model.precede(booking.free, limit, booking.on)


def _start(frame: Frame, booking: Booking) -> Expr:
    model, ticks, candidate = frame.model, frame.ticks, booking.candidate
    earliest = max(0, ticks.near(candidate.earliest))
    latest = min(frame.last - 1, ticks.near(min(candidate.latest, frame.offer.horizon)))
    guess = ticks.near(booking.run.start) if booking.run else earliest
    start = model.whole(earliest, latest, guess)
    if frame.plant.cyclic:
        model.precede(start + 1, frame.length)
    if frame.plant.closed:
        begin, end = map(ticks.at, frame.plant.closed)
        late = model.choice(guess >= end)
        model.precede(start, Expr(begin - 1), booking.on, 1 - late)
        model.precede(Expr(end), start, booking.on, late)
    return start


def _end(frame: Frame, booking: Booking) -> Expr:
    model, run, tick = frame.model, booking.run, frame.ticks.hours
    recipes = [frame.plant.recipes[number] for number in booking.modes]
    since = booking.recipe.pin.start if booking.recipe.pin else run.start if run else 0.0
    if model.is_whole(booking.size) or not any(r.duration_per_mass for r in recipes):
        size = model.most(booking.size)
        lengths = {r: max(frame.ticks.span(since, r.hours(size)), not r.past) for r in recipes}
        booking.shortest = min(lengths.values())
        return _later(
            frame, booking, booking.start, frame.by_mode(booking, lambda r: (lengths[r], 0))
        )
    booking.shortest = max(1, min(frame.ticks.within(r.hours(r.min_size)) for r in recipes))
    longest = max(frame.ticks.within(r.hours(r.max_size)) for r in recipes) + 1
    guess = frame.ticks.span(since, run.end - run.start) if run else 0
    lasts = model.whole(booking.shortest, longest, guess)
    needs = frame.by_mode(booking, lambda r: (r.duration / tick, r.duration_per_mass / tick))
    model.require([booking.on], -1.0, lasts - needs, 1.0)
    return model.single(booking.start + lasts)


def _marks(frame: Frame, booking: Booking) -> list[Expr]:
    """Where its steps meet. They last as long in each mode."""
    model, ticks, run, recipe = frame.model, frame.ticks, booking.run, booking.recipe
    since = recipe.pin.start if recipe.pin else run.start if run else 0.0
    most = model.most(booking.size)
    if model.is_whole(booking.size) or not recipe.duration_per_mass:
        return [booking.start + ticks.span(since, hours) for hours in recipe.marks(0.0, most)]
    marks, ranges = [], zip(recipe.marks(0, 0), recipe.marks(0, most), strict=True)
    for place, (first, last) in enumerate(ranges):
        guess = ticks.span(since, run.marks[place] - run.start) if run else 0
        after = model.whole(ticks.span(since, first), ticks.span(since, last), guess)
        needs = booking.size * ((last - first) / most / ticks.hours) + first / ticks.hours
        model.require([booking.on], -1.0, after - needs, 1.0)
        marks.append(model.single(booking.start + after))
    return marks


def _later(frame: Frame, booking: Booking, time: Expr, ticks: Expr) -> Expr:
    """A time plus a number of ticks that depends on the mode."""
    if ticks.terms.keys() <= booking.on.terms.keys():
        return time + frame.model.most(ticks)
    options = [ticks.terms.get(on.index, 0.0) for on in booking.modes.values()]
    span = frame.model.whole(min(options), max(options), frame.model.guess(ticks))
    frame.model.coincide(span, ticks, booking.on)
    return frame.model.single(time + span)


def _release(frame: Frame, booking: Booking) -> Expr:
    plant, model, run = frame.plant, frame.model, booking.run
    recipes = [plant.recipes[number] for number in booking.modes]
    soonest = booking.end
    if booking.recipe.pin and booking.recipe.linger:
        since = booking.recipe.pin.start + booking.recipe.duration
        soonest += frame.ticks.span(since, booking.recipe.linger)
    if not any(frame.may_stay(recipe) for recipe in recipes):
        return soonest
    earliest = model.least(soonest)
    guess = frame.ticks.near(run.release) if run else model.guess(booking.end)
    latest = max(frame.last * (1 + plant.cyclic), model.most(booking.end))
    release = model.whole(earliest, latest, guess)
    model.precede(booking.end, release)
    for on, recipe in zip(booking.modes.values(), recipes, strict=True):
        if not frame.may_stay(recipe):
            model.precede(release, booking.end, on)
    return release
