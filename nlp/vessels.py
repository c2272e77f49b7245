"""Rules 5 and 10 in the continuous program: heat storage vessels."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from batchloom.model.algebra import ZERO, Expr, total
from batchloom.model.steps import COOLING, STEAM
from batchloom.model.structure import instants
from batchloom.model.tolerances import SAME_AMOUNT, SAME_TIME
from batchloom.model.vessels import kept
from batchloom.nlp.duties import Side
from batchloom.nlp.program import Event, Program
from batchloom.nlp.tuning import CONTINUOUS


@dataclass(frozen=True)
class VesselVariables:
    """A vessel's heat capacity, its content at the time `since`, and what restores it."""

    capacity: Expr
    content: Expr
    since: Expr
    restoring: Expr


class _Switch(NamedTuple):
    """A step being connected to a vessel or taken off it, or just a time at which to look."""

    event: Event
    side: Side | None = None
    on: bool = False
    skips: bool = False


def add_vessel(program: Program, number: int, sides: list[Side]) -> VesselVariables:
    """One vessel, with the steps that are connected to it."""
    return _Vessel(program, number, sides).build()


class _Vessel:
    def __init__(self, program: Program, number: int, sides: list[Side]) -> None:
        vessel, state = program.plant.vessels[number], program.structure.vessels[number]
        self.program, self.vessel, self.state, self.sides = program, vessel, state, sides
        least = max(vessel.least, CONTINUOUS.least_vessel * vessel.most if sides else 0.0)
        most = vessel.least if vessel.rent and not sides else vessel.most
        self.capacity = program.near(state.capacity, least, most)
        full = vessel.most * vessel.span
        self.scale = min(full, max((side.most for side in sides), default=full)) or 1.0
        owes = vessel.given.end_temperature is not None and not program.plant.cyclic
        self.leaks = bool(vessel.loss_rate and (sides or owes))
        self.limits = {side: self._limit(side) for side in sides}

    def build(self) -> VesselVariables:
        program, vessel, capacity = self.program, self.vessel, self.capacity
        cyclic, given = program.plant.cyclic, vessel.given.start_temperature
        if given is None or cyclic:
            first = self._content(self.state.content)
        else:
            first = self._content(program.guess(capacity) * vessel.above_floor(given))
            program.equal(first, capacity * vessel.above_floor(given))
        restoring = abs(self.state.restoring) > SAME_AMOUNT * self.scale
        reopened = cyclic and not vessel.sealed and restoring
        switches = self._switches(reopened or self.leaks)
        lasts = self._follow(first, switches)
        target = program.plant.vessel_target(vessel, capacity, first)
        for last in lasts:
            if vessel.sealed or (cyclic and not reopened):
                program.equal(last, target)
            elif vessel.restored:
                cost = self._restore(target - last)
                program.earnings += [-cost] if last is lasts[-1] else []
        if vessel.rent and self.sides:
            hours = program.span(program.length, program.structure.length)
            program.earnings.append(program.tangent(hours, capacity) * -vessel.rent)
        since = switches[0].event.time if cyclic and switches else ZERO
        lacking = target - lasts[-1] if vessel.restored else ZERO
        return VesselVariables(capacity, first, since, lacking)

    def _limit(self, side: Side) -> Expr:
        """The most content while a hot step is connected, or the least for a cold one."""
        program, vessel, step = self.program, self.vessel, side.step
        if not vessel.divides(step):
            return self.capacity * (program.plant.vessel_limit(vessel, step) or 0.0)
        duty = program.guess(side.duty)
        value = min(1.0, program.guess(side.energy) / duty) if duty > 0 else 0.0
        linear = not (side.duty.terms or self.capacity.terms)
        share = program.near(value, 0.0, 1.0) if linear else program.share(value)
        program.at_most(side.energy, program.times(share, side.duty))
        at_inlet = self.capacity * program.plant.approach_at(vessel, step, 0.0)
        return at_inlet - program.times(share, self.capacity) * (step.sign * step.change)

    def _content(self, guess: float) -> Expr:
        content = self.program.near(guess, 0.0, self.vessel.most * self.vessel.span, self.scale)
        self.program.at_most(content, self.capacity * self.vessel.span)
        return content

    def _switches(self, from_zero: bool) -> list[_Switch]:
        """The connections and disconnections in order; in a cycle, up to the first one's return."""
        program, skip, found = self.program, self.vessel.skip, []
        for side in self.sides:
            found.append(_Switch(program.wrapped(side.end), side, False))
            found.append(_Switch(program.wrapped(side.start), side, True))
        if skip and self.leaks:
            found.append(_Switch(Event(skip.time, Expr(skip.time)), skips=True))
        switches = [_Switch(Event(0.0, ZERO))] if from_zero else []
        for group in instants([switch.event.at for switch in found]):
            together = (found[place] for place in group)
            switches += sorted(together, key=lambda switch: (switch.on, switch.skips))
        if program.plant.cyclic and switches:
            at, time = switches[0].event
            again = Event(at + program.structure.length, time + program.length)
            switches.append(switches[0]._replace(event=again))
        elif self.leaks:
            switches.append(_Switch(Event(program.structure.length, program.length)))
        return switches

    def _follow(self, first: Expr, switches: list[_Switch]) -> list[Expr]:
        """Track the content from switch to switch, and return the last.

        After a skip there are two, as both the short schedule and the whole one must be valid.
        """
        program, levels = self.program, [first]
        connected = [side for side in self.sides if program.crosses_a_lap(side.start, side.end)]
        for switch, following in pairwise(switches):
            program.at_most(switch.event.time, following.event.time)
            connected = [side for side in connected if side is not switch.side]
            connected += [switch.side] if switch.side and switch.on else []
            program.contradicted |= len(connected) > self.vessel.connections
            levels += [self._skipped(levels[0])] if switch.skips else []
            if connected or self.leaks:
                heat = total(
                    program.times(_share(program, side, switch, following), side.energy)
                    * side.step.sign
                    for side in connected
                )
                afters = self._after(levels, heat, switch.event, following.event)
                either_way = len(connected) > 1 or self.leaks
                self._keep_approach(connected, levels + afters if either_way else afters)
                levels = afters
        return levels

    def _skipped(self, level: Expr) -> Expr:
        vessel = self.vessel
        assert vessel.skip is not None
        steady = self.capacity * vessel.ambient + vessel.skip.excess
        return steady + (level - steady) * kept(vessel.loss_rate * vessel.skip.hours)

    def _after(self, levels: list[Expr], heat: Expr, since: Event, until: Event) -> list[Expr]:
        """The contents after some heat has come in evenly between two times."""
        program, changed = self.program, [level + heat for level in levels]
        if self.leaks:
            hours = program.span(until.time - since.time, max(0.0, until.at - since.at))
            decay, ambient = hours * self.vessel.loss_rate, self.capacity * self.vessel.ambient
            left, gained = program.kept(decay, mean=False), ZERO
            if heat.terms or heat.constant:
                gained = program.tangent(program.kept(decay, mean=True), program.plain(heat))
            changed = [ambient + program.tangent(left, e - ambient) + gained for e in levels]
        afters = [self._content(program.guess(level)) for level in changed]
        for after, level in zip(afters, changed, strict=True):
            program.equal(after, level)
        return afters

    def _keep_approach(self, connected: list[Side], levels: list[Expr]) -> None:
        for side in connected:
            for level in levels:
                self.program.at_most((level - self.limits[side]) * side.step.sign, 0.0)

    def _restore(self, lacking: Expr) -> Expr:
        """Steam or cooling water brings the vessel back (4.50–4.85). Returns what that costs."""
        program, prices = self.program, self.program.plant.utilities.restoring
        most = self.vessel.most * self.vessel.span
        used = {
            name: program.near(0.0, 0.0, most * (name in prices), self.scale)
            for name in (STEAM, COOLING)
        }
        program.equal(used[STEAM] - used[COOLING], lacking)
        return total(amount * prices.get(name, 0.0) for name, amount in used.items())


def _share(program: Program, side: Side, switch: _Switch, following: _Switch) -> Expr:
    """The part of a step that lies between two switches."""
    if switch.side is following.side is side:
        return Expr(1.0)
    hours = following.event.at - switch.event.at
    share = program.share(hours / (side.end.at - side.start.at) if hours > SAME_TIME else 0.0)
    program.equal(program.times(share, side.duration), following.event.time - switch.event.time)
    return share
