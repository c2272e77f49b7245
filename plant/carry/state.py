"""The state of the plant at a snapshot, as a problem."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, timedelta

from batchloom.plant.carry.snapshot import Snapshot, tidy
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
from batchloom.plant.tolerances import TIME, slack
from batchloom.plant.validation.limits import MIN_POSITIVE
from batchloom.plant.verifier.state import Run
from batchloom.plant.verifier.stocks import movements


def problem_at(snapshot: Snapshot) -> Problem:
    """The problem whose time 0 is the snapshot."""
    problem = snapshot.replay.problem
    materials, overflow = _stocks(snapshot)
    orders = tuple(_open_orders(snapshot))
    start = problem.start_time
    return replace(
        problem,
        materials=materials,
        units=tuple(_unit(snapshot, unit) for unit in problem.units),
        orders=orders,
        heat=replace(
            problem.heat, vessels=tuple(_vessel(snapshot, v) for v in problem.heat.vessels)
        ),
        water=replace(problem.water, tanks=tuple(_tank(snapshot, t) for t in problem.water.tanks)),
        goal=_goal(snapshot, orders),
        start_time=start and start.astimezone(UTC) + timedelta(hours=snapshot.time),
        receipts=(*overflow, *_coming_receipts(snapshot)),
        fixed_batches=(*_batches_under_way(snapshot), *_coming_fixed_batches(snapshot)),
    )


def _goal(snapshot: Snapshot, orders: tuple[Order, ...]) -> Goal:
    """A campaign has lost its start-up, and the goals about orders need one that is open."""
    goal = snapshot.replay.problem.goal
    if goal.min_makespan and orders:
        most = goal.min_makespan.max_horizon
        return Goal(min_makespan=MinMakespan(max_horizon=most and snapshot.shifted(most)))
    if goal.max_profit_rate and orders:
        most = snapshot.shifted(goal.max_profit_rate.max_horizon)
        return Goal(max_profit_rate=MaxProfitRate(max_horizon=most))
    fixed = goal.max_profit or goal.campaign
    horizon = fixed.horizon if fixed else snapshot.replay.schedule.length
    return Goal(max_profit=MaxProfit(horizon=snapshot.shifted(horizon)))


def _past_movements(snapshot: Snapshot) -> Iterator[tuple[str, float]]:
    for run in filter(snapshot.has_started, snapshot.replay.runs.values()):
        if not run.running:
            for name, fraction in run.task.inputs.items():
                yield name, -fraction * run.batch.size
        for _, name, amount in run.deliveries:
            if snapshot.is_ready(run, name):
                yield name, amount
        for name, amount in snapshot.held(run).items():
            yield name, -amount
    for time, (name, change, batch) in movements(snapshot.replay):
        if batch is None and snapshot.is_past(time):
            yield name, change


def _stocks(snapshot: Snapshot) -> tuple[tuple[Material, ...], list[Receipt]]:
    """The materials, and as receipts what has just been made and has no room in storage."""
    changes: dict[str, list[float]] = defaultdict(list)
    for name, change in _past_movements(snapshot):
        changes[name].append(change)
    materials, overflow = [], []
    for material in snapshot.replay.problem.materials:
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


def _open_orders(snapshot: Snapshot) -> Iterator[Order]:
    problem = snapshot.replay.problem
    shipped = {
        each.order for each in snapshot.replay.schedule.shipments if snapshot.is_past(each.time)
    }
    for name, order in zip(order_ids(problem), problem.orders, strict=True):
        if name in shipped:
            continue
        due = order.due
        if due is not None:
            due = snapshot.upcoming(due) if order.late_cost is None else snapshot.shifted(due)
        yield replace(order, id=name, due=due)  # its position may change, so it needs an id


def _coming_receipts(snapshot: Snapshot) -> Iterator[Receipt]:
    for receipt in snapshot.replay.problem.receipts:
        if not snapshot.is_past(receipt.time):
            yield replace(receipt, time=snapshot.upcoming(receipt.time))


def _unit(snapshot: Snapshot, unit: Unit) -> Unit:
    # Recurring downtime keeps its first occurrence, and with it its time on the local clock.
    downtime = tuple(
        replace(each, start=snapshot.shifted(each.start), end=snapshot.shifted(each.end))
        for each in unit.downtime
        if each.repeat_every or snapshot.shifted(each.end) > TIME
    )
    task, since = unit.last_task, unit.idle_since
    if started := list(filter(snapshot.has_started, snapshot.replay.by_unit[unit.name])):
        last = started[-1]
        task, since = "" if snapshot.is_under_way(last) else last.task.name, last.free
    idle_since = min(0.0, snapshot.shifted(since)) if task else 0.0
    return replace(unit, downtime=downtime, last_task=task, idle_since=idle_since)


def _batches_under_way(snapshot: Snapshot) -> Iterator[FixedBatch]:
    for run in filter(snapshot.is_under_way, snapshot.replay.runs.values()):
        batch = run.batch
        yield FixedBatch(
            id=batch.id,
            task=batch.task,
            unit=batch.unit,
            start=snapshot.shifted(batch.start),
            size=max(0.0, batch.size),
            partner_batch=(run.phases[0].partner or ("",))[0] if snapshot.is_matched(run) else "",
            partner_vessel=(run.phases[0].partner_vessel or "") if snapshot.is_running(run) else "",
            held=snapshot.held(run),
            wash=_running_wash(snapshot, run),
        )


def _running_wash(snapshot: Snapshot, run: Run) -> RunningWash | None:
    if not (run.wash and run.mode.wash and snapshot.wash_has_started(run)):
        return None
    each = snapshot.replay.washes[run.batch.id]
    return RunningWash(
        start=max(snapshot.shifted(run.wash.start), -run.mode.wash.duration),
        water=max(0.0, tidy(each.water)),
        outlet={name: tidy(ppm) for name, ppm in sorted(each.outlet.items())},
    )


def _coming_fixed_batches(snapshot: Snapshot) -> Iterator[FixedBatch]:
    for fixed in snapshot.replay.problem.fixed_batches:
        if not snapshot.has_started(snapshot.replay.runs[fixed.id]):
            yield replace(fixed, start=snapshot.upcoming(fixed.start))


def _vessel(snapshot: Snapshot, vessel: Vessel) -> Vessel:
    """A vessel in use has been filled, so its mass and temperature are no longer choices."""
    use = next((use for use in snapshot.replay.vessels if use.name == vessel.name), None)
    if use is None or use.mass < MIN_POSITIVE:
        return vessel
    owed = vessel.end_temperature
    if vessel.start_temperature is None and not vessel.free_start:
        owed = min(max(use.start_temperature, vessel.min_temperature), vessel.max_temperature)
    return replace(
        vessel,
        min_mass=use.mass,
        max_mass=use.mass,
        start_temperature=snapshot.temperature(vessel),
        free_start=False,
        end_temperature=owed,
    )


def _tank(snapshot: Snapshot, tank: Tank) -> Tank:
    past = [state for state in snapshot.replay.tanks[tank.name] if snapshot.is_past(state.time)]
    if not past:
        return tank
    level = min(max(0.0, tidy(past[-1].level)), tank.capacity)
    mix = {name: tidy(ppm) for name, ppm in sorted(past[-1].concentration.items())}
    return replace(tank, start_amount=level, start_concentration=mix if level else {})
