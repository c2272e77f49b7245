"""A regenerator for a tangled plant, and the ways in which its water can be used."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from random import Random

from batchloom.plant import (
    Problem,
    Regeneration,
    Regenerator,
    RunningRegeneration,
    Schedule,
    Tank,
    TankStart,
    WashRun,
    WaterTransfer,
)
from benchmarks.claims.links import Link, piped

LEAST_RUN = 25.0  # where a regenerator states one
_CAPACITY = 100.0  # the most that a wash takes
_DIRTIEST = 200.0  # ppm


def with_regenerator(chance: Random, problem: Problem) -> Problem:
    """Outside cycles, it may be running, or have water to start with that no wash could take."""
    washes = [mode.wash for task in problem.tasks for mode in task.modes]
    washes += [rule.wash for unit in problem.units for rule in unit.changeovers]
    names = sorted({each.name for wash in washes if wash for each in wash.contaminants})
    used, clean = Tank(name="Used", capacity=_CAPACITY), Tank(name="Clean", capacity=_CAPACITY)
    regenerator = Regenerator(
        name="Filter",
        from_tank=used.name,
        to_tank=chance.choice([clean.name, clean.name, used.name]),
        rate=chance.choice([100, 200]),
        removal=dict.fromkeys(names, chance.choice([1, 1, 0.75])),
        cost_per_mass=chance.choice([0, 0.05]),
        min_amount=chance.choice([None, LEAST_RUN]),
        max_amount=chance.choice([None, 50]),
    )
    past = "" if problem.goal.cycle else chance.choice(["", "", "running", "water"])
    if past == "running":
        start = chance.choice([0, 0.1]) - 50 / regenerator.rate
        regenerator = replace(regenerator, running=RunningRegeneration(start=start, amount=50))
    elif past == "water":
        used = replace(used, start_amount=50, start_concentration=dict.fromkeys(names, _DIRTIEST))
    tanks = (*problem.water.tanks, used, clean)
    return replace(problem, water=replace(problem.water, tanks=tanks, regenerators=(regenerator,)))


def regenerated_links(problem: Problem, schedule: Schedule) -> Iterator[Link]:
    """Round a cycle, a wash may also get its own water back."""
    for regenerator, taker in product(problem.water.regenerators, schedule.washes):
        if regenerator.running:
            yield partial(_under_way, regenerator, taker)
        if any(tank.start_amount for tank in problem.water.tanks):
            yield partial(_treated, regenerator, 0.0, taker)
        for giver in schedule.washes:
            if problem.goal.cycle:
                for start in (giver.end % schedule.length, schedule.length - 0.125):
                    yield partial(_round_the_cycle, regenerator, start, giver, taker)
            elif giver.end < taker.start:
                yield partial(_passed, regenerator, giver.end, giver, taker)


def _with_run(
    regenerator: Regenerator, run: Regeneration, taker: WashRun, schedule: Schedule
) -> Schedule:
    """All of its water takes the place of as much fresh water."""
    transfer = WaterTransfer(from_tank=regenerator.to_tank, to_wash=taker.batch, amount=run.amount)
    schedule = replace(schedule, regenerations=(*schedule.regenerations, run))
    return piped(schedule, [transfer], run.amount)


def _under_way(
    regenerator: Regenerator, taker: WashRun, schedule: Schedule, amount: float
) -> Schedule:
    running = regenerator.running
    assert running
    end = running.start + running.amount / regenerator.rate
    run = Regeneration(regenerator=regenerator.name, start=running.start, end=end, amount=amount)
    return _with_run(regenerator, run, taker, schedule)


def _treated(
    regenerator: Regenerator, start: float, taker: WashRun, schedule: Schedule, amount: float
) -> Schedule:
    end = start + amount / regenerator.rate
    run = Regeneration(regenerator=regenerator.name, start=start, end=end, amount=amount)
    return _with_run(regenerator, run, taker, schedule)


def _passed(
    regenerator: Regenerator,
    start: float,
    giver: WashRun,
    taker: WashRun,
    schedule: Schedule,
    amount: float,
) -> Schedule:
    transfer = WaterTransfer(from_wash=giver.batch, to_tank=regenerator.from_tank, amount=amount)
    schedule = replace(schedule, water_transfers=(*schedule.water_transfers, transfer))
    return _treated(regenerator, start, taker, schedule, amount)


def _round_the_cycle(
    regenerator: Regenerator,
    start: float,
    giver: WashRun,
    taker: WashRun,
    schedule: Schedule,
    amount: float,
) -> Schedule:
    """Water that is cleaned after its taker has started waits for the next repeat."""
    schedule = _passed(regenerator, start, giver, taker, schedule, amount)
    if taker.start >= schedule.regenerations[-1].end % schedule.length:
        return schedule
    left = {name: _DIRTIEST * (1 - share) for name, share in regenerator.removal.items()}
    held = amount + sum(tank.start_amount for tank in schedule.tanks)
    tank = TankStart(name=regenerator.to_tank, start_amount=held, start_concentration=left)
    return replace(schedule, tanks=(tank,))
