"""Rules 8 and 9 in the continuous program: shared resources, their levels and their prices."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from batchloom.model.algebra import Expr, total
from batchloom.model.resources import Resources, Spell
from batchloom.model.tolerances import SAME_TIME
from batchloom.nlp.cover import Movement, cover
from batchloom.nlp.program import Event, Program


class Use(NamedTuple):
    """An amount that is held from one time to another, and the most that it can be."""

    start: Event
    end: Event
    amount: Expr
    most: float


def add_resources(program: Program) -> None:
    """Keep each resource within its capacity, and charge what its levels add to its price."""
    resources = program.plant.resources
    for name, uses in _uses(program).items():
        if surcharges := resources.surcharges(name, program.latest):
            for start, end, _, amount in uses:
                program.earnings.append(surcharge(program, surcharges, start, end) * -amount)
        keep_within(program, uses, resources, name)


def keep_within(program: Program, uses: list[Use], resources: Resources, name: str) -> None:
    """A resource is a stock that is drawn at the start of each use, and returned at its end."""
    uses = uses + [
        Use(Event(begin, Expr(begin)), Event(finish, Expr(finish)), Expr(amount), amount)
        for begin, finish, amount in resources.shortages(name, program.latest)
    ]

    def movement(use: Use, event: Event) -> Movement:
        estimate = program.guess(use.amount)
        return Movement(program.wrapped(event), use.amount, estimate, use.most, use.most)

    takes, gives = [movement(u, u.start) for u in uses], [movement(u, u.end) for u in uses]
    wrapping = total(use.amount for use in uses if program.crosses_a_lap(use.start, use.end))
    idle = resources.capacities[name] - wrapping
    cover(program, takes, gives, idle, program.guess(idle))


def surcharge(program: Program, surcharges: list[Spell], start: Event, end: Event) -> Expr:
    """What holding an amount of 1 between two times costs above the lowest price."""
    return _paid(program, surcharges, end, -1) - _paid(program, surcharges, start, 1)


def _uses(program: Program) -> dict[str, list[Use]]:
    uses = defaultdict(list)
    for batch in program.batches:
        times = (*batch.bounds, batch.release, batch.free)
        for name, amount, first, last in batch.recipe.holdings:
            uses[name].append(Use(times[first], times[last], Expr(amount), amount))
    for change in program.changes.values():
        for name, amount in change.rule.uses.items() if change.rule.duration else ():
            uses[name].append(Use(change.start, change.end, Expr(amount), amount))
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
