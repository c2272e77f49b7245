"""Feeds and storage that only just suffice for the planted schedule."""

from dataclasses import replace
from random import Random

from batchloom.plant import Receipt
from benchmarks.planted.figures import down, tidy, up
from benchmarks.planted.plan import Plan
from benchmarks.planted.routes import Stage, Storage

Movements = list[tuple[float, float]]  # times and amounts


def made(plan: Plan, material: str) -> Movements:
    return sorted(part for run in plan.runs for part in run.deliveries(material) if part[0] >= 0)


def used(plan: Plan, material: str) -> Movements:
    """What batches draw. Those under way at time 0 have drawn theirs already."""
    return [
        (run.start, tidy(run.task.inputs[material] * run.size))
        for run in plan.runs
        if material in run.task.inputs and run.start >= 0
    ]


def shipped(plan: Plan, material: str) -> Movements:
    amounts = {each.id: each.amount for each in plan.problem.orders if each.material == material}
    return [(each.time, amounts[each.order]) for each in plan.shipments if each.order in amounts]


def wasted(plan: Plan, material: str) -> Movements:
    return [(each.time, each.amount) for each in plan.waste if each.material == material]


def fit_feeds(chance: Random, plan: Plan) -> Plan:
    if plan.design.cyclic:
        return plan
    for feed in [each.name for each in plan.problem.materials if each.unlimited]:
        draws = used(plan, feed)
        if draws and chance.random() < 0.35:
            plan = _with_finite_feed(chance, plan, feed, draws)
    return plan


def _with_finite_feed(chance: Random, plan: Plan, feed: str, draws: Movements) -> Plan:
    step = plan.design.scale.mass
    time = down(chance.choice(draws)[0], chance.choice([0.01, 0.5, 1]))
    later = 0.0
    if time > 0 and chance.random() < 0.7:
        later = tidy(sum(amount for start, amount in draws if start >= time))
        receipt = Receipt(material=feed, time=time, amount=up(later, step))
        plan = plan.with_problem(receipts=(*plan.problem.receipts, receipt))
    at_first = tidy(sum(amount for _, amount in draws) - later)
    initial = up(at_first * chance.choice([1, 1, 1.2]), step)
    return plan.with_material(feed, unlimited=False, initial=initial)


def fit_storage(chance: Random, plan: Plan) -> Plan:
    for route in plan.design.routes:
        for stage in route[:-1]:
            plan = _with_intermediate(plan, stage)
        if not plan.design.cyclic and chance.random() < 0.25:
            capacity = _capacity(plan, route[-1], max(_levels(plan, route[-1].target)))
            plan = plan.with_material(route[-1].target, capacity=capacity)
    return plan


def _with_intermediate(plan: Plan, stage: Stage) -> Plan:
    levels = _levels(plan, stage.target)
    if plan.design.cyclic:  # what is used before it is made comes from the repeat before
        plan = replace(plan, start_stock={**plan.start_stock, stage.target: tidy(-min(levels))})
    if stage.storage is Storage.UNLIMITED:
        return plan
    peak = max(levels) - min(levels)
    capacity = 0.0 if stage.storage.has_no_tank else _capacity(plan, stage, peak)
    return plan.with_material(stage.target, capacity=capacity)


def _capacity(plan: Plan, stage: Stage, peak: float) -> float:
    """A tank that the schedule never fills still holds half a batch."""
    return up(max(peak, stage.size * stage.gain / 2), plan.design.scale.mass)


def _levels(plan: Plan, material: str) -> list[float]:
    leaving = used(plan, material) + shipped(plan, material) + wasted(plan, material)
    return plan.levels(made(plan, material) + [(time, -amount) for time, amount in leaving])
