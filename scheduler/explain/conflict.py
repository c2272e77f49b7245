"""Why there is no schedule: a small set of requirements in conflict, and what is possible."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

from batchloom.model.plant import CompiledPlant
from batchloom.model.structure import Structure
from batchloom.model.tolerances import ESTIMATE_NOISE
from batchloom.plant.causes import evident_conflict
from batchloom.plant.problem import Goal, MaxProfit, MinMakespan, Order, Problem
from batchloom.plant.result import Explanation
from batchloom.scheduler.explain.requirements import Demand, demands, moment, without
from batchloom.scheduler.goals.steps import start_search
from batchloom.scheduler.runtime.session import Session
from batchloom.scheduler.search.state import State
from batchloom.scheduler.tuning.goals import GOALS

_NAMED = 6  # requirements in a summary


def explain_infeasible(problem: Problem, session: Session) -> Explanation:
    """Each requirement that the proof does not need is left out of the conflict."""
    if campaign := problem.goal.campaign:  # the proof holds without cycles too
        problem = replace(problem, goal=Goal(max_profit=MaxProfit(horizon=campaign.horizon)))
    conflict = _conflict(problem, session)
    orders = list(dict.fromkeys(d.place[0] for d in conflict if d.kind in ("order", "due")))
    return Explanation(
        summary=_summary([demand.requirement.description for demand in conflict]),
        conflict=tuple(demand.requirement for demand in conflict),
        alternatives=tuple(_alternatives(problem, orders[: GOALS.explained_orders], session)),
    )


def _conflict(problem: Problem, session: Session) -> list[Demand]:
    dropped = _needless(problem, session)
    gone = {d.place for d in dropped if d.kind == "order"}
    kept = (demand for demand in demands(problem) if demand not in dropped)
    return [demand for demand in kept if demand.kind != "due" or demand.place not in gone]


def _needless(problem: Problem, session: Session) -> list[Demand]:
    """Requirements that the proof holds without. Whole kinds go first, then ever smaller groups."""
    by_kind = defaultdict(list)
    for demand in demands(problem):
        by_kind[demand.kind].append(demand)
    groups, dropped, until = list(by_kind.values()), list[Demand](), session.left / 2
    while groups and session.left > until and not session.cancelled:
        group = groups.pop()
        if _short_search(without(problem, dropped + group), session, first=True).bound == -math.inf:
            dropped += group
        elif len(group) > 1:
            groups += [group[: len(group) // 2], group[len(group) // 2 :]]
    return dropped


def _summary(words: list[str]) -> str:
    if not words:
        return "No schedule keeps the plant's own limits."
    named = "; ".join(words[:_NAMED]) + "; and more" * (len(words) > _NAMED)
    return f"No schedule exists: {named} {'cannot hold' if len(words) == 1 else 'cannot all hold'}."


def explain_not_found(plant: CompiledPlant, closest: Structure | None) -> Explanation:
    """What the plan that came closest falls short of."""
    summary = "No schedule was found in the time, and none is proved impossible."
    problem, short = plant.problem, []
    for name, stock in plant.stocks.items() if closest and closest.runs else ():
        assert closest is not None
        wanted = sum(order.amount for order in problem.orders if order.material == name)
        made = sum(r.size * plant.net_share(plant.recipes[r.recipe], name) for r in closest.runs)
        made += stock.initial + sum(r.amount for r in problem.receipts if r.material == name)
        if made < wanted * (1 - ESTIMATE_NOISE):
            short.append(f"about {made:.4g} of the {wanted:g} {problem.measures.mass} of {name}")
    if short:
        summary += f" The closest draft has {', '.join(short)}."
    return Explanation(summary=summary, alternatives=("A longer time limit may find one.",))


def _short_search(problem: Problem, session: Session, first: bool = False) -> State:
    """A short search of a changed problem; with `first`, only until it has any schedule."""
    search = start_search(CompiledPlant(problem), session)
    if evident_conflict(problem):
        search.state.bound = -math.inf
    seconds = min(GOALS.explain_seconds, session.left / GOALS.explain_divisor)
    session.run(search, seconds, until=lambda: first and search.state.best is not None)
    return search.state


def _alternatives(problem: Problem, orders: Collection[int], session: Session) -> list[str]:
    found = []
    for place in orders:
        found += _most_that_can_be_made(problem, place, session)
        found += _earliest_shipment(problem, place, session)
    if any(problem.orders[place].due is None for place in orders):
        shortest = _short_search(replace(problem, goal=Goal(min_makespan=MinMakespan())), session)
        if shortest.best:
            when = moment(problem, shortest.best.length)
            found.append(f"All orders can be met by {when}{', at the earliest' * shortest.closed}.")
    return found


def _most_that_can_be_made(problem: Problem, place: int, session: Session) -> list[str]:
    order = problem.orders[place]
    until = min(CompiledPlant(problem).longest, _deadline(order))
    if not 0 < until < math.inf:
        return []
    variant = _making_only(problem, place, until)
    state = _short_search(variant, session)
    if state.score is None:
        return []
    amount = state.score + state.plant.stocks[order.material].initial
    amount += sum(
        r.amount for r in problem.receipts if r.material == order.material and r.time <= until
    )
    amount -= sum(o.amount for o in variant.orders if o.material == order.material)
    if not 0 < amount < order.amount:
        return []
    made = f"{amount:.6g} {problem.measures.mass} of {order.material}"
    words = f"{made} can be ready by {moment(problem, until)}"
    return [f"{'At most ' * state.closed}{words}, not {order.amount:g}."]


def _deadline(order: Order) -> float:
    return order.due if order.due is not None and order.late_cost is None else math.inf


def _making_only(problem: Problem, place: int, until: float) -> Problem:
    """The problem of making the most of an order's material, beside the orders due by then."""
    order = problem.orders[place]
    others = [o for n, o in enumerate(problem.orders) if n != place]
    if _deadline(order) < math.inf:
        others = [other for other in others if _deadline(other) <= until]
    return replace(
        _priced_only(problem, order.material),
        orders=tuple(
            replace(o, exact=False) if o.material == order.material else o for o in others
        ),
        fixed_batches=tuple(b for b in problem.fixed_batches if b.start < until),
        goal=Goal(max_profit=MaxProfit(horizon=until)),
    )


def _earliest_shipment(problem: Problem, place: int, session: Session) -> list[str]:
    order, longest = problem.orders[place], CompiledPlant(problem).longest
    if order.due is None:
        return []
    variant = _priced_only(problem, "")
    orders = list(variant.orders)
    orders[place] = replace(orders[place], late_cost=1.0)
    first = longest if longest < math.inf else 2 * abs(order.due) + 1
    for horizon in (first, GOALS.late_horizon * first):
        goal = Goal(max_profit=MaxProfit(horizon=horizon))
        state = _short_search(replace(variant, orders=tuple(orders), goal=goal), session)
        if state.best:
            when = moment(problem, state.best.shipments[place])
            amount = f"{order.amount:g} {problem.measures.mass} of {order.material}"
            return [f"The {amount} can be shipped at {when}{', at the earliest' * state.closed}."]
    return []


def _priced_only(problem: Problem, material: str) -> Problem:
    """The problem in which nothing costs anything, and only one material earns."""
    tasks = (
        replace(task, modes=tuple(replace(m, cost=0.0, cost_per_mass=0.0) for m in task.modes))
        for task in problem.tasks
    )
    units = (
        replace(u, changeovers=tuple(replace(c, cost=0.0) for c in u.changeovers))
        for u in problem.units
    )
    return replace(
        problem,
        materials=tuple(replace(m, price=float(m.name == material)) for m in problem.materials),
        tasks=tuple(tasks),
        units=tuple(units),
        orders=tuple(replace(o, late_cost=o.late_cost and 0.0) for o in problem.orders),
        heat=replace(problem.heat, steam_price=0.0, cooling_price=0.0),
        water=replace(problem.water, fresh_price=0.0, effluent_price=0.0),
    )
