"""Rules 6 and 10 in the continuous program: water, with exact mixing (3.40–3.90).

Concentrations are upper limits: each balance says that a stream holds no more than its
concentration claims. A solution is then valid whether the concentrations are variables or held.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise, product
from typing import NamedTuple

from batchloom.model.algebra import INF, ZERO, Expr, total
from batchloom.model.mixing import Junction, Mixing, Quality
from batchloom.model.structure import (
    Structure,
    TankState,
    Transfer,
    Treatment,
    lap_of,
    owner,
    set_fresh,
)
from batchloom.model.tolerances import APART, DISTINCT, ESTIMATE_NOISE, ROUNDING, SOLVER_NOISE
from batchloom.nlp.program import Event, Program
from batchloom.nlp.regenerators import TreatmentVariables, add_treatments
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
    treatments: list[TreatmentVariables] = field(default_factory=list)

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
        return replace(
            into,
            runs=tuple(runs),
            transfers=tuple(transfers),
            tanks=tuple(tanks),
            treatments=tuple(self._treatments(program, values, trace)),
        )

    def _treatments(
        self, program: Program, values: Sequence[float], trace: float
    ) -> Iterator[Treatment]:
        length = program.length.at(values)
        for old, new in zip(program.structure.treatments, self.treatments, strict=True):
            start, end = new.start.time.at(values), new.end.time.at(values)
            found = old._replace(start=start, end=end, amount=new.amount.at(values))
            if found.amount > trace * program.magnitude(new.amount):
                yield found.shifted(-lap_of(start, length) * length if program.plant.cyclic else 0)


class _Stop(NamedTuple):
    """An instant at which a tank is filled or drawn on, by washes and by treatments.

    Where its `events` may come `apart`, all that flows in must fit before any flows out.
    """

    number: int
    events: list[Event]
    inflows: list[tuple[Expr, _Limits]]
    outflows: list[tuple[int, Expr]]
    treating: list[int]
    apart: bool


def add_water(program: Program) -> WaterVariables:
    """Give every wash enough water that is clean enough."""
    return _Network(program).build()


class _Network:
    def __init__(self, program: Program) -> None:
        self.program, self.plant = program, program.plant
        self.mixing = Mixing(self.plant, program.structure).follow()
        self.made = WaterVariables(treatments=add_treatments(program))
        self.cleaned = [
            {name: Expr(ppm) for name, ppm in ppms.items()}
            if each.under_way
            else self._limits(ppms)
            for each, ppms in zip(program.structure.treatments, self.mixing.cleaned, strict=True)
        ]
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

    def _most_load(self, water: Expr, limit: Expr) -> Expr:
        """With a margin, or a stream that is dirtier only by rounding could not flow at all."""
        return self.program.times(water, limit) * (1 + ROUNDING)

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
                program.at_most(load, self._most_load(water, self.outlets[place][name]))

    def _stop(self, tank: int, number: int, junction: Junction) -> _Stop:
        program, runs, own = self.program, self.made.treatments, self.mixing.regenerators
        given = [(k[0] or 0, f) for k, f in self._flows([(g, None, tank) for g in junction.givers])]
        taken = [(k[1] or 0, f) for k, f in self._flows([(None, t, tank) for t in junction.takers])]
        washes = [self._gives(p) for p, _ in given] + [self._takes(p) for p, _ in taken]
        treated = [place for place in junction.treated if own[place].target == tank]
        treating = [place for place in junction.treating if own[place].source == tank]
        ends = [program.wrapped(runs[place].end) for place in treated]
        starts = [program.wrapped(runs[place].start) for place in treating]
        inflows = [(flow, self._outlet(place)) for place, flow in given]
        inflows += [(runs[place].amount, self.cleaned[place]) for place in treated]
        # A treatment is tied to an instant only where water must pass straight through the tank.
        before = (self.mixing.tanks[number - 1] if number else self.mixing.start)[tank].amount
        full = before + sum(program.guess(flow) for flow, _ in inflows)
        fits = full <= self.plant.problem.water.tanks[tank].capacity * (1 + ESTIMATE_NOISE)
        apart = bool(ends or starts) and (fits or not (taken or starts))
        for one, other in pairwise(washes if apart else washes + ends + starts):
            program.equal(one.time, other.time)
        for one, other in product(ends + washes[:1], washes[:1] + starts) if apart else ():
            program.at_most(one.time, other.time)
        return _Stop(number, [*washes[:1], *ends, *starts], inflows, taken, treating, apart)

    def _stops(self, tank: int) -> list[_Stop]:
        junctions = enumerate(self.mixing.junctions)
        stops = [stop for n, each in junctions if (stop := self._stop(tank, n, each)).events]
        for stop, following in pairwise(stops):
            # At one instant, the later inflow would mix into the earlier outflow.
            mixes = bool(following.inflows and (stop.outflows or stop.treating))
            for one, other in product(stop.events, following.events):
                gap = min(APART, max(DISTINCT, other.at - one.at))
                self.program.at_least(other.time, one.time + gap * mixes)
        return stops

    def _treat(self, place: int, limits: _Limits) -> Expr:
        """Clean what a tank holds, and return how much is taken."""
        for name, cleaned in self.cleaned[place].items():
            left = limits.get(name, ZERO) * self.mixing.regenerators[place].left(name)
            self.program.at_most(left, cleaned + SOLVER_NOISE * self.plant.dirtiest[name])
        return self.made.treatments[place].amount

    def _tank(self, number: int) -> None:
        program, start = self.program, self.mixing.start[number]
        capacity = self.plant.problem.water.tanks[number].capacity
        stops = self._stops(number)
        first_level = Expr(start.amount if not self.plant.cyclic else 0.0)
        first: _Limits = {name: Expr(value) for name, value in start.concentrations.items()}
        if self.plant.cyclic and stops:
            first_level = program.near(start.amount, 0.0, capacity)
            first = self._limits(start.concentrations)
            for event in stops[0].events + stops[-1].events:
                program.keep_in_lap(event)
        level, limits = first_level, first
        for stop in stops:
            state = self.mixing.tanks[stop.number][number]
            streams = [(level, limits), *stop.inflows]
            full = total(amount for amount, _ in streams)
            if stop.inflows:
                limits = self._limits(state.concentrations)
                for name, limit in limits.items():
                    program.at_most(self._load(streams, name), self._most_load(full, limit))
            for taker, flow in stop.outflows:
                self.inflows[taker].append((flow, limits))
            if stop.apart:
                program.at_most(full, capacity)
            drawn = [flow for _, flow in stop.outflows]
            drawn += [self._treat(place, limits) for place in stop.treating]
            level = program.near(state.amount, 0.0, capacity)
            program.equal(level, full - total(drawn))
        if self.plant.cyclic:
            program.equal(level, first_level)
            for name, limit in first.items():
                program.at_most(
                    limits[name], limit + SOLVER_NOISE * self.plant.dirtiest.get(name, 0.0)
                )
        self.made.tanks.append((first_level, first))
