"""Rule 8: downtime, changeovers, shipments, resources and fixed batches."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from operator import itemgetter

from batchloom.plant.clock import merged, occurrences
from batchloom.plant.problem import Order, Unit, order_ids
from batchloom.plant.tolerances import TIME, slack
from batchloom.plant.verifier.batches import neighbours
from batchloom.plant.verifier.state import Replay, Run, figure


def check_running_plant(replay: Replay) -> None:
    """Check everything that a plant in operation adds."""
    for unit in replay.problem.units:
        if unit.downtime:
            _check_downtime(replay, unit)
        if unit.changeovers:
            _check_changeovers(replay, unit)
    _check_shipments(replay)
    _check_resources(replay)
    _check_fixed_batches(replay)


def _check_downtime(replay: Replay, unit: Unit) -> None:
    # Recurring downtime is looked up batch by batch, as the schedule's length may be absurd.
    recurring = [each for each in unit.downtime if each.repeat_every]
    single = merged((each.start, each.end) for each in unit.downtime if not each.repeat_every)
    for run in replay.by_unit[unit.name]:
        since, until = run.begin + TIME, run.free - TIME
        if until <= since:
            continue
        place = bisect_right(single, since, key=itemgetter(1))
        windows = [window for window in single[place : place + 1] if window[0] < until]
        for downtime in recurring:
            if window := next(occurrences(replay.problem, downtime, since, until), None):
                windows.append(window)
        if windows:
            start, end = min(windows)
            text = f"it occupies {unit.name}, which is down from {figure(start)} to {figure(end)} h"
            replay.broken(8, text, run.batch, max(start, run.begin))


def _successions(replay: Replay, unit: Unit) -> Iterator[tuple[str, Run, float]]:
    """(the task before, a batch that starts from time 0 on, the time between the two)."""
    runs = replay.by_unit[unit.name]
    if runs and unit.last_task and not replay.timeline.wraps and not runs[0].running:
        yield unit.last_task, runs[0], runs[0].batch.start - unit.idle_since
    for earlier, later, idle in neighbours(replay, unit.name):
        if not later.running:
            yield earlier.task.name, later, idle


def _check_changeovers(replay: Replay, unit: Unit) -> None:
    changeovers = {(each.from_task, each.to_task): each for each in unit.changeovers}
    for before, run, idle in _successions(replay, unit):
        changeover = changeovers.get((before, run.task.name))
        if changeover is None:
            continue
        replay.changeover_cost += changeover.cost
        if changeover.forbidden:
            replay.broken(8, f"it may not follow {before}", run.batch)
        elif changeover.duration and idle < changeover.duration - TIME:
            text = f"the changeover from {before} takes {figure(changeover.duration)} h"
            replay.broken(8, f"{text}, but has {figure(idle)} h", run.batch)


def _check_shipments(replay: Replay) -> None:
    shipped: dict[str, list[float]] = defaultdict(list)
    for shipment in replay.schedule.shipments:
        shipped[shipment.order].append(shipment.time)
    for name, order in zip(order_ids(replay.problem), replay.problem.orders, strict=True):
        if order.due is None:
            continue
        times = shipped.pop(name, [])
        if len(times) == 1:
            _check_shipment(replay, name, order, times[0])
        else:
            replay.broken(8, f"order {name} has {len(times)} shipments, not one", time=order.due)
    for name, times in shipped.items():
        text = f"a shipment names the order {name!r}, but no order with a due date has that id"
        replay.broken(8, text, time=times[0])


def _check_shipment(replay: Replay, name: str, order: Order, time: float) -> None:
    assert order.due is not None
    late = time - order.due
    if late < -TIME or (late > TIME and order.late_cost is None):
        replay.broken(8, f"order {name} is shipped, but is due at {figure(order.due)} h", time=time)
    if not -TIME <= time <= replay.timeline.length + TIME:
        replay.broken(8, f"order {name} is shipped outside the schedule", time=time)
    replay.late_cost += (order.late_cost or 0.0) * max(0.0, late)


def _check_resources(replay: Replay) -> None:
    for resource in replay.problem.resources:
        name, capacity = resource.name, resource.capacity
        spans = (
            (run.begin, run.batch.end, amount, run)
            for run in replay.runs.values()
            if (amount := run.mode.uses.get(name))
        )
        for time, total, run in replay.timeline.overloads(spans, capacity + slack(capacity)):
            text = f"{figure(total)} of {name} is in use, above its capacity of {figure(capacity)}"
            replay.broken(8, text, run.batch, time)


def _check_fixed_batches(replay: Replay) -> None:
    for fixed in replay.problem.fixed_batches:
        run = replay.runs.get(fixed.id)
        wanted = f"{figure(fixed.size)} of {fixed.task} in {fixed.unit} at {figure(fixed.start)} h"
        if run is None:
            replay.broken(8, f"the fixed batch {fixed.id} ({wanted}) is missing", time=fixed.start)
        elif (
            (run.batch.task, run.batch.unit) != (fixed.task, fixed.unit)
            or abs(run.batch.start - fixed.start) > TIME
            or abs(run.batch.size - fixed.size) > slack(fixed.size)
        ):
            replay.broken(8, f"it is fixed as {wanted}", run.batch)
