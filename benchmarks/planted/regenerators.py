"""A regenerator that cleans the water of some planted washes for later ones.

The tanks are empty between one such passage and the next, so that nothing mixes in them.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from random import Random
from typing import NamedTuple

from batchloom.plant import (
    Regeneration,
    Regenerator,
    RunningRegeneration,
    Tank,
    TankStart,
    WaterTransfer,
)
from benchmarks.planted.figures import down, tidy, up
from benchmarks.planted.plan import Plan
from benchmarks.planted.rinses import Mix, Rinse, rinses_of
from benchmarks.planted.timeline import NoRoom

USED, CLEANED = "Used water", "Cleaned water"
_SHARES = (1, 0.8, 0.6, 0.4, 0.25)  # of the most that a run could treat
_TICK = 0.01  # h


class Passage(NamedTuple):
    """Water on its way from a wash through a run to another wash. Its times are unwrapped."""

    giver: Rinse | None  # none for the run under way
    given: float
    run: Regeneration
    cleaned: Mix
    taker: Rinse
    taken: float


def add_regenerator(chance: Random, plan: Plan) -> Plan:
    rinses = rinses_of(plan)
    regenerator = _draw_regenerator(chance, plan, rinses)
    passages = list(_passages(chance, plan, regenerator, rinses))
    if not any(each.giver and each.giver.outlet != each.cleaned for each in passages):
        raise NoRoom
    amounts = [each.run.amount for each in passages]
    capacity = max(*amounts, regenerator.running.amount if regenerator.running else 0.0)
    least = chance.choice([None, min(amounts)]) if min(amounts) > capacity / 100 else min(amounts)
    regenerator = replace(regenerator, min_amount=least, max_amount=chance.choice([None, capacity]))
    room = tidy(capacity * (2 if regenerator.max_amount and least is not None else 1))
    tanks = (Tank(name=name, capacity=room) for name in dict.fromkeys([USED, regenerator.to_tank]))
    water = replace(plan.problem.water, tanks=tuple(tanks), regenerators=(regenerator,))
    return replace(
        plan.with_problem(water=water),
        regenerations=tuple(_on_the_clock(plan, each.run) for each in passages),
        water_transfers=tuple(part for each in passages for part in _transfers(regenerator, each)),
        fresh={each.taker.name: each.taker.fresh for each in passages},
        tanks=tuple(tank for each in passages for tank in _at_clock_0(plan, regenerator, each)),
    )


def _draw_regenerator(chance: Random, plan: Plan, rinses: list[Rinse]) -> Regenerator:
    scale, names = plan.design.scale, sorted({name for each in rinses for name in each.loads})
    if not names:
        raise NoRoom
    removed = names if chance.random() < 0.8 else names[:1]
    regenerator = Regenerator(
        name="Filter",
        from_tank=USED,
        to_tank=chance.choice([CLEANED, CLEANED, USED]),
        rate=tidy(chance.choice([50, 100, 200]) * scale.mass),
        removal={name: chance.choice([0.5, 0.8, 0.95, 1.0]) for name in removed},
        cost_per_mass=scale.per_mass(chance.choice([0, 0.002, 0.01])),
    )
    if plan.design.cyclic or chance.random() < 0.6:
        return regenerator
    start, end = chance.choice([-0.1, -0.5]), chance.choice([0, 0.25, 1])
    outlet = {name: chance.choice([0, 20]) for name in names}
    amount = tidy(regenerator.rate * (end - start))
    return replace(
        regenerator, running=RunningRegeneration(start=start, amount=amount, outlet=outlet)
    )


def _passages(
    chance: Random, plan: Plan, regenerator: Regenerator, rinses: list[Rinse]
) -> Iterator[Passage]:
    """In a cycle, they go once round the clock from the end of some wash."""
    now, until = 0.0, plan.length
    if plan.design.goal == "cycle":
        now = chance.choice(rinses).end
        until = tidy(now + plan.length)
    current, takers = {each.name: each for each in rinses}, [e for e in rinses if e.start >= 0]
    if running := regenerator.running:
        now = tidy(running.start + running.amount / regenerator.rate)
        if chance.random() < 0.8 and (first := _under_way(regenerator, running, now, takers)):
            yield first
            current[first.taker.name], now = first.taker, tidy(first.taken + _TICK)
    for given, name in sorted((_next(plan, each.end, now), each.name) for each in rinses):
        if given < now:
            continue
        # A wash that gives has its water settled, and a wash takes only once.
        free = [each for each in takers if each.name != name and not current[each.name].reused]
        later = [(t, e) for e in free if given < (t := _next(plan, e.start, given)) < until]
        if found := _passage(chance, plan, regenerator, (given, current[name]), later):
            yield found
            current[found.taker.name], now = found.taker, tidy(found.taken + _TICK)
            takers = free


def _next(plan: Plan, time: float, since: float) -> float:
    """When something happens; in a cycle, when it next does."""
    return tidy(since + plan.clock(time - since)) if plan.design.goal == "cycle" else time


def _under_way(
    regenerator: Regenerator, running: RunningRegeneration, end: float, takers: list[Rinse]
) -> Passage | None:
    """The part of its water that the first wash can take. The rest is effluent."""
    for rinse in sorted((each for each in takers if each.start >= end), key=lambda e: e.start):
        for amount in (down(share * running.amount) for share in _SHARES):
            if taker := rinse.taking(amount, running.outlet):
                run = Regeneration(
                    regenerator=regenerator.name, start=running.start, end=end, amount=amount
                )
                return Passage(None, running.start, run, running.outlet, taker, rinse.start)
    return None


def _passage(
    chance: Random,
    plan: Plan,
    regenerator: Regenerator,
    source: tuple[float, Rinse],
    takers: list[tuple[float, Rinse]],
) -> Passage | None:
    """To the first wash that saves fresh water by it."""
    (given, giver), removal = source, regenerator.removal
    cleaned = {name: up(ppm * (1 - removal.get(name, 0))) for name, ppm in giver.outlet.items()}
    for taken, rinse in sorted(takers, key=lambda each: each[0]):
        longest = min(taken - given, giver.water / regenerator.rate)
        for hours in (down(share * longest, _TICK) for share in _SHARES):
            amount = tidy(hours * regenerator.rate)
            if taker := rinse.taking(amount, cleaned):
                start = _start(chance, plan, given, tidy(taken - hours), hours)
                run = Regeneration(
                    regenerator=regenerator.name,
                    start=start,
                    end=tidy(start + hours),
                    amount=amount,
                )
                return Passage(giver, given, run, cleaned, taker, taken)
    return None


def _start(chance: Random, plan: Plan, first: float, last: float, hours: float) -> float:
    """As early or as late as can be, or across the end of a cycle."""
    across = tidy(_next(plan, 0.0, first) - down(hours / 2, _TICK))
    return chance.choice([first, last, *[min(last, max(first, across))] * 2])


def _on_the_clock(plan: Plan, run: Regeneration) -> Regeneration:
    start = plan.clock(run.start)
    return replace(run, start=start, end=tidy(start + run.end - run.start))


def _transfers(regenerator: Regenerator, passage: Passage) -> Iterator[WaterTransfer]:
    amount = passage.run.amount
    if passage.giver:
        yield WaterTransfer(from_wash=passage.giver.name, to_tank=USED, amount=amount)
    yield WaterTransfer(from_tank=regenerator.to_tank, to_wash=passage.taker.name, amount=amount)


def _at_clock_0(plan: Plan, regenerator: Regenerator, passage: Passage) -> Iterator[TankStart]:
    """The tank that holds the water as a cycle ends, if one does."""
    if not (plan.design.cyclic and passage.giver):
        return
    run = passage.run
    for name, since, until, mix in (
        (USED, passage.given, run.start, passage.giver.outlet),
        (regenerator.to_tank, run.end, passage.taken, passage.cleaned),
    ):
        if math.floor(since / plan.length + 1e-9) < math.floor(until / plan.length + 1e-9):
            yield TankStart(name=name, start_amount=run.amount, start_concentration=mix)
