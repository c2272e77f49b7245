"""Follows a structure's water through its washes and tanks, to find the concentrations."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from batchloom.model.plant import CompiledPlant
from batchloom.model.sequence import WashAt, wet_washes
from batchloom.model.structure import Structure, TankState, Transfer, instants, lap_of, set_fresh
from batchloom.model.tolerances import EXACT_NOISE, ROUNDING
from batchloom.model.tuning import SOLVERS

Quality = Mapping[str, float]


@dataclass
class Junction:
    """The washes that end, and those that start, at one instant; and the same for treatments."""

    at: float
    givers: list[int] = field(default_factory=list)
    takers: list[int] = field(default_factory=list)
    treated: list[int] = field(default_factory=list)
    treating: list[int] = field(default_factory=list)


def _junctions(
    plant: CompiledPlant, structure: Structure, washes: dict[int, WashAt]
) -> list[Junction]:
    """The instants at which water can move, in order."""
    events = []
    for place, each in washes.items():
        events.append((each.end, place, "givers"))
        if each.wash.outlet is None:
            events.append((each.start, place, "takers"))
    for place, treatment in enumerate(structure.treatments):
        events.append((treatment.end, place, "treated"))
        if not treatment.under_way:
            events.append((treatment.start, place, "treating"))
    times = [time for time, _, _ in events]
    if plant.cyclic:
        times = [time - lap_of(time, structure.length) * structure.length for time in times]
    found = []
    for group in instants(times):
        found.append(Junction(times[group[0]]))
        for _, place, role in (events[member] for member in group):
            getattr(found[-1], role).append(place)
    return found


def _mix(streams: Iterable[tuple[float, Quality]]) -> tuple[float, dict[str, float]]:
    """The water in some streams, and the load (ppm × mass) of each contaminant."""
    water, loads = 0.0, defaultdict[str, float](float)
    for amount, quality in streams:
        water += amount
        for name, concentration in quality.items():
            loads[name] += amount * concentration
    return water, loads


def _pour(tanks: list[TankState], tank: int, amount: float, quality: Quality) -> None:
    water, loads = _mix([tanks[tank], (amount, quality)])
    if water > 0:
        tanks[tank] = TankState(water, {name: load / water for name, load in loads.items()})


def _draw(tanks: list[TankState], tank: int, amount: float) -> None:
    tanks[tank] = tanks[tank]._replace(amount=max(0.0, tanks[tank].amount - amount))


class Mixing:
    """The water in each wash and treatment with its outlet, and each tank after each junction."""

    def __init__(self, plant: CompiledPlant, structure: Structure) -> None:
        self.plant, self.structure = plant, structure
        self.washes = wet_washes(plant, structure)
        self.junctions = _junctions(plant, structure, self.washes)
        self.water: dict[int, float] = {}
        self.outlets: dict[int, Quality] = {}
        self.treats = [treatment.amount for treatment in structure.treatments]
        self.regenerators = [plant.regenerators[t.regenerator] for t in structure.treatments]
        self.cleaned: list[Quality] = [
            each.given.running.outlet if each.given.running and treatment.under_way else {}
            for each, treatment in zip(self.regenerators, structure.treatments, strict=True)
        ]
        self.tanks: list[list[TankState]] = []
        self.start = list(structure.tanks)
        self.inflows: dict[int, list[Transfer]] = defaultdict(list)
        self.deposits: dict[int | None, list[Transfer]] = defaultdict(list)
        for transfer in structure.transfers:
            if transfer.taker is None:
                self.deposits[transfer.giver].append(transfer)
            else:
                self.inflows[transfer.taker].append(transfer)
        for place in (place for junction in self.junctions for place in junction.givers):
            wash, _, _, size, fresh = self.washes[place]
            planned = fresh + sum(transfer.amount for transfer in self.inflows[place])
            self.water[place] = max(min(planned, wash.max_water), wash.least_water(size))
            self.outlets[place] = wash.concentrations(size, self.water[place])

    def follow(self) -> Mixing:
        """Work out the concentrations; in a cycle, lap after lap until they repeat."""
        for _ in range(SOLVERS.mixing_laps if self.plant.cyclic else 1):
            before, tanks, self.tanks = [*self.outlets.values(), *self.cleaned], self.start, []
            for junction in self.junctions:
                tanks = self._pass(junction, tanks)
                self.tanks.append(tanks)
            if not self.plant.cyclic:
                break
            self.start = [
                TankState(first.amount, last.concentrations)
                for first, last in zip(self.start, tanks, strict=True)
            ]
            changes = (
                abs(value - old.get(name, 0.0))
                for old, outlet in zip(before, [*self.outlets.values(), *self.cleaned], strict=True)
                for name, value in outlet.items()
            )
            if max(changes, default=0.0) < ROUNDING:
                break
        return self

    def mended(self) -> Structure:
        """The structure with fresh water in place of any reuse that is missing or too dirty.

        A treatment goes where its water is not there, or has no room afterwards.
        """
        tanks, overflowing = self.start, set[int]()
        for junction in self.junctions:
            for pass_through in (True, False):
                self._limit_to_supply(junction, tanks, pass_through)
                after = self._pass(junction, tanks, mend=True)
                if not (full := self._overfull(after)):
                    break
            for place in (p for p in junction.treated if self.regenerators[p].target in full):
                overflowing.add(place)
                _draw(after, self.regenerators[place].target, self.treats[place])
            tanks = after
        planned = list(enumerate(self.structure.treatments))
        if overflowing:
            others = tuple(each for place, each in planned if place not in overflowing)
            return Mixing(self.plant, replace(self.structure, treatments=others)).mended()
        runs = list(self.structure.runs)
        for place in (place for junction in self.junctions for place in junction.takers):
            reused = sum(transfer.amount for transfer in self.inflows[place])
            set_fresh(runs, place, max(0.0, self.water[place] - reused))
        lists = [*self.inflows.values(), *self.deposits.values()]
        return replace(
            self.structure,
            runs=tuple(runs),
            transfers=tuple(t for transfers in lists for t in transfers if t.amount > 0),
            treatments=tuple(each for place, each in planned if self.treats[place]),
        )

    def _overfull(self, states: list[TankState]) -> set[int]:
        tanks = enumerate(self.plant.problem.water.tanks)
        return {n for n, tank in tanks if states[n].amount > tank.capacity * (1 + ROUNDING)}

    def _pass(
        self, junction: Junction, before: list[TankState], mend: bool = False
    ) -> list[TankState]:
        """One instant: the tanks' inflows mix in, and then the washes take their water."""
        tanks = list(before)
        for place in junction.treated:
            _pour(tanks, self.regenerators[place].target, self.treats[place], self.cleaned[place])
        for giver in junction.givers:
            for _, _, tank, amount in self.deposits[giver]:
                assert tank is not None
                _pour(tanks, tank, amount, self.outlets[giver])
        for taker in junction.takers:
            self._run_wash(taker, tanks, mend)
            for _, _, tank, amount in self.inflows[taker]:
                if tank is not None:
                    _draw(tanks, tank, amount)
        for place in junction.treating:
            regenerator = self.regenerators[place]
            level, quality = tanks[regenerator.source]
            if mend and level < self.treats[place] * (1 - EXACT_NOISE):
                self.treats[place] = 0.0
            self.cleaned[place] = regenerator.cleaned(quality)
            _draw(tanks, regenerator.source, self.treats[place])
        return tanks

    def _run_wash(self, place: int, tanks: list[TankState], mend: bool) -> None:
        wash, water = self.washes[place].wash, self.water[place]
        _, loads = _mix(
            (amount, self.outlets[giver] if giver is not None else tanks[tank or 0].concentrations)
            for giver, _, tank, amount in self.inflows[place]
        )
        own = wash.concentrations(self.washes[place].size, water)
        keep = 1.0
        for name, soil in wash.soils.items() if mend else ():
            allowed = max(0.0, min(soil.max_inlet, soil.max_outlet - own.get(name, 0.0))) * water
            if loads.get(name, 0.0) > allowed + EXACT_NOISE * soil.max_outlet * water:
                keep = min(keep, allowed / loads[name])
        if keep < 1:
            self.inflows[place] = [t._replace(amount=t.amount * keep) for t in self.inflows[place]]
        for name, load in loads.items() if water > 0 else ():
            own[name] = own.get(name, 0.0) + keep * load / water
        self.outlets[place] = own

    def _limit_to_supply(
        self, junction: Junction, tanks: list[TankState], pass_through: bool
    ) -> None:
        """Cut an instant's transfers down to what givers and tanks have, and tanks can hold."""
        left: dict[int | None, float] = {giver: self.water[giver] for giver in junction.givers}
        levels = [tank.amount for tank in tanks]
        room = [tank.capacity for tank in self.plant.problem.water.tanks]
        for place in junction.treated:
            levels[self.regenerators[place].target] += self.treats[place]
        for place in junction.treating if pass_through else ():
            room[self.regenerators[place].source] += self.treats[place]
        for taker in junction.takers:
            for position, transfer in enumerate(self.inflows[taker]):
                if transfer.tank is None:
                    amount = min(transfer.amount, left.get(transfer.giver, 0.0))
                    left[transfer.giver] = left.get(transfer.giver, 0.0) - amount
                    self.inflows[taker][position] = transfer._replace(amount=amount)
                elif pass_through:
                    room[transfer.tank] += transfer.amount
        for giver in junction.givers:
            for position, transfer in enumerate(self.deposits[giver]):
                tank = transfer.tank or 0
                amount = max(0.0, min(transfer.amount, left[giver], room[tank] - levels[tank]))
                left[giver] -= amount
                levels[tank] += amount
                self.deposits[giver][position] = transfer._replace(amount=amount)
        self._limit_draws(junction, levels)

    def _limit_draws(self, junction: Junction, levels: list[float]) -> None:
        for taker in junction.takers:
            for position, transfer in enumerate(self.inflows[taker]):
                if transfer.tank is not None:
                    amount = min(transfer.amount, levels[transfer.tank])
                    levels[transfer.tank] -= amount
                    self.inflows[taker][position] = transfer._replace(amount=amount)
