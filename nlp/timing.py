"""Rules 1 and 8 in the continuous program: units, changeovers, downtime and the length."""

from __future__ import annotations

from collections import defaultdict
from itertools import pairwise

from batchloom.model.algebra import Expr
from batchloom.model.tolerances import APART, SAME_TIME
from batchloom.nlp.program import BatchVariables, Program


def add_timing(program: Program) -> None:
    """Keep each unit's batches in their order, and within the schedule."""
    by_unit: dict[str, list[BatchVariables]] = defaultdict(list)
    for batch in program.batches:
        by_unit[batch.recipe.unit].append(batch)
        fixed, per_mass = program.plant.margin(batch.recipe)
        program.earnings.append(batch.size * per_mass + fixed)
        _outside_closed_period(program, batch)
    for unit, batches in by_unit.items():
        batches.sort(key=lambda batch: (not batch.recipe.past, batch.start.at))
        for earlier, later in pairwise(batches):
            _follow(program, earlier.recipe.task, earlier.free.time, later, later.start.time)
        first, last = batches[0], batches[-1]
        if program.plant.cyclic:
            again = first.start.time + program.length
            _follow(program, last.recipe.task, last.free.time, first, again)
            continue
        program.at_most(last.free.time, program.length)
        if task := program.plant.last_task(unit):
            since = Expr(program.plant.units[unit].idle_since)
            _follow(program, task, since, first, first.start.time)
        _between_downtime(program, unit, batches)


def _follow(program: Program, task: str, free: Expr, later: BatchVariables, start: Expr) -> None:
    rule = program.plant.changeovers.get(later.recipe.unit, {}).get((task, later.recipe.task))
    program.at_least(start, free + (rule.duration if rule else 0.0))
    if rule:
        program.earnings.append(Expr(-rule.cost))
        program.shortfalls.append(Expr(rule.forbidden))
        program.contradicted |= rule.forbidden and not program.freedom.soft_demands


def _between_downtime(program: Program, unit: str, batches: list[BatchVariables]) -> None:
    """Each occupation stays in the open window that the master chose for it."""
    windows = program.plant.downtime(unit, program.latest)
    passed = 0
    for batch in batches:
        middle = (batch.start.at + batch.free.at) / 2
        while passed < len(windows) and windows[passed][1] <= middle:
            passed += 1
        if passed:
            program.at_least(batch.start.time, windows[passed - 1][1])
        if passed < len(windows):
            program.at_most(batch.free.time, windows[passed][0])


def _outside_closed_period(program: Program, batch: BatchVariables) -> None:
    """Other batches stay within an excerpt, and do not start during a campaign's repeats."""
    if program.plant.period and not batch.recipe.pin:
        program.at_least(batch.start.time, program.plant.period[0])
        program.at_most(batch.free.time, program.plant.period[1])
    if program.plant.closed is None or batch.recipe.pin:
        return
    begin, end = program.plant.closed
    if batch.start.at < end - SAME_TIME:
        program.at_most(batch.start.time, begin - APART)
    else:
        program.at_least(batch.start.time, end)
