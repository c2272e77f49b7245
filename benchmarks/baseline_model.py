"""The plain time-indexed MILP that an engineer would write. It shares no code with the solver.

Sizes are continuous, the vessel is linear in its heat capacity and its content, and washes take
fresh water as soon as their batch ends. In a cycle, steps are counted modulo the length.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import product

from batchloom.plant import Material, Mode, Problem, Task, Temperatures, Vessel
from batchloom.plant.problem import KG_PER_MASS, KJ_PER_ENERGY
from benchmarks.milp import Milp, Terms


@dataclass
class Start:
    """A batch that may start at one step. `runs` and `size` are variables."""

    task: Task
    mode: Mode
    step: int
    steps: int
    runs: int
    size: int
    duty: Terms
    most_duty: float
    partners: Terms = field(default_factory=list)
    recovered: Terms = field(default_factory=list)


@dataclass
class VesselData:
    """A vessel's variables: its heat capacity, its content at each step, and its exchanges."""

    vessel: Vessel
    capacity: int
    contents: list[int]
    exchanges: list[tuple[Start, int]] = field(default_factory=list)


class GridModel:
    """The model of a problem over `steps` steps of `step` hours."""

    def __init__(self, problem: Problem, step: float, steps: int) -> None:
        self.problem, self.step, self.steps = problem, step, steps
        self.cyclic = problem.goal.cycle is not None
        measures = problem.measures
        self.energy_per_kj = KG_PER_MASS[measures.mass] / KJ_PER_ENERGY[measures.energy]
        self.milp = Milp()
        self.starts = [
            start for task in problem.tasks for mode in task.modes for start in self._at(task, mode)
        ]
        self.last_stock: dict[str, int] = {}
        self._units()
        self._stocks()
        self.matches = list(self._matches()) if problem.heat.direct else []
        self.stores = [self._vessel(vessel) for vessel in problem.heat.vessels]
        for start in self.starts:
            self._account(start)
            self._one_heat_partner(start)

    def _count(self, hours: float) -> int:
        return round(hours / self.step)

    def _wrap(self, step: int) -> int:
        return step % self.steps if self.cyclic else step

    def _occupied(self, mode: Mode) -> int:
        return self._count(mode.duration + (mode.wash.duration if mode.wash else 0))

    def _at(self, task: Task, mode: Mode) -> Iterator[Start]:
        if self._occupied(mode) > self.steps:
            return
        per_mass = mode.duty_per_mass + mode.duty_at_max_batch / mode.max_batch
        if side := task.cooling or task.heating:
            per_mass += side.cp * _span(side) * self.energy_per_kj
        most_duty = mode.duty + per_mass * mode.max_batch
        least = mode.max_batch / 100 if mode.min_batch is None else mode.min_batch
        for step in range(self.steps if self.cyclic else self.steps - self._occupied(mode) + 1):
            runs, size = self.milp.binary(), self.milp.variable(0, mode.max_batch)
            self.milp.require([(size, 1), (runs, -mode.max_batch)], upper=0)
            self.milp.require([(size, 1), (runs, -least)], lower=0)
            duty = [(runs, mode.duty), (size, per_mass)]
            yield Start(task, mode, step, self._count(mode.duration), runs, size, duty, most_duty)

    def _units(self) -> None:
        busy: dict[tuple[str, int], Terms] = defaultdict(list)
        for start in self.starts:
            for step in range(start.step, start.step + self._occupied(start.mode)):
                busy[start.mode.unit, self._wrap(step)].append((start.runs, 1))
        for terms in busy.values():
            self.milp.require(terms, upper=1)

    def _stocks(self) -> None:
        moves: dict[str, dict[int, Terms]] = defaultdict(lambda: defaultdict(list))
        for start in self.starts:
            for name, share in start.task.inputs.items():
                moves[name][start.step].append((start.size, -share))
            for name, share in start.task.outputs.items():
                ready = self._count(start.task.ready_after.get(name, start.mode.duration))
                moves[name][self._wrap(start.step + ready)].append((start.size, share))
        made = {name for task in self.problem.tasks for name in task.outputs}
        used = {name for task in self.problem.tasks for name in task.inputs}
        for material in self.problem.materials:
            if not material.unlimited and (not self.cyclic or material.name in made & used):
                self._stock(material, moves[material.name])

    def _stock(self, material: Material, moves: dict[int, Terms]) -> None:
        room = math.inf if material.capacity is None else material.capacity
        levels = [self.milp.variable(0, room) for _ in range(self.steps + (not self.cyclic))]
        for step, level in enumerate(levels):
            if step or self.cyclic:
                self.milp.require([*moves[step], (levels[step - 1], 1), (level, -1)], 0, 0)
            else:
                self.milp.require([*moves[0], (level, -1)], -material.initial, -material.initial)
        self.last_stock[material.name] = levels[-1]
        if orders := [order for order in self.problem.orders if order.material == material.name]:
            amount = sum(order.amount for order in orders)
            most = amount if any(order.exact for order in orders) else math.inf
            self.milp.require([(levels[-1], 1)], amount, most)

    def _matches(self) -> Iterator[tuple[Start, Start, int]]:
        hot_starts: dict[int, list[Start]] = defaultdict(list)
        cold_starts: dict[int, list[Start]] = defaultdict(list)
        for start in self.starts:
            if start.task.cooling or start.task.heating:
                (hot_starts if start.task.cooling else cold_starts)[start.step].append(start)
        for step in range(self.steps):
            for hot, cold in product(hot_starts[step], cold_starts[step]):
                shares = self._match_shares(hot, cold)
                if min(shares) > 0:
                    most = min(hot.most_duty * shares[0], cold.most_duty * shares[1])
                    _, energy = self._link(zip((hot, cold), shares, strict=True), most)
                    yield hot, cold, energy

    def _match_shares(self, hot: Start, cold: Start) -> list[float]:
        """The share of each batch's duty that the match may carry."""
        heat, cooling, heating = self.problem.heat, hot.task.cooling, cold.task.heating
        assert cooling and heating
        room = cooling.inlet - heating.inlet - heat.min_approach
        pair = (hot.task.name, cold.task.name)
        forbidden = any((f.hot_task, f.cold_task) == pair for f in heat.forbidden_matches)
        if room < 0 or forbidden or hot.mode.unit == cold.mode.unit:
            return [0.0, 0.0]
        shorter = min(hot.steps, cold.steps)
        return [
            (min(1, room / _span(side)) if _span(side) else 1)
            * (1 if heat.any_rate else shorter / start.steps)
            for start, side in ((hot, cooling), (cold, heating))
        ]

    def _link(self, sides: Iterable[tuple[Start, float]], most: float) -> tuple[int, int]:
        """Heat that saves each of these batches its utility, up to its share of its duty."""
        linked, energy = self.milp.binary(), self.milp.variable(0, most)
        self.milp.require([(energy, 1), (linked, -most)], upper=0)
        for start, share in sides:
            start.partners.append((linked, 1))
            start.recovered.append((energy, 1 / share))
            self.milp.earn([(energy, 1)], self._utility_price(start))
        return linked, energy

    def _vessel(self, vessel: Vessel) -> VesselData:
        per_mass = vessel.cp * self.energy_per_kj
        span = vessel.max_temperature - vessel.min_temperature
        capacity = self.milp.variable(vessel.min_mass * per_mass, vessel.max_mass * per_mass)
        store = VesselData(vessel, capacity, [self.milp.variable() for _ in range(self.steps + 1)])
        flows: list[Terms] = [[] for _ in range(self.steps)]
        connected: list[Terms] = [[] for _ in range(self.steps)]
        for start in self.starts:
            if start.task.cooling or start.task.heating:
                linked, energy = self._link([(start, 1)], start.most_duty)
                store.exchanges.append((start, energy))
                self._approach(store, start, linked)
                rate = (1 if start.task.cooling else -1) / start.steps
                for step in range(start.step, start.step + start.steps):
                    flows[self._wrap(step)].append((energy, rate))
                    connected[self._wrap(step)].append((linked, 1))
        for step, content in enumerate(store.contents):
            self.milp.require([(content, 1), (capacity, -span)], upper=0)
            if step:
                before = store.contents[step - 1]
                self.milp.require([*flows[step - 1], (before, 1), (content, -1)], 0, 0)
                self.milp.require(connected[step - 1], upper=vessel.connections or 1)
        self._vessel_ends(store)
        return store

    def _approach(self, store: VesselData, start: Start, linked: int) -> None:
        """With one connection the temperature moves one way, so only the end can bind."""
        vessel, side = store.vessel, start.task.cooling or start.task.heating
        assert side
        sign = 1 if start.task.cooling else -1
        outlet = side.inlet if side.outlet is None else side.outlet
        limit = outlet - sign * self.problem.heat.min_approach
        worst = vessel.max_temperature if start.task.cooling else vessel.min_temperature
        slack = max(0, sign * (worst - limit)) * vessel.max_mass * vessel.cp * self.energy_per_kj
        end = start.step + start.steps
        steps = range(start.step if (vessel.connections or 1) > 1 else end, end + 1)
        points = {step if step <= self.steps else step - self.steps for step in steps}
        if start.step < self.steps < end:
            points |= {0, self.steps}
        for point in sorted(points):
            level = (store.capacity, -sign * (limit - vessel.min_temperature))
            self.milp.require([(store.contents[point], sign), level, (linked, slack)], upper=slack)

    def _vessel_ends(self, store: VesselData) -> None:
        vessel, first, last = store.vessel, store.contents[0], store.contents[-1]
        if self.cyclic or (vessel.start_temperature is None and not vessel.free_start):
            steam, cooling = self.milp.variable(), self.milp.variable()
            self.milp.require([(last, 1), (steam, 1), (cooling, -1), (first, -1)], 0, 0)
            self.milp.earn([(steam, -1)], self.problem.heat.steam_price)
            self.milp.earn([(cooling, -1)], self.problem.heat.cooling_price)
        elif vessel.start_temperature is not None:
            rise = vessel.start_temperature - vessel.min_temperature
            self.milp.require([(first, 1), (store.capacity, -rise)], 0, 0)

    def _one_heat_partner(self, start: Start) -> None:
        if start.partners:
            self.milp.require([*start.partners, (start.runs, -1)], upper=0)
            self.milp.require([*start.recovered, *((v, -w) for v, w in start.duty)], upper=0)

    def _account(self, start: Start) -> None:
        prices = {material.name: material.price for material in self.problem.materials}
        task, mode, water = start.task, start.mode, self.problem.water
        value = sum(prices[name] * share for name, share in task.outputs.items())
        value -= sum(prices[name] * share for name, share in task.inputs.items())
        self.milp.earn([(start.size, value - mode.cost_per_mass), (start.runs, -mode.cost)], 1)
        self.milp.earn(start.duty, -self._utility_price(start))
        if mode.wash and mode.wash.contaminants:
            most = mode.wash.max_water
            fresh = self.milp.variable(0, math.inf if most is None else most)
            self.milp.earn([(fresh, -1)], water.fresh_price + water.effluent_price)
            grams_per_ppm = KG_PER_MASS[self.problem.measures.mass] / 1000
            for dirt in mode.wash.contaminants:
                load = [(start.runs, dirt.load), (start.size, dirt.load_per_mass)]
                self.milp.require([*load, (fresh, -dirt.max_outlet * grams_per_ppm)], upper=0)

    def _utility_price(self, start: Start) -> float:
        heat = self.problem.heat
        return heat.cooling_price if start.task.cooling else heat.steam_price


def _span(side: Temperatures) -> float:
    return 0.0 if side.outlet is None else abs(side.inlet - side.outlet)
