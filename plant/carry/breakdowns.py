"""Downtime that a plan did not know of."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from batchloom.plant.problem import Downtime, Problem
from batchloom.plant.replanning import Breakdown
from batchloom.plant.tolerances import TIME
from batchloom.plant.verifier.state import Replay


def with_breakdowns(problem: Problem, breakdowns: Iterable[Breakdown], time: float) -> Problem:
    """The problem with them as downtime. One without a start begins at the time."""
    added = defaultdict(list)
    for each in breakdowns:
        start = time if each.start is None else each.start
        added[each.unit].append(Downtime(start=start, end=each.end))
    units = (
        replace(unit, downtime=tuple(dict.fromkeys([*unit.downtime, *added[unit.name]])))
        if unit.name in added
        else unit
        for unit in problem.units
    )
    return replace(problem, units=tuple(units))


def without_breakdowns(replay: Replay, time: float) -> tuple[Problem, list[Breakdown]]:
    """The problem without the downtime that the plan runs into and that lasts beyond a time."""
    units, found = [], []
    for unit in replay.problem.units:
        spans = [(run.begin, run.free) for run in replay.by_unit[unit.name] if not run.is_fact]
        changes = (change.listed for change in replay.changes if change.listed.unit == unit.name)
        spans += [(each.start, each.end) for each in changes]
        unknown = [
            down
            for down in unit.downtime
            if not down.repeat_every and down.end > time
            if any(start < down.end - TIME and end > down.start + TIME for start, end in spans)
        ]
        found += [Breakdown(unit=unit.name, start=down.start, end=down.end) for down in unknown]
        units.append(replace(unit, downtime=tuple(d for d in unit.downtime if d not in unknown)))
    return replace(replay.problem, units=tuple(units)), found
