"""Rules 4 and 5 in the continuous program: direct matches and heat storage vessels."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from batchloom.model.algebra import ZERO, Expr, total
from batchloom.model.plant import Store
from batchloom.model.recipes import SAME_TIME
from batchloom.model.structure import VesselState, instants
from batchloom.nlp.program import Event, Lot, Program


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
    lot: int | None
    on: bool


def add_heat(program: Program) -> tuple[dict[int, Expr], list[VesselVariables]]:
    """Returns the heat that each connected run exchanges, and the vessels."""
    energies: dict[int, Expr] = {}
    for place, lot in enumerate(program.lots):
        if lot.run.partner is not None and lot.recipe.hot:
            energy = _match(program, lot, program.lots[lot.run.partner])
            energies[place] = energies[lot.run.partner] = energy
        elif lot.run.vessel is not None:
            energies[place] = _energy(program, lot)
            program.at_most(energies[place], lot.duty)
    for place, energy in energies.items():
        program.earnings.append(energy * program.plant.utility_price(program.lots[place].recipe))
    vessels = []
    for number, store in enumerate(program.plant.stores):
        own = {p: e for p, e in energies.items() if program.lots[p].run.vessel == number}
        vessels.append(_vessel(program, store, program.structure.vessels[number], own))
    return energies, vessels


def _energy(program: Program, lot: Lot) -> Expr:
    if lot.recipe.pin and lot.recipe.pin.energy is not None:
        return Expr(lot.recipe.pin.energy)
    return program.near(lot.run.energy, 0.0, lot.recipe.heat(lot.recipe.max_size))


def _match(program: Program, hot: Lot, cold: Lot) -> Expr:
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


def _vessel(
    program: Program, store: Store, state: VesselState, energies: dict[int, Expr]
) -> VesselVariables:
    # Heat can pass straight through a vessel of any size, but not through one of none.
    least = max(store.least, 1e-4 * store.most) if energies else store.least
    capacity = program.near(state.capacity, least, store.most)
    flows = [program.lots[p].recipe.heat(program.lots[p].recipe.max_size) for p in energies]
    scale = min(store.most * store.span, max(flows, default=store.most * store.span)) or 1.0

    def content(guess: float) -> Expr:
        variable = program.near(guess, 0.0, store.most * store.span, scale)
        program.at_most(variable, capacity * store.span)
        return variable

    cyclic, given = program.plant.cyclic, store.vessel.start_temperature
    first = content(state.content)
    if given is not None and not cyclic:
        program.equal(first, capacity * store.above_floor(given))
    reopened = cyclic and not store.sealed and abs(state.restoring) > 1e-6 * scale
    switches = _switches(program, list(energies), reopened)
    connected = {p for p in energies if _wraps(program, program.lots[p])}
    level, guess = first, state.content
    for switch, following in pairwise(switches):
        program.at_most(switch.event.time, following.event.time)
        if switch.lot is not None:
            (connected.add if switch.on else connected.discard)(switch.lot)
        if not connected:
            continue
        shares = {p: _share(program, p, switch, following) for p in sorted(connected)}
        signs = {p: 1.0 if program.lots[p].recipe.hot else -1.0 for p in shares}
        guess += sum(signs[p] * shares[p][1] * program.lots[p].run.energy for p in shares)
        before, level = level, content(guess)
        heat = total(program.times(shares[p][0], energies[p]) * signs[p] for p in shares)
        program.equal(level, before + heat)
        for place in shares:
            limit = program.plant.vessel_limit(store, program.lots[place].recipe) or 0.0
            for value in (before, level) if len(shares) > 1 else (level,):
                program.at_most((value - capacity * limit) * signs[place], 0.0)
    target = program.plant.vessel_target(store, capacity, first)
    if store.sealed or (cyclic and not reopened):
        program.equal(level, target)
    elif store.restored:
        _restore(program, store, target - level, scale)
    since = switches[0].event.time if cyclic and switches else ZERO
    return VesselVariables(capacity, first, since, target - level if store.restored else ZERO)


def _wraps(program: Program, lot: Lot) -> bool:
    return program.wrapped(lot.end).at < lot.end.at


def _switches(program: Program, places: list[int], boundary: bool) -> list[_Switch]:
    """The connections and disconnections in order; in a cycle, up to the first one's return."""
    found = []
    for place in places:
        found.append(_Switch(program.wrapped(program.lots[place].end), place, False))
        found.append(_Switch(program.wrapped(program.lots[place].start), place, True))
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
    if switch.lot == following.lot == place:
        return Expr(1.0), 1.0
    lot = program.lots[place]
    hours = following.event.at - switch.event.at
    value = hours / (lot.end.at - lot.start.at) if hours > SAME_TIME else 0.0
    share = program.share(value)
    program.equal(program.times(share, lot.duration), following.event.time - switch.event.time)
    return share, value


def _restore(program: Program, store: Store, lacking: Expr, scale: float) -> None:
    """Steam or cooling water brings the vessel back (4.50–4.85)."""
    heat, most = program.plant.problem.heat, store.most * store.span
    steam, cooling = program.near(0.0, 0.0, most, scale), program.near(0.0, 0.0, most, scale)
    program.equal(steam - cooling, lacking)
    program.earnings.append(steam * -heat.steam_price - cooling * heat.cooling_price)
