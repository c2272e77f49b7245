from dataclasses import astuple

from support.order_book import order_book
from support.replay import batch, plan, plant
from support.working_day import valid

from batchloom.plant import Order, Receipt, Shipment
from batchloom.plant.operations import Operations
from batchloom.plant.result import OrderState


def test_each_order_has_its_state_times_and_batches():
    problem, result = order_book()
    first, second = ("m1", "f1"), ("m2", "f2")
    assert [astuple(each) for each in result.orders] == [
        # amount, due, ready, shipped, hours late, batches, from stock
        ("early", OrderState.ON_TIME, "Product", 20, 1, 0, 1, 0, (), 20),
        ("late", OrderState.LATE, "Product", 60, 2.5, 4, 4, 1.5, first, 10),
        ("both", OrderState.ON_TIME, "Product", 100, 7, 6, 7, 0, first + second, 0),
        ("missed", OrderState.MISSED, "Product", 500, 8, None, None, 0, (), 0),
        ("later", OrderState.AFTER_HORIZON, "Product", 5, 30, None, None, 0, (), 0),
        ("undated", OrderState.ON_TIME, "Product", 40, None, 6, None, 0, second, 0),
    ]
    assert Operations(problem, result.schedule).outcomes == result.orders


def outcome(order, shipped, *batches, **fields):
    problem = plant(orders=(order,), **fields)
    (found,) = valid(problem, plan(*batches, shipments=(Shipment(order="1", time=shipped),))).orders
    return found


def test_a_shipment_within_the_tolerance_is_on_time():
    found = outcome(Order(material="Product", amount=9, due=2), 2.000005, batch("a", 0))
    assert (found.order, found.state, found.hours_late) == ("1", OrderState.ON_TIME, 0)


def test_an_order_that_was_due_before_time_0_is_late_since_then():
    found = outcome(Order(material="Product", amount=9, due=-5, late_cost=1), 2, batch("a", 0))
    assert (found.state, found.hours_late) == (OrderState.LATE, 7)


def test_an_order_that_a_receipt_meets_is_ready_when_that_arrives():
    receipts = (Receipt(material="Product", amount=50, time=3),)
    found = outcome(Order(material="Product", amount=9, due=5), 5, receipts=receipts)
    assert (found.ready, found.from_stock, found.batches) == (3, 9, ())
