"""Washes that wait for their resources, and changeovers that occupy their units."""

from dataclasses import replace
from itertools import product
from random import Random

from batchloom.plant import Changeover, Unit
from batchloom.plant.clock import downtime_windows
from batchloom.plant.features import Feature
from batchloom.plant.problem import RunningChangeover
from benchmarks.planted.design import Design, draw_changeover, tasks_of
from benchmarks.planted.figures import tidy
from benchmarks.planted.plan import Plan
from benchmarks.planted.recipes import CREW, RINSER, draw_uses, with_min_water, with_resources
from benchmarks.planted.tasks import draw_wash, running_water
from benchmarks.planted.timeline import Change, NoRoom, Run, earliest, hours_of, rule_for, runs_in


def delay_washes(chance: Random, plan: Plan) -> Plan:
    """Where its unit has the time, a wash waits until no other holds its resources."""
    units, runs = {unit.name: unit for unit in plan.problem.units}, list(plan.runs)
    for place, run in enumerate(runs):
        if not (run.mode.wash and run.mode.wash.uses):
            continue
        others = runs[:place] + runs[place + 1 :]
        rivals = [(o.wash_start, o.free) for o in others if _share_a_resource(run, o)]
        for start in sorted({run.empty, *(end for _, end in rivals if end > run.empty)}):
            late = replace(run, wash_delay=tidy(start - run.empty))
            if all(end <= start or late.free <= begin for begin, end in rivals):
                if earliest(units[run.mode.unit], others, late) == run.start:
                    runs[place] = late
                break
    return replace(plan, runs=tuple(runs))


def _share_a_resource(one: Run, other: Run) -> bool:
    washes = one.mode.wash, other.mode.wash
    return bool(washes[0] and washes[1] and washes[0].uses.keys() & washes[1].uses.keys())


def add_placed_rules(chance: Random, design: Design) -> Design:
    """More rules between tasks, most of them with resources or a wash."""
    units = []
    for unit in design.problem.units:
        rules = {(rule.from_task, rule.to_task): rule for rule in unit.changeovers}
        for pair in product(tasks_of(unit.name, design.problem.tasks), repeat=2):
            if pair not in rules and chance.random() < (0.15 if pair[0] == pair[1] else 0.6):
                rules[pair] = draw_changeover(chance, design.scale, *pair)
        placed = (as_placed(chance, design, rule) for rule in rules.values())
        units.append(replace(unit, changeovers=tuple(placed)))
    return with_resources(design, CREW, RINSER).with_problem(units=tuple(units))


def as_placed(chance: Random, design: Design, rule: Changeover) -> Changeover:
    """The rule with resources, a wash, both or neither."""
    if not rule.duration or chance.random() < 0.2:
        return rule
    if chance.random() < 0.4:
        return replace(rule, uses=draw_uses(chance))
    largest = max(mode.max_batch for task in design.problem.tasks for mode in task.modes)
    wash = draw_wash(chance, design.scale, chance.random() < 0.8, largest)
    if Feature.MIN_WATER in design.features and chance.random() < 0.5:
        wash = with_min_water(chance, design.scale, wash, largest)
    if Feature.WASH_RESOURCES in design.features and chance.random() < 0.5:
        wash = replace(wash, uses=draw_uses(chance))
    uses = draw_uses(chance) if chance.random() < 0.4 else {}
    return replace(rule, duration=0.0, wash=wash, uses=uses)


def place_changeovers(chance: Random, plan: Plan) -> Plan:
    """One that begins before time 0 is its unit's `running_changeover`."""
    units = []
    for unit in plan.problem.units:
        task, size, free = unit.last_task, _last_size(plan, unit), unit.idle_since
        for run in runs_in(unit, plan.runs):
            rule = rule_for(unit, task, run.task.name)
            if rule and (rule.uses or rule.wash) and run.start >= 0:
                start = _start(chance, plan, unit, rule, (free, run.start))
                change = Change(f"c{len(plan.changes) + 1}", rule, start, size, run)
                plan = replace(plan, changes=(*plan.changes, change))
                if start < 0:
                    unit = replace(unit, running_changeover=_running(plan, change))
            task, size, free = run.task.name, run.size, run.free
        units.append(unit)
    return plan.with_problem(units=tuple(units))


def _last_size(plan: Plan, unit: Unit) -> float:
    if unit.last_size is not None or not unit.last_task:
        return unit.last_size or 0.0
    return next(m.max_batch for m in plan.design.task(unit.last_task).modes if m.unit == unit.name)


def _start(
    chance: Random, plan: Plan, unit: Unit, rule: Changeover, gap: tuple[float, float]
) -> float:
    """A time outside downtime, and if possible one that meets no other changeover."""
    hours, down = hours_of(rule), downtime_windows(plan.problem, unit, gap[1])
    others = [(each.start, each.end) for each in plan.changes]
    starts = {gap[0], 0.0, *(end for _, end in down + others)}
    starts |= {tidy(time - hours) for time in (gap[1], *(start for start, _ in down + others))}

    def avoiding(periods: list[tuple[float, float]]) -> list[float]:
        return [
            tidy(start)
            for start in sorted(starts)
            if gap[0] <= tidy(start) <= tidy(gap[1] - hours)
            and all(tidy(b) <= tidy(start) or tidy(start + hours) <= tidy(a) for a, b in periods)
        ]

    if not (possible := avoiding(down + others) or avoiding(down)):
        raise NoRoom
    return chance.choice(possible)


def _running(plan: Plan, change: Change) -> RunningChangeover:
    begun = RunningChangeover(id=change.id, to_task=change.rule.to_task, start=change.start)
    if change.rule.wash is None or change.end < 0:
        return begun
    water, outlet = running_water(plan.design.scale, change.rule.wash, change.size)
    return replace(begun, water=water, outlet=outlet)
