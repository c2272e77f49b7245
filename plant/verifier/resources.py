"""Rules 8 and 9: resources within their capacity at each time, and what they cost."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from operator import itemgetter

from batchloom.plant.problem import Resource
from batchloom.plant.result import Batch
from batchloom.plant.tolerances import TIME, slack
from batchloom.plant.verifier.calendars import Level, Prices, levels_of
from batchloom.plant.verifier.state import Replay, Run, figure

_RELEASE, _LEVEL, _CLAIM = range(3)  # in this order at one time


@dataclass(slots=True, eq=False)
class Holder:
    """Something that holds resources from one time to another."""

    uses: Mapping[str, float]
    start: float
    end: float
    batch: Batch | None
    part: str = ""  # empty for the batch itself
    fact: Run | None = None  # set if it may exceed the capacity


def check_resources(replay: Replay) -> None:
    """Check and charge each resource."""
    if not replay.problem.resources:
        return
    holders: dict[str, list[Holder]] = defaultdict(list)
    for holder in holders_of(replay):
        for name, amount in holder.uses.items():
            if amount:
                holders[name].append(holder)
    for resource in replay.problem.resources:
        if own := holders[resource.name]:
            levels = levels_of(replay, resource)
            _check_capacity(replay, resource, levels, own)
            if any(level.price for level in levels):
                replay.resource_cost += _cost(resource.name, levels, own)


def holders_of(replay: Replay) -> Iterator[Holder]:
    """Each batch, step, wash and changeover that holds resources."""
    for run in replay.runs.values():
        batch, fact = run.batch, run if run.is_fact else None
        if run.mode.uses:
            yield Holder(run.mode.uses, run.begin, batch.end, batch, "", fact)
        for step, phase in zip(run.task.steps, run.phases, strict=False):
            yield Holder(step.uses, phase.begin, phase.end, batch, f"its step {step.name}", fact)
        if run.wash and run.mode.wash and run.mode.wash.uses:
            begun = run.running is not None and run.running.wash is not None
            start, excuse = (0.0, fact) if begun else (run.wash.start, None)
            yield Holder(run.mode.wash.uses, start, run.wash.end, batch, "its wash", excuse)
    for change in replay.changes:
        start, end = max(0.0, change.listed.start), change.listed.end
        for uses in change.rule.uses, change.rule.wash.uses if change.rule.wash else {}:
            yield Holder(uses, start, end, change.next_batch, change.name)


def _events(
    replay: Replay, levels: list[Level], holders: list[Holder]
) -> list[tuple[float, int, int]]:
    """(time, kind, place in its list). What frees capacity does so one tolerance early."""
    events = []
    for place, holder in enumerate(holders):
        for start, end in replay.timeline.pieces(holder.start, holder.end - TIME):
            events += [(start, _CLAIM, place), (end, _RELEASE, place)]
    for place, (earlier, later) in enumerate(pairwise(levels), 1):
        events.append((later.start - TIME * (later.capacity > earlier.capacity), _LEVEL, place))
    return sorted(events, key=itemgetter(0, 1))


def _check_capacity(
    replay: Replay, resource: Resource, levels: list[Level], holders: list[Holder]
) -> None:
    name, level, total = resource.name, levels[0], 0.0
    facts: dict[Holder, None] = {}
    others: dict[Holder, None] = {}
    excused: set[Run] = set()
    for time, kind, place in _events(replay, levels, holders):
        if kind == _LEVEL:
            level = levels[place]
        else:
            holder = holders[place]
            active = facts if holder.fact else others
            if kind == _RELEASE:
                total -= holder.uses[name]
                active.pop(holder, None)
                continue
            total += holder.uses[name]
            active[holder] = None
        if total <= level.capacity + slack(level.capacity):
            continue
        if others:
            _report(replay, name, level, total, next(reversed(others)), time)
        _excuse(replay, name, level, list(facts), excused, time)


def _overload(name: str, level: Level, total: float) -> str:
    text = f"{figure(total)} of {name} is in use, above its capacity of {figure(level.capacity)}"
    return f"{text} while {level.calendar} is open" if level.calendar else text


def _report(
    replay: Replay, name: str, level: Level, total: float, holder: Holder, time: float
) -> None:
    text = _overload(name, level, total)
    rule = 9 if holder.part or level.calendar else 8
    replay.broken(rule, f"with {holder.part}, {text}" if holder.part else text, holder.batch, time)


def _excuse(
    replay: Replay, name: str, level: Level, facts: list[Holder], excused: set[Run], time: float
) -> None:
    total = sum(holder.uses[name] for holder in facts)
    if total > level.capacity + slack(level.capacity):
        for run in (holder.fact for holder in facts):
            if run and run not in excused:
                excused.add(run)
                text = f"at {figure(time)} h {_overload(name, level, total)}"
                replay.excused(text, f"they use more of {name} than its capacity", run)


def _cost(name: str, levels: list[Level], holders: list[Holder]) -> float:
    prices = Prices([(level.start, level.price) for level in levels])
    return sum(each.uses[name] * prices.between(each.start, each.end) for each in holders)
