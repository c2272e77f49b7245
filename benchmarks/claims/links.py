"""Gives a schedule heat and water links, each as large as the verifier lets it be."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import permutations
from random import Random

from batchloom.plant import (
    Exchange,
    Heat,
    HeatMatch,
    Problem,
    Schedule,
    Tank,
    Vessel,
    VesselUse,
    WaterTransfer,
)
from batchloom.plant.verifier import verify_schedule
from batchloom.plant.verifier.replay import replay_schedule
from benchmarks.claims.tangled import Pair

Link = Callable[[Schedule, float], Schedule]
_AMOUNTS = (100.0, 50.0, 30.0, 25.0, 20.0, 15.0, 10.0, 5.0)


def with_links(chance: Random, problem: Problem, schedule: Schedule) -> Pair:
    """The plant with ways to recover heat and water, and the schedule that uses them."""
    problem, schedule = equipped(chance, problem, schedule)
    links = list(links_of(problem, schedule))
    for link in chance.sample(links, len(links)):
        linked = (link(schedule, amount) for amount in _AMOUNTS)
        schedule = next((s for s in linked if verify_schedule(problem, s).valid), schedule)
    return problem, schedule


def equipped(chance: Random, problem: Problem, schedule: Schedule) -> Pair:
    """With prices and the means of recovery, but no links yet."""
    problem = replace(problem, heat=_heat(chance, problem.goal.cycle is not None))
    tanks = (Tank(name="Tank", capacity=50),) if chance.random() < 0.3 else ()
    reuse = chance.random() < 0.6
    water = replace(problem.water, fresh_price=0.5, effluent_price=0.1, reuse=reuse, tanks=tanks)
    problem = replace(problem, water=water)
    return problem, with_idle_vessels(problem, schedule)


def with_idle_vessels(problem: Problem, schedule: Schedule) -> Schedule:
    uses = (
        VesselUse(name=v.name, mass=v.max_mass, start_temperature=60) for v in problem.heat.vessels
    )
    return replace(schedule, vessels=tuple(uses))


def draw_vessel(chance: Random, cyclic: bool) -> Vessel:
    starts = [{}, {"free_start": True}, {"start_temperature": 60}]
    starts.append({"start_temperature": 60, "end_temperature": 50})
    return Vessel(
        name="Vessel",
        cp=3.6,
        min_mass=chance.choice([0, 500]),
        max_mass=1000,
        min_temperature=chance.choice([20, 60]) - 10,
        max_temperature=90,
        connections=chance.choice([None, 2]),
        **({} if cyclic else chance.choice(starts)),
    )


def _heat(chance: Random, cyclic: bool) -> Heat:
    vessel = draw_vessel(chance, cyclic)
    return Heat(
        steam_price=1,
        cooling_price=0.5,
        min_approach=10,
        direct=chance.random() < 0.7,
        any_rate=chance.random() < 0.3,
        vessels=(vessel,) if chance.random() < 0.4 else (),
    )


def links_of(problem: Problem, schedule: Schedule) -> Iterator[Link]:
    """Those that may be valid."""
    overlapping = problem.heat.overlapping
    runs = replay_schedule(problem, schedule).runs
    phases = [each for batch in schedule.batches for each in runs[batch.id].phases]
    phases = [each for each in phases if each.start >= 0 or (overlapping and each.end > 0)]
    for hot, cold in permutations(phases, 2) if problem.heat.direct else ():
        if hot.cooling and cold.heating and (overlapping or hot.start == cold.start):
            match = HeatMatch(hot=hot.batch.id, cold=cold.batch.id)
            yield partial(_matched, replace(match, hot_step=hot.step, cold_step=cold.step))
    for phase in phases if problem.heat.vessels else ():
        if phase.cooling or phase.heating:
            yield partial(_connected, Exchange(batch=phase.batch.id, step=phase.step))
    for giver, taker in permutations(schedule.washes, 2):
        if problem.water.reuse and (giver.end - taker.start) % schedule.length == 0:
            yield partial(_reused, giver.batch, taker.batch, "")
        if any(t.name == "Tank" for t in problem.water.tanks) and giver.end <= taker.start:
            yield partial(_reused, giver.batch, taker.batch, "Tank")


def _matched(match: HeatMatch, schedule: Schedule, energy: float) -> Schedule:
    match = replace(match, energy=energy)
    return replace(schedule, heat_matches=(*schedule.heat_matches, match))


def _connected(exchange: Exchange, schedule: Schedule, energy: float) -> Schedule:
    (use,) = schedule.vessels
    exchanges = (*use.exchanges, replace(exchange, energy=energy))
    return replace(schedule, vessels=(replace(use, exchanges=exchanges),))


def _reused(giver: str, taker: str, tank: str, schedule: Schedule, amount: float) -> Schedule:
    """Used water takes the place of half as much fresh water."""
    transfers = [WaterTransfer(from_wash=giver, to_wash=taker, amount=amount)]
    if tank:
        transfers = [
            WaterTransfer(from_wash=giver, to_tank=tank, amount=amount),
            WaterTransfer(from_tank=tank, to_wash=taker, amount=amount),
        ]
    return piped(schedule, transfers, amount / 2)


def piped(schedule: Schedule, transfers: list[WaterTransfer], saved: float) -> Schedule:
    """With transfers, of which the last one saves a wash so much fresh water."""
    taker = transfers[-1].to_wash
    washes = (
        replace(wash, fresh=wash.fresh - saved) if wash.batch == taker else wash
        for wash in schedule.washes
    )
    return replace(
        schedule, washes=tuple(washes), water_transfers=(*schedule.water_transfers, *transfers)
    )
