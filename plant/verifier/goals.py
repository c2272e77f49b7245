"""Rule 7: the length that a goal allows, the account, and the objective."""

from __future__ import annotations

from math import inf

from batchloom.plant.problem import Goal
from batchloom.plant.result import Totals
from batchloom.plant.tolerances import TIME
from batchloom.plant.verifier.discharges import made_earlier, output_size
from batchloom.plant.verifier.orders import shipped_orders
from batchloom.plant.verifier.state import Replay, figure


def length_range(goal: Goal) -> tuple[float, float]:
    """The shortest and the longest schedule that a goal allows."""
    if goal.cycle:
        return goal.cycle.min_length, goal.cycle.max_length
    if fixed := goal.max_profit or goal.campaign:
        return fixed.horizon, fixed.horizon
    free = goal.min_makespan or goal.max_profit_rate
    return 0.0, inf if free is None or free.max_horizon is None else free.max_horizon


def check_length(replay: Replay) -> None:
    """Check the schedule's length against the goal."""
    length, goal = replay.timeline.length, replay.problem.goal
    least, most = length_range(goal)
    if not least - TIME <= length <= most + TIME:
        allowed = figure(most) if least == most else f"{figure(least)} to {figure(most)}"
        replay.broken(7, f"the length is {figure(length)} h, but must be {allowed} h")
    elif goal.max_profit_rate and length <= 0:
        replay.broken(7, "a schedule without length has no profit per hour")


def objective(replay: Replay, totals: Totals) -> float | None:
    """The goal's value. A rate over no time has none."""
    length, goal = replay.timeline.length, replay.problem.goal
    if goal.min_makespan:
        return length
    if goal.cycle or goal.max_profit_rate:
        return totals.profit / length if length > 0 else None
    return totals.profit


def account(replay: Replay) -> Totals:
    """Add up a replayed schedule."""
    water = replay.problem.water
    fresh = sum((wash.fresh for wash in replay.schedule.washes), 0.0)
    effluent = sum((each.effluent for each in replay.washes.values()), replay.regenerated_effluent)
    if not replay.timeline.wraps:
        effluent += sum(max(0.0, states[-1].level) for states in replay.tanks.values())
    value, batch_cost = _material_value(replay), _batch_cost(replay)
    waste_cost = _waste_cost(replay)
    costs = (
        batch_cost,
        replay.changeover_cost,
        replay.late_cost,
        replay.missed_cost,
        waste_cost,
        replay.resource_cost,
        replay.vessel_cost,
        replay.regeneration_cost,
        replay.steam_cost,
        replay.cooling_cost,
        fresh * water.fresh_price,
        effluent * water.effluent_price,
    )
    return Totals(
        profit=value - sum(costs),
        steam=replay.steam,
        cooling=replay.cooling,
        fresh_water=fresh,
        effluent=effluent,
        free_heat=replay.free_heat,
        material_value=value,
        batch_cost=batch_cost,
        changeover_cost=replay.changeover_cost,
        late_cost=replay.late_cost,
        missed_cost=replay.missed_cost,
        waste_cost=waste_cost,
        resource_cost=replay.resource_cost,
        steam_cost=replay.steam_cost,
        cooling_cost=replay.cooling_cost,
        vessel_cost=replay.vessel_cost,
        regeneration_cost=replay.regeneration_cost,
    )


def _material_value(replay: Replay) -> float:
    materials = replay.problem.materials
    prices = {each.name: 0.0 if each.make_to_order else each.price for each in materials}
    value = 0.0
    for run in replay.runs.values():
        size = output_size(run)
        for name, fraction in run.task.outputs.items():
            if prices[name] and not made_earlier(run, name):
                value += prices[name] * fraction * size
        if not run.running:
            for name, fraction in run.task.inputs.items():
                value -= prices[name] * fraction * run.batch.size
    value -= sum(prices[each.material] * each.amount for each in replay.schedule.waste)
    return value + _value_made_to_order(replay)


def _value_made_to_order(replay: Replay) -> float:
    prices = {each.name: each.price for each in replay.problem.materials if each.make_to_order}
    if not prices:
        return 0.0
    taken = [(order.material, order.amount) for _, order in shipped_orders(replay)]
    return sum(prices.get(name, 0.0) * amount for name, amount in (*taken, *replay.ordered.items()))


def _waste_cost(replay: Replay) -> float:
    costs = {each.name: each.waste_cost or 0.0 for each in replay.problem.materials}
    return sum((costs[each.material] * each.amount for each in replay.schedule.waste), 0.0)


def _batch_cost(replay: Replay) -> float:
    new = (run for run in replay.runs.values() if not run.running)
    return sum((run.mode.cost + run.mode.cost_per_mass * run.batch.size for run in new), 0.0)
