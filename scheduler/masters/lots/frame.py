"""The batches of the master of lots, and what its rules share. Times are in ticks."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from batchloom.model.algebra import INF, ONE, ZERO, Expr, total
from batchloom.model.intervals import Interval, IntervalModel
from batchloom.model.pegging import peg
from batchloom.model.plant import Plant
from batchloom.model.recipes import Recipe
from batchloom.model.structure import Run
from batchloom.scheduler.masters.lots.offer import Candidate, Offer
from batchloom.scheduler.masters.lots.routes import Member, find_routes, form_lots, holds
from batchloom.scheduler.masters.lots.ticks import Ticks
from batchloom.scheduler.masters.scope import Scope

_FIT = 1e-3
"""By this share, a size that is held may miss a mode's limits: a draft's sizes are rounded."""


@dataclass(eq=False)
class Booking:
    """A candidate's variables. `modes` has a literal for each recipe, and `run` is its old run."""

    number: int
    candidate: Candidate
    run: Run | None
    recipe: Recipe
    modes: dict[int, Expr]
    on: Expr
    size: Expr
    start: Expr = ZERO
    end: Expr = ZERO
    release: Expr = ZERO
    free: Expr = ZERO
    shortest: int = 0
    mode_sizes: dict[int, Expr] = field(default_factory=dict)
    heat_links: list[Expr] = field(default_factory=list)
    water_links: list[Expr] = field(default_factory=list)

    @property
    def open(self) -> bool:
        """Whether it may change its place among the others."""
        return not self.candidate.ordered


class Frame:
    """Rule 1 for each batch by itself, and the lists that the other rules add to."""

    def __init__(self, plant: Plant, offer: Offer, scope: Scope) -> None:
        self.plant, self.offer, self.scope = plant, offer, scope
        self.model, self.ticks = IntervalModel(), Ticks(plant, offer.horizon)
        self.random = random.Random(scope.seed)
        self.earnings: list[Expr] = []
        self.shortfalls: list[Expr] = []
        self.pegging = peg(plant, offer.base)
        self.routes = find_routes(plant, offer, self.pegging)
        self._unstored = [r for r in self.routes if plant.stocks[r.material].capacity == 0]
        ticks = self.ticks
        self.last = ticks.within(offer.horizon) if ticks.exact else ticks.at(offer.horizon)
        shortest = max(ticks.within(plant.shortest), int(plant.per_hour))
        least = min(shortest, self.last) if plant.elastic else self.last
        self.length = self.model.whole(least, self.last, ticks.near(offer.base.length))
        self.bookings = self._bookings(form_lots(plant, offer, self.routes))
        self._wrapped: dict[int, tuple[Expr, Expr]] = {}
        for booking in self.bookings:
            self._limit_size(booking)
            self._place(booking)
            self.earnings.append(self.by_mode(booking, plant.margin))
        for booking in self.bookings:
            if booking.candidate.twin is not None:
                twin = self.bookings[booking.candidate.twin]
                self.model.at_most(booking.on, twin.on)
                self.model.precede(twin.start, booking.start, booking.on)

    def by_mode(self, booking: Booking, rates: Callable[[Recipe], tuple[float, float]]) -> Expr:
        """A quantity with a fixed part and a part per mass, both of which depend on the mode."""
        if len(booking.modes) == 1:
            fixed_part, rate = rates(booking.recipe)
            return booking.on * fixed_part + booking.size * rate
        own = {number: rates(self.plant.recipes[number]) for number in booking.modes}
        fixed, per_mass = ({rate[part] for rate in own.values()} for part in (0, 1))
        if len(fixed) == 1:
            parts = [booking.on * fixed.pop()]
        else:
            parts = [on * own[number][0] for number, on in booking.modes.items()]
        if len(per_mass) == 1:
            return total([*parts, booking.size * per_mass.pop()])
        return total(parts + [s * own[n][1] for n, s in self._mode_sizes(booking).items()])

    def runs_as(self, booking: Booking, numbers: Iterable[int]) -> Expr:
        """The literal that says whether a batch runs as one of some recipes."""
        literals = [booking.modes[number] for number in numbers]
        return booking.on if len(literals) == len(booking.modes) else self.model.one_of(literals)

    def ready(self, booking: Booking, after: float | None) -> Expr:
        """When a part of a batch is ready."""
        if after is None:
            return booking.end
        if pin := booking.recipe.pin:
            return Expr(self.ticks.at(pin.start + after))
        return booking.start + self._ticks_from(booking.run.start if booking.run else 0.0, after)

    def wrap(self, time: Expr) -> Expr:
        """A time of a cycle's first or second repeat, on the cycle's own clock."""
        if not self.plant.cyclic:
            return time
        if id(time) not in self._wrapped:
            model, length = self.model, self.model.guess(self.length)
            late = model.guess(time) >= length
            wrapped = model.whole(0, self.last - 1, model.guess(time) - late * length)
            model.precede(wrapped + 1, self.length)
            self._a_lap_apart(wrapped, time, late)
            self._wrapped[id(time)] = time, wrapped
        return self._wrapped[id(time)][1]

    def unwrap(self, time: Expr, guess: float) -> Expr:
        """A time on a cycle's own clock, in its first or its second repeat."""
        if not self.plant.cyclic:
            return time
        model, length = self.model, self.model.guess(self.length)
        late = guess > model.guess(time) + length / 2
        unwrapped = model.whole(0, 2 * self.last, model.guess(time) + late * length)
        self._a_lap_apart(time, unwrapped, late)
        return unwrapped

    def repeats(self, interval: Interval, times: int = 2) -> list[Interval]:
        """An interval and, in a cycle, its copies in the next repeats."""
        copies = [interval]
        for _ in range(times - 1 if self.plant.cyclic else 0):
            start = self.model.single(copies[-1].start + self.length)
            end = start + interval.size.constant
            if interval.size.terms:
                end = self.model.single(copies[-1].end + self.length)
            copies.append(Interval(start, interval.size, end, interval.on))
        return copies

    def running(self, booking: Booking, on: Expr) -> list[Interval]:
        """The intervals in which a batch runs, where a literal is 1."""
        return self.repeats(self.model.interval(booking.start, booking.end, on, booking.shortest))

    def _a_lap_apart(self, wrapped: Expr, unwrapped: Expr, guess: bool) -> None:
        lap = self.model.choice(guess)
        self.model.coincide(unwrapped, wrapped, 1 - lap)
        self.model.coincide(unwrapped, wrapped + self.length, lap)

    def _bookings(self, members: list[Member]) -> list[Booking]:
        lots: dict[int, dict[int, float]] = defaultdict(dict)
        for number, (lot, ratio) in enumerate(members):
            lots[lot][number] = ratio
        bookings = [booking for ratios in lots.values() for booking in self._lot(ratios)]
        return sorted(bookings, key=lambda booking: booking.number)

    def _lot(self, ratios: dict[int, float]) -> list[Booking]:
        """The batches of a lot, which share whether they run and how large they are."""
        model, offer, recipes = self.model, self.offer, self.plant.recipes
        candidates = {number: offer.candidates[number] for number in ratios}
        old = {n: run.size / ratios[n] for n in ratios if (run := offer.run(n))}
        on = model.choice(bool(old)) if all(c.optional for c in candidates.values()) else ONE
        least, most = 0.0, INF
        for number, candidate in candidates.items():
            least = max(least, min(recipes[r].min_size for r in candidate.recipes) / ratios[number])
            most = min(most, max(recipes[r].max_size for r in candidate.recipes) / ratios[number])
        sized = {n: c.sizes[0] / ratios[n] for n, c in candidates.items() if len(c.sizes) == 1}
        stuck = any(candidate.frozen for candidate in candidates.values())
        held = None
        if stuck or len(sized) == len(ratios):
            held = max((old if stuck else sized).values())
        if held is None and least >= most * (1 - 1e-9):
            held = most
        if held is None:
            size = model.amount(most, max(old.values(), default=0), self._menu(ratios, least))
        else:
            size = on * held
        return [
            self._booking(n, on, size * ratio, held and held * ratio) for n, ratio in ratios.items()
        ]

    def _menu(self, ratios: dict[int, float], least: float) -> list[float]:
        """The sizes on offer for a lot, or none where any will do.

        A lot that takes over from one of several others must be able to fit each of them.
        """
        if any(route.taker in ratios and route.giver not in ratios for route in self._unstored):
            return []
        candidates = self.offer.candidates
        sizes = (size / ratio for n, ratio in ratios.items() for size in candidates[n].sizes)
        if not all(candidates[number].sizes for number in ratios):
            return []
        return [max(size, least) for size in sizes]

    def _booking(self, number: int, on: Expr, size: Expr, held: float | None) -> Booking:
        candidate, run, recipes = (
            self.offer.candidates[number],
            self.offer.run(number),
            self.plant.recipes,
        )
        fitting = [
            r
            for r in candidate.recipes
            if held is None
            or recipes[r].min_size * (1 - _FIT) <= held <= recipes[r].max_size * (1 + _FIT)
        ]
        if not fitting:
            self.model.at_most(on, 0.0)
        modes = {(fitting or candidate.recipes)[0]: on}
        if len(fitting) > 1:
            modes = {r: self.model.choice(run is not None and run.recipe == r) for r in fitting}
            self.model.equal(total(modes.values()), on)
        booking = Booking(number, candidate, run, recipes[next(iter(modes))], modes, on, size)
        if held is not None:
            booking.mode_sizes = {r: literal * held for r, literal in modes.items()}
        return booking

    def _limit_size(self, booking: Booking) -> None:
        if not booking.mode_sizes:
            smallest = self.by_mode(booking, lambda r: (max(r.min_size, _FIT * r.max_size), 0.0))
            self.model.at_least(booking.size, smallest)
            self.model.at_most(booking.size, self.by_mode(booking, lambda r: (r.max_size, 0.0)))

    def _mode_sizes(self, booking: Booking) -> dict[int, Expr]:
        model = self.model
        if not booking.mode_sizes:
            for number, on in booking.modes.items():
                most = self.plant.recipes[number].max_size
                size = model.amount(most, model.guess(on) * model.guess(booking.size))
                model.at_most(size, on * most)
                booking.mode_sizes[number] = size
            model.equal(total(booking.mode_sizes.values()), booking.size)
        return booking.mode_sizes

    def _place(self, booking: Booking) -> None:
        """A batch's start and end, when its wash starts, and when its unit is free."""
        run, recipe, ticks = booking.run, booking.recipe, self.ticks
        if run and booking.candidate.frozen:
            times = (run.start, run.end, run.release, run.free)
            booking.start, booking.end, booking.release, booking.free = (
                Expr(ticks.at(time)) for time in times
            )
            booking.shortest = round(booking.end.constant - booking.start.constant)
        else:
            booking.start = Expr(ticks.at(recipe.pin.start)) if recipe.pin else self._start(booking)
            booking.end = self._end(booking)
            booking.release = self._release(booking)
            since = run.release if run else recipe.pin.start + recipe.duration if recipe.pin else 0
            wash = self.by_mode(booking, lambda r: (self._ticks_from(since, r.wash_hours), 0.0))
            booking.free = self._later(booking, booking.release, wash)
        limit = booking.start + self.length if self.plant.cyclic else self.length
        self.model.precede(booking.free, limit, booking.on)

    def _ticks_from(self, since: float, hours: float) -> int:
        """Some hours in ticks, rounded as they are in the plan being improved."""
        return self.ticks.near(since + hours) - self.ticks.near(since)

    def _start(self, booking: Booking) -> Expr:
        model, ticks, candidate = self.model, self.ticks, booking.candidate
        earliest = max(0, ticks.near(candidate.earliest))
        latest = min(self.last - 1, ticks.near(min(candidate.latest, self.offer.horizon)))
        guess = ticks.near(booking.run.start) if booking.run else earliest
        start = model.whole(earliest, latest, guess)
        if self.plant.cyclic:
            model.precede(start + 1, self.length)
        if self.plant.closed:
            begin, end = map(ticks.at, self.plant.closed)
            late = model.choice(guess >= end)
            model.precede(start, Expr(begin - 1), booking.on, 1 - late)
            model.precede(Expr(end), start, booking.on, late)
        return start

    def _end(self, booking: Booking) -> Expr:
        model, run, tick = self.model, booking.run, self.ticks.hours
        recipes = [self.plant.recipes[number] for number in booking.modes]
        since = booking.recipe.pin.start if booking.recipe.pin else run.start if run else 0.0
        if model.is_whole(booking.size) or not any(r.duration_per_mass for r in recipes):
            size = model.most(booking.size)
            lengths = {r: max(self._ticks_from(since, r.hours(size)), not r.past) for r in recipes}
            booking.shortest = min(lengths.values())
            return self._later(
                booking, booking.start, self.by_mode(booking, lambda r: (lengths[r], 0))
            )
        booking.shortest = max(1, min(self.ticks.within(r.hours(r.min_size)) for r in recipes))
        longest = max(self.ticks.within(r.hours(r.max_size)) for r in recipes) + 1
        guess = self._ticks_from(since, run.end - run.start) if run else 0
        lasts = model.whole(booking.shortest, longest, guess)
        needs = self.by_mode(booking, lambda r: (r.duration / tick, r.duration_per_mass / tick))
        model.require([booking.on], -1.0, lasts - needs, 1.0)
        return model.single(booking.start + lasts)

    def _later(self, booking: Booking, time: Expr, ticks: Expr) -> Expr:
        """A time plus a number of ticks that depends on the mode."""
        if ticks.terms.keys() <= booking.on.terms.keys():
            return time + self.model.most(ticks)
        options = [ticks.terms.get(on.index, 0.0) for on in booking.modes.values()]
        span = self.model.whole(min(options), max(options), self.model.guess(ticks))
        self.model.coincide(span, ticks, booking.on)
        return self.model.single(time + span)

    def _release(self, booking: Booking) -> Expr:
        plant, model, run = self.plant, self.model, booking.run
        recipes = [plant.recipes[number] for number in booking.modes]
        if not any(self.may_stay(recipe) for recipe in recipes):
            if booking.recipe.pin and booking.recipe.linger:
                since = booking.recipe.pin.start + booking.recipe.duration
                return booking.end + self._ticks_from(since, booking.recipe.linger)
            return booking.end
        earliest = model.least(booking.end)
        guess = self.ticks.near(run.release) if run else model.guess(booking.end)
        latest = max(self.last * (1 + plant.cyclic), model.most(booking.end))
        release = model.whole(earliest, latest, guess)
        model.precede(booking.end, release)
        for on, recipe in zip(booking.modes.values(), recipes, strict=True):
            if not self.may_stay(recipe):
                model.precede(release, booking.end, on)
        return release

    def may_stay(self, recipe: Recipe) -> bool:
        """Whether a batch's unit may be emptied or washed later than the batch ends."""
        holding = any(holds(self.plant, recipe, name) for name in recipe.waiting)
        return holding or self.plant.wash_may_wait(recipe)
