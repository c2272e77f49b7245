"""Rule 3 in the master of lots: the hot and cold steps, and their one partner."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from batchloom.model.algebra import INF, Expr, total
from batchloom.model.recipes import Recipe
from batchloom.model.steps import CompiledStep
from batchloom.model.structure import Link
from batchloom.scheduler.masters.lots.frame import Booking, Frame


class Meeting(NamedTuple):
    """How a match supplies a step: from and until when, after its own start, and how fast.

    No more passes in an hour than each of the `sides` has, by its share.
    """

    since: Expr
    until: Expr
    sides: tuple[tuple[BookedDuty, float], ...]


class Supply(NamedTuple):
    """Heat that a step recovers where `on` is 1; without a `meeting`, evenly over all of it."""

    on: Expr
    energy: Expr
    meeting: Meeting | None = None


@dataclass(eq=False)
class BookedDuty:
    """A hot or cold step of a batch. It starts at `clock` on a cycle's own clock."""

    booking: Booking
    number: int
    clock: Expr
    old: Link
    supplies: list[Supply] = field(default_factory=list)

    @property
    def step(self) -> CompiledStep:
        """The step, in one of the batch's modes."""
        return self.booking.recipe.steps[self.number]

    @property
    def frozen(self) -> bool:
        """Whether its batch stays just as it is."""
        return self.booking.candidate.frozen

    @property
    def start(self) -> Expr:
        """When it starts, unwrapped."""
        return self.booking.times[self.number]

    @property
    def end(self) -> Expr:
        """When it ends, unwrapped."""
        return self.booking.times[self.number + 1]

    @property
    def lasts(self) -> Expr:
        """Its ticks, without the variables that cancel out."""
        ticks = self.end - self.start
        return Expr(ticks.constant, {i: weight for i, weight in ticks.terms.items() if weight})

    def add_supply(self, supply: Supply) -> None:
        """Count a partner that it may have."""
        self.supplies.append(supply)
        self.booking.heat_links.append(supply.on)

    def heat(self, frame: Frame) -> Expr:
        """Its duty."""

        def rates(recipe: Recipe) -> tuple[float, float]:
            return recipe.steps[self.number].duty, recipe.steps[self.number].duty_per_mass

        return frame.by_mode(self.booking, rates)

    def likely_size(self, frame: Frame, recipe: Recipe) -> float:
        """The size at which what is not linear is estimated."""
        run = self.booking.run
        return min(run.size if run else frame.model.most(self.booking.size), recipe.max_size)

    def likely_rates(self, frame: Frame) -> dict[int, float]:
        """Its duty per hour at that size, in each mode."""
        recipes = {number: frame.plant.recipes[number] for number in self.booking.modes}
        return {
            n: r.steps[self.number].rate(self.likely_size(frame, r)) for n, r in recipes.items()
        }


def collect_duties(frame: Frame) -> list[BookedDuty]:
    """The hot and cold steps of all batches."""
    return [
        BookedDuty(
            booking,
            number,
            frame.wrap(booking.times[number]) if number else booking.start,
            booking.run.link(number) if booking.run else Link(number),
        )
        for booking in frame.bookings
        for number, step in enumerate(booking.recipe.steps)
        if step.hot or step.cold
    ]


def add_one_partner(frame: Frame, duties: list[BookedDuty]) -> None:
    """A step has at most one partner."""
    for duty in duties:
        links = total(supply.on for supply in duty.supplies)
        frame.model.require((), 0.0, duty.booking.on - links, INF)
