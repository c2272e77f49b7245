"""A fixed batch with its task and mode, and the times that follow from them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from batchloom.plant.problem import FixedBatch, Mode, Step, Task
from batchloom.plant.tolerances import TIME
from batchloom.plant.validation.batches import step_durations


@dataclass(frozen=True)
class Fixed:
    """A batch without steps counts as one step, which is its task."""

    path: str
    batch: FixedBatch
    task: Task
    mode: Mode

    @cached_property
    def computed(self) -> list[float]:
        """Its start and the end of each step, by their durations."""
        durations = step_durations(self.task, self.mode, self.batch.size)
        return list(accumulate(durations, initial=self.batch.start))

    @property
    def end(self) -> float:
        return self.computed[-1] if self.batch.end is None else self.batch.end

    def ready(self, material: str) -> float:
        """When an output is really ready."""
        hours = self.task.ready_after.get(material)
        return self.end if hours is None else self._real(self.batch.start + hours)

    def step_at_time_0(self) -> tuple[Task | Step, float]:
        """The last step that began before time 0, and when that really was."""
        starts = [self.batch.start, *map(self._real, self.computed[1:-1])]
        last = max(n for n, start in enumerate(starts) if n == 0 or start < -TIME)
        return (self.task.steps or (self.task,))[last], starts[last]

    def stretched_step(self) -> tuple[Task | Step, float]:
        """The step that takes up the difference to `end`, and how long it then lasts."""
        last = sum(end <= self.batch.as_of + TIME for end in self.computed[1:-1])
        hours = self.computed[last + 1] - self.computed[last] + self.end - self.computed[-1]
        return (self.task.steps or (self.task,))[last], hours

    def _real(self, computed: float) -> float:
        if computed > self.batch.as_of + TIME:
            return computed + self.end - self.computed[-1]
        return min(computed, self.end)
