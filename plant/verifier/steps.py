"""Rule 9: the steps of a batch, and how a real end moves them."""

from __future__ import annotations

from batchloom.plant.problem import FixedBatch, Measures, Mode, Task
from batchloom.plant.result import Batch
from batchloom.plant.tolerances import TIME
from batchloom.plant.verifier import figures
from batchloom.plant.verifier.state import Phase


def computed_duration(task: Task, mode: Mode, size: float) -> float:
    """How long a batch takes by its recipe."""
    if task.steps:
        return sum(figures.duration(step, size) for step in task.steps)
    return figures.duration(mode, size)


def real_time(task: Task, mode: Mode, running: FixedBatch | None, time: float) -> float:
    """A computed time within a batch. If it was still to come, it moves with the real end."""
    if running is None or running.end is None or time <= running.as_of + TIME:
        return time
    return time + running.end - running.start - computed_duration(task, mode, running.size)


def phases_of(
    measures: Measures, batch: Batch, task: Task, mode: Mode, running: FixedBatch | None
) -> list[Phase]:
    """A batch's steps in order, or the whole batch."""
    if not task.steps:
        duty = figures.duty(measures, task, mode, batch.size)
        return [Phase(batch, "", task.cooling, task.heating, batch.start, batch.end, duty, running)]
    phases: list[Phase] = []
    start = computed = batch.start
    for step in task.steps:
        computed += figures.duration(step, batch.size)
        end = batch.end
        if step is not task.steps[-1]:
            # A batch that is over may have ended so early that some steps had no time.
            end = min(max(start, real_time(task, mode, running, computed)), batch.end)
        duty = figures.step_duty(measures, step, batch.size)
        begun = running if not phases or start < -TIME else None
        phases.append(Phase(batch, step.name, step.cooling, step.heating, start, end, duty, begun))
        start = end
    return phases
