"""What a batch takes at the least, and what fixed batches and receipts bring for certain."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from batchloom.plant.problem import FixedBatch, Measures, Mode, Problem, Task
from batchloom.plant.tolerances import TIME
from batchloom.plant.verifier import figures

# A proof must clear the rules' tolerances, which add up along a chain of batches.
TIME_MARGIN = 10 * TIME
_AMOUNT_MARGIN = 1e-4


def exceeds(amount: float, limit: float, scale: float = 0.0) -> bool:
    """Whether an amount is above a limit by more than the tolerances could explain."""
    return amount > limit + _AMOUNT_MARGIN * max(abs(amount), scale) + 1e-9


def occupation(mode: Mode, size: float) -> float:
    """The least time for which a batch holds its unit."""
    return figures.duration(mode, size) + (mode.wash.duration if mode.wash else 0.0)


def least_water(measures: Measures, mode: Mode, size: float) -> float:
    """The water that a wash needs even if all of it is fresh."""
    contaminants = mode.wash.contaminants if mode.wash else ()
    needs = (figures.load(measures, each, size) / each.max_outlet for each in contaminants)
    return max(needs, default=0.0)


@dataclass(frozen=True)
class Fixed:
    """A fixed batch with its recipe."""

    place: int
    batch: FixedBatch
    task: Task
    mode: Mode
    mode_path: str

    @property
    def end(self) -> float:
        return self.batch.start + figures.duration(self.mode, self.batch.size)

    @property
    def free(self) -> float:
        """The earliest time at which its unit can be free again."""
        if self.mode.wash is None:
            return max(self.end, 0.0) if any(self.batch.held.values()) else self.end
        begun = self.batch.wash
        return (begun.start if begun else max(self.end, 0.0)) + self.mode.wash.duration

    def outputs(self) -> Iterator[tuple[float, str, float]]:
        """(when it is ready, material, amount) of what is not yet in stock at time 0."""
        for name, fraction in self.task.outputs.items():
            after = self.task.ready_after.get(name)
            ready = self.end if after is None else self.batch.start + after
            if self.batch.start >= 0 or ready > TIME:
                yield ready, name, fraction * self.batch.size
            elif name in self.batch.held:
                yield 0.0, name, self.batch.held[name]


def fixed_batches(problem: Problem) -> list[Fixed]:
    """The fixed batches in order of start."""
    recipes = {
        (task.name, mode.unit): (task, mode, f"tasks[{t}].modes[{m}]")
        for t, task in enumerate(problem.tasks)
        for m, mode in enumerate(task.modes)
    }
    found = (
        Fixed(place, batch, *recipes[batch.task, batch.unit])
        for place, batch in enumerate(problem.fixed_batches)
    )
    return sorted(found, key=lambda fixed: fixed.batch.start)
