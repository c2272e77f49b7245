"""The goal, the schedule's length, and prices that make the schedule worth running."""

from dataclasses import replace
from random import Random

from batchloom.plant import CycleGoal, Goal, MaxProfit, MaxProfitRate, MinMakespan
from batchloom.plant.features import Feature
from batchloom.plant.verifier import verify_schedule
from benchmarks.planted.choice import RULE_10, allows
from benchmarks.planted.figures import down, tidy, up
from benchmarks.planted.plan import Plan
from benchmarks.planted.stocks import made, wasted
from benchmarks.planted.timeline import NoRoom, changeover_time, runs_in

SHARES = {"max_profit": 55, "min_makespan": 20, "max_profit_rate": 10, "cycle": 15}
SHARES_WITH_RULE_10 = {**SHARES, "cycle": 30, "campaign": 12}


def draw_goal(chance: Random, features: frozenset[Feature]) -> str:
    shares = SHARES if features.isdisjoint(RULE_10) else SHARES_WITH_RULE_10
    goals = [goal for goal in shares if allows(goal, features)]
    return chance.choices(goals, [shares[goal] for goal in goals])[0]


def fit_goal(chance: Random, plan: Plan) -> Plan:
    if plan.design.cyclic:
        return _as_cycle(chance, plan)
    length = max(*(run.free for run in plan.runs), 0.0, *(each.time for each in plan.waste))
    latest = up(length * chance.uniform(1, 1.3), 0.5)
    if plan.design.goal == "max_profit":
        length = up(length + chance.choice([0, 0.1, 0.3]), chance.choice([0.01, 0.25, 0.5]))
        goal = Goal(max_profit=MaxProfit(horizon=length))
    elif plan.design.goal == "min_makespan":
        goal = Goal(min_makespan=MinMakespan(max_horizon=chance.choice([None, latest])))
    else:
        goal = Goal(max_profit_rate=MaxProfitRate(max_horizon=latest))
    return replace(plan, length=length).with_problem(goal=goal)


def _as_cycle(chance: Random, plan: Plan) -> Plan:
    """Repeats the runs as soon as every unit can, so that lots run on into the next repeat.

    A campaign's repeats follow each other instead, so that it needs no start-up.
    """
    spans = [max(run.free for run in plan.runs)] if plan.design.goal == "campaign" else []
    for unit in plan.problem.units:
        if runs := runs_in(unit, plan.runs):
            pause = changeover_time(unit, runs[-1].task.name, runs[0].task.name)
            spans.append(runs[-1].free + pause - runs[0].start)
    length = up(max(spans), chance.choice([0.01, 0.25, 0.5]))
    goal = CycleGoal(min_length=length, max_length=length)
    if chance.random() < 0.5:
        goal = CycleGoal(min_length=down(length * 0.7, 0.5), max_length=up(length * 1.15, 0.5))
    plan = replace(plan, length=length).with_problem(goal=Goal(cycle=goal))
    wrapped = (run.moved(plan.clock(run.start) - run.start) for run in plan.runs)
    return replace(plan, runs=tuple(sorted(wrapped, key=lambda run: run.start)))


def fit_prices(chance: Random, plan: Plan) -> Plan:
    """Prices each product above the schedule's mean cost, so that the profit is positive."""
    totals = verify_schedule(plan.problem, plan.schedule).totals
    scale, products = plan.design.scale, plan.design.products
    amount = sum(part for name in products for part in _sold(plan, name))
    if tidy(amount) <= 0:
        raise NoRoom
    cost = max(-totals.profit / amount if totals else 0, scale.per_mass(1))
    for name in products:
        price = up(cost * chance.uniform(1.4, 3), scale.per_mass(0.1))
        plan = plan.with_material(name, price=price)
    return plan


def _sold(plan: Plan, product: str) -> list[float]:
    """The amounts that earn its price, and those that lose it again."""
    if any(each.make_to_order for each in plan.problem.materials if each.name == product):
        kept = (o for o in plan.problem.orders if o.id not in plan.missed_orders)
        return [o.amount for o in kept if o.material == product and (o.due or 0) <= plan.length]
    return [part for _, part in made(plan, product)] + [-part for _, part in wasted(plan, product)]
