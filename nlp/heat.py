"""Rules 3, 4 and 10 in the continuous program: heat partners, and direct matches."""

from __future__ import annotations

from batchloom.model.algebra import Expr
from batchloom.model.structure import laps_apart
from batchloom.nlp.duties import Side, collect_sides
from batchloom.nlp.loads import add_loads
from batchloom.nlp.program import Event, Program
from batchloom.nlp.vessels import VesselVariables, add_vessel


def add_heat(program: Program) -> tuple[dict[tuple[int, int], Expr], list[VesselVariables]]:
    """Returns the heat that each linked step of each run exchanges, and the vessels."""
    plant, sides = program.plant, collect_sides(program)
    for side in sides.values():
        if side.link.partner is not None and side.step.hot:
            _match(program, side, sides[side.link.partner, side.link.partner_step])
        elif side.link.vessel is not None:
            side.energy = side.new_energy(program)
            program.at_most(side.energy, side.duty)
    for side in sides.values():
        program.earnings.append(side.energy * plant.utility_price(side.step))
    vessels = [
        add_vessel(program, number, [s for s in sides.values() if s.link.vessel == number])
        for number in range(len(plant.vessels))
    ]
    add_loads(program, list(sides.values()))
    return {key: side.energy for key, side in sides.items()}, vessels


def _match(program: Program, hot: Side, cold: Side) -> None:
    """Two steps exchange what temperatures and rates allow (3.24–3.33)."""
    heat = program.plant.problem.heat
    hot.energy = cold.energy = energy = hot.new_energy(program)
    if not heat.any_rate:
        hot.partner, cold.partner = _beside(program, hot, cold), _beside(program, cold, hot)
    if not heat.overlapping:
        program.equal(program.wrapped(hot.start).time, program.wrapped(cold.start).time)
    if not energy.terms:
        return
    recipes = hot.batch.recipe, cold.batch.recipe
    shares = program.plant.match_shares(*recipes, hot.link.step, cold.link.step) or (0.0, 0.0)
    together = _hours_together(program, hot, cold) if heat.overlapping else None
    for own, other, share in ((hot, cold, shares[0]), (cold, hot, shares[1])):
        if together is not None:
            limits = program.prorated(own.duty, together, own.duration, own.rates, 1.0)
        else:
            limits = [own.duty if heat.any_rate else _from_one_start(program, own, other)]
        for limit in limits:
            program.at_most(energy, limit * share)


def _beside(program: Program, own: Side, other: Side) -> tuple[Event, Event]:
    """A partner's start and end, in that repeat of a cycle in which it meets the step."""
    if not program.plant.cyclic:
        return other.start, other.end
    length = program.structure.length
    laps = laps_apart((own.start.at, own.end.at), (other.start.at, other.end.at), length)
    start, end = (
        Event(event.at + laps * length, event.time + program.length * laps)
        for event in (other.start, other.end)
    )
    return start, end


def _hours_together(program: Program, hot: Side, cold: Side) -> Expr:
    """No more than the hours for which two steps both run."""
    assert hot.partner is not None
    start, end = hot.partner
    across = hot.end.time - start.time, end.time - hot.start.time
    spans = hot.duration, cold.duration, *across
    longest = hot.step.hours(hot.batch.recipe.max_size)
    together = program.near(min(map(program.guess, spans)), 0.0, longest)
    for span in spans:
        program.at_most(together, span)
    if program.plant.cyclic and program.plant.utilities.limits:
        # Meeting again round the clock would spread the same heat more thinly.
        for span in across:
            program.at_most(span, program.length)
    return together


def _from_one_start(program: Program, own: Side, other: Side) -> Expr:
    """The part of a duty that falls within the partner's duration."""
    ratio = other.step.hours(other.batch.run.size) / own.step.hours(own.batch.run.size)
    if not (own.duration.terms or other.duration.terms):
        return own.duty * min(1.0, ratio)
    overlap = program.share(ratio)
    program.at_most(program.times(overlap, own.duration), other.duration)
    return program.times(overlap, own.duty)
