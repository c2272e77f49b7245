"""Rule 10 in the continuous program: the load on steam and cooling, its tariffs and its limit."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from batchloom.model.algebra import ONE, Expr
from batchloom.model.resources import Spell
from batchloom.model.tolerances import SAME_TIME
from batchloom.nlp.duties import Side
from batchloom.nlp.program import Event, Program
from batchloom.nlp.resources import Use, keep_within, surcharge
from batchloom.nlp.tuning import CONTINUOUS


class _Even(NamedTuple):
    """An energy that is spread evenly between two times, and its least and most per hour."""

    energy: Expr
    start: Event
    end: Event
    rates: tuple[float, float]


def add_loads(program: Program, sides: list[Side]) -> None:
    """Charge what tariffs add to the lowest prices, and keep the peak limits."""
    utilities = program.plant.utilities
    for name in utilities.given:
        surcharges, uses = utilities.surcharges(name, program.latest), list[Use]()
        for side in sides if surcharges or name in utilities.limits else ():
            if side.step.utility != name or side.most <= 0:
                continue
            needed, supplied = _spread(program, side)
            if surcharges:
                _charge(program, surcharges, needed, 1.0)
            if surcharges and supplied:
                _charge(program, surcharges, supplied, -1.0)
            if utilities.limits_load(side.step):
                uses += _uses(program, needed, supplied)
        if uses:
            keep_within(program, uses, utilities, name)


def _spread(program: Program, side: Side) -> tuple[_Even, _Even | None]:
    """What a step needs throughout, and what a match supplies of that for a part of the time."""
    some = 0.0, side.rates[1]
    if side.partner is None:
        rates = some if side.energy.terms or side.energy.constant else side.rates
        return _Even(side.duty - side.energy, side.start, side.end, rates), None
    needed = _Even(side.duty, side.start, side.end, side.rates)
    _, start = _in_order(program, side.start, side.partner[0])
    end, _ = _in_order(program, side.end, side.partner[1])
    return needed, _Even(side.energy, start, end, some) if end.at > start.at + SAME_TIME else None


def _in_order(program: Program, one: Event, other: Event) -> tuple[Event, Event]:
    first, second = (other, one) if other.at < one.at - SAME_TIME else (one, other)
    program.at_most(first.time, second.time)
    return first, second


def _charge(program: Program, surcharges: list[Spell], even: _Even, sign: float) -> None:
    """Pay the mean surcharge on what is needed, and with a negative sign save it."""
    hours, highest = even.end.time - even.start.time, max(spell.value for spell in surcharges)
    paid = surcharge(program, surcharges, even.start, even.end)
    costs = program.prorated(even.energy, paid, hours, even.rates, highest)
    scale = highest * program.magnitude(even.energy)
    program.earnings.append(-program.largest([cost * sign for cost in costs], scale))


def _uses(program: Program, needed: _Even, supplied: _Even | None) -> Iterator[Use]:
    most = needed.rates[1]
    full = program.largest(_per_hour(program, needed), most)
    if supplied is None:
        yield Use(needed.start, needed.end, full, most)
        return
    less = program.largest([full - rate for rate in _per_hour(program, supplied)], most)
    yield Use(needed.start, supplied.start, full, most)
    yield Use(supplied.start, supplied.end, less, most)
    yield Use(supplied.end, needed.end, full, most)


def _per_hour(program: Program, even: _Even) -> list[Expr]:
    hours = even.end.time - even.start.time
    most = CONTINUOUS.shrinking / max(even.end.at - even.start.at, SAME_TIME)
    return program.prorated(even.energy, ONE, hours, even.rates, most)
