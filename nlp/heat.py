"""Rules 4 and 5 in the continuous program: direct matches and heat storage vessels."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from batchloom.model.algebra import ZERO, Expr, total
from batchloom.model.plant import CompiledVessel
from batchloom.model.structure import VesselState, instants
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


class _Switch(NamedTuple):
    """A batch being connected to a vessel or taken off it, or a cycle's boundary."""

    event: Event
    batch: int | None
    on: bool


def add_heat(program: Program) -> tuple[dict[int, Expr], list[VesselVariables]]:
    """Returns the heat that each connected run exchanges, and the vessels."""
    energies: dict[int, Expr] = {}
    for place, batch in enumerate(program.batches):
        if batch.run.partner is not None and batch.recipe.hot:
            energy = _match(program, batch, program.batches[batch.run.partner])
            energies[place] = energies[batch.run.partner] = energy
        elif batch.run.vessel is not None:
            energies[place] = _energy(program, batch)
            program.at_most(energies[place], batch.duty)
    for place, energy in energies.items():
        program.earnings.append(energy * program.plant.utility_price(program.batches[place].recipe))
    vessels = []
    for number, vessel in enumerate(program.plant.vessels):
        own = {p: e for p, e in energies.items() if program.batches[p].run.vessel == number}
        vessels.append(_Vessel(program, vessel, program.structure.vessels[number], own).build())
    return energies, vessels


def _energy(program: Program, batch: BatchVariables) -> Expr:
    if batch.recipe.pin and batch.recipe.pin.energy is not None:
        return Expr(batch.recipe.pin.energy)
    return program.near(batch.run.energy, 0.0, batch.recipe.heat(batch.recipe.max_size))


def _match(program: Program, hot: BatchVariables, cold: BatchVariables) -> Expr:
    """Two batches start together, and exchange what temperatures and rates allow (3.24–3.33)."""
    energy = _energy(program, hot)
    program.equal(program.wrapped(hot.start).time, program.wrapped(cold.start).time)
    if not energy.terms:
        return energy
    shares = program.plant.match_shares(hot.recipe, cold.recipe) or (0.0, 0.0)
    for own, other, share in ((hot, cold, shares[0]), (cold, hot, shares[1])):
        overlap = Expr(1.0)
        if not program.plant.problem.heat.any_rate:
            ratio = other.recipe.hours(other.run.size) / own.recipe.hours(own.run.size)
            overlap = Expr(min(1.0, ratio))
            if own.duration.terms or other.duration.terms:
                overlap = program.share(ratio)
                program.at_most(program.times(overlap, own.duration), other.duration)
        program.at_most(energy, program.times(overlap, own.duty) * share)
    return energy


class _Vessel:
    """One vessel, with the heat that each run on it exchanges."""

    def __init__(
        self,
        program: Program,
        vessel: CompiledVessel,
        state: VesselState,
        energies: dict[int, Expr],
    ) -> None:
        self.program, self.vessel, self.state, self.energies = program, vessel, state, energies
        least = CONTINUOUS.least_vessel * vessel.most if energies else 0.0
        self.capacity = program.near(state.capacity, max(vessel.least, least), vessel.most)
        recipes = (program.batches[place].recipe for place in energies)
        full = vessel.most * vessel.span
        self.scale = min(full, max((r.heat(r.max_size) for r in recipes), default=full)) or 1.0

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
        connected = {p for p in self.energies if _wraps(program, program.batches[p])}
        for switch, following in pairwise(switches):
            program.at_most(switch.event.time, following.event.time)
            if switch.batch is not None:
                (connected.add if switch.on else connected.discard)(switch.batch)
            program.contradicted |= len(connected) > self.vessel.connections
            if connected:
                shares = {p: _share(program, p, switch, following) for p in sorted(connected)}
                level, guess = self._exchange(level, guess, shares)
        return level

    def _exchange(
        self, before: Expr, guess: float, shares: dict[int, tuple[Expr, float]]
    ) -> tuple[Expr, float]:
        """The content after some runs have exchanged those shares of their heat, and its guess."""
        program, batches = self.program, self.program.batches
        signs = {p: 1.0 if batches[p].recipe.hot else -1.0 for p in shares}
        guess += sum(signs[p] * shares[p][1] * batches[p].run.energy for p in shares)
        after = self._content(guess)
        heat = total(program.times(shares[p][0], self.energies[p]) * signs[p] for p in shares)
        program.equal(after, before + heat)
        for place in shares:
            limit = program.plant.vessel_limit(self.vessel, batches[place].recipe) or 0.0
            for level in (before, after) if len(shares) > 1 else (after,):
                program.at_most((level - self.capacity * limit) * signs[place], 0.0)
        return after, guess


def _wraps(program: Program, batch: BatchVariables) -> bool:
    return program.wrapped(batch.end).at < batch.end.at


def _switches(program: Program, places: list[int], boundary: bool) -> list[_Switch]:
    """The connections and disconnections in order; in a cycle, up to the first one's return."""
    found = []
    for place in places:
        found.append(_Switch(program.wrapped(program.batches[place].end), place, False))
        found.append(_Switch(program.wrapped(program.batches[place].start), place, True))
    switches = [_Switch(Event(0.0, ZERO), None, False)] if boundary else []
    for group in instants([switch.event.at for switch in found]):
        switches += sorted((found[place] for place in group), key=lambda switch: switch.on)
    if program.plant.cyclic and switches:
        at, time = switches[0].event
        again = Event(at + program.structure.length, time + program.length)
        switches.append(switches[0]._replace(event=again))
    return switches


def _share(program: Program, place: int, switch: _Switch, following: _Switch) -> tuple[Expr, float]:
    """The part of a batch that lies between two switches, and its present value."""
    if switch.batch == following.batch == place:
        return Expr(1.0), 1.0
    batch = program.batches[place]
    hours = following.event.at - switch.event.at
    value = hours / (batch.end.at - batch.start.at) if hours > SAME_TIME else 0.0
    share = program.share(value)
    program.equal(program.times(share, batch.duration), following.event.time - switch.event.time)
    return share, value


def _restore(program: Program, vessel: CompiledVessel, lacking: Expr, scale: float) -> None:
    """Steam or cooling water brings the vessel back (4.50–4.85)."""
    heat, most = program.plant.problem.heat, vessel.most * vessel.span
    steam, cooling = program.near(0.0, 0.0, most, scale), program.near(0.0, 0.0, most, scale)
    program.equal(steam - cooling, lacking)
    program.earnings.append(steam * -heat.steam_price - cooling * heat.cooling_price)
