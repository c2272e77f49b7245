"""A task in a unit, with every default and measure resolved, as both solver stages need it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from batchloom.model.cleaning import Cleaning, amounts_held, compile_wash
from batchloom.model.steps import CompiledStep, compile_steps
from batchloom.plant.problem import FixedBatch, Mode, Problem, Task, is_fact
from batchloom.plant.tolerances import BATCH_DRIFT, OCCUPATION_DRIFT
from batchloom.plant.verifier.figures import smallest_batch


@dataclass(frozen=True)
class Pin:
    """What is already decided about a batch.

    One that is `frozen` keeps the times of its deliveries and its wash. A `changeover` is no
    batch, but one that is under way at time 0, as the wash of an empty batch of its next task.
    """

    id: str
    start: float
    past: FixedBatch | None = None
    frozen: bool = False
    changeover: bool = False


class Part(NamedTuple):
    """A share of the batch that is ready `after` so many hours or, without that, at the end."""

    material: str
    share: float
    after: float | None


class Holding(NamedTuple):
    """An amount of a resource that is held from one of a batch's times to another.

    Those times are, in order: the start of each step, the end, and the wash's start and end.
    """

    resource: str
    amount: float
    first: int
    last: int


@dataclass(frozen=True, eq=False)
class Recipe:
    """One way to run a batch. `inputs` and `outputs` name only materials whose stock counts.

    A batch that is under way at time 0 is a recipe of its own: what is left of it, from time 0.
    Its outputs may have `waited` by then. `linger` is a wait between the end and the wash that is
    already decided. `holds` is an output whose stock does not count, and which delays the wash by
    waiting in the unit. Its costs include its resources, at their lowest prices.
    """

    task: str
    unit: str
    min_size: float
    max_size: float
    duration: float
    duration_per_mass: float
    cost: float
    value_per_mass: float
    inputs: Mapping[str, float]
    outputs: Mapping[str, float]
    parts: tuple[Part, ...]
    waiting: frozenset[str]
    steps: tuple[CompiledStep, ...]
    wash: Cleaning | None
    uses: Mapping[str, float]
    pin: Pin | None = None
    linger: float = 0.0
    holds: str = ""
    waited: Mapping[str, float] = field(default_factory=dict)

    def hours(self, size: float) -> float:
        """The duration of a batch."""
        return self.duration + self.duration_per_mass * size

    def marks(self, start: float, size: float) -> tuple[float, ...]:
        """The times at which one step of a batch gives way to the next."""
        return tuple(start + at for at in accumulate(s.hours(size) for s in self.steps[:-1]))

    @property
    def only_step(self) -> CompiledStep:
        """The whole batch as a step, for the methods that support no others."""
        (step,) = self.steps
        return step

    @cached_property
    def holdings(self) -> tuple[Holding, ...]:
        """All the resources that it holds."""
        end = len(self.steps)
        spans = [(self.uses, 0, end), *((s.uses, n, n + 1) for n, s in enumerate(self.steps))]
        spans += [(self.wash.uses, end + 1, end + 2)] if self.wash and self.wash.duration else []
        amounts: dict[tuple[str, int, int], float] = defaultdict(float)
        for uses, first, last in spans:
            for name, amount in uses.items():
                amounts[name, first, last] += amount
        return tuple(Holding(name, amount, *span) for (name, *span), amount in amounts.items())

    def hours_held(self, holding: Holding) -> tuple[float, float]:
        """How long a resource is held: a fixed part, and a part per mass."""
        if holding.first > len(self.steps):
            return self.wash_hours, 0.0
        steps = self.steps[holding.first : holding.last]
        return sum(s.duration for s in steps), sum(s.duration_per_mass for s in steps)

    @property
    def per_full_size(self) -> float:
        """What turns a size into a share of the largest; a fixed batch may be empty."""
        return 1 / self.max_size if self.max_size else 0.0

    @property
    def wash_hours(self) -> float:
        """The duration of its wash, if any."""
        return self.wash.duration if self.wash else 0.0

    @property
    def longest_occupation(self) -> float:
        """How long a full batch holds its unit, with its wash and without waiting."""
        return self.hours(self.max_size) + self.wash_hours

    @property
    def drift(self) -> float:
        """The most time that a schedule can gain on a batch, within the rules' tolerances."""
        return (OCCUPATION_DRIFT if self.wash else BATCH_DRIFT) * len(self.steps)

    @property
    def wet(self) -> bool:
        """Whether its wash takes or gives water."""
        return self.wash is not None and self.wash.max_water > 0

    @property
    def wash_grows(self) -> bool:
        """Whether its wash has more to remove after a larger batch."""
        return self.wash is not None and self.wash.grows

    @property
    def past(self) -> bool:
        """Whether it began before time 0."""
        return self.pin is not None and self.pin.past is not None

    @property
    def fact(self) -> bool:
        """Whether it is what really happened, which downtime does not stop."""
        return self.pin is not None and self.pin.past is not None and is_fact(self.pin.past)


def making_prices(problem: Problem) -> dict[str, float]:
    """What making each material earns, and using it costs."""
    return {m.name: 0.0 if m.make_to_order else m.price for m in problem.materials}


def make_recipe(problem: Problem, task: Task, mode: Mode, stocked: Collection[str]) -> Recipe:
    """The recipe of a mode, as yet without the costs of its resources."""
    prices, steps = making_prices(problem), compile_steps(problem, task, mode)
    made = sum(prices[name] * share for name, share in task.outputs.items())
    used = sum(prices[name] * share for name, share in task.inputs.items())
    outputs = of_stocked(task.outputs, stocked)
    waits = {material.name for material in problem.materials if material.may_wait_in_unit}
    may_wait = [name for name, share in task.outputs.items() if share and name in waits]
    return Recipe(
        task=task.name,
        unit=mode.unit,
        min_size=smallest_batch(mode),
        max_size=mode.max_batch,
        duration=sum(step.duration for step in steps),
        duration_per_mass=sum(step.duration_per_mass for step in steps),
        cost=mode.cost,
        value_per_mass=made - used - mode.cost_per_mass,
        inputs=of_stocked(task.inputs, stocked),
        outputs=outputs,
        parts=tuple(Part(name, outputs[name], task.ready_after.get(name)) for name in outputs),
        waiting=frozenset(outputs).intersection(may_wait),
        steps=steps,
        wash=compile_wash(problem, mode.wash, mode.max_batch) if mode.wash else None,
        uses=amounts_held(mode.uses),
        holds=next((name for name in may_wait if name not in stocked), ""),
    )


def of_stocked(shares: Mapping[str, float], stocked: Collection[str]) -> dict[str, float]:
    """The shares that move a stock."""
    return {name: share for name, share in shares.items() if name in stocked and share}


def with_resource_costs(recipe: Recipe, prices: Mapping[str, float]) -> Recipe:
    """The recipe with what its resources cost at those prices."""
    cost, value = recipe.cost, recipe.value_per_mass
    for holding in recipe.holdings:
        rate = prices[holding.resource] * holding.amount
        fixed, per_mass = recipe.hours_held(holding)
        cost, value = cost + rate * fixed, value - rate * per_mass
    return replace(recipe, cost=cost, value_per_mass=value)


def pinned(recipe: Recipe, size: float, pin: Pin) -> Recipe:
    """The recipe of one particular batch."""
    return replace(
        recipe,
        min_size=size,
        max_size=size,
        duration=recipe.hours(size),
        duration_per_mass=0.0,
        steps=tuple(step.at_size(size) for step in recipe.steps),
        pin=pin,
        holds=recipe.holds if size else "",
    )
