"""Rule 6 in the master: washes, reuse and tanks, made linear by assuming each source's quality.

A search assumes what a source holds in the structure being improved, or else its outlet on fresh
water. A proof assumes the cleanest that it could be. The continuous stage then mixes exactly.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from batchloom.model.algebra import Expr, total
from batchloom.model.mixing import Mixing
from batchloom.scheduler.masters.grades import cleanest_grade, pick_grade
from batchloom.scheduler.masters.linear.frame import Frame
from batchloom.scheduler.masters.linear.timeline import Flow, Moment, Release
from batchloom.scheduler.masters.washing import (
    Washing,
    assume_qualities,
    limit_wash,
    usable,
)
from batchloom.scheduler.tuning.masters import MASTERS


@dataclass(eq=False, kw_only=True)
class TimedWashing(Washing):
    """The releases of one recipe that wash at the same time."""

    begin: Moment
    finish: Moment
    releases: list[Release] = field(default_factory=list)


Pipe = tuple[TimedWashing | None, TimedWashing | None, int | None, Expr]
"""A giver, a taker and a tank, of which one is absent, and the flow."""


@dataclass
class WaterModel:
    """The washes, the flows between them, and each tank's level at time 0."""

    washings: list[TimedWashing]
    pipes: list[Pipe] = field(default_factory=list)
    tanks: list[Expr] = field(default_factory=list)


def add_water(frame: Frame, releases: list[Release]) -> WaterModel:
    """Give every wash enough water that is clean enough."""
    plant, water = frame.plant, frame.plant.problem.water
    made = WaterModel(_washings(frame, releases))
    made.tanks = [Expr(0.0 if plant.cyclic else tank.start_amount) for tank in water.tanks]
    if plant.recycles_water and frame.scope.water:
        _recycle(frame, made)
    loads = [limit_wash(frame.model, washing) for washing in made.washings]
    fresh = total(washing.fresh for washing in made.washings)
    for name, most in plant.dirtiest.items() if made.pipes and frame.scope.proof else ():
        # Whatever the reuse, all that is washed out has to leave in the effluent.
        washed_out = total(load[name] for load in loads if name in load)
        frame.model.at_most(washed_out, (fresh + plant.water_at_start) * most)
    frame.earnings.append(fresh * -plant.water_price - water.effluent_price * plant.water_at_start)
    return made


def _recycle(frame: Frame, made: WaterModel) -> None:
    """The pipes between washes, and to and from tanks."""
    plant, base = frame.plant, frame.timeline.base
    mixing = Mixing(plant, base).follow() if base and not frame.scope.proof else None
    assume_qualities(made.washings, mixing, cleanest=frame.scope.proof)
    if plant.problem.water.reuse:
        made.pipes += _direct_links(frame, made.washings)
    for number in range(len(plant.problem.water.tanks)):
        _tank(frame, number, made, mixing)
    for giver, _, _, flow in made.pipes:
        if giver:
            giver.outflows.append(flow)


def _washings(frame: Frame, releases: list[Release]) -> list[TimedWashing]:
    found: dict[tuple[int, Moment, Moment], TimedWashing] = {}
    for release in releases:
        recipe = frame.plant.recipes[release.recipe]
        if recipe.wash and recipe.wet:
            key = release.recipe, release.begin, release.finish
            if key not in found:
                found[key] = TimedWashing(
                    sizes=(recipe.min_size, recipe.max_size),
                    wash=recipe.wash,
                    begin=key[1],
                    finish=key[2],
                )
            washing = found[key]
            washing.on, washing.size = washing.on + release.on, washing.size + release.size
            washing.releases.append(release)
            if release.origin is not None:
                washing.origin = release.origin
    return list(found.values())


def _direct_links(frame: Frame, washings: list[TimedWashing]) -> Iterator[Pipe]:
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
    indicators: dict[tuple[Moment, Moment], list[Expr]] = defaultdict(list)
    for taker in washings:
        givers = _sources(frame, taker, ending[timeline.wrap(taker.begin.point)])
        for giver in dict.fromkeys(givers + before[taker]):
            most = min(giver.wash.max_water, taker.wash.max_water)
            flow = frame.model.variable(0.0, most)
            indicators[giver.finish, taker.begin].append(flow * (1 / most))
            taker.inflows.append((flow, giver.quality))
            yield giver, taker, None, flow
    for (finish, begin), flows in indicators.items():
        timeline.coincide(finish, begin, timeline.indicator(total(flows), 1.0))


def _sources(frame: Frame, taker: TimedWashing, ending: list[TimedWashing]) -> list[TimedWashing]:
    """The washes in other units whose water a wash can use; for a search, only the likeliest."""
    recipes = frame.plant.recipes
    unit = recipes[taker.releases[0].recipe].unit
    shares = {
        giver: usable(giver.quality, taker.wash)
        for giver in ending
        if recipes[giver.releases[0].recipe].unit != unit
    }
    givers = [giver for giver, share in shares.items() if share > 0]
    if len(givers) > MASTERS.linear_sources and not frame.scope.proof:
        givers.sort(key=lambda g: -shares[g] * frame.random.random() - (g.origin is not None))
        del givers[MASTERS.linear_sources :]
    return givers


def _tank(frame: Frame, number: int, made: WaterModel, mixing: Mixing | None) -> None:
    tank, timeline, model = frame.plant.problem.water.tanks[number], frame.timeline, frame.model
    grade, admitted = (
        cleanest_grade(frame.plant, number, made.washings),
        set[Washing](made.washings),
    )
    if made.washings and not frame.scope.proof:
        grade, admitted = pick_grade(frame.plant, number, made.washings, mixing, frame.random)
    gives, takes = [], []
    for washing in made.washings:
        most = washing.wash.max_water
        if washing in admitted:
            flow = model.variable(0.0, most)
            gives.append(Flow(washing.finish, flow, timeline.indicator(flow, most), most, False))
            made.pipes.append((washing, None, number, flow))
        if usable(grade, washing.wash) > 0:
            flow = model.variable(0.0, most)
            takes.append(Flow(washing.begin, flow, timeline.indicator(flow, most), most, False))
            washing.inflows.append((flow, grade))
            made.pipes.append((None, washing, number, flow))
    if frame.plant.cyclic:
        made.tanks[number] = model.variable(0.0, tank.capacity)
    final = frame.keep_level(made.tanks[number], gives, takes, tank.capacity)
    if frame.plant.cyclic:
        model.equal(final, made.tanks[number])
