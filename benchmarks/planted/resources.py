"""Capacities that are just what the planted schedule holds, and prices for them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain, pairwise
from random import Random
from typing import NamedTuple

from batchloom.plant import Resource
from batchloom.plant.clock import Window, closed_windows, merged
from batchloom.plant.problem import Calendar, ResourceLevel
from benchmarks.planted.calendars import calendar_around, with_start_time
from benchmarks.planted.figures import tidy
from benchmarks.planted.plan import Plan
from benchmarks.planted.timeline import common


class Holding(NamedTuple):
    start: float
    end: float
    uses: Mapping[str, float]
    excused: bool = False  # as a fact, it may exceed the capacity


def fit_resources(chance: Random, plan: Plan) -> Plan:
    resources = []
    for name in (each.name for each in plan.problem.resources):
        # Never less than one batch needs, or a mode that the schedule skips could not run at all.
        if largest := max(_single_needs(plan, name)):
            peak = max((need for _, _, need in _needs(plan, name)), default=0.0)
            resources.append(Resource(name=name, capacity=max(largest, peak)))
    return plan.with_problem(resources=tuple(resources))


def _single_needs(plan: Plan, name: str) -> Iterator[float]:
    for task in plan.problem.tasks:
        for mode in task.modes:
            yield mode.uses.get(name, 0) + max((s.uses.get(name, 0) for s in task.steps), default=0)
            yield mode.wash.uses.get(name, 0) if mode.wash else 0
    own = (unit.changeovers for unit in plan.problem.units)
    for rule in chain(*own, *plan.design.general_rules.values()):
        yield rule.uses.get(name, 0) + (rule.wash.uses.get(name, 0) if rule.wash else 0)


def _holdings(plan: Plan) -> Iterator[Holding]:
    for run in plan.runs:
        fact = run.fact is not None
        yield Holding(run.start, run.end, run.mode.uses, fact)
        yield from (Holding(each.start, each.end, each.step.uses, fact) for each in run.phases)
        if run.mode.wash:
            yield Holding(run.wash_start, run.free, run.mode.wash.uses, fact and run.wash_start < 0)
    for change in plan.changes:
        yield Holding(change.start, change.end, change.rule.uses)
        if change.rule.wash:
            yield Holding(change.start, change.end, change.rule.wash.uses)


def _needs(plan: Plan, name: str) -> list[tuple[float, float, float]]:
    """(from, until, the capacity that the schedule needs then), without a gap."""
    laps = (0.0, plan.length) if plan.design.cyclic else (0.0,)
    held = [
        each._replace(start=tidy(each.start - lap), end=tidy(each.end - lap))
        for each in _holdings(plan)
        for lap in laps
        if name in each.uses
    ]
    times = {time for each in held for time in each[:2] if 0 < time < plan.length}
    needs = []
    for start, end in pairwise(sorted({0.0, plan.length, *times})):
        now = [each for each in held if each.start <= start < each.end]
        total = sum((each.uses[name] for each in now), 0.0)
        needs.append((start, end, 0.0 if all(each.excused for each in now) else total))
    return needs


def add_prices(chance: Random, plan: Plan) -> Plan:
    resources = (replace(each, price=_price(chance, plan)) for each in plan.problem.resources)
    return plan.with_problem(resources=tuple(resources))


def _price(chance: Random, plan: Plan) -> float:
    return chance.choice([1, 3, 10]) * plan.design.scale.bulk


def add_levels(chance: Random, plan: Plan) -> Plan:
    plan, resources = with_start_time(chance, plan), []
    for resource in plan.problem.resources:
        needs = _needs(plan, resource.name)
        calendars = list(_calendars(chance, plan, resource.name, needs))
        plan = plan.with_problem(calendars=(*plan.problem.calendars, *calendars))
        resources.append(_with_levels(chance, plan, resource, calendars, needs))
    return plan.with_problem(resources=tuple(resources))


def _calendars(
    chance: Random, plan: Plan, name: str, needs: list[tuple[float, float, float]]
) -> Iterator[Calendar]:
    """For the busiest times, for the quietest ones, or for a part of each day. They may overlap."""
    middle = chance.choice(sorted({need for _, _, need in needs}))
    busy = merged((start, end) for start, end, need in needs if need >= middle)
    quiet = merged((start, end) for start, end, need in needs if need < middle)
    for kind in chance.sample(["busy", "quiet", "days"], chance.choice([1, 1, 2, 3])):
        if spans := {"busy": busy, "quiet": quiet}.get(kind):
            yield calendar_around(chance, plan, f"{name} {kind}", spans)
        else:
            period = chance.choice(["06:00-14:00", "daily 22:00-02:00", "Mon-Sat 08:00-12:00"])
            yield Calendar(name=f"{name} {kind}", open=(period,))


def _with_levels(
    chance: Random,
    plan: Plan,
    resource: Resource,
    calendars: list[Calendar],
    needs: list[tuple[float, float, float]],
) -> Resource:
    """Each capacity is the most that is needed while it counts."""

    def peak(windows: list[Window]) -> float:
        met = (n for a, b, n in needs if any(min(b, d) - max(a, c) > 1e-7 for c, d in windows))
        return max(met, default=0.0)

    rest, usual, levels = [(0.0, plan.length)], list[Window](), []
    for calendar in calendars:
        closed = closed_windows(plan.problem, calendar.name, 0.0, plan.length)
        edges = [0.0, *(time for window in closed for time in window), plan.length]
        own = common(rest, list(zip(edges[::2], edges[1::2], strict=True)))
        rest = common(rest, closed)
        price = chance.choice([None, None, 0.0, _price(chance, plan)])
        capacity = None if price is not None and chance.random() < 0.4 else peak(own)
        usual += own if capacity is None else []
        levels.append(ResourceLevel(calendar=calendar.name, capacity=capacity, price=price))
    return replace(resource, capacity=peak(usual + rest), levels=tuple(levels))
