"""Rule 5 in the master: heat storage vessels, linear in heat capacity and content."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from batchloom.model.algebra import ZERO, Expr, total
from batchloom.model.steps import COOLING, STEAM
from batchloom.model.vessels import CompiledVessel
from batchloom.scheduler.masters.linear.frame import Frame
from batchloom.scheduler.masters.linear.matches import Duty
from batchloom.scheduler.masters.linear.timeline import Option, Role
from batchloom.scheduler.masters.linear.units import share
from batchloom.scheduler.masters.links import Connection, VesselModel
from batchloom.scheduler.tuning.masters import MASTERS


def add_vessel(frame: Frame, number: int, duties: list[Duty]) -> VesselModel[Option]:
    """Connect batches to a vessel within its temperature limits (3.5–3.23)."""
    model, vessel = frame.model, frame.plant.vessels[number]
    given, cyclic = vessel.given, frame.plant.cyclic
    connections = list(_connections(frame, number, duties))
    capacity = model.variable(vessel.least, vessel.most)
    first = _content(frame, vessel, capacity)
    if given.start_temperature is not None and not cyclic:
        model.equal(first, capacity * vessel.above_floor(given.start_temperature))
    if frame.scope.proof and vessel.connections > 1:
        # Overlapping exchanges may gain from times off the grid, so a bound ignores their timing.
        last = _content(frame, vessel, capacity)
        model.equal(last, first + total(c.energy * c.sign for c in connections))
    else:
        share(frame, [(c.batch, c.on, 1.0) for c in connections], vessel.connections)
        last = _follow(frame, vessel, capacity, first, _Exchanges(frame, vessel, connections))
    if not cyclic and vessel.connections == 1:
        _limit_final_content(frame, vessel, capacity, last, connections)
    target = frame.plant.vessel_target(vessel, capacity, first)
    if _closes_itself(frame, vessel):
        model.equal(last, target)
    elif vessel.restored:
        prices = frame.plant.utilities.restoring
        steam, cooling = (model.variable(0.0, vessel.most * vessel.span) for _ in range(2))
        model.equal(steam - cooling, target - last)
        frame.earnings.append(steam * -prices[STEAM] - cooling * prices[COOLING])
    return VesselModel(capacity, first, target - last if vessel.restored else ZERO, connections)


def _closes_itself(frame: Frame, vessel: CompiledVessel) -> bool:
    """Restoring happens at a cycle's clock 0, which only a grid can place."""
    fixed = frame.timeline.clock_hours(0) is not None
    return vessel.sealed or (frame.plant.cyclic and not fixed)


def _connections(frame: Frame, number: int, duties: list[Duty]) -> Iterator[Connection[Option]]:
    plant = frame.plant
    for duty in duties:
        if (limit := plant.vessel_limit(plant.vessels[number], duty.step)) is None:
            continue
        for option in duty.options:
            if variables := _connect(frame, number, duty, option, limit):
                on, energy = variables
                frame.earnings.append(energy * plant.utility_price(duty.step))
                yield Connection(option, on, energy, duty.step.sign, limit)


def _connect(
    frame: Frame, number: int, duty: Duty, option: Option, limit: float
) -> tuple[Expr, Expr] | None:
    """Whether an option is connected and what it exchanges, where it may be."""
    step, slot, base = duty.step, option.slot, frame.timeline.base
    if step.given_energy is not None:
        return option.on, option.on * step.given_energy
    vessel, most = frame.plant.vessels[number], step.heat(slot.most)
    if vessel.connections == 1 and not frame.plant.cyclic:
        most = min(most, vessel.most * (limit if step.hot else vessel.span - limit))
    old = None if base is None or slot.origin is None else base.runs[slot.origin].link().vessel
    if most <= 0 or not (old == number or _may_connect(frame, option)):
        return None
    on, energy = frame.choice(old == number, slot.first), frame.model.variable(0.0, most)
    frame.model.at_most(energy, on * most)
    if len(duty.options) > 1:
        frame.model.at_most(on, option.on)
    duty.links.append(on)
    duty.claims.append(energy)
    return on, energy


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


class _Exchanges:
    """What a vessel's connections do, by the marks at which its content is known.

    Where exchanges are `gradual`, each is spread over the marks that it passes. A limit at the
    complement of a mark holds as an exchange begins there.
    """

    def __init__(
        self, frame: Frame, vessel: CompiledVessel, connections: list[Connection[Option]]
    ) -> None:
        self.frame, self.shared = frame, vessel.connections > 1
        timeline, cyclic = frame.timeline, frame.plant.cyclic
        overlapping = self.shared or (cyclic and not _closes_itself(frame, vessel))
        self.gradual = overlapping and timeline.clock_hours(0) is not None
        self.marks = {0, timeline.count} if cyclic else set()
        for slot in (connection.batch.slot for connection in connections if self.gradual):
            self.marks |= {timeline.wrap(slot.first), timeline.wrap(slot.last)}
        self.heat: dict[int, list[Expr]] = defaultdict(list)
        self.limits: dict[tuple[int, float, float, str], list[Expr]] = defaultdict(list)
        for connection in connections:
            self._add(connection)

    def _mark(self, point: int) -> int:
        """A cycle's boundary has two marks: the last of one repeat and the first of the next."""
        return self.frame.timeline.wrap(point - 1) + 1

    def _add(self, c: Connection[Option]) -> None:
        timeline, begin, end = self.frame.timeline, c.batch.slot.first, c.batch.slot.last
        points, hours = [begin, end], [0.0, 1.0]
        if self.gradual:
            points[1:1] = [p for p in range(begin + 1, end) if self._mark(p) in self.marks]
            hours = [timeline.clock_hours(p) or 0.0 for p in points]
        kind = c.sign, c.limit, self.frame.recipe(c.batch).unit if self.shared else ""
        for (earlier, later), (since, until) in zip(pairwise(points), pairwise(hours), strict=True):
            part, mark = (until - since) / (hours[-1] - hours[0]), self._mark(later)
            self.heat[mark].append(c.energy * (c.sign * part))
            if later == end or self.shared or mark == timeline.count:
                self.limits[mark, *kind].append(c.on)
            if self.gradual and self.shared:
                self.limits[~timeline.wrap(earlier), *kind].append(c.on)


def _follow(
    frame: Frame, vessel: CompiledVessel, capacity: Expr, first: Expr, exchanges: _Exchanges
) -> Expr:
    """Track the content through the exchanges, and return the last."""
    level, levels = first, {0: first}
    for mark in sorted(exchanges.marks | exchanges.heat.keys()):
        if mark in exchanges.heat:
            before, level = level, _content(frame, vessel, capacity)
            frame.model.equal(level, total([before, *exchanges.heat[mark]]))
        levels[mark] = level
    for (mark, sign, limit, _), ons in exchanges.limits.items():
        excess = levels[max(mark, ~mark)] - capacity * limit
        _keep_approach(frame, vessel, excess, sign, limit, total(ons))
    return level


def _keep_approach(
    frame: Frame, vessel: CompiledVessel, excess: Expr, sign: float, limit: float, on: Expr
) -> None:
    room = vessel.most * (vessel.span - limit if sign > 0 else limit)
    if room > 0:
        frame.model.at_most(excess * sign, (1 - on) * room)


def _limit_final_content(
    frame: Frame,
    vessel: CompiledVessel,
    capacity: Expr,
    last: Expr,
    connections: list[Connection[Option]],
) -> None:
    """After its last draw a vessel only warms. Implied, but it tightens the relaxation."""
    draws = [c for c in connections if c.sign < 0]
    if draws:
        used, limit = frame.model.binary(), min(c.limit for c in draws)
        for connection in draws:
            frame.model.at_most(connection.on, used)
        _keep_approach(frame, vessel, last - capacity * limit, -1.0, limit, used)
