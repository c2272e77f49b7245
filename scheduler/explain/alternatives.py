"""What is possible instead of an order. "At most" and "at the earliest" come only with a proof."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import partial
from typing import TypeVar

from batchloom.model.tolerances import ESTIMATE_NOISE, SAME_AMOUNT
from batchloom.plant.features import Feature, features_of
from batchloom.plant.problem import (
    Downtime,
    Goal,
    Material,
    MaxProfit,
    MinMakespan,
    Mode,
    Order,
    Problem,
    Step,
    Task,
    Unit,
    is_after_horizon,
)
from batchloom.plant.tolerances import TIME
from batchloom.plant.verifier.goals import length_range
from batchloom.scheduler.explain.requirements import moment
from batchloom.scheduler.explain.searches import short_search
from batchloom.scheduler.runtime.session import Session
from batchloom.scheduler.tuning.goals import GOALS

_SHIPPING = "\0shipping"  # no user's name has this character

_Part = TypeVar("_Part", Task, Step)


def alternatives(problem: Problem, orders: Collection[int], session: Session) -> Iterator[str]:
    """For each of some orders, a smaller amount and a later time; then a longer horizon."""
    problem = _without_orders(problem, partial(is_after_horizon, problem))
    for place in orders:
        yield from most_that_can_be_ready(problem, place, session)
        yield from _earliest_shipment(problem, place, session)
    if any(problem.orders[place].due is None for place in orders):
        firm = _without_orders(problem, lambda order: order.missed_cost is not None)
        shortest = short_search(replace(firm, goal=Goal(min_makespan=MinMakespan())), session)
        if shortest.best:
            when = moment(problem, shortest.best.length)
            which, proved = (
                "All" if firm == problem else "All firm",
                shortest.closed and firm == problem,
            )
            yield f"{which} orders can be met by {when}{', at the earliest' * proved}."


def _without_orders(problem: Problem, unwanted: Callable[[Order], bool]) -> Problem:
    """Those orders ask for nothing. They keep their places."""
    orders = (Order(material=o.material, id=o.id) if unwanted(o) else o for o in problem.orders)
    return replace(problem, orders=tuple(orders))


def most_that_can_be_ready(problem: Problem, place: int, session: Session) -> Iterator[str]:
    """The amount to which an order could be lowered, with all else as it is."""
    order, (shortest, longest) = problem.orders[place], length_range(problem.goal)
    due = order.due if order.due is not None and order.late_cost is None else longest
    horizon = longest if longest < math.inf else _ample_horizon(problem)
    if not 0 < due <= horizon or order.missed_cost is not None:
        return
    problem = _without_orders(problem, partial(is_after_horizon, problem))
    variant = _with_shipping(_for_free(problem, horizon), place, due)
    state = short_search(variant, session)
    if state.score is None or not SAME_AMOUNT < state.score / order.amount < 1 - ESTIMATE_NOISE:
        return
    # A shorter schedule may escape a receipt, and a late order may leave before the end.
    same = (shortest == horizon or (horizon == longest and not problem.receipts)) and (
        order.late_cost is None or _has_room(problem, order)
    )
    # The batch that stands for the shipment takes time, in which stock ages and silos feed.
    same &= features_of(problem).isdisjoint({Feature.MAX_WAIT, Feature.FEEDING, Feature.NO_SWAPS})
    made = f"{state.score:.6g} {problem.measures.mass} of {order.material}"
    when = moment(problem, due)
    if state.closed and same:
        yield f"At most {made} can be ready by {when}, not {order.amount:g}."
    else:
        yield f"{made} can be ready by {when}, not {order.amount:g}: the most found."


def _has_room(problem: Problem, order: Order) -> bool:
    return next(m for m in problem.materials if m.name == order.material).capacity is None


def _ample_horizon(problem: Problem) -> float:
    """For a problem without a limit on its length."""
    times = [abs(order.due) for order in problem.orders if order.due is not None]
    return 2 * max(times, default=0.0) + 1


def _with_shipping(problem: Problem, place: int, due: float) -> Problem:
    """An order's amount becomes the size of one batch that can only start then, and that earns.

    That batch needs a little time, in which all other units are down.
    """
    order, horizon = problem.orders[place], length_range(problem.goal)[1]
    durations = [mode.duration for task in problem.tasks for mode in task.modes]
    durations += [step.duration for task in problem.tasks for step in task.steps]
    hours = min(filter(None, durations), default=1.0)
    end = horizon + hours
    closed = (Downtime(start=0.0, end=due), Downtime(start=due + hours, end=end + hours))
    after = Downtime(start=horizon, end=end)
    mode = Mode(unit=_SHIPPING, min_batch=0.0, max_batch=_room(problem, order), duration=hours)
    task = Task(name=_SHIPPING, inputs={order.material: 1}, outputs={_SHIPPING: 1}, modes=(mode,))
    return replace(
        problem,
        materials=(*problem.materials, Material(name=_SHIPPING, price=1.0)),
        units=(
            *(replace(unit, downtime=(*unit.downtime, after)) for unit in problem.units),
            Unit(name=_SHIPPING, downtime=closed),
        ),
        tasks=(*problem.tasks, task),
        orders=tuple(
            replace(o, amount=0.0) if n == place else o for n, o in enumerate(problem.orders)
        ),
        receipts=tuple(
            replace(receipt, time=min(receipt.time, horizon))
            for receipt in problem.receipts
            if receipt.time <= horizon + TIME
        ),
        goal=Goal(max_profit=MaxProfit(horizon=end)),
    )


def _room(problem: Problem, order: Order) -> float:
    """An order without a due date stays in the final stock, beside the others."""
    capacity = next(m for m in problem.materials if m.name == order.material).capacity
    if capacity is None or order.due is not None:
        return order.amount
    firm = (other for other in problem.orders if other.missed_cost is None)
    staying = (other for other in firm if other.material == order.material and other.due is None)
    room = capacity - sum(other.amount for other in staying) + order.amount
    return min(order.amount, max(room, SAME_AMOUNT * order.amount))


def _earliest_shipment(problem: Problem, place: int, session: Session) -> Iterator[str]:
    order, (shortest, longest) = problem.orders[place], length_range(problem.goal)
    if order.due is None:
        return
    first = longest if longest < math.inf else _ample_horizon(problem)
    for horizon in (first, GOALS.late_horizon * first):
        variant = _for_free(problem, horizon)
        orders = list(variant.orders)
        orders[place] = replace(orders[place], late_cost=1.0)
        state = short_search(replace(variant, orders=tuple(orders)), session)
        if state.best:
            when = moment(problem, state.best.shipments[place])
            amount = f"{order.amount:g} {problem.measures.mass} of {order.material}"
            plan = "The" if horizon == shortest else f"In a plan of {horizon:g} h, the"
            yield f"{plan} {amount} can be shipped at {when}{', at the earliest' * state.closed}."
            return


def _unpriced(part: _Part) -> _Part:
    """A duty with its own price keeps one, and so stays outside the peak limits."""
    heating, cooling = (
        duty and replace(duty, price=duty.price and 0.0) for duty in (part.heating, part.cooling)
    )
    return replace(part, heating=heating, cooling=cooling)


def _for_free(problem: Problem, horizon: float) -> Problem:
    """The problem with that horizon, in which nothing costs or earns anything."""
    tasks = (
        replace(
            _unpriced(task),
            modes=tuple(replace(m, cost=0.0, cost_per_mass=0.0) for m in task.modes),
            steps=tuple(map(_unpriced, task.steps)),
        )
        for task in problem.tasks
    )
    units = (
        replace(u, changeovers=tuple(replace(c, cost=0.0) for c in u.changeovers))
        for u in problem.units
    )
    vessels = (replace(vessel, cost_per_mass_hour=0.0) for vessel in problem.heat.vessels)
    treating = (replace(each, cost_per_mass=0.0) for each in problem.water.regenerators)
    return replace(
        problem,
        materials=tuple(
            replace(m, price=0.0, waste_cost=m.waste_cost and 0.0) for m in problem.materials
        ),
        resources=tuple(
            replace(r, price=0.0, levels=tuple(replace(level, price=None) for level in r.levels))
            for r in problem.resources
        ),
        tasks=tuple(tasks),
        units=tuple(units),
        orders=tuple(
            replace(o, late_cost=o.late_cost and 0.0, missed_cost=o.missed_cost and 0.0)
            for o in problem.orders
        ),
        heat=replace(
            problem.heat, steam_price=0, cooling_price=0, tariffs=(), vessels=tuple(vessels)
        ),
        water=replace(problem.water, fresh_price=0, effluent_price=0, regenerators=tuple(treating)),
        goal=Goal(max_profit=MaxProfit(horizon=horizon)),
    )
