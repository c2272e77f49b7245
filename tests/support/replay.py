"""Tiny plants and reference schedules for the verifier, `advance` and the evident conflicts."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import is_dataclass, replace
from functools import cache
from pathlib import Path

from batchloom.plant import (
    Batch,
    Changeover,
    Contaminant,
    CycleGoal,
    Downtime,
    FixedBatch,
    Goal,
    Material,
    MaxProfit,
    Mode,
    Order,
    Problem,
    Receipt,
    Result,
    Schedule,
    Shipment,
    Status,
    Task,
    Unit,
    Wash,
)
from batchloom.plant.carry import advance, remaining_schedule
from batchloom.plant.files import load_problem, load_result
from batchloom.plant.verifier import verify

ROOT = Path(__file__).parents[2]
SCHEDULES = ROOT / "tests/data/schedules"
NAMES = sorted(path.stem for path in SCHEDULES.glob("*.json"))
SHORT_TERM = [name for name in NAMES if "cycle" not in name]

# 10 g of salt needs 100 kg of fresh water, and takes at most 10 g / (100 - 50) ppm = 200 kg.
SALT = Contaminant(name="Salt", load=10, max_inlet=50, max_outlet=100)
RINSE = Wash(duration=1, contaminants=(SALT,))


@cache
def reference(name):
    return load_problem(ROOT / f"examples/{name}.yaml"), load_result(SCHEDULES / f"{name}.json")


def mode(unit="A", **fields):
    return Mode(unit=unit, **{"max_batch": 100, "duration": 2, **fields})


def task(name="Make", *modes, inputs=None, outputs=None, **fields):
    return Task(
        name=name,
        inputs=inputs or {"Feed": 1},
        outputs=outputs or {"Product": 1},
        modes=modes or (mode(),),
        **fields,
    )


def plant(*tasks, materials=(), units=(), horizon=10, **fields):
    """By default, unit A turns 100 kg of free Feed into Product at 1 a kg in 2 h, for 10 h."""
    tasks = tasks or (task(),)
    stores = {name: Material(name=name) for t in tasks for name in (*t.inputs, *t.outputs)}
    stores["Feed"] = Material(name="Feed", unlimited=True)
    stores["Product"] = Material(name="Product", price=1)
    stores.update({each.name: each for each in materials})
    equipment = {each.unit: Unit(name=each.unit) for t in tasks for each in t.modes}
    equipment = {k: v for k, v in equipment.items() if all(k != each.group for each in units)}
    equipment.update({each.name: each for each in units})
    fields.setdefault("goal", Goal(max_profit=MaxProfit(horizon=horizon)))
    return Problem(
        tasks=tasks, materials=tuple(stores.values()), units=tuple(equipment.values()), **fields
    )


def cycle(length):
    return Goal(cycle=CycleGoal(min_length=length, max_length=length))


def batch(name, start, task="Make", unit="A", *, hours=2, size=100, **fields):
    return Batch(id=name, task=task, unit=unit, start=start, end=start + hours, size=size, **fields)


def fixed(name, start, task="Make", unit="A", *, size=100, **fields):
    return FixedBatch(id=name, task=task, unit=unit, start=start, size=size, **fields)


def plan(*batches, length=10, **fields):
    return Schedule(length=length, batches=batches, **fields)


def result_of(schedule, **fields):
    return Result(**{"status": Status.FEASIBLE, "schedule": schedule, **fields})


def accepted(problem, schedule, **fields):
    verdict = verify(problem, result_of(schedule, **fields))
    assert verdict.violations == ()
    return verdict


def rejected(problem, schedule, rule, words, **fields):
    """The violation of that rule with those words."""
    violations = verify(problem, result_of(schedule, **fields)).violations
    found = [each for each in violations if each.rule == rule and words in each.message]
    assert found, violations
    return found[0]


def changed(value, field, place=0, **changes):
    """A copy in which one entry of a list is changed."""
    entries = list(getattr(value, field))
    entries[place] = replace(entries[place], **changes)
    return replace(value, **{field: tuple(entries)})


def carried(problem, schedule, time):
    """The later problem, and the rest of the plan, which must be valid for it."""
    later = advance(problem, result_of(schedule), time)
    rest = remaining_schedule(problem, result_of(schedule), time)
    accepted(later, rest)
    return later, rest


def flat(value, path=""):
    """Each plain value within, by its path."""
    if is_dataclass(value):
        value = vars(value)
    if isinstance(value, tuple):
        value = dict(enumerate(value))
    if not isinstance(value, Mapping):
        return {path: value}
    return {k: v for key, item in value.items() for k, v in flat(item, f"{path}/{key}").items()}


def tightened(name):
    """A short-term reference, with rule 8 drawn as tightly round its schedule as can be."""
    problem, result = reference(name)
    schedule = result.schedule
    receipts, orders = _feeds_and_orders(problem, schedule)
    problem = replace(
        problem,
        materials=tuple(replace(each, unlimited=False) for each in problem.materials),
        units=tuple(_closed_when_idle(unit, schedule) for unit in problem.units),
        receipts=receipts,
        orders=orders,
        fixed_batches=tuple(
            fixed(each.id, each.start, each.task, each.unit, size=each.size)
            for each in schedule.batches[::3]
        ),
    )
    shipments = (Shipment(order=str(n), time=order.due) for n, order in enumerate(orders, 1))
    return problem, result_of(replace(schedule, shipments=tuple(shipments)))


def _feeds_and_orders(problem, schedule):
    """Each feed arrives when it is drawn, and each product is due when it is made."""
    tasks = {each.name: each for each in problem.tasks}
    feeds = {each.name for each in problem.materials if each.unlimited}
    used = {name for each in problem.tasks for name in each.inputs}
    receipts, orders = [], []
    for each in schedule.batches:
        recipe = tasks[each.task]
        for name in sorted(feeds & set(recipe.inputs)):
            amount = recipe.inputs[name] * each.size
            receipts.append(Receipt(material=name, time=max(0, each.start), amount=amount))
        for name in sorted(set(recipe.outputs) - used):
            due = each.start + recipe.ready_after.get(name, each.end - each.start)
            orders.append(Order(material=name, amount=recipe.outputs[name] * each.size, due=due))
    return tuple(receipts), tuple(orders)


def _closed_when_idle(unit, schedule):
    washed = {wash.batch: wash.end for wash in schedule.washes}
    runs = sorted((each for each in schedule.batches if each.unit == unit.name), key=_start)
    downtime, gaps, free, before = [], defaultdict(list), 0.0, None
    for each in runs:
        if each.start > free + 0.01:
            downtime.append(Downtime(start=free, end=each.start))
        if before:
            gaps[before, each.task].append(max(0.0, each.start - free))
        free, before = washed.get(each.id, each.end), each.task
    changeovers = (
        Changeover(from_task=one, to_task=other, duration=min(hours), cost=1)
        for (one, other), hours in gaps.items()
    )
    return replace(unit, downtime=tuple(downtime), changeovers=tuple(changeovers))


def _start(each):
    return each.start
