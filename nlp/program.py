"""The continuous program of a structure: its variables."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

from batchloom.model.algebra import INF, ZERO, Expr
from batchloom.model.cleaning import CompiledChangeover
from batchloom.model.plant import CompiledPlant
from batchloom.model.recipes import Recipe
from batchloom.model.sequence import unit_orders, with_changeovers
from batchloom.model.structure import Run, Structure, lap_of
from batchloom.model.tolerances import APART, DISTINCT, ROUNDING, SAME_TIME, SOLVER_NOISE
from batchloom.model.vessels import kept, mean_kept
from batchloom.nlp.bilinear import Bilinear

_LAPS = 3  # a cycle's batch starts within one repeat, and its output may wait through another


@dataclass(frozen=True)
class Freedom:
    """What a program may change.

    `exact`: concentrations and shares are variables. Otherwise they are held at the structure's
    values, which leaves a linear program whose solutions are still valid.
    `loose`: stock movements keep only the order that the present sizes need.
    `water_only`: batches are as they are, and water may take every link that their times allow.
    `soft_demands`: demands may go unmet, which counts as shortfall.
    `settled`: the hours over which a vessel leaks or costs are held, and treatments keep their
    least amounts. Otherwise a linear program follows the tangent, and is valid only where those
    hours stay.
    """

    exact: bool = False
    loose: bool = False
    water_only: bool = False
    soft_demands: bool = False
    settled: bool = False


class Event(NamedTuple):
    """Something's time in the structure, which orders it, and in the program."""

    at: float
    time: Expr


class Outflow(NamedTuple):
    """A delivery in the program. It keeps its unit `until` it leaves, or its `taker` ends."""

    material: str
    event: Event
    amount: Expr
    estimate: float
    ready: Event
    until: Event
    taker: int | None = None


class ChangeVariables(NamedTuple):
    """A placed changeover, after a batch of `size`."""

    rule: CompiledChangeover
    start: Event
    end: Event
    size: Expr


@dataclass
class BatchVariables:
    """The variables of one run. `bounds` are its start and each step's end, all unwrapped."""

    run: Run
    recipe: Recipe
    size: Expr
    bounds: list[Event]
    release: Event
    free: Event
    outflows: list[Outflow] = field(default_factory=list)
    wasted: dict[str, Expr] = field(default_factory=dict)

    @property
    def start(self) -> Event:
        """When its first step starts."""
        return self.bounds[0]

    @property
    def end(self) -> Event:
        """When its last step ends."""
        return self.bounds[-1]


class Program(Bilinear):
    """The variables of a structure. Each product has one of the `factors` as a side."""

    def __init__(self, plant: CompiledPlant, structure: Structure, freedom: Freedom) -> None:
        super().__init__()
        self.plant = plant
        self.structure = structure = with_changeovers(plant, structure)
        self.freedom = freedom
        if plant.problem.fixed_batches:  # their times were rounded, each by itself, when written
            self.tolerance = SOLVER_NOISE
        self.factors: set[int] = set()
        self.shares_held = False
        self.spans: list[tuple[Expr, float]] = []
        self.earnings: list[Expr] = []
        self.shortfalls: list[Expr] = []
        self.waste_shares: list[Expr] = []
        longest = min(plant.longest, 2 * structure.length + 1) if plant.makespan else plant.longest
        self.latest = _LAPS * longest if plant.cyclic else longest
        self.length = self.near(structure.length, max(plant.shortest, 0.0), longest, 1.0)
        if freedom.water_only:
            self.length = Expr(structure.length)
        self.batches = [self._batch(run) for run in structure.runs]
        self.changes = dict(self._changes())
        self.owned = [[batch.size, batch.start.time] for batch in self.batches]

    def let_off(self, scale: float) -> Expr:
        """What may be missing of a demand of some size: nothing, unless under `soft_demands`."""
        if not self.freedom.soft_demands or scale <= 0:
            return ZERO
        missing = self.near(0.0, 0.0, INF, scale)
        self.shortfalls.append(missing * (1 / scale))
        return missing

    def clock(self, guess: float) -> Expr:
        """A variable point in time."""
        return self.near(guess, -self.latest if self.plant.cyclic else 0.0, self.latest, 1.0)

    def distance(self, difference: Expr) -> Expr:
        """A variable that is at least as far from 0 as a difference, in hours or shares."""
        distance = self.near(abs(self.guess(difference)), 0.0, INF, 1.0)
        self.at_least(distance, difference)
        self.at_least(distance, -difference)
        return distance

    def factor(self, value: float, upper: float) -> Expr:
        """A concentration or a share: a variable in the exact program, and otherwise held."""
        if self.freedom.exact:
            factor = self.near(value, 0.0, upper)
            self.factors.update(factor.terms)
            return factor
        return Expr(min(value, upper))

    def share(self, value: float, upper: float = 1.0) -> Expr:
        """A factor that is a part of a batch's duration, or of its range of temperatures."""
        self.shares_held = True
        return self.factor(value, upper)

    def prorated(
        self, amount: Expr, part: Expr, hours: Expr, rates: tuple[float, float], most: float
    ) -> list[Expr]:
        """`amount × part / hours`, or two estimates that it lies between.

        Those agree wherever `part / hours` keeps its value, which is at `most` that. The amount
        per hour lies within the `rates`.
        """
        if rates[0] == rates[1]:
            return [part * rates[0]]
        value = min(max(self.guess(part) / max(self.guess(hours), SAME_TIME), 0.0), most)
        excess = part - hours * value
        if all(abs(weight) <= ROUNDING * most for weight in excess.terms.values()):
            return [amount * value]
        ratio = self.share(value, most)
        if not self.freedom.exact:
            return [amount * value + excess * rate for rate in rates]
        self.equal(self.times(ratio, hours), part)
        return [self.times(ratio, amount)]

    def span(self, hours: Expr, at: float) -> Expr:
        """Hours on which something depends other than linearly, with their present value."""
        if not any(hours.terms.values()):
            return Expr(max(0.0, hours.constant))
        self.shares_held = True
        if self.freedom.settled:
            self.equal(hours, at)
            return Expr(at)
        span = self.factor(at, self.latest) if self.freedom.exact else self.clock(at)
        self.equal(span, hours)
        self.spans.append((span, at))
        return span

    def kept(self, decay: Expr, mean: bool) -> Expr:
        """`kept` or `mean_kept` of a multiple of a span, or in a linear program its tangent."""
        if self.freedom.exact or not decay.terms:
            column = self.decay(decay, mean)
            self.factors.update(column.terms)
            return column
        at = self.guess(decay)
        if not mean:
            return (decay - at) * -kept(at) + kept(at)
        slope = (kept(at) - mean_kept(at)) / at if at > SAME_TIME else -1 / 2
        return (decay - at) * slope + mean_kept(at)

    def tangent(self, timed: Expr, other: Expr) -> Expr:
        """What depends on a span, times something else; in a linear program, the tangent."""
        if self.freedom.exact:
            return self.times(timed, other)
        return other * self.guess(timed) + (timed - self.guess(timed)) * self.guess(other)

    def wrapped(self, event: Event) -> Event:
        """An event on a cycle's own clock."""
        length = self.structure.length
        lap = lap_of(event.at, length) if self.plant.cyclic else 0
        return Event(event.at - lap * length, event.time - self.length * lap) if lap else event

    def keep_in_lap(self, event: Event) -> None:
        """Stop a wrapped event from crossing the cycle's boundary."""
        self.at_least(event.time, 0.0)
        gap = min(APART, max(DISTINCT, self.structure.length - event.at))
        self.at_most(event.time, self.length - gap)

    def crosses_a_lap(self, start: Event, end: Event) -> bool:
        """Whether a period runs over a cycle's boundary."""
        length = self.structure.length
        return self.plant.cyclic and lap_of(start.at, length) < lap_of(end.at, length)

    def waste(self, material: str, guess: float, most: float) -> Expr:
        """What is thrown away of an amount, where anything may be."""
        loss = self.plant.stocks[material].waste_loss
        if loss is None or most <= 0:
            return ZERO
        waste = self.near(guess, 0.0, most)
        self.earnings.append(waste * -loss)
        self.waste_shares.append(waste * (1 / most))
        return waste

    def _batch(self, run: Run) -> BatchVariables:
        """A batch whose unit is emptied and washed at once."""
        recipe, times = self.plant.recipes[run.recipe], (run.start, *run.marks, run.end)
        if self.freedom.water_only:
            bounds, release, free = list(map(_fixed, times)), _fixed(run.release), _fixed(run.free)
            return BatchVariables(run, recipe, Expr(run.size), bounds, release, free)
        size = self.near(run.size, recipe.min_size, recipe.max_size)
        begin = Expr(recipe.pin.start) if recipe.pin else self.near(run.start, 0.0, self.latest, 1)
        hours = (size * step.duration_per_mass + step.duration for step in recipe.steps)
        bounds = list(map(Event, times, accumulate(hours, initial=begin)))
        release = Event(run.release, bounds[-1].time + recipe.linger)
        free = Event(run.free, release.time + recipe.wash_hours)
        return BatchVariables(run, recipe, size, bounds, release, free)

    def _changes(self) -> Iterator[tuple[int, ChangeVariables]]:
        for places in unit_orders(self.plant, self.structure).values():
            for number, place in enumerate(places):
                if change := self.structure.runs[place].changeover:
                    size = self.batches[places[number - 1]].size if number else Expr(change.size)
                    held = self.freedom.water_only
                    start = Expr(change.start) if held else self.clock(change.start)
                    end = Event(change.end, start + change.rule.duration)
                    yield place, ChangeVariables(change.rule, Event(change.start, start), end, size)


def _fixed(time: float) -> Event:
    return Event(time, Expr(time))
