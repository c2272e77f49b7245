"""A valid result with an order of each outcome."""

from datetime import UTC, datetime

from support.replay import batch, plan, plant
from support.tiny_plants import two_stages
from support.working_day import valid

from batchloom.plant import Material, Order, Shipment


def order_book(**fields):
    """30 kg are in stock, and two lots of 100 kg are ready at 4 h and at 6 h."""

    def order(name, amount, **fields):
        return Order(id=name, material="Product", amount=amount, **fields)

    orders = (
        order("early", 20, due=1),
        order("late", 60, due=2.5, late_cost=1, labels={"Customer": "Smith & <Sons>"}),
        order("both", 100, due=7),
        order("missed", 500, due=8, missed_cost=1),
        order("later", 5, due=30),
        order("undated", 40),
    )
    stores = [Material(name="Product", initial=30, price=1), Material(name="Mid", capacity=0)]
    fields = {"name": "Shop", "start_time": datetime(2027, 3, 1, tzinfo=UTC), **fields}
    problem = plant(*two_stages(), materials=stores, orders=orders, **fields)
    shipped = {"early": 1, "late": 4, "both": 7}
    schedule = plan(
        *(batch("m1", 0, "Mix"), batch("f1", 2, "Finish", "B")),
        *(batch("m2", 2, "Mix"), batch("f2", 4, "Finish", "B")),
        shipments=tuple(Shipment(order=name, time=time) for name, time in shipped.items()),
        missed_orders=("missed",),
    )
    return problem, valid(problem, schedule)
