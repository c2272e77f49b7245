"""Random schedules, each with a plant made to measure so that it is only just valid."""

import random
from dataclasses import replace

from support.replay import RINSE, batch, fixed, mode, plan, plant, task

from batchloom.plant import (
    Discharge,
    Downtime,
    Goal,
    Material,
    MinMakespan,
    Order,
    Receipt,
    Shipment,
    Unit,
    WashRun,
    Water,
)
from batchloom.plant.derived import describe

MATERIALS = "PQRS"
WAITING = "PQ"


def random_plan(seed):
    """A problem and a valid schedule, with recycles, early outputs, waiting and washes."""
    chance = random.Random(seed)
    tasks = [_task(chance, f"T{n}") for n in range(3)]
    batches, washes, units = [], [], []
    for unit in "AB":
        units.append(_fill_unit(chance, unit, tasks, batches, washes))
    length = max(each.end for each in batches + washes) + 1.5
    problem = plant(
        *tasks,
        materials=[Material(name=name, may_wait_in_unit=name in WAITING) for name in MATERIALS],
        units=units,
        horizon=length,
        water=Water(washes_may_wait=True),
        fixed_batches=tuple(
            fixed(each.id, each.start, each.task, each.unit, size=each.size)
            for each in chance.sample(batches, 2)
        ),
    )
    problem, schedule = _with_calendar(chance, problem, plan(*batches, length=length), washes)
    if chance.random() < 0.3:
        problem = replace(problem, goal=Goal(min_makespan=MinMakespan()))
    return _with_tight_stocks(problem, schedule), schedule


def _task(chance, name):
    inputs, outputs = (chance.sample(MATERIALS, chance.randint(1, 2)) for _ in range(2))
    modes = (
        mode(
            unit,
            min_batch=20,
            duration=chance.choice([1, 1.5]),
            duration_per_mass=chance.choice([0, 0.01]),
            wash=chance.choice([None, RINSE]),
        )
        for unit in "AB"
    )
    return task(
        name,
        *modes,
        inputs={each: 1 / len(inputs) for each in inputs},
        outputs={each: chance.choice([0.5, 1]) for each in outputs},
        ready_after=chance.choice([{}, {}, {outputs[0]: 0.5}, {outputs[0]: 0}]),
    )


def _fill_unit(chance, unit, tasks, batches, washes):
    now, downtime = 0.0, []
    for n in range(4):
        if chance.random() < 0.3:
            downtime.append(Downtime(start=now, end=now + 0.5))
            now += 0.5
        recipe, size = chance.choice(tasks), chance.choice([20, 50, 100, 100])
        way = recipe.modes["AB".index(unit)]
        hours = way.duration + way.duration_per_mass * size
        parts = tuple(
            Discharge(material=name, time=now + hours + wait, amount=fraction * size / 2)
            for name, fraction in recipe.outputs.items()
            if name in WAITING and n % 2
            for wait in (0, 1)
        )
        name = f"{unit}{n}"
        batches.append(
            batch(name, now, recipe.name, unit, hours=hours, size=size, discharges=parts)
        )
        now += hours + bool(parts)
        if way.wash:
            now += chance.choice([0, 0.5]) + 1
            washes.append(WashRun(batch=name, start=now - 1, end=now, fresh=100))
    return Unit(name=unit, downtime=tuple(downtime))


def _with_calendar(chance, problem, schedule, washes):
    times = [each.end for each in schedule.batches]
    orders = tuple(
        Order(material=chance.choice(MATERIALS), amount=80, due=chance.choice(times))
        for _ in range(3)
    )
    receipt = Receipt(material=chance.choice(MATERIALS), time=chance.choice(times), amount=120)
    shipments = tuple(Shipment(order=str(n), time=each.due) for n, each in enumerate(orders, 1))
    schedule = replace(schedule, washes=tuple(washes), shipments=shipments)
    return replace(problem, orders=orders, receipts=(receipt,)), schedule


def _with_tight_stocks(problem, schedule):
    """The least stock and storage that will do, and an exact order for what is left."""
    materials, orders = [], list(problem.orders)
    for stock in describe(problem, schedule).profiles.stocks:
        initial = -min(0, *stock.values)
        material = next(each for each in problem.materials if each.name == stock.name)
        capacity = initial + max(0, *stock.values)
        materials.append(replace(material, initial=initial, capacity=capacity))
        orders.append(Order(material=stock.name, amount=initial + stock.values[-1], exact=True))
    return replace(problem, materials=tuple(materials), orders=tuple(orders))
