"""Why there is no schedule: a small set of requirements in conflict, and what is possible."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from batchloom.model.pegging import peg
from batchloom.model.plant import CompiledPlant
from batchloom.model.structure import Structure
from batchloom.model.tolerances import ESTIMATE_NOISE, SAME_AMOUNT
from batchloom.plant.causes.words import number
from batchloom.plant.problem import Goal, MaxProfit, Problem
from batchloom.plant.result import Explanation
from batchloom.scheduler.explain.alternatives import alternatives
from batchloom.scheduler.explain.requirements import Demand, demands, without
from batchloom.scheduler.explain.searches import short_search
from batchloom.scheduler.runtime.session import Session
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
        alternatives=tuple(alternatives(problem, orders[: GOALS.explained_orders], session)),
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
        if short_search(without(problem, dropped + group), session, first=True).bound == -math.inf:
            dropped += group
        elif len(group) > 1:
            groups += [group[: len(group) // 2], group[len(group) // 2 :]]
    return dropped


def _summary(words: list[str]) -> str:
    if not words:
        return "No schedule keeps the plant's own limits."
    named = "; ".join(words[:_NAMED]) + "; and more" * (len(words) > _NAMED)
    return f"No schedule exists: {named} {'cannot hold' if len(words) == 1 else 'cannot all hold'}."


def explain_not_found(plant: CompiledPlant, closest: Structure | None, bound: float) -> Explanation:
    """What the plan that came closest falls short of, and how long any plan must be."""
    summary = "No schedule was found in the time, and none is proved impossible."
    if plant.makespan and -math.inf < bound < 0:
        summary += f" Any schedule takes at least {math.floor(-bound):,} h." * (bound <= -1)
    if closest and closest.runs and (short := list(_lacking(plant, closest))):
        summary += f" The closest draft has {', '.join(short)}."
    ways = ["A longer time limit may find one."]
    for name, amount in _in_the_way(plant, closest).items() if closest else ():
        why = "no room, or waits too long" if plant.stocks[name].ages else "no room"
        what = f"{_roughly(amount)} {plant.problem.measures.mass} of {name}"
        summary += f" In the closest draft, about {what} has {why}."
        ways.append(f"A waste_cost for {name} would let it be thrown away.")
    return Explanation(summary=summary, alternatives=tuple(ways))


def _roughly(amount: float) -> str:
    return number(float(f"{amount:.4g}"))


def _in_the_way(plant: CompiledPlant, draft: Structure) -> dict[str, float]:
    """What a draft can neither use nor keep, and may not throw away."""
    amounts: dict[str, float] = defaultdict(float)
    for _, name, lacking in peg(plant, draft).imbalances if draft.runs and not plant.cyclic else ():
        if lacking < 0 and plant.stocks[name].waste_loss is None:
            amounts[name] -= lacking
    return amounts


def _lacking(plant: CompiledPlant, draft: Structure) -> Iterator[str]:
    problem = plant.problem
    for name, stock in plant.stocks.items():
        due = (order for place, order, _ in plant.due_orders if place not in plant.optional_orders)
        wanted = stock.least + sum(order.amount for order in due if order.material == name)
        made = sum(r.size * plant.net_share(plant.recipes[r.recipe], name) for r in draft.runs)
        made += stock.initial + sum(r.amount for r in plant.arrivals if r.material == name)
        made = made if made > SAME_AMOUNT * wanted else 0.0
        if made < wanted * (1 - ESTIMATE_NOISE):
            mass = problem.measures.mass
            yield f"about {_roughly(made)} of the {number(wanted)} {mass} of {name}"
