"""Rule 5 in the master: heat storage vessels, linear in heat capacity and content."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

from batchloom.model.algebra import ZERO, Expr, total
from batchloom.model.plant import CompiledVessel
from batchloom.scheduler.masters.linear.frame import Frame
from batchloom.scheduler.masters.linear.matches import Duty
from batchloom.scheduler.masters.linear.timeline import Option, Role
from batchloom.scheduler.masters.linear.units import share
from batchloom.scheduler.tuning.masters import MASTERS


@dataclass(frozen=True)
class Connection:
    """An option that may be connected. `sign` is 1 where it charges the vessel, and -1 if not."""

    option: Option
    on: Expr
    energy: Expr
    sign: float
    limit: float


@dataclass(frozen=True)
class VesselModel:
    """A vessel's variables."""

    capacity: Expr
    content: Expr
    restoring: Expr
    connections: list[Connection]


def add_vessel(frame: Frame, number: int, duties: list[Duty]) -> VesselModel:
    """Connect batches to a vessel within its temperature limits (3.5–3.23)."""
    model, vessel = frame.model, frame.plant.vessels[number]
    given, cyclic = vessel.given, frame.plant.cyclic
    connections = _connections(frame, number, duties)
    capacity = model.variable(vessel.least, vessel.most)
    first = _content(frame, vessel, capacity)
    if given.start_temperature is not None and not cyclic:
        model.equal(first, capacity * vessel.above_floor(given.start_temperature))
    if frame.scope.proof and vessel.connections > 1:
        # Overlapping exchanges may gain from times off the grid, so a bound ignores their timing.
        last = _content(frame, vessel, capacity)
        model.equal(last, first + total(c.energy * c.sign for c in connections))
    else:
        share(frame, [(c.option, c.on, 1.0) for c in connections], vessel.connections)
        last = _follow(frame, vessel, capacity, first, connections)
    if not cyclic and vessel.connections == 1:
        _limit_final_content(frame, vessel, capacity, last, connections)
    target = frame.plant.vessel_target(vessel, capacity, first)
    if _closes_itself(frame, vessel):
        model.equal(last, target)
    elif vessel.restored:
        heat = frame.plant.problem.heat
        steam, cooling = (model.variable(0.0, vessel.most * vessel.span) for _ in range(2))
        model.equal(steam - cooling, target - last)
        frame.earnings.append(steam * -heat.steam_price - cooling * heat.cooling_price)
    return VesselModel(capacity, first, target - last if vessel.restored else ZERO, connections)


def _closes_itself(frame: Frame, vessel: CompiledVessel) -> bool:
    """Restoring happens at a cycle's clock 0, which only a grid can place."""
    fixed = frame.timeline.clock_hours(0) is not None
    return vessel.sealed or (frame.plant.cyclic and not fixed)


def _connections(frame: Frame, number: int, duties: list[Duty]) -> list[Connection]:
    plant, base, found = frame.plant, frame.timeline.base, []
    vessel = plant.vessels[number]
    for duty in duties:
        recipe = duty.recipe
        if (limit := plant.vessel_limit(vessel, recipe)) is None:
            continue
        sign = 1.0 if recipe.hot else -1.0
        for option in duty.options:
            slot = option.slot
            before = (
                base is not None
                and slot.origin is not None
                and base.runs[slot.origin].vessel == number
            )
            most = recipe.heat(slot.most)
            if vessel.connections == 1 and not plant.cyclic:
                most = min(most, vessel.most * (limit if recipe.hot else vessel.span - limit))
            if recipe.pin and recipe.pin.energy is not None:
                on, energy = option.on, option.on * recipe.pin.energy
            elif most > 0 and (before or _may_connect(frame, option)):
                on, energy = frame.choice(before, slot.first), frame.model.variable(0.0, most)
                frame.model.at_most(energy, on * most)
                if len(duty.options) > 1:
                    frame.model.at_most(on, option.on)
                duty.links.append(on)
                duty.claims.append(energy)
            else:
                continue
            frame.earnings.append(energy * plant.utility_price(recipe))
            found.append(Connection(option, on, energy, sign, limit))
    return found


def _may_connect(frame: Frame, option: Option) -> bool:
    """Open batches may, and some of the others, so that connections can move with time."""
    role = option.slot.role
    if frame.recipe(option).pin:
        return frame.scope.vessels
    return (
        frame.scope.vessels
        and role < Role.FROZEN
        and (role == Role.OPEN or frame.random.random() < MASTERS.reconnect)
    )


def _content(frame: Frame, vessel: CompiledVessel, capacity: Expr) -> Expr:
    content = frame.model.variable(0.0, vessel.most * vessel.span)
    frame.model.at_most(content, capacity * vessel.span)
    return content


def _follow(
    frame: Frame, vessel: CompiledVessel, capacity: Expr, first: Expr, connections: list[Connection]
) -> Expr:
    """Track the content through the exchanges, and return the last."""
    timeline, cyclic = frame.timeline, frame.plant.cyclic
    overlapping = vessel.connections > 1 or (cyclic and not _closes_itself(frame, vessel))
    gradual = overlapping and timeline.clock_hours(0) is not None
    marks = {0, timeline.count} if cyclic else set()
    for slot in (connection.option.slot for connection in connections):
        marks |= {timeline.wrap(slot.first), timeline.wrap(slot.last)} if gradual else set()

    def mark_of(point: int) -> int:
        """A cycle's boundary has two marks: the last of one repeat and the first of the next."""
        return timeline.wrap(point - 1) + 1

    heat: dict[int, list[Expr]] = defaultdict(list)
    limits: dict[tuple[int, float, float, str], list[Expr]] = defaultdict(list)
    for c in connections:
        begin, end = c.option.slot.first, c.option.slot.last
        passed = (p for p in range(begin + 1, end) if mark_of(p) in marks) if gradual else ()
        points = [begin, *passed, end]
        hours = [timeline.clock_hours(p) or 0.0 for p in points] if gradual else [0.0, 1.0]
        group = frame.recipe(c.option).unit if vessel.connections > 1 else ""
        for (earlier, later), (since, until) in zip(pairwise(points), pairwise(hours), strict=True):
            part = (until - since) / (hours[-1] - hours[0])
            heat[mark_of(later)].append(c.energy * (c.sign * part))
            if later == end or vessel.connections > 1 or mark_of(later) == timeline.count:
                limits[mark_of(later), c.sign, c.limit, group].append(c.on)
            if gradual and vessel.connections > 1:
                limits[~timeline.wrap(earlier), c.sign, c.limit, group].append(c.on)
    level, levels = first, {0: first}
    for mark in sorted(marks | heat.keys()):
        if mark in heat:
            before, level = level, _content(frame, vessel, capacity)
            frame.model.equal(level, total([before, *heat[mark]]))
        levels[mark] = level
    for (mark, sign, limit, _), ons in limits.items():
        _keep_approach(
            frame, vessel, levels[max(mark, ~mark)] - capacity * limit, sign, limit, total(ons)
        )
    return level


def _keep_approach(
    frame: Frame, vessel: CompiledVessel, excess: Expr, sign: float, limit: float, on: Expr
) -> None:
    room = vessel.most * (vessel.span - limit if sign > 0 else limit)
    if room > 0:
        frame.model.at_most(excess * sign, (1 - on) * room)


def _limit_final_content(
    frame: Frame, vessel: CompiledVessel, capacity: Expr, last: Expr, connections: list[Connection]
) -> None:
    """After its last draw a vessel only warms. Implied, but it tightens the relaxation."""
    draws = [c for c in connections if c.sign < 0]
    if draws:
        used, limit = frame.model.binary(), min(c.limit for c in draws)
        for connection in draws:
            frame.model.at_most(connection.on, used)
        _keep_approach(frame, vessel, last - capacity * limit, -1.0, limit, used)
