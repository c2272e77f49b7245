"""Rule 6 in the continuous program: washes, reuse and tanks, with exact mixing (3.40–3.90).

Concentrations are upper limits: each balance says that a stream holds no more than its
concentration claims. A solution is then valid whether the concentrations are variables or held.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

from batchloom.model.algebra import INF, ZERO, Expr, total
from batchloom.model.mixing import Junction, Mixing, Quality
from batchloom.model.structure import Structure, TankState, Transfer, owner, set_fresh
from batchloom.model.tolerances import APART, DISTINCT, ROUNDING, SOLVER_NOISE
from batchloom.nlp.program import Event, Program
from batchloom.plant.tolerances import AMOUNT

Link = tuple[int | None, int | None, int | None]
"""A giver, a taker and a tank, of which one is absent."""
_Limits = Mapping[str, Expr]


@dataclass
class WaterVariables:
    """Fresh water by wash, flows by link, and each tank's amount and quality at time 0."""

    fresh: dict[int, Expr] = field(default_factory=dict)
    flows: dict[Link, Expr] = field(default_factory=dict)
    tanks: list[tuple[Expr, _Limits]] = field(default_factory=list)

    def read(self, program: Program, values: Sequence[float], into: Structure) -> Structure:
        """A structure with the solution's water, less the links that carry only noise."""
        trace = AMOUNT if program.freedom.exact else ROUNDING
        transfers = (
            Transfer(*link, amount)
            for link, flow in self.flows.items()
            if (amount := flow.at(values)) > trace * program.scale[flow.index]
        )
        tanks = (
            TankState(amount.at(values), {name: c.at(values) for name, c in quality.items()})
            for amount, quality in self.tanks
        )
        runs = [replace(run, fresh=0.0) for run in into.runs]
        for wash, fresh in self.fresh.items():
            set_fresh(runs, wash, fresh.at(values))
        return replace(into, runs=tuple(runs), transfers=tuple(transfers), tanks=tuple(tanks))


class _Stop(NamedTuple):
    """An instant at which a tank is filled or drawn on."""

    number: int
    event: Event
    inflows: list[tuple[int, Expr]]
    outflows: list[tuple[int, Expr]]


def add_water(program: Program) -> WaterVariables:
    """Give every wash enough water that is clean enough."""
    return _Network(program).build()


class _Network:
    def __init__(self, program: Program) -> None:
        self.program, self.plant = program, program.plant
        self.mixing = Mixing(self.plant, program.structure).follow()
        self.made = WaterVariables()
        self.planned = {transfer[:3]: transfer.amount for transfer in program.structure.transfers}
        self.outlets: dict[int, _Limits] = {}
        self.inflows: dict[int, list[tuple[Expr, _Limits]]] = defaultdict(list)
        self.outflows: dict[int, list[Expr]] = defaultdict(list)

    def build(self) -> WaterVariables:
        for junction in self.mixing.junctions if self.plant.problem.water.reuse else ():
            self._direct_links(junction)
        for number in range(len(self.plant.problem.water.tanks)):
            self._tank(number)
        for place in self.mixing.water:
            self._wash(place)
        left_over = self.plant.problem.water.effluent_price * self.plant.water_at_start
        self.program.earnings.append(total(self.made.fresh.values()) * -self.plant.water_price)
        self.program.earnings.append(Expr(-left_over))
        return self.made

    def _flows(self, links: list[Link]) -> Iterator[tuple[Link, Expr]]:
        """A variable for each of the links that may be used."""
        for link in links:
            if self.program.freedom.water_only or link in self.planned:
                most = min(self.mixing.washes[p].wash.max_water for p in link[:2] if p is not None)
                flow = self.program.near(self.planned.get(link, 0.0), 0.0, most)
                self.made.flows[link] = flow
                if link[0] is not None:
                    self.outflows[link[0]].append(flow)
                yield link, flow

    def _limits(self, quality: Quality) -> dict[str, Expr]:
        dirtiest = self.plant.dirtiest.items()
        return {name: self.program.factor(quality.get(name, 0.0), most) for name, most in dirtiest}

    def _outlet(self, place: int) -> _Limits:
        if place not in self.outlets:
            wash, quality = self.mixing.washes[place].wash, self.mixing.outlets[place]
            if wash.outlet is not None:
                self.outlets[place] = {name: Expr(value) for name, value in quality.items()}
            else:
                self.outlets[place] = self._limits(quality)
        return self.outlets[place]

    def _load(self, streams: list[tuple[Expr, _Limits]], name: str) -> Expr:
        return total(self.program.times(flow, limits.get(name, ZERO)) for flow, limits in streams)

    def _gives(self, place: int) -> Event:
        program = self.program
        return (
            program.changes[~place].end
            if place < 0
            else program.wrapped(program.batches[place].free)
        )

    def _takes(self, place: int) -> Event:
        program = self.program
        return (
            program.changes[~place].start
            if place < 0
            else program.wrapped(program.batches[place].release)
        )

    def _direct_links(self, junction: Junction) -> None:
        links: list[Link] = [(g, t, None) for g in junction.givers for t in junction.takers]
        for (giver, taker, _), flow in self._flows(links):
            assert giver is not None and taker is not None
            self.inflows[taker].append((flow, self._outlet(giver)))
            self.program.equal(self._gives(giver).time, self._takes(taker).time)

    def _wash(self, place: int) -> None:
        program, wash, streams = self.program, self.mixing.washes[place].wash, self.inflows[place]
        size = program.changes[~place].size if place < 0 else program.batches[place].size
        if wash.outlet is not None:
            program.at_most(total(self.outflows[place]), wash.max_water)
            return
        fresh = self.made.fresh[place] = program.near(
            self.mixing.washes[place].fresh, 0.0, wash.max_water
        )
        program.owned[owner(place)].append(fresh)
        water = fresh + total(flow for flow, _ in streams)
        program.between(wash.min_water or -INF, water, wash.max_water)
        program.at_most(total(self.outflows[place]), water)
        for name in self.plant.dirtiest:
            load = self._load(streams, name)
            if soil := wash.soils.get(name):
                if load.terms:
                    program.at_most(load, water * soil.max_inlet)
                load += size * soil.load_per_mass + soil.load
                program.at_most(load, water * soil.max_outlet)
            if place in self.outlets:
                program.at_most(load, program.times(water, self.outlets[place][name]))

    def _stops(self, tank: int) -> list[_Stop]:
        stops = []
        for number, junction in enumerate(self.mixing.junctions):
            given = self._flows([(giver, None, tank) for giver in junction.givers])
            taken = self._flows([(None, taker, tank) for taker in junction.takers])
            inflows = [(link[0] or 0, flow) for link, flow in given]
            outflows = [(link[1] or 0, flow) for link, flow in taken]
            events = [self._gives(p) for p, _ in inflows] + [self._takes(p) for p, _ in outflows]
            for one, other in pairwise(events):
                self.program.equal(one.time, other.time)
            if events:
                stops.append(_Stop(number, events[0], inflows, outflows))
        for stop, following in pairwise(stops):
            # At one instant, the later inflow would mix into the earlier outflow.
            gap = min(APART, max(DISTINCT, following.event.at - stop.event.at))
            mixes = bool(following.inflows and stop.outflows)
            self.program.at_least(following.event.time, stop.event.time + gap * mixes)
        return stops

    def _tank(self, number: int) -> None:
        program, start = self.program, self.mixing.start[number]
        capacity = self.plant.problem.water.tanks[number].capacity
        stops = self._stops(number)
        first_level = Expr(start.amount if not self.plant.cyclic else 0.0)
        first: _Limits = {name: Expr(value) for name, value in start.concentrations.items()}
        if self.plant.cyclic and stops:
            first_level = program.near(start.amount, 0.0, capacity)
            first = self._limits(start.concentrations)
            program.keep_in_lap(stops[0].event)
            program.keep_in_lap(stops[-1].event)
        level, limits = first_level, first
        for stop in stops:
            state = self.mixing.tanks[stop.number][number]
            streams = [(level, limits), *((flow, self._outlet(p)) for p, flow in stop.inflows)]
            full = total(amount for amount, _ in streams)
            if stop.inflows:
                limits = self._limits(state.concentrations)
                for name, limit in limits.items():
                    program.at_most(self._load(streams, name), program.times(full, limit))
            for taker, flow in stop.outflows:
                self.inflows[taker].append((flow, limits))
            level = program.near(state.amount, 0.0, capacity)
            program.equal(level, full - total(flow for _, flow in stop.outflows))
        if self.plant.cyclic:
            program.equal(level, first_level)
            for name, limit in first.items():
                program.at_most(
                    limits[name], limit + SOLVER_NOISE * self.plant.dirtiest.get(name, 0.0)
                )
        self.made.tanks.append((first_level, first))
