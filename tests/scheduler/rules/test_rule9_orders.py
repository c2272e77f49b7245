"""The order book. Unless a test says otherwise, unit A makes 100 in 2 h, for 10 h."""

import pytest
from support.replay import mode, plant, task
from support.solving import both_engines, close_to, proves, reaches, replans, solved
from support.tiny_plants import two_stages

from batchloom.plant import Goal, Material, MinMakespan, Order, Status


def to_order(name="Product", **fields):
    return Material(name=name, **{"price": 1, "make_to_order": True, **fields})


def rivals(x, y):
    """100 kg of X and of Y are both due at hour 2, when A can have made only one of them."""
    orders = (
        Order(id=name, material=name, amount=100, due=2, **fields)
        for name, fields in (("X", x), ("Y", y))
    )
    return plant(
        *(task(name, outputs={name: 1}) for name in "XY"),
        materials=map(to_order, "XY"),
        orders=tuple(orders),
    )


@both_engines
def test_only_what_is_ordered_is_made(engine):
    # 230 kg earn 1 and cost 0.1 each.
    orders = Order(material="Product", amount=150), Order(material="Product", amount=80, due=4)
    problem = plant(task("Make", mode(cost_per_mass=0.1)), materials=[to_order()], orders=orders)
    result = reaches(problem, 207, engine=engine)
    assert sum(batch.size for batch in result.schedule.batches) == close_to(230)
    replans(problem, result, 1, 4, 5)


def test_stock_that_an_order_takes_earns_its_price():
    # All 150 kg earn 1, and only 50 of them cost 0.1.
    problem = plant(
        task("Make", mode(cost_per_mass=0.1)),
        materials=[to_order(initial=100)],
        orders=(Order(material="Product", amount=150),),
    )
    proves(problem, 145)


def test_an_intermediate_that_nobody_ordered_is_worth_nothing():
    # Its price of 5 neither tempts A to make a fifth batch, nor keeps B from finishing four.
    proves(plant(*two_stages(), materials=[to_order("Mid", price=5)]), 400)


def test_the_order_that_costs_less_to_miss_is_missed():
    problem = rivals({"missed_cost": 30}, {"missed_cost": 10})
    result = reaches(problem, 100 - 10)
    assert result.schedule.missed_orders == ("Y",)
    assert [each.order for each in result.schedule.shipments] == ["X"]
    assert result.totals.missed_cost == 10
    replans(problem, result, 1)


@pytest.mark.parametrize(("late_cost", "optimum", "missed"), [(20, 160, ()), (60, 90, ("Y",))])
def test_an_order_is_late_or_missed_whichever_costs_less(late_cost, optimum, missed):
    # Two hours late, Y leaves 200 − 2 × late_cost. Without it there are 100 − 10.
    problem = rivals({}, {"missed_cost": 10, "late_cost": late_cost})
    result = reaches(problem, optimum)
    assert result.schedule.missed_orders == missed
    replans(problem, result, 1)


def test_an_order_that_needs_many_batches_is_met_whole():
    # Each of its 30 batches loses 10 until the last one is made.
    order = Order(material="Product", amount=3000, due=64, missed_cost=0)
    problem = plant(
        task("Make", mode(cost=10)), materials=[to_order()], orders=(order,), horizon=80
    )
    reaches(problem, 30 * 90)


@pytest.mark.parametrize("due", [None, 4])
def test_an_impossible_order_that_may_be_missed_leaves_the_rest_of_the_plan(due):
    order = Order(material="Product", amount=1000, due=due, missed_cost=50)
    assert reaches(plant(orders=(order,)), 500 - 50).schedule.missed_orders == ("1",)


@pytest.mark.parametrize(("missed_cost", "optimum"), [(60, -60), (140, -100)])
def test_an_order_at_a_loss_is_met_only_where_missing_it_costs_more(missed_cost, optimum):
    order = Order(material="Product", amount=100, missed_cost=missed_cost)
    reaches(plant(task("Make", mode(cost_per_mass=2)), orders=(order,)), optimum)


@pytest.mark.parametrize(("missed_cost", "optimum"), [(100, 400), (400, 120)])
def test_an_exact_order_limits_the_stock_only_where_it_is_kept(missed_cost, optimum):
    # Keeping it earns 120, and missing it 500 less its cost.
    order = Order(material="Product", amount=120, exact=True, missed_cost=missed_cost)
    reaches(plant(orders=(order,)), optimum)


@pytest.mark.parametrize("fields", [{}, {"late_cost": 5}, {"missed_cost": 50}])
def test_an_order_after_the_horizon_is_outside_the_plan(fields):
    order = Order(id="Next week", material="Product", amount=1000, due=12, **fields)
    result = proves(plant(orders=(order,)), 500)
    assert (result.schedule.shipments, result.schedule.missed_orders) == ((), ())
    assert any("Next week" in warning for warning in result.warnings)


def test_an_order_after_the_longest_makespan_is_still_owed():
    order = Order(material="Product", amount=100, due=12)
    problem = plant(goal=Goal(min_makespan=MinMakespan(max_horizon=10)), orders=(order,))
    assert solved(problem).status is Status.INFEASIBLE
