"""Rule 6 in the master: washes, reuse and tanks, made linear by assuming each source's quality.

A search assumes what a source holds in the structure being improved, or else its outlet on fresh
water. A proof assumes the cleanest that it could be. The continuous stage then mixes exactly.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache

from batchloom.model.algebra import Expr, total
from batchloom.model.mixing import Mixing, Quality
from batchloom.model.recipes import Cleaning
from batchloom.scheduler.masters.linear.frame import Frame
from batchloom.scheduler.masters.linear.timeline import Flow, Moment, Release

_SOURCES = 6
"""How many direct sources a search offers to each wash."""


@dataclass(eq=False)
class Washing:
    """The releases of one recipe that wash at the same time."""

    recipe: int
    wash: Cleaning
    begin: Moment
    finish: Moment
    releases: list[Release] = field(default_factory=list)
    quality: Quality = field(default_factory=dict)
    fresh: Expr = field(default_factory=Expr)
    inflows: list[tuple[Expr, Quality]] = field(default_factory=list)
    outflows: list[Expr] = field(default_factory=list)
    origin: int | None = None


Pipe = tuple[Washing | None, Washing | None, int | None, Expr]
"""A giver, a taker and a tank, of which one is absent, and the flow."""


@dataclass
class WaterModel:
    """The washes, the flows between them, and each tank's level at time 0."""

    washings: list[Washing]
    pipes: list[Pipe] = field(default_factory=list)
    tanks: list[Expr] = field(default_factory=list)


def add_water(frame: Frame, releases: list[Release]) -> WaterModel:
    """Give every wash enough water that is clean enough."""
    plant, water = frame.plant, frame.plant.problem.water
    made = WaterModel(_washings(frame, releases))
    made.tanks = [Expr(0.0 if plant.cyclic else tank.start_amount) for tank in water.tanks]
    if plant.recycles_water and frame.scope.water:
        base = frame.timeline.base
        mixing = Mixing(plant, base).follow() if base and not frame.scope.proof else None
        _assume_qualities(frame, made.washings, mixing)
        if water.reuse:
            made.pipes += _direct_links(frame, made.washings)
        for number in range(len(water.tanks)):
            _tank(frame, number, made, mixing)
    for giver, _, _, flow in made.pipes:
        if giver:
            giver.outflows.append(flow)
    loads = [_wash(frame, washing) for washing in made.washings]
    fresh = total(washing.fresh for washing in made.washings)
    for name, most in plant.dirtiest.items() if made.pipes and frame.scope.proof else ():
        # Whatever the reuse, all that is washed out has to leave in the effluent.
        washed_out = total(load[name] for load in loads if name in load)
        frame.model.at_most(washed_out, (fresh + plant.water_at_start) * most)
    frame.earnings.append(fresh * -plant.water_price - water.effluent_price * plant.water_at_start)
    return made


def _washings(frame: Frame, releases: list[Release]) -> list[Washing]:
    found: dict[tuple[int, Moment, Moment], Washing] = {}
    for release in releases:
        recipe = frame.plant.recipes[release.recipe]
        if recipe.wash and recipe.wet:
            key = release.recipe, release.begin, release.finish
            washing = found.setdefault(key, Washing(key[0], recipe.wash, key[1], key[2]))
            washing.releases.append(release)
            if release.origin is not None:
                washing.origin = release.origin
    return list(found.values())


def _assume_qualities(frame: Frame, washings: list[Washing], mixing: Mixing | None) -> None:
    @cache
    def on_fresh_water(number: int) -> Quality:
        recipe = frame.plant.recipes[number]
        assert recipe.wash is not None
        if frame.scope.proof:
            return recipe.wash.concentrations(recipe.min_size, recipe.wash.max_water)
        return recipe.wash.concentrations(recipe.max_size, recipe.wash.least_water(recipe.max_size))

    givers = {transfer.giver for transfer in mixing.structure.transfers} if mixing else set()
    for washing in washings:
        washing.quality = on_fresh_water(washing.recipe)
        if mixing and washing.origin is not None and washing.origin in givers:
            washing.quality = mixing.outlets[washing.origin]


def _usable(quality: Quality, wash: Cleaning) -> float:
    """The largest share of a wash's water that may have this quality."""
    if wash.outlet is not None:
        return 0.0
    limits = (s.max_inlet / quality[k] for k, s in wash.soils.items() if quality.get(k, 0.0) > 0)
    return min([1.0, *limits])


def _direct_links(frame: Frame, washings: list[Washing]) -> Iterator[Pipe]:
    timeline, base = frame.timeline, frame.timeline.base
    by_origin = {washing.origin: washing for washing in washings if washing.origin is not None}
    before = defaultdict(list)
    for transfer in base.transfers if base else ():
        if transfer.giver in by_origin and transfer.taker in by_origin:
            before[by_origin[transfer.taker]].append(by_origin[transfer.giver])
    ending = defaultdict(list)
    for washing in washings:
        for point in timeline.neighbours(washing.finish.point, after_wash=True):
            ending[point].append(washing)
    gates: dict[tuple[Moment, Moment], list[Expr]] = defaultdict(list)
    for taker in washings:
        unit = frame.plant.recipes[taker.recipe].unit
        shares = {
            giver: _usable(giver.quality, taker.wash)
            for giver in ending[timeline.wrap(taker.begin.point)]
            if frame.plant.recipes[giver.recipe].unit != unit
        }
        givers = [giver for giver, share in shares.items() if share > 0]
        if len(givers) > _SOURCES and not frame.scope.proof:
            givers.sort(key=lambda g: -shares[g] * frame.random.random() - (g.origin is not None))
            del givers[_SOURCES:]
        for giver in dict.fromkeys(givers + before[taker]):
            most = min(giver.wash.max_water, taker.wash.max_water)
            flow = frame.model.variable(0.0, most)
            gates[giver.finish, taker.begin].append(flow * (1 / most))
            taker.inflows.append((flow, giver.quality))
            yield giver, taker, None, flow
    for (finish, begin), flows in gates.items():
        timeline.coincide(finish, begin, timeline.gate(total(flows), 1.0))


def _tank(frame: Frame, number: int, made: WaterModel, mixing: Mixing | None) -> None:
    tank, timeline, model = frame.plant.problem.water.tanks[number], frame.timeline, frame.model
    grade, admitted = _grade(frame, number, made.washings, mixing)
    gives, takes = [], []
    for washing in made.washings:
        most = washing.wash.max_water
        if washing in admitted:
            flow = model.variable(0.0, most)
            gives.append(Flow(washing.finish, flow, timeline.gate(flow, most), most, False))
            made.pipes.append((washing, None, number, flow))
        if _usable(grade, washing.wash) > 0:
            flow = model.variable(0.0, most)
            takes.append(Flow(washing.begin, flow, timeline.gate(flow, most), most, False))
            washing.inflows.append((flow, grade))
            made.pipes.append((None, washing, number, flow))
    if frame.plant.cyclic:
        made.tanks[number] = model.variable(0.0, tank.capacity)
    final = frame.keep_level(made.tanks[number], gives, takes, tank.capacity)
    if frame.plant.cyclic:
        model.equal(final, made.tanks[number])


def _grade(
    frame: Frame, number: int, washings: list[Washing], mixing: Mixing | None
) -> tuple[Quality, set[Washing]]:
    """The quality assumed for a tank, and the washes that may fill it."""
    tank, names = frame.plant.problem.water.tanks[number], frame.plant.dirtiest
    held = [tank.start_concentration] if tank.start_amount and not frame.plant.cyclic else []
    qualities = [washing.quality for washing in washings]
    if frame.scope.proof or not washings:
        cleanest = {k: min((q.get(k, 0.0) for q in qualities + held), default=0.0) for k in names}
        return cleanest, set(washings)
    used = [t for t in mixing.structure.transfers if t.tank == number] if mixing else []
    fillers = {transfer.giver for transfer in used if transfer.giver is not None}
    if mixing and any(t.taker is not None for t in used) and frame.random.random() < 0.7:
        drawn = {t.taker: t.amount for t in used if t.taker is not None}
        draws = [
            (drawn[taker], tanks[number].concentrations)
            for junction, tanks in zip(mixing.junctions, mixing.tanks, strict=True)
            for taker in junction.takers
            if taker in drawn
        ]
        water = sum(drawn.values())
        grade = {k: sum(amount * q.get(k, 0.0) for amount, q in draws) / water for k in names}
    else:
        kinds = list({washing.recipe: washing for washing in washings}.values())
        uses = [sum(_usable(g.quality, t.wash) * t.wash.max_water for t in kinds) for g in kinds]
        source = frame.random.choices(kinds, [use**3 + 1e-12 for use in uses])[0]
        grade = {k: max(q.get(k, 0.0) for q in [source.quality, *held]) for k in names}
        fillers = set()
    clean = (
        w for w in washings if all(v <= grade.get(k, 0.0) * 1.001 for k, v in w.quality.items())
    )
    return grade, {*clean, *(washing for washing in washings if washing.origin in fillers)}


def _wash(frame: Frame, washing: Washing) -> dict[str, Expr]:
    """State a wash's limits. Returns what it picks up of each contaminant."""
    model, wash = frame.model, washing.wash
    on = total(release.on for release in washing.releases)
    if wash.outlet is not None:
        model.at_most(total(washing.outflows), on * wash.max_water)
        return {}
    size = total(release.size for release in washing.releases)
    loads = {name: on * s.load + size * s.load_per_mass for name, s in wash.soils.items()}
    if not washing.inflows and not washing.outflows:
        washing.fresh = _fresh_only(frame, washing, loads)
        return loads
    washing.fresh = model.variable(0.0, wash.max_water)
    water = total([washing.fresh, *(flow for flow, _ in washing.inflows)])
    model.at_most(water, on * wash.max_water)
    if washing.outflows:
        model.at_most(total(washing.outflows), water)
    for name, soil in wash.soils.items():
        brought = total(flow * quality.get(name, 0.0) for flow, quality in washing.inflows)
        if any(quality.get(name, 0.0) > soil.max_inlet for _, quality in washing.inflows):
            model.at_most(brought, water * soil.max_inlet)
        model.at_most(brought + loads[name], water * soil.max_outlet)
    return loads


def _fresh_only(frame: Frame, washing: Washing, loads: dict[str, Expr]) -> Expr:
    """The water of a wash on its own; without a variable where one contaminant always decides."""
    wash, recipe = washing.wash, frame.plant.recipes[washing.recipe]
    sizes = recipe.min_size, recipe.max_size
    if wash.least_water(recipe.max_size) <= wash.max_water:
        for name, soil in wash.soils.items():
            needs = ((soil.load + soil.load_per_mass * size) / soil.max_outlet for size in sizes)
            if list(needs) == [wash.least_water(size) for size in sizes]:
                return loads[name] * (1 / soil.max_outlet)
    fresh = frame.model.variable(0.0, wash.max_water)
    for name, soil in wash.soils.items():
        frame.model.at_most(loads[name], fresh * soil.max_outlet)
    return fresh
