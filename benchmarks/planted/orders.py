"""Orders that the planted schedule only just meets."""

from dataclasses import replace
from random import Random

from batchloom.plant import Order, Shipment
from benchmarks.planted.figures import down, tidy, up
from benchmarks.planted.plan import Plan
from benchmarks.planted.stocks import made


def add_orders(chance: Random, plan: Plan) -> Plan:
    if plan.design.cyclic:
        return plan
    dated_share = chance.choice([0, 0, 0.25, 0.5, 1])
    for product in plan.design.products:
        rest = 0.0
        for time, amount in made(plan, product):
            if chance.random() < dated_share:
                plan = _with_dated_order(chance, plan, product, time, amount)
            else:
                rest = tidy(rest + amount)
        # The other goals have no horizon to fill, so their orders must ask for all that is made.
        if rest and (plan.design.goal != "max_profit" or chance.random() < 0.5):
            plan = _with_order(
                plan, Order(material=product, amount=rest, exact=chance.random() < 0.3)
            )
    return plan


def _with_dated_order(chance: Random, plan: Plan, product: str, time: float, amount: float) -> Plan:
    due = min(plan.length, chance.choice([time, up(time, 0.25), up(time + 0.25, 0.5)]))
    late_cost = None
    if chance.random() < 0.3:
        late_cost = chance.choice([5, 20, 50]) * plan.design.scale.bulk
        if chance.random() < 0.3:
            due = max(0.0, down(time - 1, 0.5))  # clearly late, and not by a rounding
    plan = _with_order(plan, Order(material=product, amount=amount, due=due, late_cost=late_cost))
    shipment = Shipment(order=plan.problem.orders[-1].id, time=max(due, time))
    return replace(plan, shipments=(*plan.shipments, shipment))


def _with_order(plan: Plan, order: Order) -> Plan:
    orders = plan.problem.orders
    return plan.with_problem(orders=(*orders, replace(order, id=f"o{len(orders) + 1}")))
