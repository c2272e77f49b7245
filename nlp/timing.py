"""Rules 1 and 8 in the continuous program: units, changeovers, downtime and the length."""

from __future__ import annotations

from collections import defaultdict
from itertools import pairwise

from batchloom.model.algebra import Expr
from batchloom.model.recipes import APART, SAME_TIME
from batchloom.nlp.program import Lot, Program


def add_timing(program: Program) -> None:
    """Keep each unit's batches in their order, and within the schedule."""
    by_unit: dict[str, list[Lot]] = defaultdict(list)
    for lot in program.lots:
        by_unit[lot.recipe.unit].append(lot)
        fixed, per_mass = program.plant.margin(lot.recipe)
        program.earnings.append(lot.size * per_mass + fixed)
        _outside_closed_period(program, lot)
    for unit, lots in by_unit.items():
        lots.sort(key=lambda lot: (not lot.recipe.past, lot.start.at))
        for earlier, later in pairwise(lots):
            _follow(program, earlier.recipe.task, earlier.free.time, later, later.start.time)
        first, last = lots[0], lots[-1]
        if program.plant.cyclic:
            again = first.start.time + program.length
            _follow(program, last.recipe.task, last.free.time, first, again)
            continue
        program.at_most(last.free.time, program.length)
        if task := program.plant.last_task(unit):
            since = Expr(program.plant.units[unit].idle_since)
            _follow(program, task, since, first, first.start.time)
        _between_downtime(program, unit, lots)


def _follow(program: Program, task: str, free: Expr, later: Lot, start: Expr) -> None:
    rule = program.plant.changeovers.get(later.recipe.unit, {}).get((task, later.recipe.task))
    program.at_least(start, free + (rule.duration if rule else 0.0))
    if rule:
        program.earnings.append(Expr(-rule.cost))
        program.shortfalls.append(Expr(rule.forbidden))
        program.contradicted |= rule.forbidden and not program.freedom.relief


def _between_downtime(program: Program, unit: str, lots: list[Lot]) -> None:
    """Each occupation stays in the open window that the master chose for it."""
    windows = program.plant.downtime(unit, program.latest)
    passed = 0
    for lot in lots:
        middle = (lot.start.at + lot.free.at) / 2
        while passed < len(windows) and windows[passed][1] <= middle:
            passed += 1
        if passed:
            program.at_least(lot.start.time, windows[passed - 1][1])
        if passed < len(windows):
            program.at_most(lot.free.time, windows[passed][0])


def _outside_closed_period(program: Program, lot: Lot) -> None:
    """Other batches stay within an excerpt, and do not start during a campaign's repeats."""
    if program.plant.period and not lot.recipe.pin:
        program.at_least(lot.start.time, program.plant.period[0])
        program.at_most(lot.free.time, program.plant.period[1])
    if program.plant.closed is None or lot.recipe.pin:
        return
    begin, end = program.plant.closed
    if lot.start.at < end - SAME_TIME:
        program.at_most(lot.start.time, begin - APART)
    else:
        program.at_least(lot.start.time, end)
