"""The batches of the master of lots, and what its rules share. Times are in ticks."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

from batchloom.model.algebra import ZERO, Expr, total
from batchloom.model.intervals import Interval, IntervalModel
from batchloom.model.pegging import peg
from batchloom.model.plant import CompiledPlant
from batchloom.model.recipes import Recipe
from batchloom.model.sequence import with_changeovers
from batchloom.model.structure import Run
from batchloom.model.tolerances import SAME_AMOUNT
from batchloom.plant.tolerances import AMOUNT
from batchloom.scheduler.masters.lots.offer import Candidate, Offer
from batchloom.scheduler.masters.lots.routes import find_routes, holds
from batchloom.scheduler.masters.lots.ticks import Ticks
from batchloom.scheduler.masters.scope import Scope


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
    marks: list[Expr] = field(default_factory=list)
    heat_links: list[Expr] = field(default_factory=list)
    water_links: list[Expr] = field(default_factory=list)

    @property
    def times(self) -> list[Expr]:
        """The start of each step, the end, and the wash's start and end."""
        return [self.start, *self.marks, self.end, self.release, self.free]

    @property
    def open(self) -> bool:
        """Whether it may change its place among the others."""
        return not self.candidate.ordered


class Frame:
    """The model, its batches, and the lists that the rules add to."""

    def __init__(self, plant: CompiledPlant, offer: Offer, scope: Scope) -> None:
        offer = replace(offer, base=with_changeovers(plant, offer.base))
        self.plant, self.offer, self.scope = plant, offer, scope
        self.model, self.ticks = IntervalModel(), Ticks(plant, offer.horizon)
        self.random = random.Random(scope.seed)
        # A proof allows each amount the tolerances of all batches, as they can add up in a stock.
        self.noise = 2 * AMOUNT * (len(offer.candidates) + 1) if scope.proof else SAME_AMOUNT
        self.earnings: list[Expr] = []
        self.shortfalls: list[Expr] = []
        self.pegging = peg(plant, offer.base)
        self.routes = find_routes(plant, offer, self.pegging)
        ticks = self.ticks
        self.last = ticks.within(offer.horizon) if ticks.exact else ticks.at(offer.horizon)
        shortest = max(ticks.within(plant.shortest), int(plant.per_hour))
        least = min(shortest, self.last) if plant.free_length else self.last
        self.length = self.model.whole(least, self.last, ticks.near(offer.base.length))
        self.bookings: list[Booking] = []
        self._wrapped: dict[int, tuple[Expr, Expr]] = {}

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
        return booking.start + self.ticks.span(booking.run.start if booking.run else 0.0, after)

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

    def between(self, booking: Booking, first: int, last: int, on: Expr) -> Interval:
        """The interval between two of a batch's times, where a literal is 1."""
        whole, times = (first, last) == (0, len(booking.marks) + 1), booking.times
        return self.model.interval(times[first], times[last], on, booking.shortest * whole)

    def _a_lap_apart(self, wrapped: Expr, unwrapped: Expr, guess: bool) -> None:
        lap = self.model.choice(guess)
        self.model.coincide(unwrapped, wrapped, 1 - lap)
        self.model.coincide(unwrapped, wrapped + self.length, lap)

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

    def may_stay(self, recipe: Recipe) -> bool:
        """Whether a batch's unit may be emptied or washed later than the batch ends."""
        holding = any(holds(self.plant, recipe, name) for name in recipe.waiting)
        return holding or self.plant.wash_may_wait(recipe)
