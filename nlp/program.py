"""The continuous program of a structure: its variables, and products of them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from batchloom.model.algebra import INF, ZERO, Expr, Model
from batchloom.model.plant import CompiledPlant
from batchloom.model.recipes import Recipe
from batchloom.model.structure import Run, Structure, lap_of
from batchloom.model.tolerances import APART, DISTINCT, SAME_TIME
from batchloom.nlp.tuning import CONTINUOUS
from batchloom.plant.tolerances import AMOUNT

_LAPS = 3  # a cycle's batch starts within one repeat, and its output may wait through another


@dataclass(frozen=True)
class Freedom:
    """What a program may change.

    `exact`: concentrations and shares are variables. Otherwise they are held at the structure's
    values, which leaves a linear program whose solutions are still valid.
    `loose`: stock movements keep only the order that the present sizes need.
    `water_only`: batches are as they are, and water may take every link that their times allow.
    `soft_demands`: demands may go unmet, which counts as shortfall.
    """

    exact: bool = False
    loose: bool = False
    water_only: bool = False
    soft_demands: bool = False


class Event(NamedTuple):
    """Something's time in the structure, which orders it, and in the program."""

    at: float
    time: Expr


class Outflow(NamedTuple):
    """A delivery in the program."""

    material: str
    event: Event
    amount: Expr
    estimate: float


@dataclass(frozen=True)
class BatchVariables:
    """The variables of one run. Times are unwrapped."""

    run: Run
    recipe: Recipe
    size: Expr
    duration: Expr
    start: Event
    end: Event
    release: Event
    free: Event
    outflows: list[Outflow]

    @property
    def duty(self) -> Expr:
        """The heat that it gives off or takes up."""
        return self.size * self.recipe.duty_per_mass + self.recipe.duty


class Bilinear(Model):
    """A model in which a column may stand for the product of two linear expressions."""

    def __init__(self) -> None:
        super().__init__()
        self.products: dict[int, tuple[Expr, Expr]] = {}
        self.guesses: dict[int, float] = {}

    def near(self, guess: float, lower: float, upper: float, scale: float = 0.0) -> Expr:
        """A variable, with the value from which IPOPT starts."""
        variable = self.variable(lower, upper, scale)
        if variable.terms:
            self.guesses[variable.index] = min(max(guess, lower), upper)
        return variable

    def times(self, left: Expr, right: Expr) -> Expr:
        """The product of two expressions."""
        if not left.terms:
            return right * left.constant
        if not right.terms:
            return left * right.constant
        scale = self.magnitude(left) * self.magnitude(right)
        product = self.variable(-scale, scale)
        self.products[product.index] = left, right
        return product

    def magnitude(self, expr: Expr) -> float:
        """About how large an expression is."""
        return max([abs(expr.constant), *(abs(w) * self.scale[i] for i, w in expr.terms.items())])

    def completed(self, values: list[float]) -> list[float]:
        """The values, with those of the products worked out."""
        values = list(values)
        for index, (left, right) in self.products.items():
            values[index] = left.at(values) * right.at(values)
        return values

    def violation(self, values: list[float]) -> float:
        """By what share of its magnitude the worst row is off."""
        worst = 0.0
        for row, lower, upper in zip(self.rows, self.row_lower, self.row_upper, strict=True):
            value = (expr := Expr(0.0, row)).at(values)
            worst = max(worst, max(lower - value, value - upper) / self.magnitude(expr))
        return worst


class Program(Bilinear):
    """The variables of a structure. Each product has one of the `factors` as a side."""

    def __init__(self, plant: CompiledPlant, structure: Structure, freedom: Freedom) -> None:
        super().__init__()
        self.plant = plant
        self.structure = structure
        self.freedom = freedom
        self.factors: set[int] = set()
        self.shares_held = False
        self.earnings: list[Expr] = []
        self.shortfalls: list[Expr] = []
        longest = min(plant.longest, 2 * structure.length + 1) if plant.makespan else plant.longest
        self.latest = _LAPS * longest if plant.cyclic else longest
        self.length = self.near(structure.length, max(plant.shortest, 0.0), longest, 1.0)
        if freedom.water_only:
            self.length = Expr(structure.length)
        self.batches = [self._batch(run) for run in structure.runs]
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

    def factor(self, value: float, upper: float) -> Expr:
        """A concentration or a share: a variable in the exact program, and otherwise held."""
        if self.freedom.exact:
            factor = self.near(value, 0.0, upper)
            self.factors.update(factor.terms)
            return factor
        return Expr(min(value, upper))

    def share(self, value: float) -> Expr:
        """A factor that is a part of a batch's duration."""
        self.shares_held = True
        return self.factor(value, 1.0)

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

    def _batch(self, run: Run) -> BatchVariables:
        recipe = self.plant.recipes[run.recipe]
        if self.freedom.water_only:
            times = (Event(t, Expr(t)) for t in (run.start, run.end, run.release, run.free))
            start, end, release, free = times
            return BatchVariables(
                run, recipe, Expr(run.size), end.time - start.time, start, end, release, free, []
            )
        size = self.near(run.size, recipe.min_size, recipe.max_size)
        begin = Expr(recipe.pin.start) if recipe.pin else self.near(run.start, 0.0, self.latest, 1)
        duration = size * recipe.duration_per_mass + recipe.duration
        start, end = Event(run.start, begin), Event(run.end, begin + duration)
        outflows = self._outflows(run, recipe, size, start, end)
        if recipe.wash and recipe.holds and not recipe.min_size:
            self.at_least(size, 2 * AMOUNT * recipe.max_size)  # an empty batch delays no wash
        release = Event(run.release, self._release(run, recipe, end, outflows))
        free = Event(run.free, release.time + recipe.wash_hours)
        return BatchVariables(run, recipe, size, duration, start, end, release, free, outflows)

    def _outflows(
        self, run: Run, recipe: Recipe, size: Expr, start: Event, end: Event
    ) -> list[Outflow]:
        """Rule 2: outputs leave when ready or, where they may wait, later and in parts."""
        outflows = []
        prompt = (d for d in run.deliveries if d.material not in recipe.waiting)
        for material, share, after in recipe.parts:
            ready = end.time if after is None else start.time + after
            if material not in recipe.waiting:
                event = Event(next(prompt).time, ready)
                outflows.append(Outflow(material, event, size * share, run.size * share))
                continue
            left = size * share
            for delivery in (d for d in run.deliveries if d.material == material):
                event = Event(delivery.time, self.clock(delivery.time))
                amount = self.near(delivery.amount, 0.0, recipe.max_size * share)
                self.at_least(event.time, ready)
                outflows.append(Outflow(material, event, amount, delivery.amount))
                left -= amount
            self.equal(left, 0.0)
        return outflows

    def _release(self, run: Run, recipe: Recipe, end: Event, outflows: list[Outflow]) -> Expr:
        """Rule 6: a wash starts once the batch has ended and the unit is empty."""
        waiting = [outflow for outflow in outflows if outflow.material in recipe.waiting]
        may_wait = self.plant.wash_may_wait(recipe)
        if not waiting and not may_wait:
            return end.time + recipe.linger
        release = self.clock(run.release)
        self.at_least(release, end.time)
        for outflow in waiting:
            self.at_least(release, outflow.event.time)
        if recipe.wash and not may_wait:
            real = (outflow for outflow in waiting if outflow.estimate > 0)
            last = max(real, key=lambda outflow: outflow.event.at, default=None)
            if last is None or last.event.at < end.at - SAME_TIME:
                self.equal(release, end.time)
            else:
                # Something must stay to the last, or the wash would be due earlier.
                self.equal(release, last.event.time)
                share = recipe.outputs[last.material]
                trace = min(last.estimate, CONTINUOUS.trace * run.size * share)
                self.at_least(last.amount, max(trace, 2 * AMOUNT * recipe.max_size * share))
        return release
