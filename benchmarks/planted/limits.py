"""Limits on units, drawn wherever the planted schedule leaves room for them."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise, product
from random import Random

from batchloom.plant import Changeover, Downtime, Unit
from benchmarks.planted.design import draw_changeover, tasks_of
from benchmarks.planted.figures import down, up
from benchmarks.planted.past import as_fixed
from benchmarks.planted.plan import Plan
from benchmarks.planted.timeline import changeover_time, runs_in


def add_last_tasks(chance: Random, plan: Plan) -> Plan:
    if plan.design.cyclic or chance.random() < 0.5:
        return plan
    return _with_units(plan, (_with_last_task(chance, plan, unit) for unit in plan.problem.units))


def _with_last_task(chance: Random, plan: Plan, unit: Unit) -> Unit:
    runs = runs_in(unit, plan.runs)
    if unit.last_task or not unit.changeovers or not runs or runs[0].start < 0:
        return unit
    last = chance.choice(unit.changeovers).from_task
    latest = runs[0].start - changeover_time(unit, last, runs[0].task.name)
    return replace(unit, last_task=last, idle_since=down(min(latest, chance.choice([0, -0.5]))))


def add_unused_changeovers(chance: Random, plan: Plan) -> Plan:
    """Forbids or burdens sequences that the schedule does not use."""
    if not any(unit.changeovers for unit in plan.problem.units):
        return plan
    share = chance.choice([0, 0.3, 0.6])
    return _with_units(plan, (_with_unused(chance, plan, u, share) for u in plan.problem.units))


def _with_unused(chance: Random, plan: Plan, unit: Unit, share: float) -> Unit:
    sequence = [run.task.name for run in runs_in(unit, plan.runs)]
    before = sequence[-1:] if plan.design.cyclic else [unit.last_task]
    taken = list(pairwise(before + sequence))
    rules = {(each.from_task, each.to_task): each for each in unit.changeovers}
    for first, second in product(tasks_of(unit.name, plan.problem.tasks), repeat=2):
        if first == second or (first, second) in taken or chance.random() >= share:
            continue
        if chance.random() < 0.7:
            rules[first, second] = Changeover(from_task=first, to_task=second, forbidden=True)
        else:
            rules[first, second] = draw_changeover(chance, plan.design.scale, first, second)
    return replace(unit, changeovers=tuple(rules[pair] for pair in sorted(rules)))


def add_downtime(chance: Random, plan: Plan) -> Plan:
    if plan.design.cyclic or chance.random() < 0.6:
        return plan
    return _with_units(plan, (_with_downtime(chance, plan, unit) for unit in plan.problem.units))


def _with_downtime(chance: Random, plan: Plan, unit: Unit) -> Unit:
    busy = plan.busy(unit)
    step = chance.choice([0.01, 0.25])
    opens = [0.0, *(up(end, step) for _, end in busy)]
    closes = [*(down(start, step) for start, _ in busy), down(plan.length, step)]
    gaps = [(start, end) for start, end in zip(opens, closes, strict=True) if end - start >= 0.5]
    if not gaps or chance.random() < 0.3:
        return unit
    start, end = chance.choice(gaps)
    return replace(unit, downtime=(*unit.downtime, Downtime(start=start, end=end)))


def _with_units(plan: Plan, units: Iterable[Unit]) -> Plan:
    return plan.with_problem(units=tuple(units))


def fix_batches(chance: Random, plan: Plan) -> Plan:
    """Fixes the batches under way at time 0, and in some plants one or two later ones."""
    if plan.design.cyclic:
        return plan
    chosen = chance.sample(list(plan.named_runs), chance.choice([0, 0, 0, 0, 0, 0, 1, 2]))
    fixed = tuple(
        as_fixed(plan, name, run)
        for name, run in plan.named_runs.items()
        if run.start < 0 or name in chosen
    )
    return plan.with_problem(fixed_batches=fixed)
