"""The state of the plant at a cut, as a problem."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, timedelta

from batchloom.plant.carry.snapshot import Cut, tidy
from batchloom.plant.problem import (
    FixedBatch,
    Goal,
    Material,
    MaxProfit,
    MaxProfitRate,
    MinMakespan,
    Order,
    Problem,
    Receipt,
    RunningWash,
    Tank,
    Unit,
    Vessel,
    order_ids,
)
from batchloom.plant.validation.limits import MIN_POSITIVE
from batchloom.plant.verifier.state import Run
from batchloom.plant.verifier.stocks import movements
from batchloom.plant.verifier.tolerances import TIME, slack


def problem_at(cut: Cut) -> Problem:
    """The problem whose time 0 is the cut."""
    problem = cut.replay.problem
    materials, overflow = _stocks(cut)
    orders = tuple(_open_orders(cut))
    start = problem.start_time
    return replace(
        problem,
        materials=materials,
        units=tuple(_unit(cut, unit) for unit in problem.units),
        orders=orders,
        heat=replace(problem.heat, vessels=tuple(_vessel(cut, v) for v in problem.heat.vessels)),
        water=replace(problem.water, tanks=tuple(_tank(cut, t) for t in problem.water.tanks)),
        goal=_goal(cut, orders),
        start_time=start and start.astimezone(UTC) + timedelta(hours=cut.time),
        receipts=(*overflow, *_coming_receipts(cut)),
        fixed_batches=(*_batches_under_way(cut), *_coming_fixed_batches(cut)),
    )


def _goal(cut: Cut, orders: tuple[Order, ...]) -> Goal:
    """A campaign has lost its start-up, and the goals about orders need one that is open."""
    goal = cut.replay.problem.goal
    if goal.min_makespan and orders:
        most = goal.min_makespan.max_horizon
        return Goal(min_makespan=MinMakespan(max_horizon=most and cut.shifted(most)))
    if goal.max_profit_rate and orders:
        most = cut.shifted(goal.max_profit_rate.max_horizon)
        return Goal(max_profit_rate=MaxProfitRate(max_horizon=most))
    fixed = goal.max_profit or goal.campaign
    horizon = fixed.horizon if fixed else cut.replay.schedule.length
    return Goal(max_profit=MaxProfit(horizon=cut.shifted(horizon)))


def _past_movements(cut: Cut) -> Iterator[tuple[str, float]]:
    for run in filter(cut.has_started, cut.replay.runs.values()):
        if not run.running:
            for name, fraction in run.task.inputs.items():
                yield name, -fraction * run.batch.size
        for _, name, amount in run.deliveries:
            if cut.is_ready(run, name):
                yield name, amount
        for name, amount in cut.held(run).items():
            yield name, -amount
    for time, (name, change, batch) in movements(cut.replay):
        if batch is None and cut.is_past(time):
            yield name, change


def _stocks(cut: Cut) -> tuple[tuple[Material, ...], list[Receipt]]:
    """The materials, and as receipts what has just been made and has no room in storage."""
    changes: dict[str, list[float]] = defaultdict(list)
    for name, change in _past_movements(cut):
        changes[name].append(change)
    materials, overflow = [], []
    for material in cut.replay.problem.materials:
        moved = changes[material.name]
        if moved and not material.unlimited:
            level = max(0.0, tidy(material.initial + sum(moved)))
            if material.capacity is not None and level > material.capacity:
                excess, level = tidy(level - material.capacity), material.capacity
                if excess > slack(max(map(abs, moved))):
                    overflow.append(Receipt(material=material.name, amount=excess))
            material = replace(material, initial=level)
        materials.append(material)
    return tuple(materials), overflow


def _open_orders(cut: Cut) -> Iterator[Order]:
    problem = cut.replay.problem
    shipped = {each.order for each in cut.replay.schedule.shipments if cut.is_past(each.time)}
    for name, order in zip(order_ids(problem), problem.orders, strict=True):
        if name in shipped:
            continue
        due = order.due
        if due is not None:
            due = cut.upcoming(due) if order.late_cost is None else cut.shifted(due)
        yield replace(order, id=name, due=due)  # its position may change, so it needs an id


def _coming_receipts(cut: Cut) -> Iterator[Receipt]:
    for receipt in cut.replay.problem.receipts:
        if not cut.is_past(receipt.time):
            yield replace(receipt, time=cut.upcoming(receipt.time))


def _unit(cut: Cut, unit: Unit) -> Unit:
    # Recurring downtime keeps its first occurrence, and with it its time on the local clock.
    downtime = tuple(
        replace(each, start=cut.shifted(each.start), end=cut.shifted(each.end))
        for each in unit.downtime
        if each.repeat_every or cut.shifted(each.end) > TIME
    )
    task, since = unit.last_task, unit.idle_since
    if started := list(filter(cut.has_started, cut.replay.by_unit[unit.name])):
        last = started[-1]
        task, since = "" if cut.is_under_way(last) else last.task.name, last.free
    idle_since = min(0.0, cut.shifted(since)) if task else 0.0
    return replace(unit, downtime=downtime, last_task=task, idle_since=idle_since)


def _batches_under_way(cut: Cut) -> Iterator[FixedBatch]:
    for run in filter(cut.is_under_way, cut.replay.runs.values()):
        batch = run.batch
        yield FixedBatch(
            id=batch.id,
            task=batch.task,
            unit=batch.unit,
            start=cut.shifted(batch.start),
            size=max(0.0, batch.size),
            partner_batch=(run.partner_batch or "") if cut.is_matched(run) else "",
            partner_vessel=(run.partner_vessel or "") if cut.is_running(run) else "",
            held=cut.held(run),
            wash=_running_wash(cut, run),
        )


def _running_wash(cut: Cut, run: Run) -> RunningWash | None:
    if not (run.wash and run.mode.wash and cut.wash_has_started(run)):
        return None
    each = cut.replay.washes[run.batch.id]
    return RunningWash(
        start=max(cut.shifted(run.wash.start), -run.mode.wash.duration),
        water=max(0.0, tidy(each.water)),
        outlet={name: tidy(ppm) for name, ppm in sorted(each.outlet.items())},
    )


def _coming_fixed_batches(cut: Cut) -> Iterator[FixedBatch]:
    for fixed in cut.replay.problem.fixed_batches:
        if not cut.has_started(cut.replay.runs[fixed.id]):
            yield replace(fixed, start=cut.upcoming(fixed.start))


def _vessel(cut: Cut, vessel: Vessel) -> Vessel:
    """A vessel in use has been filled, so its mass and temperature are no longer choices."""
    use = next((use for use in cut.replay.vessels if use.name == vessel.name), None)
    if use is None or use.mass < MIN_POSITIVE:
        return vessel
    owed = vessel.end_temperature
    if vessel.start_temperature is None and not vessel.free_start:
        owed = min(max(use.start_temperature, vessel.min_temperature), vessel.max_temperature)
    return replace(
        vessel,
        min_mass=use.mass,
        max_mass=use.mass,
        start_temperature=cut.temperature(vessel),
        free_start=False,
        end_temperature=owed,
    )


def _tank(cut: Cut, tank: Tank) -> Tank:
    past = [state for state in cut.replay.tanks[tank.name] if cut.is_past(state.time)]
    if not past:
        return tank
    level = min(max(0.0, tidy(past[-1].level)), tank.capacity)
    mix = {name: tidy(ppm) for name, ppm in sorted(past[-1].concentration.items())}
    return replace(tank, start_amount=level, start_concentration=mix if level else {})
