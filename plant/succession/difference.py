"""How a new plan differs from an old one."""

from __future__ import annotations

from collections.abc import Iterator
from math import inf

from batchloom.plant.findings import Fault, InputError
from batchloom.plant.replanning import BatchChange, Difference, OrderChange
from batchloom.plant.result import Batch, OrderState, Result, Schedule
from batchloom.plant.succession.earlier import (
    SAME_START,
    bare,
    has_moved,
    hours_between,
    still_to_start,
)
from batchloom.plant.succession.pairing import paired
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.shape import Types

_SAME_SIZE = 1e-4  # of the larger


def diff(old: Result, new: Result) -> Difference:
    """The batches added, dropped, moved and resized, and the orders that got later or earlier.

    Batches are the same where their ids are. In plans that were solved apart, they are paired as
    a replan would pair them. What had started by the new time 0 is not moved or resized.
    Raises InputError for a result without a schedule.
    """
    before, after = _schedules(old, new)
    passed, coming = hours_between(old, new), still_to_start(old, new)
    olds = {batch.id: bare(batch, passed) for batch in before.batches}
    news = {batch.id: bare(batch) for batch in after.batches}
    pairs = [(olds[name], batch) for name, batch in news.items() if name in olds]
    if any(first.task != second.task for first, second in pairs):
        pairs = [(a, b) for a, b in pairs if a.task == b.task and b.start < 0]
    pairs += paired(
        _without(coming, {first.id for first, _ in pairs}),
        _without(list(news.values()), {second.id for _, second in pairs}),
        old.orders,
        new.orders,
    )
    pairs.sort(key=lambda pair: pair[1].start)
    dropped = _without(coming, {first.id for first, _ in pairs})
    added = _without(list(news.values()), {second.id for _, second in pairs})
    unchanged = sum(not (has_moved(*pair) or _is_resized(*pair)) for pair in pairs)
    pairs = [pair for pair in pairs if pair[1].start >= 0]
    orders = list(_order_changes(old, new, passed))
    return Difference(
        added=tuple(BatchChange(new=batch) for batch in added),
        dropped=tuple(BatchChange(old=batch) for batch in dropped),
        moved=tuple(BatchChange(old=a, new=b) for a, b in pairs if has_moved(a, b)),
        resized=tuple(BatchChange(old=a, new=b) for a, b in pairs if _is_resized(a, b)),
        unchanged=unchanged,
        later_orders=tuple(change for later, change in orders if later),
        earlier_orders=tuple(change for later, change in orders if not later),
    )


def _schedules(old: Result, new: Result) -> list[Schedule]:
    log, found = Log(), []
    for path, result in (("old", old), ("new", new)):
        schedule = Types(log).message(result, Result, path).schedule
        if schedule is not None:
            found.append(schedule)
        elif not log.is_unreadable(path):
            log.add(Fault(path=f"{path}.schedule", message="the result holds no schedule"))
    if log.faults:
        raise InputError(log.faults)
    return found


def _without(batches: list[Batch], names: set[str]) -> list[Batch]:
    return sorted((each for each in batches if each.id not in names), key=lambda each: each.start)


def _is_resized(old: Batch, new: Batch) -> bool:
    return abs(old.size - new.size) > _SAME_SIZE * max(old.size, new.size)


def _order_changes(old: Result, new: Result, passed: float) -> Iterator[tuple[bool, OrderChange]]:
    """Each with whether the order got later. An end that moves makes no undated order later."""
    before, undated = _times(old), {each.order for each in new.orders if each.due is None}
    for name, time in _times(new).items():
        was = before.get(name, time + passed) - passed
        if was == time or abs(time - was) <= SAME_START:
            continue
        if name not in undated or inf in (was, time):
            old_time, new_time = (None if each == inf else round(each, 10) for each in (was, time))
            yield time > was, OrderChange(order=name, old_time=old_time, new_time=new_time)


def _times(result: Result) -> dict[str, float]:
    """When each order is met: never, if it is missed."""
    schedule = result.schedule or Schedule()
    times = {o.order: schedule.length for o in result.orders if o.state is OrderState.ON_TIME}
    times |= {each.order: each.time for each in schedule.shipments}
    return times | dict.fromkeys(schedule.missed_orders, inf)
