"""Waste that the planted schedule needs, and waits that it only just keeps."""

from dataclasses import replace
from random import Random

from batchloom.plant import Material
from batchloom.plant.problem import OlderStock
from batchloom.plant.result import Waste
from batchloom.plant.verifier import verify_schedule
from benchmarks.planted.figures import down, tidy, up
from benchmarks.planted.plan import Plan
from benchmarks.planted.routes import BY_PRODUCT
from benchmarks.planted.stocks import made, shipped, used, wasted
from benchmarks.planted.timeline import NoRoom, Run

_LONG_AGO = -500.0  # h
_ARRIVAL, _WASTE, _USE = range(3)  # in this order at one instant


def abandon_a_lot(chance: Random, plan: Plan) -> Plan:
    """Leaves out a unit's last batch, if that ends a route, and throws its input away."""
    lasts = {run.mode.unit: run for run in plan.runs}.values()
    sources = {route[-1].task: route[-1].source for route in plan.design.routes if len(route) > 1}
    options = [run for run in lasts if run.task.name in sources and run.start > 0]
    if not options or len(plan.runs) <= 4 or chance.random() < 0.5:
        return plan
    gone = chance.choice(options)
    name = sources[gone.task.name]
    runs = tuple(_not_feeding(run, gone) for run in plan.runs if run is not gone)
    amount = gone.task.inputs[name] * gone.size
    return _with_waste(chance, replace(plan, runs=runs), name, [(gone.start, amount)])


def _not_feeding(run: Run, gone: Run) -> Run:
    target = gone.mode.unit, gone.start
    parts = (
        replace(p, to_batch="") if (p.to_batch, p.time) == target else p for p in run.discharges
    )
    fed = (each for each in run.fed if each[:2] != target)
    return replace(run, discharges=tuple(parts), fed=tuple(fed))


def add_waste(chance: Random, plan: Plan) -> Plan:
    """A by-product without room, a feed in excess, and more product than an exact order takes."""
    for material in plan.problem.materials:
        name = material.name
        if chance.random() < 0.4 or material.unlimited or material.waste_cost is not None:
            continue
        if name == BY_PRODUCT:
            plan = _with_small_store(chance, plan, name)
        elif name in plan.design.feeds:
            spare = tidy(50 * plan.design.scale.mass)
            plan = plan.with_material(name, initial=tidy(material.initial + spare))
            plan = replace(plan, older_stock={**plan.older_stock, name: _stale(spare)})
            plan = _with_waste(chance, plan, name, [(0.0, spare)])
        else:
            plan = _with_smaller_order(chance, plan, name)
    return plan


def _stale(amount: float) -> tuple[OlderStock, ...]:
    return (OlderStock(amount=amount, ready=_LONG_AGO),)


def _with_small_store(chance: Random, plan: Plan, name: str) -> Plan:
    """It keeps the first delivery, or nothing."""
    deliveries, kept = made(plan, name), chance.choice([0, 1])
    plan = plan.with_material(name, capacity=sum((part for _, part in deliveries[:kept]), 0.0))
    return _with_waste(chance, plan, name, deliveries[kept:])


def _with_smaller_order(chance: Random, plan: Plan, name: str) -> Plan:
    """Without an undated order, the material only may be thrown away."""
    orders, spare = list(plan.problem.orders), []
    for place, order in enumerate(orders):
        if order.material == name and order.due is None:
            amount = down(order.amount * chance.choice([0.1, 0.3]), plan.design.scale.mass)
            orders[place] = replace(order, amount=tidy(order.amount - amount), exact=True)
            spare.append((plan.length, amount))
    return _with_waste(chance, plan.with_problem(orders=tuple(orders)), name, spare)


def _with_waste(chance: Random, plan: Plan, name: str, parts: list[tuple[float, float]]) -> Plan:
    waste = (Waste(material=name, time=time, amount=tidy(part)) for time, part in parts if part)
    cost = plan.design.scale.per_mass(chance.choice([0, 0.1, 0.5]))
    return replace(plan, waste=(*plan.waste, *waste)).with_material(name, waste_cost=cost)


def fit_waits(chance: Random, plan: Plan) -> Plan:
    """Each `max_wait` is the longest wait that there is, or a little more."""
    for material in plan.problem.materials:
        name = material.name
        if material.unlimited or chance.random() < 0.35:
            continue
        older = plan.older_stock.get(name, ())
        if name in plan.design.feeds and material.initial and chance.random() < 0.5:
            young = material.initial - sum(part.amount for part in older)
            older += (OlderStock(amount=down(young / 2), ready=chance.choice([-0.5, -2.0])),)
        older = tuple(part for part in older if part.amount)
        longest = _longest_wait(plan, replace(material, older_stock=older))
        longest = up(longest, chance.choice([0.001, 0.001, 0.25]))
        plan = plan.with_material(name, max_wait=longest, older_stock=older)
    return plan


def _longest_wait(plan: Plan, material: Material) -> float:
    name = material.name
    if material.feeds_from_unit:
        fed = ((run, part) for run in plan.runs for part in run.pending if part.to_batch)
        return max((p.time - run.ready(name) for run, p in fed if p.material == name), default=0.0)
    shelf = [(part.ready, part.amount) for part in material.older_stock]
    shelf.append((0.0, tidy(material.initial - sum(amount for _, amount in shelf))))
    waits = [0.0]
    for time, kind, amount, ready in sorted(_events(plan, name)):
        if kind == _ARRIVAL:
            shelf.append((ready, amount))
            continue
        shelf = sorted(part for part in shelf if part[1])
        waits += [time - shelf[0][0]] if kind == _USE else []
        for place, (since, there) in enumerate(shelf):
            shelf[place], amount = (since, max(0.0, tidy(there - amount))), max(0.0, amount - there)
    return max(waits + [plan.length - since for since, there in shelf if there])


def _events(plan: Plan, name: str) -> list[tuple[float, int, float, float]]:
    """(time, kind, amount, when what arrives was ready)."""
    events = [
        (r.time, _ARRIVAL, r.amount, r.time) for r in plan.problem.receipts if r.material == name
    ]
    for run in plan.runs:
        events += [
            (t, _ARRIVAL, part, run.ready(name)) for t, part in run.deliveries(name) if t >= 0
        ]
    events += [(time, _WASTE, amount, 0.0) for time, amount in wasted(plan, name)]
    return events + [(t, _USE, part, 0.0) for t, part in used(plan, name) + shipped(plan, name)]


def forbid_swaps(chance: Random, plan: Plan) -> Plan:
    """Only where the schedule has none, and some storage is limited."""
    swaps = any("swap" in each for each in verify_schedule(plan.problem, plan.schedule).warnings)
    if swaps or all(each.capacity is None for each in plan.problem.materials):
        raise NoRoom
    return plan.with_problem(no_swaps=True)
