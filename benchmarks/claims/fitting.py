"""Draws a plant's goal, stocks and orders tightly around a tangled schedule."""

from dataclasses import replace
from random import Random

from batchloom.plant import (
    Batch,
    CycleGoal,
    FixedBatch,
    Goal,
    Material,
    MaxProfit,
    MaxProfitRate,
    MinMakespan,
    Order,
    Problem,
    Receipt,
    Schedule,
    Shipment,
)
from batchloom.plant.features import Feature
from batchloom.plant.verifier.replay import replay_schedule
from benchmarks.claims.events import with_events
from benchmarks.claims.operations import with_operations
from benchmarks.claims.tangled import MATERIALS, Pair, tangled
from benchmarks.planted.choice import RULE_10, allows


def fitted(
    chance: Random, cyclic: bool = False, features: frozenset[Feature] = frozenset()
) -> Pair:
    """A problem, and a schedule that is only just valid. Some features may fail to come about."""
    problem, schedule = with_events(chance, features, tangled(chance, cyclic, features))
    materials = tuple(replace(m, price=chance.choice([-1, 0, 1, 2, 5])) for m in problem.materials)
    goal = _goal(chance, schedule.length, cyclic, features)
    problem = replace(problem, materials=materials, goal=goal)
    if cyclic:
        return with_operations(chance, features, _balanced(problem, schedule))
    problem, schedule = _with_dates(chance, problem, schedule)
    problem = _with_tight_stocks(chance, problem, schedule)
    problem = _with_fixed_batches(chance, problem, schedule, features)
    return with_operations(chance, features, _with_finished_batch(chance, problem, schedule))


def _goal(chance: Random, length: float, cyclic: bool, features: frozenset[Feature]) -> Goal:
    if cyclic:
        least = chance.choice([length, length, length, 0.0])
        return Goal(cycle=CycleGoal(min_length=least, max_length=length))
    goals = [
        ("max_profit", MaxProfit(horizon=length)),
        ("max_profit", MaxProfit(horizon=length)),
        ("min_makespan", MinMakespan(max_horizon=chance.choice([None, length]))),
        ("max_profit_rate", MaxProfitRate(max_horizon=length + chance.choice([0, 1]))),
    ]
    return chance.choice([Goal(**{name: goal}) for name, goal in goals if allows(name, features)])


def _levels(problem: Problem, schedule: Schedule) -> dict[str, tuple[float, ...]]:
    return {stock.name: stock.values for stock in replay_schedule(problem, schedule).stocks}


def _balanced(problem: Problem, schedule: Schedule) -> Pair:
    """What a cycle runs out of is unlimited, and what it has left over is sold."""
    levels, materials, start = _levels(problem, schedule), [], {}
    for material in problem.materials:
        own = levels.get(material.name)
        if own and own[-1] < 0:
            material = replace(material, unlimited=True)
        elif own:
            start[material.name] = -min(0.0, *own)
            capacity = start[material.name] + max(0.0, *own)
            material = replace(material, capacity=capacity, surplus_sold=own[-1] > 0)
        materials.append(material)
    return replace(problem, materials=tuple(materials)), replace(schedule, start_stock=start)


def _with_dates(chance: Random, problem: Problem, schedule: Schedule) -> Pair:
    times = [batch.end for batch in schedule.batches]
    orders, shipments = [], []
    for number in range(chance.randint(0, 2)):
        time, late = chance.choice(times), chance.choice([None, None, 10.0])
        due = time - chance.choice([0, 1]) * bool(late)
        material = chance.choice(MATERIALS)
        orders.append(Order(id=f"d{number}", material=material, amount=80, due=due, late_cost=late))
        shipments.append(Shipment(order=f"d{number}", time=time))
    receipt = Receipt(material=chance.choice(MATERIALS), time=chance.choice(times), amount=120)
    receipts = (receipt,) if chance.random() < 0.4 else ()
    return (
        replace(problem, orders=tuple(orders), receipts=receipts),
        replace(schedule, shipments=tuple(shipments)),
    )


def _with_tight_stocks(chance: Random, problem: Problem, schedule: Schedule) -> Problem:
    """The least stock and storage that will do, and an order for what is left."""
    levels, materials, orders = _levels(problem, schedule), list[Material](), list(problem.orders)
    dated = {each.material for each in problem.orders} | {r.material for r in problem.receipts}
    for material in problem.materials:
        own = levels[material.name]
        if (
            material.name not in dated
            and material.waste_cost is None
            and orders
            and chance.random() < 0.15
        ):
            materials.append(replace(material, unlimited=True))
            continue
        initial = -min(0.0, *own)
        capacity = initial + max(0.0, *own) if chance.random() < 0.7 else None
        materials.append(replace(material, initial=initial, capacity=capacity))
        exact = chance.random() < 0.6
        orders.append(Order(material=material.name, amount=initial + own[-1], exact=exact))
    return replace(problem, materials=tuple(materials), orders=tuple(orders))


def _fixed(batch: Batch) -> FixedBatch:
    return FixedBatch(
        id=batch.id, task=batch.task, unit=batch.unit, start=batch.start, size=batch.size
    )


def _with_fixed_batches(
    chance: Random, problem: Problem, schedule: Schedule, features: frozenset[Feature]
) -> Problem:
    """With all of them fixed, a bound has only the links and the waits to be wrong about."""
    every = [len(schedule.batches)] * (1 if features.isdisjoint(RULE_10) else 4)
    count = chance.choice([0, 0, 0, 1, *every])
    chosen = (_fixed(each) for each in chance.sample(schedule.batches, count) if each.start >= 0)
    return replace(problem, fixed_batches=(*problem.fixed_batches, *chosen))


def _with_finished_batch(chance: Random, problem: Problem, schedule: Schedule) -> Pair:
    """A batch that left its unit just long enough before the first one for their changeover."""
    first, task = schedule.batches[0], chance.choice(problem.tasks)
    mode = next(mode for mode in task.modes if mode.unit == first.unit)
    rules = {(r.from_task, r.to_task): r for r in problem.units[0].changeovers}
    rule = rules.get((task.name, first.task))
    if mode.wash or rule is None or rule.forbidden or chance.random() < 0.3:
        return problem, schedule
    if first.start < 0 or rule.uses or rule.wash:
        return problem, schedule
    end = min(0.0, first.start - rule.duration)
    start = end - mode.duration - 100 * mode.duration_per_mass
    batch = Batch(id="past", task=task.name, unit=first.unit, start=start, end=end, size=100)
    return (
        replace(problem, fixed_batches=(_fixed(batch), *problem.fixed_batches)),
        replace(schedule, batches=(batch, *schedule.batches)),
    )
