"""Orders that the planted schedule only just meets."""

from dataclasses import replace
from random import Random

from batchloom.plant import Order, Shipment
from batchloom.plant.features import Feature
from benchmarks.planted.figures import down, tidy, up
from benchmarks.planted.plan import Plan
from benchmarks.planted.stocks import made
from benchmarks.planted.timeline import NoRoom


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
    if not plan.problem.orders and plan.design.goal != "max_profit":
        raise NoRoom  # all that it made is past or scrapped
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


def make_to_order(chance: Random, plan: Plan) -> Plan:
    """Some products earn only what is ordered, and an intermediate's price earns nothing."""
    ordered = sorted({order.material for order in plan.problem.orders})
    if not ordered:
        raise NoRoom
    for name in chance.sample(ordered, chance.randint(1, len(ordered))):
        plan = plan.with_material(name, make_to_order=True)
    stages = [stage for route in plan.design.routes for stage in route[:-1]]
    if stages and chance.random() < 0.3:
        price = plan.design.scale.per_mass(50)
        plan = plan.with_material(chance.choice(stages).target, make_to_order=True, price=price)
    return plan


def add_optional_orders(chance: Random, plan: Plan) -> Plan:
    """Some orders that the schedule meets may be missed, and it does miss some further ones."""
    scale = plan.design.scale

    def optional(order: Order) -> Order:
        return replace(order, missed_cost=chance.choice([0, 20, 200, 2000]) * scale.bulk)

    orders = (optional(each) if chance.random() < 0.5 else each for each in plan.problem.orders)
    plan = plan.with_problem(orders=tuple(orders))
    for _ in range(chance.randint(0, 2)):
        due = chance.choice([None, 0.0, down(plan.length / 2, 0.25), plan.length])
        order = Order(
            material=chance.choice(plan.design.products),
            amount=tidy(chance.choice([10, 100, 5000]) * scale.mass),
            exact=due is None and chance.random() < 0.3,
            due=due,
            late_cost=5 * scale.bulk if due is not None and chance.random() < 0.3 else None,
        )
        plan = _with_order(plan, optional(order))
        plan = replace(plan, missed_orders=(*plan.missed_orders, plan.problem.orders[-1].id))
    return plan


def add_idle_entries(chance: Random, plan: Plan) -> Plan:
    """Labels, and an order after the horizon, which change nothing."""
    if plan.design.goal == "max_profit" and chance.random() < 0.3:
        optional = Feature.MISSED_ORDERS in plan.design.features and chance.random() < 0.5
        order = Order(
            material=chance.choice(plan.design.products),
            amount=tidy(5000 * plan.design.scale.mass),
            due=tidy(plan.length + chance.choice([0.01, 24])),
            missed_cost=1000 if optional else None,
        )
        plan = _with_order(plan, order)
    orders = (
        replace(order, labels={"customer": "Ada"}) if chance.random() < 0.2 else order
        for order in plan.problem.orders
    )
    return plan.with_problem(orders=tuple(orders))
