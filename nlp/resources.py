"""Rules 8 and 9 in the continuous program: shared resources, their levels and their prices."""

from __future__ import annotations

from collections import defaultdict

from batchloom.model.algebra import Expr
from batchloom.model.resources import Spell
from batchloom.model.tolerances import SAME_TIME
from batchloom.nlp.cover import constant, cover
from batchloom.nlp.program import Event, Program


def add_resources(program: Program) -> None:
    """A resource is a stock that is drawn at the start of each use, and returned at its end."""
    resources = program.plant.resources
    for name, uses in _uses(program).items():
        if surcharges := resources.surcharges(name, program.latest):
            for start, end, amount in uses:
                paid = _paid(program, surcharges, end, -1) - _paid(program, surcharges, start, 1)
                program.earnings.append(paid * -amount)
        for begin, finish, amount in resources.shortages(name, program.latest):
            uses.append((Event(begin, Expr(begin)), Event(finish, Expr(finish)), amount))
        takes = [constant(program.wrapped(start), amount) for start, _, amount in uses]
        gives = [constant(program.wrapped(end), amount) for _, end, amount in uses]
        idle = resources.capacities[name]
        idle -= sum(amount for start, end, amount in uses if program.crosses_a_lap(start, end))
        cover(program, takes, gives, Expr(idle), idle)


def _uses(program: Program) -> dict[str, list[tuple[Event, Event, float]]]:
    uses = defaultdict(list)
    for batch in program.batches:
        times = (*batch.bounds, batch.release, batch.free)
        for name, amount, first, last in batch.recipe.holdings:
            uses[name].append((times[first], times[last], amount))
    for change in program.changes.values():
        for name, amount in change.rule.uses.items() if change.rule.duration else ():
            uses[name].append((change.start, change.end, amount))
    return uses


def _paid(program: Program, surcharges: list[Spell], event: Event, inwards: int) -> Expr:
    """The surcharges from time 0 up to an event, which stays within its period of one price.

    On a border, that is the period on the side of its use, and in a loose program the other.
    """
    at = event.at + inwards * (-SAME_TIME if program.freedom.loose else SAME_TIME)
    paid, since, until, price = 0.0, 0.0, program.latest, 0.0
    for start, end, value in surcharges:
        if max(at, 0.0) < start:
            until = start
            break
        if at < end:
            since, until, price = start, end, value
            break
        paid, since = paid + value * (end - start), end
    program.between(since, event.time, until)
    return (event.time - since) * price + paid
