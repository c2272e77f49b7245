"""The state of the plant at a snapshot, as a problem."""

from __future__ import annotations

from dataclasses import replace
from datetime import UTC, timedelta

from batchloom.plant.carry.orders import closed_orders, open_orders
from batchloom.plant.carry.regenerators import regenerators_at
from batchloom.plant.carry.snapshot import Snapshot, tidy
from batchloom.plant.carry.stocks import coming_receipts, stocks_at
from batchloom.plant.carry.units import fixed_batches_at, shifted_periods, units_at
from batchloom.plant.ids import history_after
from batchloom.plant.problem import (
    Goal,
    History,
    MaxProfit,
    MaxProfitRate,
    MinMakespan,
    Order,
    Problem,
    Tank,
    Vessel,
)
from batchloom.plant.validation.limits import MAX_COUNT, MIN_POSITIVE


def problem_at(snapshot: Snapshot) -> Problem:
    """The problem whose time 0 is the snapshot."""
    problem = snapshot.replay.problem
    materials, overflow = stocks_at(snapshot)
    orders = tuple(open_orders(snapshot))
    start = problem.start_time
    # A receipt does not say which unit it fills, so a new plan could swap it unnoticed.
    fix_starts = problem.no_swaps and bool(overflow)
    return replace(
        problem,
        materials=materials,
        units=units_at(snapshot),
        orders=orders,
        heat=replace(
            problem.heat, vessels=tuple(_vessel(snapshot, v) for v in problem.heat.vessels)
        ),
        water=replace(
            problem.water,
            tanks=tuple(_tank(snapshot, tank) for tank in problem.water.tanks),
            regenerators=regenerators_at(snapshot),
        ),
        goal=_goal(snapshot, orders),
        start_time=start and start.astimezone(UTC) + timedelta(hours=snapshot.time),
        receipts=(*overflow, *coming_receipts(snapshot)),
        fixed_batches=fixed_batches_at(snapshot, fix_starts=fix_starts),
        history=_history(snapshot),
        calendars=tuple(
            replace(each, closed=shifted_periods(snapshot, each.closed))
            for each in problem.calendars
        ),
    )


def _history(snapshot: Snapshot) -> History:
    before = snapshot.replay.problem.history
    return History(
        next_id=history_after(before, snapshot.replay.schedule).next_id,
        elapsed=tidy(before.elapsed + snapshot.time),
        closed_orders=tuple(closed_orders(snapshot))[-MAX_COUNT["closed_orders"] :],
    )


def extended(later: Problem, snapshot: Snapshot) -> Problem:
    """The later problem, with as many hours ahead of it as the plan's own had."""
    goal = snapshot.replay.problem.goal
    if later.goal.max_profit:
        goal = Goal(max_profit=MaxProfit(horizon=snapshot.replay.schedule.length))
    return replace(later, goal=goal)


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


def _vessel(snapshot: Snapshot, vessel: Vessel) -> Vessel:
    """A vessel in use has been filled, so its mass and temperature are no longer choices."""
    use = next((use for use in snapshot.replay.vessels if use.name == vessel.name), None)
    if use is None or use.mass < MIN_POSITIVE:
        if vessel.loss_rate and vessel.start_temperature is not None:
            return replace(vessel, start_temperature=snapshot.temperature(vessel))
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
