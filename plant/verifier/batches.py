"""Rule 1: sizes, durations, and one batch in a unit at a time."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from batchloom.plant.tolerances import TIME, slack
from batchloom.plant.verifier import figures
from batchloom.plant.verifier.state import Replay, Run, figure
from batchloom.plant.verifier.steps import computed_duration, phases_of


def gather_runs(replay: Replay) -> None:
    """Join each batch to its recipe, its wash and its unit."""
    problem, schedule = replay.problem, replay.schedule
    washes = {wash.batch: wash for wash in schedule.washes}
    under_way = {fixed.id: fixed for fixed in problem.fixed_batches if fixed.start < 0}
    replay.by_unit = {unit.name: [] for unit in problem.units}
    for batch in sorted(schedule.batches, key=lambda batch: batch.start):
        task, mode = replay.recipes.tasks[batch.task], replay.recipes.modes[batch.task, batch.unit]
        running = under_way.get(batch.id)
        phases = phases_of(problem.measures, batch, task, mode, running)
        run = Run(batch, task, mode, washes.get(batch.id), running, phases, batch.end, batch.end)
        replay.runs[batch.id] = run
        replay.by_unit[batch.unit].append(run)


def check_batches(replay: Replay) -> None:
    """Check each batch, and each unit's sequence."""
    largest = max((batch.size for batch in replay.schedule.batches), default=0.0)
    for run in replay.runs.values():
        _check_size(replay, run, max(largest, 1.0))
        _check_duration(replay, run)
        _within_length(replay, run)
    for unit in replay.by_unit:
        for earlier, later, idle in neighbours(replay, unit):
            if idle < -TIME and earlier is not later:
                _report_overlap(replay, earlier, later, -idle)


def neighbours(replay: Replay, unit: str) -> Iterator[tuple[Run, Run, float]]:
    """Consecutive batches of a unit, with the time between their occupations."""
    runs = replay.by_unit[unit]
    for earlier, later in pairwise(runs):
        yield earlier, later, later.batch.start - earlier.free
    if runs and replay.timeline.wraps:
        yield runs[-1], runs[0], runs[0].batch.start + replay.timeline.length - runs[-1].free


def _report_overlap(replay: Replay, earlier: Run, later: Run, hours: float) -> None:
    text = f"{later.batch.unit} is occupied by batch {earlier.batch.id} for {figure(hours)} h more"
    if fed := [batch.id for batch in earlier.feeds if batch.end > later.batch.start + TIME]:
        replay.broken(9, f"{text}, as that feeds batch {fed[0]} from the unit", later.batch)
    else:
        replay.broken(1, text, later.batch)


def _check_size(replay: Replay, run: Run, largest: float) -> None:
    batch, mode = run.batch, run.mode
    least = figures.smallest_batch(mode)
    if least <= batch.size <= mode.max_batch:
        return
    margin = slack(mode.max_batch)
    # Under a huge max_batch, that margin alone would let a batch run backwards.
    if not max(least - margin, -slack(largest)) <= batch.size <= mode.max_batch + margin:
        limits = f"{figure(least)} to {figure(mode.max_batch)}"
        text = f"its size is {figure(batch.size)}, outside {limits}"
        if run.is_fact:
            replay.excused(text, "their sizes are outside the limits", run)
        else:
            replay.broken(1, text, batch)


def _check_duration(replay: Replay, run: Run) -> None:
    batch = run.batch
    if run.running and (end := run.running.end) is not None:
        if abs(batch.end - end) > TIME:
            text = f"it ends at {figure(batch.end)} h, but its real end is {figure(end)} h"
            replay.broken(9, text, batch, batch.end)
        return
    lasts, needed = batch.end - batch.start, computed_duration(run.task, run.mode, batch.size)
    if abs(lasts - needed) > TIME:
        takes = "its steps take" if run.task.steps else "takes"
        replay.broken(1, f"it lasts {figure(lasts)} h, but {takes} {figure(needed)} h", batch)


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
