"""What every schedule has: required orders, fixed batches and running changeovers."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

from batchloom.plant.causes.recipes import Changes, Recipe, recipes_of
from batchloom.plant.problem import (
    FixedBatch,
    Mode,
    Order,
    Problem,
    RunningWash,
    Step,
    Task,
    Wash,
    is_after_horizon,
)
from batchloom.plant.tolerances import TIME
from batchloom.plant.verifier.steps import real_time

# A proof must clear the rules' tolerances, which add up along a chain of batches.
TIME_MARGIN = 10 * TIME
_AMOUNT_MARGIN = 1e-4


def exceeds(amount: float, limit: float, scale: float = 0.0) -> bool:
    """Whether an amount is above a limit by more than the tolerances could explain."""
    return amount > limit + _AMOUNT_MARGIN * max(abs(amount), scale) + 1e-9


def planned_orders(problem: Problem) -> dict[int, Order]:
    """The orders that a schedule may meet, by their places."""
    orders = enumerate(problem.orders)
    return {place: order for place, order in orders if not is_after_horizon(problem, order)}


def required_orders(problem: Problem) -> dict[int, Order]:
    """The orders that every schedule meets, by their places."""
    return {place: o for place, o in planned_orders(problem).items() if o.missed_cost is None}


@dataclass(frozen=True)
class Fixed:
    """A fixed batch with its recipe.

    A running changeover is an empty batch whose wash is running. Its `place` is that of its unit.
    """

    place: int
    batch: FixedBatch
    recipe: Recipe
    is_changeover: bool = False
    fed_until: float | None = None

    @property
    def name(self) -> str:
        return f"{'changeover' if self.is_changeover else 'batch'} {self.batch.id}"

    @property
    def end(self) -> float:
        batch = self.batch
        return batch.start + self.recipe.duration(batch.size) if batch.end is None else batch.end

    @property
    def free(self) -> float:
        """The earliest time at which its unit can be free again."""
        empty = self.end if self.fed_until is None else max(self.end, self.fed_until)
        if (wash := self.recipe.mode.wash) is None:
            return max(empty, 0.0) if any(self.batch.held.values()) else empty
        begun = self.batch.wash
        return (begun.start if begun else max(empty, 0.0)) + wash.duration

    def ready(self, material: str) -> float:
        """When an output is ready, which may be before time 0."""
        after = self.recipe.task.ready_after.get(material)
        return self.end if after is None else self._real(after)

    def outputs(self) -> Iterator[tuple[float, str, float]]:
        """(when it can leave, material, amount) of what is not yet in stock at time 0."""
        batch = self.batch
        factor = 1.0 if batch.output_factor is None else batch.output_factor
        for name, fraction in self.recipe.task.outputs.items():
            ready = self.ready(name)
            if batch.start >= 0 or ready > TIME:
                yield ready, name, factor * fraction * batch.size
            elif name in batch.held:
                yield 0.0, name, batch.held[name]

    def parts(self) -> Iterator[tuple[float, float, Task | Step]]:
        """(from, until, step). A batch without steps is one step, which is its task."""
        batch, task = self.batch, self.recipe.task
        hours = (step.duration + step.duration_per_mass * batch.size for step in task.steps[:-1])
        marks = [batch.start, *(min(self._real(h), self.end) for h in accumulate(hours)), self.end]
        parts: tuple[Task | Step, ...] = task.steps or (task,)
        for part, (start, end) in zip(parts, pairwise(marks), strict=True):
            yield start, end, part

    def holdings(self) -> Iterator[tuple[float, float, Mapping[str, float]]]:
        """(from, until, resources). A wash that is still owed may start late, and is left out."""
        batch, mode = self.batch, self.recipe.mode
        yield batch.start, self.end, mode.uses
        for start, end, part in self.parts():
            if isinstance(part, Step):
                yield start, end, part.uses
        if batch.wash and mode.wash:
            yield batch.wash.start, self.free, mode.wash.uses

    def _real(self, hours: float) -> float:
        """When what the recipe has so long after the start really happens."""
        return real_time(self.recipe.task, self.recipe.mode, self.batch, self.batch.start + hours)


def fixed_batches(problem: Problem) -> list[Fixed]:
    """The fixed batches and the running changeovers, in order of start."""
    recipes = {(each.task.name, each.mode.unit): each for each in recipes_of(problem)}
    found = [
        Fixed(place, batch, recipes[batch.task, batch.unit])
        for place, batch in enumerate(problem.fixed_batches)
    ]
    ends = {fixed.batch.id: fixed.end for fixed in found}
    found = [
        replace(fixed, fed_until=max((ends[name] for name in fixed.batch.feeds), default=None))
        for fixed in found
    ]
    return sorted([*_running_changeovers(problem), *found], key=lambda fixed: fixed.batch.start)


def _running_changeovers(problem: Problem) -> Iterator[Fixed]:
    changes = Changes(problem)
    for place, unit in enumerate(problem.units):
        begun = unit.running_changeover
        if begun and (change := changes.between(unit.name, unit.last_task, begun.to_task)):
            mode = Mode(unit=unit.name, wash=Wash(duration=change.duration, uses=change.uses))
            batch = FixedBatch(
                id=begun.id,
                task=begun.to_task,
                unit=unit.name,
                start=begun.start,
                wash=RunningWash(start=begun.start),
            )
            recipe = Recipe(change.path, Task(name=begun.to_task), mode)
            yield Fixed(place, batch, recipe, is_changeover=True)
