"""A tiny random schedule, with a plant made to measure so that little else is valid.

Any task may use and make any material, so there are recycles and outputs that feed their own
batch. Times are whole or half hours, so that exact grids and all lots can be tried too.
"""

from dataclasses import dataclass, field, replace
from itertools import pairwise
from random import Random

from batchloom.plant import (
    Batch,
    Changeover,
    Contaminant,
    Discharge,
    Downtime,
    Material,
    Mode,
    Problem,
    Resource,
    Schedule,
    Task,
    Temperatures,
    Unit,
    Wash,
    WashRun,
    Water,
)
from batchloom.plant.features import Feature

MATERIALS = "PQRS"
UNITS = "ABC"

Pair = tuple[Problem, Schedule]


@dataclass
class _Traits:
    growing: bool
    one_size: bool
    washes_may_wait: bool
    waiting: list[str]
    cyclic: bool
    features: frozenset[Feature]  # those of rules 9 and 10 that it is to be ready for
    batches: list[Batch] = field(default_factory=list)
    washes: list[WashRun] = field(default_factory=list)


def tangled(chance: Random, cyclic: bool, features: frozenset[Feature]) -> Pair:
    """The batches and their units. There is no goal yet, and stocks do not add up."""
    traits = _Traits(
        growing=chance.random() < 0.2,
        one_size=chance.random() < 0.4,
        washes_may_wait=chance.random() < 0.3,
        waiting=chance.sample(MATERIALS, chance.randint(0, 3)),
        cyclic=cyclic,
        features=features,
    )
    names = UNITS[: chance.choice([1, 2, 2, 2, 3])]
    tasks = tuple(_task(chance, traits, f"T{n}", names) for n in range(chance.randint(2, 3)))
    units = tuple(_unit(chance, traits, name, tasks) for name in names)
    problem = Problem(
        materials=tuple(Material(name=n, may_wait_in_unit=n in traits.waiting) for n in MATERIALS),
        units=units,
        tasks=tasks,
        water=Water(washes_may_wait=traits.washes_may_wait),
        resources=(Resource(name="Crew", capacity=(4 if features else 2) * len(names)),),
    )
    length = max(_free(traits, batch) for batch in traits.batches) + chance.choice([0, 0, 0.5])
    return problem, Schedule(
        length=length, batches=tuple(traits.batches), washes=tuple(traits.washes)
    )


def _task(chance: Random, traits: _Traits, name: str, units: str) -> Task:
    inputs, outputs = (chance.sample(MATERIALS, chance.choice([1, 1, 2])) for _ in range(2))
    task = Task(
        name=name,
        inputs={each: 1 / len(inputs) for each in inputs},
        outputs={each: chance.choice([0.5, 1]) for each in outputs},
        ready_after=chance.choice([{}, {}, {}, {outputs[0]: 0.5}, {outputs[0]: 0}]),
        modes=_modes(chance, traits, units),
    )
    side = chance.choice(["cooling", "heating", "cooling", "heating", ""])
    if not side:
        return task
    inlet = chance.choice([80, 100] if side == "cooling" else [30, 70])
    outlet = inlet + chance.choice([0, 20]) * (-1 if side == "cooling" else 1)
    modes = tuple(
        replace(mode, duty=10 * bool(mode.min_batch), duty_per_mass=0.2) for mode in task.modes
    )
    temperatures = Temperatures(inlet=inlet, outlet=outlet, cp=3.6 * (outlet != inlet))
    return replace(task, modes=modes, **{side: temperatures})


def _modes(chance: Random, traits: _Traits, units: str) -> tuple[Mode, ...]:
    modes = [_mode(chance, traits, unit) for unit in units]
    first = modes[0]
    if Feature.GROUPS in traits.features:
        modes[:2] = [replace(first, unit=unit) for unit in units[:2]]
    if Feature.STEPS in traits.features:
        hours = {"duration": first.duration, "duration_per_mass": first.duration_per_mass}
        modes = [replace(mode, **hours) for mode in modes]
    return tuple(modes)


def _mode(chance: Random, traits: _Traits, unit: str) -> Mode:
    salt = Contaminant(
        name=chance.choice(["Salt", "Salt", "Oil"]),
        load=5,
        load_per_mass=chance.choice([0, 0, 0.05]),
        max_inlet=chance.choice([0, 50]),
        max_outlet=chance.choice([100, 100, 200]),
    )
    wash = Wash(duration=chance.choice([0.5, 1]), contaminants=(salt,), max_water=100)
    return Mode(
        unit=unit,
        min_batch=100 if traits.one_size else chance.choice([None, 0, 20]),
        max_batch=100,
        duration=chance.choice([1, 1, 1.5, 2]),
        duration_per_mass=0.01 if traits.growing and chance.random() < 0.5 else 0,
        cost=chance.choice([0, 5]),
        wash=wash if chance.random() < 0.4 else None,
        uses={"Crew": chance.choice([1, 2])} if chance.random() < 0.3 else {},
    )


def _unit(chance: Random, traits: _Traits, name: str, tasks: tuple[Task, ...]) -> Unit:
    """Fills a unit with batches. Each pause between them gets a reason."""
    now, downtime, own = 0.0, [], []
    placed = Feature.PLACED_CHANGEOVERS in traits.features
    for number in range(chance.randint(1, 3)):
        if chance.random() < (0.7 if placed and own else 0.3):
            downtime += [] if traits.cyclic else [Downtime(start=now, end=now + 0.5)]
            now += 0.5
        own.append(_batch(chance, traits, f"{name}{number}", chance.choice(tasks), name, now))
        now = _free(traits, own[-1])
    pauses: dict[tuple[str, str], float] = {}
    for one, other in pairwise(own):
        pause = other.start - _free(traits, one)
        pauses[one.task, other.task] = min(pause, pauses.get((one.task, other.task), pause))
    if traits.cyclic:
        pauses[own[-1].task, own[0].task] = 0.0
    rules = (
        Changeover(
            from_task=one.name,
            to_task=other.name,
            duration=pauses.get((one.name, other.name), 0.0),
            cost=chance.choice([0, 3]),
            forbidden=(one.name, other.name) not in pauses and chance.random() < 0.5,
        )
        for one in tasks
        for other in tasks
    )
    changeovers = (replace(rule, cost=0) if rule.forbidden else rule for rule in rules)
    chosen = tuple(changeovers) if chance.random() < 0.4 or placed else ()
    return Unit(name=name, downtime=tuple(downtime), changeovers=chosen)


def _batch(chance: Random, traits: _Traits, name: str, task: Task, unit: str, now: float) -> Batch:
    mode = next(mode for mode in task.modes if mode.unit == unit)
    size = 100 if traits.one_size else chance.choice([20, 50, 100, 100])
    end = now + mode.duration + mode.duration_per_mass * size
    waits = (0, chance.choice([0.5, 1])) if chance.random() < 0.4 else ()
    parts = tuple(
        Discharge(material=material, time=end + wait, amount=share * size / 2)
        for material, share in task.outputs.items()
        for wait in (waits if material in traits.waiting else ())
    )
    batch = Batch(
        id=name, task=task.name, unit=unit, start=now, end=end, size=size, discharges=parts
    )
    if mode.wash:
        begin = _free(traits, batch) + chance.choice([0, 0.5]) * traits.washes_may_wait
        (salt,) = mode.wash.contaminants
        fresh = 1000 * (salt.load + salt.load_per_mass * size) / salt.max_outlet
        wash = WashRun(batch=name, start=begin, end=begin + mode.wash.duration, fresh=fresh)
        traits.washes.append(wash)
    traits.batches.append(batch)
    return batch


def _free(traits: _Traits, batch: Batch) -> float:
    washed = (wash.end for wash in traits.washes if wash.batch == batch.id)
    return max([batch.end, *(part.time for part in batch.discharges), *washed])
