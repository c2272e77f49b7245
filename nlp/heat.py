"""Rules 4 and 5 in the continuous program: direct matches and heat storage vessels."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from batchloom.model.algebra import ZERO, Expr, total
from batchloom.model.plant import CompiledVessel
from batchloom.model.steps import CompiledStep
from batchloom.model.structure import Link, VesselState, instants
from batchloom.model.tolerances import SAME_AMOUNT, SAME_TIME
from batchloom.nlp.program import BatchVariables, Event, Program
from batchloom.nlp.tuning import CONTINUOUS


@dataclass(frozen=True)
class VesselVariables:
    """A vessel's heat capacity, its content at the time `since`, and what restores it."""

    capacity: Expr
    content: Expr
    since: Expr
    restoring: Expr


@dataclass(frozen=True, eq=False)
class _Side:
    """A step that has a link."""

    batch: BatchVariables
    link: Link

    @property
    def step(self) -> CompiledStep:
        return self.batch.recipe.steps[self.link.step]

    @property
    def start(self) -> Event:
        return self.batch.bounds[self.link.step]

    @property
    def end(self) -> Event:
        return self.batch.bounds[self.link.step + 1]

    @property
    def duration(self) -> Expr:
        return self.batch.size * self.step.duration_per_mass + self.step.duration

    @property
    def duty(self) -> Expr:
        return self.batch.size * self.step.duty_per_mass + self.step.duty

    @property
    def most(self) -> float:
        return self.step.heat(self.batch.recipe.max_size)


class _Switch(NamedTuple):
    """A step being connected to a vessel or taken off it, or a cycle's boundary."""

    event: Event
    side: _Side | None
    on: bool


def add_heat(program: Program) -> tuple[dict[tuple[int, int], Expr], list[VesselVariables]]:
    """Returns the heat that each linked step of each run exchanges, and the vessels."""
    batches, energies = enumerate(program.batches), dict[_Side, Expr]()
    sides = {(p, link.step): _Side(b, link) for p, b in batches for link in b.run.links}
    for side in sides.values():
        if side.link.partner is not None and side.step.hot:
            cold = sides[side.link.partner, side.link.partner_step]
            energies[side] = energies[cold] = _match(program, side, cold)
        elif side.link.vessel is not None:
            energies[side] = _energy(program, side)
            program.at_most(energies[side], side.duty)
    for side, energy in energies.items():
        program.earnings.append(energy * program.plant.utility_price(side.step))
    vessels = []
    for number, vessel in enumerate(program.plant.vessels):
        own = {side: energy for side, energy in energies.items() if side.link.vessel == number}
        vessels.append(_Vessel(program, vessel, program.structure.vessels[number], own).build())
    return {key: energies[side] for key, side in sides.items()}, vessels


def _energy(program: Program, side: _Side) -> Expr:
    given = side.step.given_energy
    return program.near(side.link.energy, 0.0, side.most) if given is None else Expr(given)


def _match(program: Program, hot: _Side, cold: _Side) -> Expr:
    """Two steps start together, and exchange what temperatures and rates allow (3.24–3.33)."""
    energy = _energy(program, hot)
    program.equal(program.wrapped(hot.start).time, program.wrapped(cold.start).time)
    if not energy.terms:
        return energy
    recipes = hot.batch.recipe, cold.batch.recipe
    shares = program.plant.match_shares(*recipes, hot.link.step, cold.link.step) or (0.0, 0.0)
    for own, other, share in ((hot, cold, shares[0]), (cold, hot, shares[1])):
        overlap = Expr(1.0)
        if not program.plant.problem.heat.any_rate:
            ratio = other.step.hours(other.batch.run.size) / own.step.hours(own.batch.run.size)
            overlap = Expr(min(1.0, ratio))
            if own.duration.terms or other.duration.terms:
                overlap = program.share(ratio)
                program.at_most(program.times(overlap, own.duration), other.duration)
        program.at_most(energy, program.times(overlap, own.duty) * share)
    return energy


class _Vessel:
    """One vessel, with the heat that each step on it exchanges."""

    def __init__(
        self,
        program: Program,
        vessel: CompiledVessel,
        state: VesselState,
        energies: dict[_Side, Expr],
    ) -> None:
        self.program, self.vessel, self.state, self.energies = program, vessel, state, energies
        least = CONTINUOUS.least_vessel * vessel.most if energies else 0.0
        self.capacity = program.near(state.capacity, max(vessel.least, least), vessel.most)
        full = vessel.most * vessel.span
        self.scale = min(full, max((side.most for side in energies), default=full)) or 1.0

    def build(self) -> VesselVariables:
        program, vessel, capacity = self.program, self.vessel, self.capacity
        cyclic, given = program.plant.cyclic, vessel.given.start_temperature
        first = self._content(self.state.content)
        if given is not None and not cyclic:
            program.equal(first, capacity * vessel.above_floor(given))
        restoring = abs(self.state.restoring) > SAME_AMOUNT * self.scale
        reopened = cyclic and not vessel.sealed and restoring
        switches = _switches(program, list(self.energies), reopened)
        last = self._follow(first, switches)
        target = program.plant.vessel_target(vessel, capacity, first)
        if vessel.sealed or (cyclic and not reopened):
            program.equal(last, target)
        elif vessel.restored:
            _restore(program, vessel, target - last, self.scale)
        since = switches[0].event.time if cyclic and switches else ZERO
        return VesselVariables(capacity, first, since, target - last if vessel.restored else ZERO)

    def _content(self, guess: float) -> Expr:
        content = self.program.near(guess, 0.0, self.vessel.most * self.vessel.span, self.scale)
        self.program.at_most(content, self.capacity * self.vessel.span)
        return content

    def _follow(self, level: Expr, switches: list[_Switch]) -> Expr:
        """Track the content from switch to switch, and return the last."""
        program, guess = self.program, self.state.content
        connected = [side for side in self.energies if program.crosses_a_lap(side.start, side.end)]
        for switch, following in pairwise(switches):
            program.at_most(switch.event.time, following.event.time)
            connected = [side for side in connected if side is not switch.side]
            connected += [switch.side] if switch.side and switch.on else []
            program.contradicted |= len(connected) > self.vessel.connections
            if connected:
                shares = {side: _share(program, side, switch, following) for side in connected}
                level, guess = self._exchange(level, guess, shares)
        return level

    def _exchange(
        self, before: Expr, guess: float, shares: dict[_Side, tuple[Expr, float]]
    ) -> tuple[Expr, float]:
        """The content after some steps have exchanged those shares of their heat, and its guess."""
        program = self.program
        guess += sum(s.step.sign * value * s.link.energy for s, (_, value) in shares.items())
        after = self._content(guess)
        heat = total(program.times(shares[s][0], self.energies[s]) * s.step.sign for s in shares)
        program.equal(after, before + heat)
        for side in shares:
            limit = program.plant.vessel_limit(self.vessel, side.step) or 0.0
            for level in (before, after) if len(shares) > 1 else (after,):
                program.at_most((level - self.capacity * limit) * side.step.sign, 0.0)
        return after, guess


def _switches(program: Program, sides: list[_Side], boundary: bool) -> list[_Switch]:
    """The connections and disconnections in order; in a cycle, up to the first one's return."""
    found = []
    for side in sides:
        found.append(_Switch(program.wrapped(side.end), side, False))
        found.append(_Switch(program.wrapped(side.start), side, True))
    switches = [_Switch(Event(0.0, ZERO), None, False)] if boundary else []
    for group in instants([switch.event.at for switch in found]):
        switches += sorted((found[place] for place in group), key=lambda switch: switch.on)
    if program.plant.cyclic and switches:
        at, time = switches[0].event
        again = Event(at + program.structure.length, time + program.length)
        switches.append(switches[0]._replace(event=again))
    return switches


def _share(
    program: Program, side: _Side, switch: _Switch, following: _Switch
) -> tuple[Expr, float]:
    """The part of a step that lies between two switches, and its present value."""
    if switch.side is following.side is side:
        return Expr(1.0), 1.0
    hours = following.event.at - switch.event.at
    value = hours / (side.end.at - side.start.at) if hours > SAME_TIME else 0.0
    share = program.share(value)
    program.equal(program.times(share, side.duration), following.event.time - switch.event.time)
    return share, value


def _restore(program: Program, vessel: CompiledVessel, lacking: Expr, scale: float) -> None:
    """Steam or cooling water brings the vessel back (4.50–4.85)."""
    heat, most = program.plant.problem.heat, vessel.most * vessel.span
    steam, cooling = program.near(0.0, 0.0, most, scale), program.near(0.0, 0.0, most, scale)
    program.equal(steam - cooling, lacking)
    program.earnings.append(steam * -heat.steam_price - cooling * heat.cooling_price)
