"""Keeps a level from going below zero, in the continuous program.

Only what must be ordered is ordered: each take after the gives that it may need.
"""

from __future__ import annotations

from typing import NamedTuple

from batchloom.model.algebra import INF, Expr, total
from batchloom.model.structure import instants
from batchloom.model.tolerances import SAME_TIME, SOLVER_NOISE
from batchloom.nlp.program import Event, Program


class Movement(NamedTuple):
    """An amount that enters or leaves an account, with its present value and its range.

    Its age counts from `ready`, and `turn` orders it within its instant.
    """

    event: Event
    amount: Expr
    estimate: float
    least: float
    most: float
    ready: Event | None = None
    turn: float = 0.0


def constant(event: Event, amount: float) -> Movement:
    """The movement of a set amount."""
    return Movement(event, Expr(amount), amount, amount, amount)


def largest(movements: list[Movement]) -> float:
    """The scale of some movements."""
    return max((move.most for move in movements), default=0.0) or 1.0


def cover(
    program: Program, takes: list[Movement], gives: list[Movement], level: Expr, estimate: float
) -> None:
    """Keep a level from going below zero, whatever order is left open.

    Each take waits for the first so many gives. At any time, the takes that have happened are
    among those up to the latest of them in this order, whose gives have all happened.
    """
    if not takes:
        return
    loose, scale = program.freedom.loose, largest(takes + gives)
    gives = _in_order(gives)
    waited = _a_repeat_earlier(program, gives)
    assumed, actual = (0.0 if level.terms and not loose else estimate), estimate
    counted, changes = 0, [level]
    for take in _in_order(takes):
        before, first = actual, counted
        actual -= take.estimate
        assumed -= take.estimate if loose else take.most
        while counted < len(gives) and assumed < -SOLVER_NOISE * scale:
            give = gives[counted]
            if _is_later(give, take):
                break
            actual += give.estimate
            assumed += give.estimate if loose else give.least
            counted += 1
        if counted > first and len(changes) > 1:
            level = program.near(before, 0.0, INF, scale)
            program.equal(level, total(changes))
            changes = [level]
        changes += [*(give.amount for give in gives[first:counted]), -take.amount]
        waited = _latest(program, waited + [give.event for give in gives[first:counted]])
        if waited:
            program.at_least(take.event.time, waited[0].time)
    program.at_least(total(changes), 0.0)


def _in_order(moves: list[Movement]) -> list[Movement]:
    groups = instants([move.event.at for move in moves])
    return [move for group in groups for move in sorted((moves[p] for p in group), key=_turn)]


def _turn(move: Movement) -> float:
    return move.turn


def _is_later(one: Movement, other: Movement) -> bool:
    apart = one.event.at - other.event.at
    return apart > SAME_TIME or (apart >= -SAME_TIME and one.turn > other.turn)


def _a_repeat_earlier(program: Program, gives: list[Movement]) -> list[Event]:
    """In a cycle, every take follows the gives of the repeat before."""
    if not program.plant.cyclic:
        return []
    lap = program.structure.length
    return [Event(give.event.at - lap, give.event.time - program.length) for give in gives]


def _latest(program: Program, events: list[Event]) -> list[Event]:
    """One event no earlier than any of these."""
    if len(events) < 2:
        return events
    at = max(event.at for event in events)
    latest = program.clock(at)
    for event in events:
        program.at_least(latest, event.time)
    return [Event(at, latest)]
