"""Rule 1: sizes, durations, and one batch in a unit at a time."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from batchloom.plant.tolerances import TIME, slack
from batchloom.plant.verifier import figures
from batchloom.plant.verifier.state import Replay, Run, figure


def gather_runs(replay: Replay) -> None:
    """Join each batch to its recipe, its wash and its unit."""
    problem, schedule = replay.problem, replay.schedule
    recipes = {
        (task.name, mode.unit): (task, mode) for task in problem.tasks for mode in task.modes
    }
    washes = {wash.batch: wash for wash in schedule.washes}
    under_way = {fixed.id: fixed for fixed in problem.fixed_batches if fixed.start < 0}
    replay.by_unit = {unit.name: [] for unit in problem.units}
    for batch in sorted(schedule.batches, key=lambda batch: batch.start):
        task, mode = recipes[batch.task, batch.unit]
        running = under_way.get(batch.id)
        duty = figures.duty(problem.measures, task, mode, batch.size)
        if running and batch.start < 0:
            duty *= batch.end / (batch.end - batch.start) if batch.end > 0 else 0.0
        run = Run(batch, task, mode, washes.get(batch.id), running, duty, batch.end, batch.end)
        replay.runs[batch.id] = run
        replay.by_unit[batch.unit].append(run)


def check_batches(replay: Replay) -> None:
    """Check each batch, and each unit's sequence."""
    largest = max((batch.size for batch in replay.schedule.batches), default=0.0)
    for run in replay.runs.values():
        _size_and_duration(replay, run, max(largest, 1.0))
        _within_length(replay, run)
    for unit in replay.by_unit:
        for earlier, later, idle in neighbours(replay, unit):
            if idle < -TIME and earlier is not later:
                text = f"{unit} is occupied by batch {earlier.batch.id} for {figure(-idle)} h more"
                replay.broken(1, text, later.batch)


def neighbours(replay: Replay, unit: str) -> Iterator[tuple[Run, Run, float]]:
    """Consecutive batches of a unit, with the time between their occupations."""
    runs = replay.by_unit[unit]
    for earlier, later in pairwise(runs):
        yield earlier, later, later.batch.start - earlier.free
    if runs and replay.timeline.wraps:
        yield runs[-1], runs[0], runs[0].batch.start + replay.timeline.length - runs[-1].free


def _size_and_duration(replay: Replay, run: Run, largest: float) -> None:
    batch, mode = run.batch, run.mode
    least, margin = figures.smallest_batch(mode), slack(mode.max_batch)
    # Under a huge max_batch, that margin alone would let a batch run backwards.
    if not max(least - margin, -slack(largest)) <= batch.size <= mode.max_batch + margin:
        limits = f"{figure(least)} to {figure(mode.max_batch)}"
        replay.broken(1, f"its size is {figure(batch.size)}, outside {limits}", batch)
    lasts, needed = batch.end - batch.start, figures.duration(mode, batch.size)
    if abs(lasts - needed) > TIME:
        replay.broken(1, f"it lasts {figure(lasts)} h, but takes {figure(needed)} h", batch)


def _within_length(replay: Replay, run: Run) -> None:
    batch, length = run.batch, replay.timeline.length
    if replay.timeline.wraps:
        if not -TIME <= batch.start < length:
            replay.broken(7, f"it does not start within the cycle of {figure(length)} h", batch)
        if run.free - batch.start > length + TIME:
            occupied = figure(run.free - batch.start)
            replay.broken(7, f"it occupies its unit for {occupied} h, longer than the cycle", batch)
        return
    if batch.start < -TIME and not run.running:
        replay.broken(1, "it starts before time 0", batch)
    if run.free > length + TIME:
        text = f"it still occupies its unit after the schedule's end at {figure(length)} h"
        replay.broken(1, text, batch, run.free)
