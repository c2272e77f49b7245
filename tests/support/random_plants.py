"""Small random plants that draw on every rule, and the same plants said in other ways."""

from dataclasses import replace
from itertools import pairwise, permutations
from random import Random

from batchloom.plant import (
    CampaignGoal,
    Changeover,
    Contaminant,
    CycleGoal,
    Downtime,
    FixedBatch,
    Goal,
    Heat,
    Material,
    MaxProfit,
    MaxProfitRate,
    Measures,
    MinMakespan,
    Mode,
    Order,
    Problem,
    Receipt,
    Resource,
    Tank,
    Task,
    Temperatures,
    Unit,
    Vessel,
    Wash,
    Water,
)

SHORT_TERM = ("max_profit", "min_makespan", "max_profit_rate")
STORAGE = (
    {},
    {"capacity": 0.0},
    {"capacity": 40.0},
    {"capacity": 0.0, "may_wait_in_unit": True},
    {"capacity": 30.0, "may_wait_in_unit": True},
)


def random_plant(seed, goal="max_profit", growing=False, washes=False, running=False):
    """Two or three units, and a line of two or three stages, at times with a second product."""
    random = Random(f"{seed} {goal} {growing} {washes} {running}")
    units = ["A", "B", "C"][: random.randint(2, 3)]
    chain = ["Feed", *["Mid", "Crude"][: random.randint(1, 2)], "Product"]
    links = list(pairwise(chain))
    if random.random() < 0.4:
        links.append((random.choice(chain[:-1]), "Extra"))
    tasks = [_task(random, link, units, growing, washes) for link in links]
    horizon = 2 * len(chain) - 1 + random.randint(0, 2) + growing + washes
    ordered = goal in SHORT_TERM[1:] or (goal != "cycle" and random.random() < 0.3)
    order = Order(
        material="Product", amount=random.choice([25, 40, 70]), exact=random.random() < 0.3
    )
    problem = Problem(
        name=f"random-{seed}",
        materials=(
            Material(
                name="Feed", price=0.2, **random.choice([{"unlimited": True}, {"initial": 250}])
            ),
            *(Material(name=name, **random.choice(STORAGE)) for name in chain[1:-1]),
            Material(name="Product", price=2, capacity=random.choice([None, None, 150])),
            Material(name="Extra", price=random.choice([0.6, 1.2])),
        ),
        units=tuple(Unit(name=name) for name in units),
        tasks=tuple(tasks),
        orders=(order,) if ordered else (),
        heat=_heat(random),
        water=_water(random, tasks) if washes else Water(),
        goal=_goal(random, goal, horizon),
    )
    return _running(random, problem, horizon) if running else problem


def _goal(random, name, horizon):
    match name:
        case "min_makespan":
            return Goal(min_makespan=MinMakespan(max_horizon=random.choice([None, horizon + 4])))
        case "max_profit_rate":
            return Goal(max_profit_rate=MaxProfitRate(max_horizon=horizon + 3))
        case "cycle":
            return Goal(cycle=CycleGoal(min_length=horizon // 2, max_length=horizon // 2 + 1.5))
        case "campaign":
            return Goal(campaign=CampaignGoal(horizon=3 * horizon, min_cycle=3, max_cycle=5))
    return Goal(max_profit=MaxProfit(horizon=horizon))


def _task(random, link, units, growing, washes):
    source, target = link
    kind = random.choice(["cooling", "heating", "cooling", "heating", None])
    inlet = random.choice([90, 120] if kind == "cooling" else [40, 70])
    change = random.choice([0, 30]) * (-1 if kind == "cooling" else 1)
    modes = tuple(
        _mode(random, unit, kind, growing, washes)
        for unit in random.sample(units, random.choice([1, 1, 2]))
    )
    return Task(
        name=f"Make {target}",
        inputs={source: 1},
        outputs={target: 1}
        if target == "Extra" or random.random() < 0.7
        else {target: 0.8, "Extra": 0.2},
        ready_after={target: 1} if random.random() < 0.15 else {},
        modes=modes,
        **({kind: Temperatures(inlet=inlet, outlet=inlet + change, cp=3.6)} if kind else {}),
    )


def _mode(random, unit, kind, growing, washes):
    size = random.choice([50, 80, 100])
    fixed_duty = random.choice([0, 0, 20]) if kind else 0
    return Mode(
        unit=unit,
        min_batch=size * random.choice([0.2, 0.2, 0.4])
        if fixed_duty or random.random() < 0.3
        else None,
        max_batch=size,
        duration=random.randint(1, 2),
        duration_per_mass=random.choice([0, 0.004, 0.013]) if growing else 0,
        cost=random.choice([0, 5]),
        duty=fixed_duty,
        duty_per_mass=random.choice([0.5, 1]) if kind else 0,
        wash=_wash(random) if washes and random.random() < 0.7 else None,
    )


def _wash(random):
    contaminants = []
    for name in random.sample(["Salt", "Oil"], random.choice([0, 1, 1, 2, 2])):
        outlet = random.choice([50, 100, 200])
        contaminants.append(
            Contaminant(
                name=name,
                load=outlet * random.choice([0.03, 0.06]),
                load_per_mass=outlet * random.choice([0, 0.0005]),
                max_inlet=outlet * random.choice([0, 0.3, 0.6]),
                max_outlet=outlet,
            )
        )
    return Wash(duration=random.choice([0.5, 1]), contaminants=tuple(contaminants))


def _heat(random):
    vessels = tuple(
        Vessel(
            name=f"Vessel {number}",
            cp=3.6,
            min_mass=random.choice([0, 200]),
            max_mass=1000,
            min_temperature=20,
            max_temperature=130,
            connections=random.choice([None, None, 2]),
            **random.choice([{}, {"free_start": True}, {"start_temperature": 70}]),
        )
        for number in range(random.choice([0, 1, 1, 2]))
    )
    return Heat(
        steam_price=0.3,
        cooling_price=0.1,
        min_approach=10,
        direct=True,
        any_rate=random.random() < 0.3,
        vessels=vessels,
    )


def _water(random, tasks):
    washes = [mode.wash for task in tasks for mode in task.modes if mode.wash]
    dirt = {contaminant.name: 20 for wash in washes for contaminant in wash.contaminants}
    filled = {"start_amount": 30, "start_concentration": dirt}
    tanks = tuple(
        Tank(name=f"Tank {number}", capacity=60, **random.choice([{}, {}, filled]))
        for number in range(random.choice([0, 1, 1, 2]))
    )
    waits = random.random() < 0.4
    return Water(
        fresh_price=0.1, effluent_price=0.1, reuse=True, washes_may_wait=waits, tanks=tanks
    )


def _running(random, problem, horizon):
    """Rule 8, as far as the goal takes it."""
    problem = replace(problem, units=tuple(_changing(random, problem, u) for u in problem.units))
    if random.random() < 0.4:
        tasks = tuple(
            replace(
                task,
                modes=tuple(replace(m, uses={"Crew": random.randint(1, 2)}) for m in task.modes),
            )
            for task in problem.tasks
        )
        problem = replace(problem, tasks=tasks, resources=(Resource(name="Crew", capacity=3),))
    if problem.goal.cycle:
        return problem
    first, *others = problem.units
    start = random.randint(4, 2 * horizon) / 2
    stop = Downtime(start=start, end=start + random.choice([0.5, 1.25]))
    units = (replace(first, downtime=(stop,) if random.random() < 0.6 else ()), *others)
    late = Order(
        material="Product", amount=40, due=horizon - 2, late_cost=random.choice([None, 5, 5, 30])
    )
    receipt = Receipt(material="Mid", time=random.choice([1, 2.5]), amount=30)
    task = random.choice(problem.tasks)
    run = random.choice(task.modes)
    fixed = FixedBatch(
        id="fixed",
        task=task.name,
        unit=run.unit,
        start=random.choice([-0.5, -0.5, 4]),
        size=run.min_batch or 40,
    )
    return replace(
        problem,
        units=units,
        orders=problem.orders + ((late,) if random.random() < 0.5 else ()),
        receipts=(receipt,) if random.random() < 0.2 else (),
        fixed_batches=(fixed,) if random.random() < 0.5 else (),
    )


def _changing(random, problem, unit):
    names = [task.name for task in problem.tasks if any(m.unit == unit.name for m in task.modes)]
    rules = [{"duration": 0.5}, {"duration": 1 / 3, "cost": 8}, {"cost": 15}, {"forbidden": True}]
    changeovers = tuple(
        Changeover(from_task=first, to_task=second, **random.choice(rules))
        for first, second in permutations(names, 2)
        if random.random() < 0.5
    )
    return replace(unit, changeovers=changeovers)


def levels(problem):
    """The plant on utilities only, with direct integration, and with storage.

    Each allows all that the one before does, so the tanks start empty.
    """
    heat, water = problem.heat, problem.water
    tanks = tuple(Tank(name=tank.name, capacity=tank.capacity) for tank in water.tanks)
    return [
        replace(
            problem,
            heat=replace(heat, direct=direct, vessels=heat.vessels if storage else ()),
            water=replace(water, reuse=direct, tanks=tanks if storage else ()),
        )
        for direct, storage in ((False, False), (True, False), (True, True))
    ]


def in_tonnes(problem):
    """The same plant, with every mass in t."""

    def convert(item, masses=(), per_mass=(), **others):
        factors = {**dict.fromkeys(masses, 1e-3), **dict.fromkeys(per_mass, 1e3)}
        given = {name: getattr(item, name) for name in factors}
        scaled = {name: value * factors[name] for name, value in given.items() if value is not None}
        return replace(item, **scaled, **others)

    def each(items, masses=(), per_mass=()):
        return tuple(convert(item, masses, per_mass) for item in items)

    def mode(run):
        wash = run.wash and convert(
            run.wash, ["max_water"], contaminants=each(run.wash.contaminants, (), ["load_per_mass"])
        )
        rates = ["duration_per_mass", "cost_per_mass", "duty_per_mass"]
        return convert(run, ["min_batch", "max_batch"], rates, wash=wash)

    tanks = each(problem.water.tanks, ["capacity", "start_amount"])
    return replace(
        problem,
        measures=Measures(mass="t"),
        materials=each(problem.materials, ["initial", "capacity"], ["price"]),
        tasks=tuple(replace(task, modes=tuple(map(mode, task.modes))) for task in problem.tasks),
        orders=each(problem.orders, ["amount"]),
        receipts=each(problem.receipts, ["amount"]),
        fixed_batches=each(problem.fixed_batches, ["size"]),
        heat=replace(problem.heat, vessels=each(problem.heat.vessels, ["min_mass", "max_mass"])),
        water=convert(problem.water, (), ["fresh_price", "effluent_price"], tanks=tanks),
    )
