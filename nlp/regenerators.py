"""Rule 10 in the continuous program: when regenerators run, and how much they treat."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

from batchloom.model.algebra import Expr
from batchloom.model.regenerators import CompiledRegenerator
from batchloom.model.structure import Treatment
from batchloom.nlp.program import Event, Program


class TreatmentVariables(NamedTuple):
    """A run of a regenerator, with its times unwrapped."""

    start: Event
    end: Event
    amount: Expr


def add_treatments(program: Program) -> list[TreatmentVariables]:
    """The structure's runs, one at a time in each regenerator."""
    plant, planned = program.plant, program.structure.treatments
    made = [_variables(program, plant.regenerators[each.regenerator], each) for each in planned]
    for number, regenerator in enumerate(plant.regenerators):
        pairs = zip(planned, made, strict=True)
        own = [v for each, v in pairs if each.regenerator == number and not each.under_way]
        own.sort(key=lambda each: each.start.at)
        for earlier, later in pairwise(own):
            program.at_most(earlier.end.time, later.start.time)
        if own and plant.cyclic:
            program.at_most(own[-1].end.time, own[0].start.time + program.length)
        elif own:
            program.at_least(own[0].start.time, regenerator.busy_until)
    for each in made if not plant.cyclic else ():
        program.at_most(each.end.time, program.length)
    return made


def _variables(
    program: Program, regenerator: CompiledRegenerator, planned: Treatment
) -> TreatmentVariables:
    """Unless all is settled, a run may shrink to nothing, so that it makes no draft fail."""
    given = regenerator.given
    if planned.under_way and given.running:
        start, end = given.running.start, regenerator.busy_until
        amount = program.near(planned.amount, 0.0, given.running.amount)
        return TreatmentVariables(Event(start, Expr(start)), Event(end, Expr(end)), amount)
    least = regenerator.least if program.freedom.settled else 0.0
    amount, begin = (
        program.near(planned.amount, least, regenerator.most),
        program.clock(planned.start),
    )
    program.earnings.append(amount * -given.cost_per_mass)
    finish = begin + amount * regenerator.hours(1.0)
    return TreatmentVariables(Event(planned.start, begin), Event(planned.end, finish), amount)
