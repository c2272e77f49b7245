"""Rules 1, 8 and 9 in the continuous program: units, changeovers, downtime and the length."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise
from operator import itemgetter

from batchloom.model.algebra import Expr
from batchloom.model.recipes import Recipe
from batchloom.model.sequence import unit_orders
from batchloom.model.tolerances import APART, SAME_TIME
from batchloom.nlp.program import BatchVariables, Event, Program


def add_timing(program: Program) -> None:
    """Keep each unit's batches in their order, and within the schedule."""
    plant, batches = program.plant, program.batches
    for batch in batches:
        fixed, per_mass = plant.margin(batch.recipe)
        program.earnings.append(batch.size * per_mass + fixed)
        _outside_closed_period(program, batch)
    for unit, places in unit_orders(plant, program.structure).items():
        for earlier, later in pairwise(places):
            _follow(program, batches[earlier].recipe, batches[earlier].free.time, later)
        last = batches[places[-1]]
        if plant.cyclic:
            _follow(program, last.recipe, last.free.time - program.length, places[0])
            continue
        program.at_most(last.free.time, program.length)
        if plant.last_task(unit):
            _follow(program, None, Expr(plant.units[unit].idle_since), places[0])
        _between_downtime(program, unit, places)


def _follow(program: Program, earlier: Recipe | None, free: Expr, place: int) -> None:
    batch = program.batches[place]
    rule = program.plant.changeover(earlier, batch.recipe)
    if change := program.changes.get(place):
        program.at_least(change.start.time, free)
        free = change.start.time
    program.at_least(batch.start.time, free + (rule.duration if rule else 0.0))
    if rule:
        program.earnings.append(Expr(-rule.cost))
        program.shortfalls.append(Expr(rule.forbidden))
        program.contradicted |= rule.forbidden and not program.freedom.soft_demands


def _between_downtime(program: Program, unit: str, places: list[int]) -> None:
    """Each occupation stays in the open window that the master chose for it."""
    windows = program.plant.downtime(unit, program.latest)
    for start, end in _occupations(program, places) if windows else ():
        passed = bisect_right(windows, (start.at + end.at) / 2, key=itemgetter(1))
        if passed:
            program.at_least(start.time, windows[passed - 1][1])
        if passed < len(windows):
            program.at_most(end.time, windows[passed][0])


def _occupations(program: Program, places: list[int]) -> Iterator[tuple[Event, Event]]:
    for place in places:
        batch, change = program.batches[place], program.changes.get(place)
        if change and change.rule.duration:
            yield change.start, change.end
        if not batch.recipe.fact:
            yield batch.start, batch.free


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
