import math
from dataclasses import replace

import pytest
from support import worked
from support.replay import accepted, batch, changed, plan, plant, rejected

from batchloom.plant import Goal, Material, MinMakespan, Order, Shipment
from batchloom.plant.result import Waste

PROBLEM, SCHEDULE, _ = worked.order_book()


@pytest.mark.parametrize("make", worked.PLANS)
def test_each_worked_plan_is_valid_and_has_its_profit(make):
    case = make()
    assert accepted(case.problem, case.schedule).objective == pytest.approx(case.profit())


def test_only_what_orders_take_earns_its_price():
    totals = accepted(PROBLEM, SCHEDULE).totals
    assert (totals.material_value, totals.missed_cost) == (2 * (60 + 30), 7 + 11 + 13)


def test_making_using_and_wasting_what_is_made_to_order_leave_its_price_alone():
    mid = Material(name="Mid", price=5, make_to_order=True, waste_cost=0.5)
    batches = batch("a", 0, "Mix"), batch("b", 2, "Finish", "B", size=40)
    schedule = plan(*batches, waste=(Waste(material="Mid", time=3, amount=20),))
    # 40 of product, less 10 for the waste
    assert accepted(worked.line(materials=[mid]), schedule).objective == 30


@pytest.mark.parametrize(
    ("missed", "rule", "words"),
    [
        (("lax", "wish"), 8, "order firm has 0 shipments"),
        (("firm", "lax"), 2, "exactly 530 is ordered"),
        (
            ("firm", "lax", "wish", "open"),
            9,
            "order open is in missed_orders, but has no missed_cost",
        ),
        (("firm", "lax", "wish", "next"), 9, "next is due after the horizon, so it cannot be in"),
        (("firm", "lax", "wish", "wish"), 9, "the missed order 'wish' appears 2 times"),
        (("firm", "lax", "wish", "7"), 9, "missed_orders names the order '7'"),
    ],
)
def test_the_missed_orders_must_be_right(missed, rule, words):
    rejected(PROBLEM, replace(SCHEDULE, missed_orders=missed), rule, words)


@pytest.mark.parametrize(
    ("order", "words"),
    [("firm", "in missed_orders, but is shipped"), ("next", "so it cannot be shipped")],
)
def test_an_order_that_is_left_out_is_not_shipped(order, words):
    shipments = (*SCHEDULE.shipments, Shipment(order=order, time=4))
    assert rejected(PROBLEM, replace(SCHEDULE, shipments=shipments), 9, words).time == 4


def test_an_order_at_the_horizon_is_within_the_plan():
    rejected(changed(PROBLEM, "orders", -1, due=10 + 5e-6), SCHEDULE, 8, "next has 0 shipments")
    accepted(changed(PROBLEM, "orders", -1, due=10 + 2e-5), SCHEDULE)


def test_max_horizon_leaves_no_order_out():
    order = Order(material="Product", amount=1, due=12)
    problem = plant(orders=(order,), goal=Goal(min_makespan=MinMakespan(max_horizon=10)))
    rejected(problem, plan(batch("a", 0)), 8, "has 0 shipments")


@pytest.mark.parametrize(
    ("change", "rule", "words"),
    [
        ({"material": "Gold"}, 9, "waste names the material 'Gold'"),
        ({"material": "Product"}, 9, "of Product needs a waste_cost"),
        ({"amount": -1e-9}, 9, "is negative"),
        ({"amount": math.nan}, 9, "waste[1]: amount is nan"),
        ({"time": math.inf}, 9, "waste[1]: time is inf"),
        ({"time": 10.001}, 9, "lies outside the schedule"),
        ({"time": -0.001}, 9, "lies outside the schedule"),
        ({"amount": 46}, 2, "the stock of Mid falls to -1"),
    ],
)
def test_waste_must_be_allowed_and_in_stock(change, rule, words):
    problem, schedule, _ = worked.shelf_life()
    rejected(problem, changed(schedule, "waste", 1, **change), rule, words)


def test_waste_costs_its_own_cost_and_its_price():
    totals = accepted(*worked.shelf_life()[:2]).totals
    # 100 of product; all Mid that is made is used, and 40 kg at 0.25 are thrown away
    assert (totals.material_value, totals.waste_cost) == (100 - 10, 20)


def test_a_large_waste_does_not_widen_the_tolerance():
    problem = worked.line(materials=[Material(name="Mid", initial=1e6, waste_cost=0)])
    waste = (Waste(material="Mid", time=0, amount=1e6 - 99),)
    rejected(problem, plan(batch("a", 1, "Finish", "B"), waste=waste), 2, "falls to -1")
