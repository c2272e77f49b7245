"""What each unit holds, or last held, at a snapshot."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from batchloom.plant.carry.snapshot import Snapshot, tidy
from batchloom.plant.problem import Downtime, FixedBatch, RunningChangeover, RunningWash, Unit
from batchloom.plant.tolerances import TIME
from batchloom.plant.verifier.changeovers import duration_of
from batchloom.plant.verifier.state import Change, Predecessor, Run, WashWater


def units_at(snapshot: Snapshot) -> tuple[Unit, ...]:
    """The units, each with what stands for the batch before its next."""
    pending = {c.listed.unit: c for c in snapshot.replay.changes if snapshot.is_pending(c)}
    return tuple(
        _unit(snapshot, unit, pending.get(unit.name)) for unit in snapshot.replay.problem.units
    )


def shifted_periods(snapshot: Snapshot, periods: tuple[Downtime, ...]) -> tuple[Downtime, ...]:
    """One that recurs keeps its first occurrence, and with it its time on the local clock."""
    return tuple(
        replace(each, start=snapshot.shifted(each.start), end=snapshot.shifted(each.end))
        for each in periods
        if each.repeat_every or snapshot.shifted(each.end) > TIME
    )


def _unit(snapshot: Snapshot, unit: Unit, change: Change | None) -> Unit:
    unit = replace(unit, downtime=shifted_periods(snapshot, unit.downtime))
    last = snapshot.last_started(unit.name)
    if last and snapshot.is_under_way(last):
        return replace(unit, last_task="", idle_since=0.0, last_size=None, running_changeover=None)
    if change and not change.running:
        unit = _after(unit, change.before)
    elif last:
        unit = _after(unit, Predecessor(last.task, last.batch.size, last.free))
    running = unit.running_changeover
    if change:
        running = _running_changeover(snapshot, change)
    elif running:  # it had ended before the old time 0
        running = replace(running, start=snapshot.shifted(running.start))
    idle_since = min(running.start if running else 0.0, snapshot.shifted(unit.idle_since))
    return replace(
        unit, idle_since=idle_since if unit.last_task else 0.0, running_changeover=running
    )


def _after(unit: Unit, before: Predecessor) -> Unit:
    washed = any(rule.wash for rule in unit.changeovers)
    return replace(
        unit,
        last_task=before.task.name,
        last_size=max(0.0, before.size) if washed else None,
        idle_since=before.free,
        running_changeover=None,
    )


def _running_changeover(snapshot: Snapshot, change: Change) -> RunningChangeover:
    listed, hours = change.listed, duration_of(change.rule)
    running = change.running
    if running is None:
        assert change.next_batch is not None
        running = RunningChangeover(id=listed.id, to_task=change.next_batch.task)
    # Whether it has ended must not turn on the tolerance of its duration.
    start = snapshot.shifted(listed.start)
    if snapshot.is_past(listed.end):
        start = min(start, snapshot.shifted(listed.end - hours))
        return replace(running, start=start, water=0.0, outlet={})
    if each := snapshot.replay.washes.get(listed.id):
        wash = _running_wash(snapshot, each)
        return replace(running, start=wash.start, water=wash.water, outlet=wash.outlet)
    return replace(running, start=max(start, -hours))


def _running_wash(snapshot: Snapshot, each: WashWater) -> RunningWash:
    assert each.recipe is not None
    return RunningWash(
        start=max(snapshot.shifted(each.wash.start), -each.recipe.duration),
        water=max(0.0, tidy(each.water)),
        outlet={name: tidy(ppm) for name, ppm in sorted(each.outlet.items())},
    )


def fixed_batches_at(snapshot: Snapshot, *, fix_starts: bool) -> tuple[FixedBatch, ...]:
    """The batches under way and those that stay fixed; with `fix_starts`, all that start now."""
    runs = snapshot.replay.runs
    under_way = [_under_way(snapshot, run) for run in runs.values() if snapshot.is_under_way(run)]
    coming = {
        fixed.id: replace(fixed, start=snapshot.upcoming(fixed.start))
        for fixed in snapshot.replay.problem.fixed_batches
        if not snapshot.has_started(runs[fixed.id])
    }
    for fixed in _starting_now(snapshot) if fix_starts else ():
        coming.setdefault(fixed.id, fixed)
    return (*under_way, *coming.values())


def _starting_now(snapshot: Snapshot) -> Iterator[FixedBatch]:
    for run in snapshot.replay.runs.values():
        if not snapshot.has_started(run) and snapshot.shifted(run.batch.start) <= TIME:
            yield _fixed(run, 0.0)


def _fixed(run: Run, start: float) -> FixedBatch:
    batch = run.batch
    size = max(0.0, batch.size)
    return FixedBatch(id=batch.id, task=batch.task, unit=batch.unit, start=start, size=size)


def _under_way(snapshot: Snapshot, run: Run) -> FixedBatch:
    fixed = _fixed(run, snapshot.shifted(run.batch.start))
    fixed = replace(fixed, held=snapshot.held(run), feeds=snapshot.feeds(run))
    if phase := next(filter(snapshot.is_current, run.phases), None):
        partner = phase.partner[0] if phase.partner and snapshot.is_matched(phase) else ""
        fixed = replace(fixed, partner_batch=partner, partner_vessel=phase.partner_vessel or "")
        fixed = replace(fixed, had_partner=snapshot.has_had_partner(phase))
    each = snapshot.replay.washes.get(run.batch.id)
    if each and snapshot.wash_has_started(each):
        fixed = replace(fixed, wash=_running_wash(snapshot, each))
    if was := run.running:
        fixed = replace(fixed, output_factor=was.output_factor)
        if was.end is not None:
            fixed = replace(fixed, end=snapshot.shifted(was.end), as_of=snapshot.shifted(was.as_of))
    return fixed
