"""Rules 8 and 9: what must happen between two batches of a unit."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from batchloom.plant.problem import Changeover, RunningChangeover, Unit
from batchloom.plant.result import Batch, ChangeoverRun
from batchloom.plant.tolerances import TIME
from batchloom.plant.verifier.state import Change, Predecessor, Replay, Run, figure


def duration_of(rule: Changeover) -> float:
    """How long a changeover takes."""
    return rule.wash.duration if rule.wash else rule.duration


def check_changeovers(replay: Replay) -> None:
    """Check and charge each unit's changeovers. A listed one that is derived is passed over."""
    listed = {each.next_batch: each for each in replay.schedule.changeovers}
    begun = {(e.unit, e.id): e for e in replay.schedule.changeovers if not e.next_batch}
    for unit in replay.problem.units:
        if not unit.changeovers:
            continue
        first = last_task(replay, unit)
        if first and (running := unit.running_changeover):
            first = _check_running(replay, unit, first, begun.pop((unit.name, running.id), None))
        for before, run, wrapped in _successions(replay, unit, first):
            replay.task_before[run.batch.id] = before.task.name
            prepared = before is first and unit.running_changeover and before.task is run.task
            rule = None if prepared else replay.recipes.changeover(unit.name, before.task, run.task)
            if rule:
                _check_rule(replay, rule, before, run.batch, wrapped, listed.get(run.batch.id))
    for each in begun.values():
        text = f"changeover {each.id} has no next_batch, and is not the running_changeover"
        replay.broken(9, f"{text} of {each.unit}", time=each.start)


def last_task(replay: Replay, unit: Unit) -> Predecessor | None:
    """The batch for which a unit's `last_task` stands."""
    if not unit.last_task or replay.timeline.wraps:
        return None
    task = replay.recipes.tasks[unit.last_task]
    size = replay.recipes.max_batch(task, unit.name) if unit.last_size is None else unit.last_size
    return Predecessor(task, size, unit.idle_since)


def _successions(
    replay: Replay, unit: Unit, first: Predecessor | None
) -> Iterator[tuple[Predecessor, Run, float]]:
    """(what came before, a batch that starts from time 0 on, what a cycle adds to its start)."""
    runs = replay.by_unit[unit.name]
    if runs and first and not runs[0].running:
        yield first, runs[0], 0.0
    for earlier, later in pairwise(runs):
        if not later.running:
            yield Predecessor(earlier.task, earlier.batch.size, earlier.free), later, 0.0
    if runs and replay.timeline.wraps:
        last = runs[-1]
        yield Predecessor(last.task, last.batch.size, last.free), runs[0], replay.timeline.length


def _check_rule(
    replay: Replay,
    rule: Changeover,
    before: Predecessor,
    batch: Batch,
    wrapped: float,
    listed: ChangeoverRun | None,
) -> None:
    hours, idle, name = duration_of(rule), batch.start + wrapped - before.free, before.task.name
    replay.changeover_cost += rule.cost
    if rule.forbidden:
        replay.broken(8, f"it may not follow {name}", batch)
    elif rule.uses or rule.wash:
        if listed:
            _check_placed(replay, Change(listed, rule, before, batch), batch.start + wrapped)
        elif hours:
            has = "a wash" if rule.wash else "uses"
            text = f"the changeover from {name} has {has}, but is not in the schedule's changeovers"
            replay.broken(9, text, batch)
    elif hours:
        if idle < hours - TIME:
            text = f"the changeover from {name} takes {figure(hours)} h"
            replay.broken(8, f"{text}, but has {figure(idle)} h", batch)
        if (end := before.free + hours) > TIME:
            replay.plain_changeovers.append(
                ChangeoverRun(
                    id="", unit=batch.unit, next_batch=batch.id, start=before.free, end=end
                )
            )


def _check_placed(replay: Replay, change: Change, latest: float) -> None:
    replay.changes.append(change)
    start, end, batch = change.listed.start, change.listed.end, change.next_batch
    hours, earliest = duration_of(change.rule), max(0.0, change.before.free)
    if abs(end - start - hours) > TIME:
        text = f"{change.name} lasts {figure(end - start)} h, but takes {figure(hours)} h"
        replay.broken(9, text, batch, start)
    if start < earliest - TIME:
        when = f"the unit is free at {figure(earliest)} h" if earliest else "time 0"
        replay.broken(9, f"{change.name} starts before {when}", batch, start)
    if end > latest + TIME:
        replay.broken(9, f"it starts before {change.name} ends at {figure(end)} h", batch)


def _check_running(
    replay: Replay, unit: Unit, before: Predecessor, listed: ChangeoverRun | None
) -> Predecessor:
    """Check a unit's `running_changeover`, and return the empty batch that it counts as."""
    running = unit.running_changeover
    assert running is not None
    task = replay.recipes.tasks[running.to_task]
    rule = replay.recipes.changeover(unit.name, before.task, task)
    end = running.start + (duration_of(rule) if rule else 0.0)
    name = f"the running_changeover {running.id} of {unit.name}"
    if rule and end >= -TIME:
        if listed is None:
            replay.broken(9, f"{name} is not in the schedule's changeovers", time=running.start)
        else:
            replay.changes.append(Change(listed, rule, before, None, running))
            _check_running_times(replay, name, running, end, listed)
    for run in replay.by_unit[unit.name][:1]:
        if not run.running and run.batch.start < end - TIME:
            replay.broken(9, f"it starts before {name} ends at {figure(end)} h", run.batch)
    return Predecessor(task, 0.0, end)


def _check_running_times(
    replay: Replay, name: str, running: RunningChangeover, end: float, listed: ChangeoverRun
) -> None:
    if abs(listed.start - running.start) > TIME or abs(listed.end - end) > TIME:
        text = f"{name} lasts from {figure(running.start)} to {figure(end)} h"
        replay.broken(9, text, time=listed.start)
    if end > replay.timeline.length + TIME:
        text = f"{name} runs past the schedule's end at {figure(replay.timeline.length)} h"
        replay.broken(9, text, time=end)
