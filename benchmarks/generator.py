"""A seeded generator of made-up multipurpose plants of any size.

    python -m benchmarks.generator plant.yaml --units 30 --tasks 60 --horizon 168 --seed 1

Units stand in pools of one to three, and products of three to six stages compete for the pools.
The same seed gives the same recipes whichever of heat, water and orders are left out.
"""

from __future__ import annotations

import argparse
import math
from collections import defaultdict
from dataclasses import dataclass, replace
from random import Random

from batchloom.plant import (
    Contaminant,
    Goal,
    Heat,
    Material,
    MaxProfit,
    Measures,
    Mode,
    Order,
    Problem,
    Tank,
    Task,
    Temperatures,
    Unit,
    Vessel,
    Wash,
    Water,
)
from batchloom.plant.files import save_problem
from batchloom.plant.findings import InputError

STEAM_PRICE = 0.09  # per kWh
COOLING_PRICE = 0.03  # per kWh
FRESH_PRICE = 1.5  # per t
EFFLUENT_PRICE = 2.5  # per t
ADDITIVE_PRICE = 20.0  # per t
CONTAMINANTS = ("Organics", "Salts", "Solids")
UNIT_SIZES = (5.0, 6.0, 8.0, 10.0)  # t
FEWEST_STAGES = 3
MOST_STAGES = 6


@dataclass(frozen=True)
class Pool:
    """Parallel units that run the same tasks."""

    sizes: dict[str, float]
    washed: bool


@dataclass(frozen=True)
class Recipe:
    """One product. `batch_per_product` is each stage's batch size for a tonne of it."""

    tasks: list[Task]
    materials: list[Material]
    product: str
    batch_per_product: list[float]


def generate(
    units: int,
    tasks: int,
    horizon: float,
    seed: int,
    heat: bool = True,
    water: bool = True,
    orders: bool = True,
    size_dependent: bool = False,
) -> Problem:
    """A plant with exactly so many units and tasks, to run for the most profit."""
    if units < 1 or tasks < FEWEST_STAGES or not 0 < horizon < math.inf:
        raise ValueError(f"a plant needs a unit, {FEWEST_STAGES} tasks and a horizon above 0")
    random = Random(seed)
    pools = _pools(random, units, tasks)
    places = [pools[place % len(pools)] for place in range(tasks)]
    random.shuffle(places)
    recipes = [
        _recipe(random, f"P{number}", [places.pop() for _ in range(stages)], size_dependent)
        for number, stages in enumerate(_stage_counts(random, tasks), 1)
    ]
    problem = Problem(
        name=f"generated-{units}u-{tasks}t-{horizon:g}h-seed{seed}",
        measures=Measures(mass="t", energy="kWh"),
        materials=(
            Material(name="Additive", unlimited=True, price=ADDITIVE_PRICE),
            Material(name="Waste", price=-2.0),
            *(material for recipe in recipes for material in recipe.materials),
        ),
        units=tuple(Unit(name=name) for pool in pools for name in pool.sizes),
        tasks=tuple(task for recipe in recipes for task in recipe.tasks),
        orders=_sure_orders(recipes, horizon) if orders else (),
        heat=_heat(units),
        water=_water(units),
        goal=Goal(max_profit=MaxProfit(horizon=horizon)),
    )
    problem = problem if heat else _without_duties(problem)
    return _without_idle_materials(problem if water else _without_washes(problem))


def _pools(random: Random, units: int, tasks: int) -> list[Pool]:
    """No more pools than tasks, so that every unit has work, and three where there are units."""
    count = min(tasks, max(min(units, 3), round(units / 1.9)))
    counts = [1] * count
    for _ in range(units - count):
        roomy = [place for place in range(count) if counts[place] < 3]
        counts[random.choice(roomy or range(count))] += 1
    washed = set(random.sample(range(count), k=min(count, max(2, round(0.4 * count)))))
    pools = []
    for place, parallel in enumerate(counts):
        identical, size = random.random() < 0.5, random.choice(UNIT_SIZES)
        sizes = {
            f"U{place + 1}-{number}": size if identical else random.choice(UNIT_SIZES)
            for number in range(1, parallel + 1)
        }
        pools.append(Pool(sizes, place in washed))
    return pools


def _stage_counts(random: Random, tasks: int) -> list[int]:
    counts: list[int] = []
    while tasks > MOST_STAGES or (tasks == MOST_STAGES and not counts):
        counts.append(random.randint(FEWEST_STAGES, min(MOST_STAGES, tasks - FEWEST_STAGES)))
        tasks -= counts[-1]
    return [*counts, tasks]


def _recipe(random: Random, name: str, pools: list[Pool], size_dependent: bool) -> Recipe:
    stages = len(pools)
    chain = [f"{name}-Feed", *(f"{name}-Int{stage}" for stage in range(1, stages)), name]
    kinds = ["hot", "cold", *random.choices(["hot", "cold", "", ""], k=stages - 2)]
    random.shuffle(kinds)
    tasks = [
        _task(random, f"{name}-Stage{k + 1}", chain[k : k + 2], kinds[k], pools[k], size_dependent)
        for k in range(stages)
    ]
    batches, needed = [0.0] * stages, 1.0
    for stage in reversed(range(stages)):
        batches[stage] = needed / tasks[stage].outputs[chain[stage + 1]]
        needed = batches[stage] * tasks[stage].inputs[chain[stage]]
    feed_price = float(random.randint(30, 90))
    sized = list(zip(tasks, batches, strict=True))
    purchases = needed * feed_price + sum(
        size * task.inputs.get("Additive", 0) * ADDITIVE_PRICE for task, size in sized
    )
    utilities = sum(size * _utility_cost(task) for task, size in sized)
    margin = utilities / random.uniform(0.1, 0.2)
    materials = [
        Material(name=chain[0], unlimited=True, price=feed_price),
        *(Material(name=m, capacity=random.choice([10.0, 15.0, 20.0, 30.0])) for m in chain[1:-1]),
        Material(name=name, price=round(purchases + margin, 1)),
    ]
    return Recipe(tasks, materials, name, batches)


def _task(
    random: Random, name: str, link: list[str], kind: str, pool: Pool, size_dependent: bool
) -> Task:
    added = random.choice([0, 0, 0.1, 0.2, 0.25])
    removed = 0 if added else random.choice([0, 0, 0.1, 0.2])
    duration = random.randint(2, 6 + 2 * len(pool.sizes)) / 2
    growing = 0.4 * duration if size_dependent else 0.0
    latent = float(random.randint(20, 120)) if kind else 0.0
    wash = _wash(random) if pool.washed else None
    modes = tuple(
        Mode(
            unit=unit,
            min_batch=size / 4,
            max_batch=size,
            duration=round(duration - growing, 6),
            duration_per_mass=round(growing / size, 6),
            cost=2.0,
            duty_per_mass=latent,
            wash=wash,
        )
        for unit, size in pool.sizes.items()
    )
    return Task(
        name=name,
        inputs={link[0]: 1 - added, **({"Additive": added} if added else {})},
        outputs={link[1]: 1 - removed, **({"Waste": removed} if removed else {})},
        cooling=_temperatures(random, range(110, 171, 5), -1) if kind == "hot" else None,
        heating=_temperatures(random, range(30, 91, 5), +1) if kind == "cold" else None,
        modes=modes,
    )


def _temperatures(random: Random, inlets: range, direction: int) -> Temperatures:
    inlet, change = random.choice(inlets), random.choice([0, 0, 10, 20, 30])
    cp = random.choice([2.5, 3.5, 4.0]) if change else 0.0
    return Temperatures(inlet=inlet, outlet=inlet + direction * change, cp=cp)


def _wash(random: Random) -> Wash:
    """It needs 2 to 6 t of fresh water, since a gram in a tonne is 1 ppm."""
    fresh, strictness = random.uniform(2, 6), random.choice([1, 2, 4, 8])
    contaminants = []
    for name in CONTAMINANTS[: random.randint(1, len(CONTAMINANTS))]:
        outlet = strictness * random.choice([100.0, 150.0, 200.0])
        inlet = outlet * random.choice([0.1, 0.3, 0.5])
        load = round(fresh * outlet * random.uniform(0.7, 1))
        contaminants.append(Contaminant(name=name, load=load, max_inlet=inlet, max_outlet=outlet))
    return Wash(duration=random.choice([0.5, 0.5, 1.0]), contaminants=tuple(contaminants))


def _utility_cost(task: Task) -> float:
    """What steam or cooling water costs for a tonne of batch."""
    side = task.heating or task.cooling
    if side is None or side.outlet is None:
        return 0.0
    duty = task.modes[0].duty_per_mass + side.cp * abs(side.inlet - side.outlet) / 3.6
    return duty * (STEAM_PRICE if task.heating else COOLING_PRICE)


def _sure_orders(recipes: list[Recipe], horizon: float) -> tuple[Order, ...]:
    """Order what one batch of each stage makes, where queueing for the units fits the horizon.

    Every store holds a full batch, so the queue is a valid schedule.
    """
    free: dict[str, float] = defaultdict(float)
    orders = []
    for recipe in recipes:
        taken, time, least, most = free.copy(), 0.0, 0.0, math.inf
        for task, share in zip(recipe.tasks, recipe.batch_per_product, strict=True):
            mode = min(task.modes, key=lambda mode: taken[mode.unit])
            duration = mode.duration + mode.duration_per_mass * mode.max_batch
            time = max(time, taken[mode.unit]) + duration
            taken[mode.unit] = time + (mode.wash.duration if mode.wash else 0)
            least = max(least, (mode.min_batch or 0) / share)
            most = min(most, mode.max_batch / share)
        if max(taken.values()) <= horizon and least <= most:
            free = taken
            orders.append(Order(material=recipe.product, amount=math.floor(8 * most) / 10))
    return tuple(orders)


def _heat(units: int) -> Heat:
    vessel = Vessel(
        name="Vessel",
        cp=4.2,
        min_mass=2,
        max_mass=20 + units,
        min_temperature=20,
        max_temperature=160,
    )
    return Heat(
        steam_price=STEAM_PRICE,
        cooling_price=COOLING_PRICE,
        min_approach=10,
        direct=True,
        vessels=(vessel,),
    )


def _water(units: int) -> Water:
    tank = Tank(name="Tank", capacity=10 + units)
    return Water(fresh_price=FRESH_PRICE, effluent_price=EFFLUENT_PRICE, reuse=True, tanks=(tank,))


def _without_duties(problem: Problem) -> Problem:
    tasks = tuple(
        replace(
            task,
            cooling=None,
            heating=None,
            modes=tuple(replace(mode, duty_per_mass=0.0) for mode in task.modes),
        )
        for task in problem.tasks
    )
    return replace(problem, tasks=tasks, heat=Heat())


def _without_washes(problem: Problem) -> Problem:
    tasks = tuple(
        replace(task, modes=tuple(replace(mode, wash=None) for mode in task.modes))
        for task in problem.tasks
    )
    return replace(problem, tasks=tasks, water=Water())


def _without_idle_materials(problem: Problem) -> Problem:
    named = {name for task in problem.tasks for name in (*task.inputs, *task.outputs)}
    return replace(problem, materials=tuple(m for m in problem.materials if m.name in named))


def main(argv: list[str] | None = None) -> None:
    """Write a generated plant to a problem file."""
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.generator", description="Write a made-up plant."
    )
    parser.add_argument("output", help="the problem file to write")
    parser.add_argument("--units", type=int, default=10)
    parser.add_argument("--tasks", type=int, help="default: twice the units")
    parser.add_argument("--horizon", type=float, default=48.0, help="hours")
    parser.add_argument("--seed", type=int, default=0)
    for part in ("heat", "water", "orders"):
        parser.add_argument(f"--no-{part}", dest=part, action="store_false")
    parser.add_argument("--size-dependent", action="store_true", help="durations grow with size")
    args = parser.parse_args(argv)
    tasks = max(2 * args.units, FEWEST_STAGES) if args.tasks is None else args.tasks
    parts = {name: getattr(args, name) for name in ("heat", "water", "orders", "size_dependent")}
    try:
        save_problem(generate(args.units, tasks, args.horizon, args.seed, **parts), args.output)
    except (ValueError, InputError) as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
