"""A plan that is joined when it is well under way, and batches that did not go by their recipes."""

import math
from dataclasses import replace
from random import Random

from batchloom.plant import Downtime, FixedBatch, RunningWash, Unit
from batchloom.plant.features import Feature
from batchloom.plant.problem import OlderStock
from benchmarks.planted.figures import down, tidy
from benchmarks.planted.plan import Plan
from benchmarks.planted.recipes import LARGEST_FACT
from benchmarks.planted.tasks import running_water
from benchmarks.planted.timeline import Fact, Run, runs_in

FEWEST_BATCHES = 3  # that start from time 0 on
_STEP = 0.25  # h


def begin_later(chance: Random, plan: Plan) -> Plan:
    """Moves time 0 into the first half of the plan. What is over by then leaves only its stock."""
    design = plan.design
    if design.cyclic or (Feature.FACTS not in design.features and chance.random() < 0.65):
        return plan
    last = min(plan.runs[-FEWEST_BATCHES].start, max(run.free for run in plan.runs) / 2)
    # An output that is ready at time 0 is in `initial`, for which there may be no storage.
    ready = {run.ready(name) for run in plan.runs for name in run.task.outputs}
    times = [n * _STEP for n in range(1, int(last / _STEP) + 1) if n * _STEP not in ready]
    if not times:
        return plan
    hours = chance.choice(times)
    runs = [run.moved(-hours) for run in plan.runs]
    left = tuple(run for run in runs if run.free > 0 or run.pending)
    units = (_after(plan, unit, hours, runs_in(unit, runs), left) for unit in plan.problem.units)
    plan = replace(plan, runs=left).with_problem(units=tuple(units))
    for name in (stage.target for route in design.routes for stage in route[:-1]):
        if parts := _in_stock(runs, name):
            plan = replace(plan, older_stock={**plan.older_stock, name: parts})
            plan = plan.with_material(name, initial=tidy(sum(part.amount for part in parts)))
    return plan


def _after(plan: Plan, unit: Unit, hours: float, runs: list[Run], left: tuple[Run, ...]) -> Unit:
    pauses = (
        replace(p, start=tidy(p.start - hours), end=tidy(p.end - hours)) for p in unit.downtime
    )
    unit = replace(unit, downtime=tuple(pauses))
    last = next((run for run in reversed(runs) if run.start < 0), None)
    if last is None or last in left:
        return unit
    size = last.size if Feature.PLACED_CHANGEOVERS in plan.design.features else None
    return replace(unit, last_task=last.task.name, idle_since=last.free, last_size=size)


def _in_stock(runs: list[Run], material: str) -> tuple[OlderStock, ...]:
    """What was delivered before time 0 and not yet drawn: the youngest of it."""
    drawn = sum(run.task.inputs.get(material, 0.0) * run.size for run in runs if run.start < 0)
    delivered = [(run.ready(material), part) for run in runs for part in run.deliveries(material)]
    parts = []
    for ready, (time, amount) in sorted(delivered):
        if time < 0:
            if (rest := tidy(amount - drawn)) > 0:
                parts.append(OlderStock(amount=rest, ready=ready))
            drawn = max(0.0, drawn - amount)
    return tuple(parts)


def add_facts(chance: Random, plan: Plan) -> Plan:
    """Gives running batches another past, from which the same comes at the same times."""
    runs = [
        _as_fact(chance, plan, run) if run.start < 0 and chance.random() < 0.8 else run
        for run in plan.runs
    ]
    return replace(plan, runs=tuple(runs))


def _as_fact(chance: Random, plan: Plan, run: Run) -> Run:
    start = tidy(run.start + chance.choice([0, -0.25, -1, -3, down(-run.start / 2, 0.01)]))
    size = run.size * chance.choice([1, 1, LARGEST_FACT, LARGEST_FACT, 0.8, 0.4])
    if run.held or not round(size / plan.design.scale.mass, 6).is_integer():
        size = run.size
    factor: float | None = tidy(run.size / size)
    if plan.design.is_last(run.task) and chance.random() < 0.5:
        factor = chance.choice([0, 0.5])  # nothing waits for it
        halves = (size * share / 2 for share in run.task.outputs.values())
        if not all(math.isclose(half, tidy(half)) for half in halves):
            factor = 0  # an order for the rounded amount could not be met
    changed = replace(run, start=start, size=tidy(size))
    if changed.end == run.end and chance.random() < 0.7:
        fact = Fact(None, 0.0, factor)
    else:
        as_of = chance.choice([0.0, 0.0, tidy(-down(-start * chance.random(), 0.01))])
        fact = Fact(run.end, as_of, None if factor == 1 else factor)
    changed = replace(changed, fact=fact)
    ready = [(run.ready(name), changed.ready(name)) for name in run.task.outputs]
    same = all(old == new or start < new < 0 > old for old, new in ready)
    return changed if same and all(p.end > p.start for p in changed.phases) else run


def add_breakdowns(chance: Random, plan: Plan) -> Plan:
    """Downtime that only a fact runs into."""
    stuck = {
        run.mode.unit: Downtime(start=0.0, end=chance.choice([run.free, tidy(run.free / 2)]))
        for run in plan.runs
        if run.fact and run.free > 0.01 and chance.random() < 0.4
    }
    units = (
        replace(unit, downtime=(*unit.downtime, stuck[unit.name])) if unit.name in stuck else unit
        for unit in plan.problem.units
    )
    return plan.with_problem(units=tuple(units))


def as_fixed(plan: Plan, name: str, run: Run) -> FixedBatch:
    """With all that it needs to go on from time 0."""
    fixed = FixedBatch(
        id=name,
        task=run.task.name,
        unit=run.mode.unit,
        start=run.start,
        size=run.size,
        held=run.held,
        feeds=tuple(
            plan.name_at(fed.unit, fed.start) for fed in run.fed if fed.start < 0 < fed.end
        ),
    )
    if run.mode.wash and run.wash_start < 0:
        water, outlet = running_water(plan.design.scale, run.mode.wash, run.size)
        fixed = replace(fixed, wash=RunningWash(start=run.wash_start, water=water, outlet=outlet))
    if fact := run.fact:
        fixed = replace(fixed, end=fact.end, as_of=fact.as_of, output_factor=fact.output_factor)
    return fixed
