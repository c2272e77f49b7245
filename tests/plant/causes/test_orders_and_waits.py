"""The order book, waste and `max_wait`: each cause is found, and none one step short of it."""

from dataclasses import replace

import pytest
from support.causes import ENDLESS, HORIZON, conflict, no_conflict, order
from support.replay import fixed, mode, plant, task

from batchloom.plant import Material, Receipt
from batchloom.plant.problem import OlderStock

WAIT = "materials[2].max_wait"


def store(*orders, batches=(), **fields):
    return plant(
        materials=[Material(name="Product", **fields)], orders=orders, fixed_batches=batches
    )


@pytest.mark.parametrize(
    "wanted", [order(51), order(151, due=8), order(60, due=1), order(0.5, exact=True)]
)
def test_an_order_that_may_be_missed_is_no_conflict(wanted):
    no_conflict(store(replace(wanted, missed_cost=5), capacity=50))
    with pytest.raises(AssertionError):
        no_conflict(store(wanted, capacity=50))


def test_only_the_required_orders_are_named():
    orders = order(900, missed_cost=1), order(900, due=12), order(501, labels={"for": "Ada"})
    paths = ["orders[2]", "tasks[0].modes[0]", HORIZON]
    conflict(store(*orders, make_to_order=True), "Lower order 3 to at most 500 kg", paths=paths)


def test_an_order_that_may_be_missed_can_make_room_and_one_after_the_horizon_cannot():
    running = (fixed("f", -1),)
    no_conflict(store(order(50, due=1, missed_cost=1), batches=running, capacity=50))
    problem = store(order(50, due=11), batches=running, capacity=50)
    conflict(problem, "At 1 h", paths=["fixed_batches[0]", "materials[1].capacity"])


def test_orders_that_may_be_missed_can_take_what_an_exact_one_leaves():
    def with_optional(amount):
        return store(order(30, exact=True), order(amount, missed_cost=1), initial=100)

    no_conflict(with_optional(70))
    paths = ["orders[0]", "orders[1]", "materials[1].initial"]
    conflict(with_optional(69), "At most 99 kg", paths=paths)
    # The smallest batch would be too much, but the optional order need not be met.
    no_conflict(store(order(30, exact=True), order(0.1, missed_cost=1), initial=30))


def test_waste_takes_what_is_too_much():
    no_conflict(store(batches=(fixed("f", -1),), capacity=50, waste_cost=0))
    no_conflict(store(order(30, exact=True), initial=100, waste_cost=1))
    no_conflict(store(order(0.5, exact=True), waste_cost=1))
    paths = ["orders[0]", "materials[1].capacity"]
    conflict(store(order(51), capacity=50, waste_cost=1), "holds 50 kg", paths=paths)


def milk(*tasks, initial=100, max_wait=4, older=(), waste_cost=None, **fields):
    material = Material(
        name="Milk", initial=initial, max_wait=max_wait, older_stock=older, waste_cost=waste_cost
    )
    problem = plant(*tasks, materials=[material], **fields)
    others = (each for each in problem.materials if each.name != "Milk")
    return replace(problem, materials=(*others, material))


def test_stock_that_nothing_takes_expires():
    phrases = "100 kg of Milk expires by 4 h", "none of it", "waste_cost"
    conflict(milk(), *phrases, paths=["materials[2].initial", WAIT])
    no_conflict(milk(max_wait=10))
    no_conflict(milk(waste_cost=0))
    no_conflict(milk(orders=(order(100, "Milk", due=4, missed_cost=1),)))
    problem = milk(orders=(order(99, "Milk", due=4),))
    conflict(problem, "at most 99 kg", paths=["materials[2].initial", WAIT])


def test_a_schedule_may_end_before_stock_expires():
    no_conflict(milk(orders=(order(1, due=4),), goal=ENDLESS))
    problem = milk(orders=(order(1, due=5),), goal=ENDLESS)
    conflict(problem, "by 4 h", paths=["materials[2].initial", WAIT])


def test_batches_cannot_draw_stock_before_it_expires():
    # Batches start at 0, 2 and 4 h.
    curdle = task("Curdle", mode(min_batch=100), inputs={"Milk": 1})
    no_conflict(milk(curdle, initial=300))
    conflict(milk(curdle, initial=301), "at most 300 kg", paths=["materials[2].initial", WAIT])
    receipts = (Receipt(material="Milk", time=2, amount=101),)
    paths = ["materials[2].initial", "receipts[0]", WAIT]
    conflict(milk(curdle, initial=300, receipts=receipts), "401 kg", "by 6 h", paths=paths)


def test_a_fixed_batch_draws_stock_before_it_expires():
    curdle = task("Curdle", mode(min_batch=100), inputs={"Milk": 1})
    no_conflict(milk(curdle, max_wait=1, fixed_batches=(fixed("f", 1, "Curdle"),)))
    problem = milk(curdle, max_wait=1, fixed_batches=(fixed("f", 1.5, "Curdle"),))
    conflict(problem, "none of it", paths=["materials[2].initial", WAIT])


def test_older_stock_expires_first():
    def ready_at(time):
        older = (OlderStock(amount=30, ready=time),)
        return milk(older=older, orders=(order(100, "Milk", due=2),))

    no_conflict(ready_at(-2))
    paths = ["materials[2].older_stock[0]", WAIT]
    conflict(ready_at(-3), "30 kg of Milk expires by 1 h", paths=paths)


def test_an_output_ages_while_it_is_held():
    def due_at(time):
        held = (fixed("f", -3, held={"Product": 100}),)
        return store(order(100, due=time), batches=held, may_wait_in_unit=True, max_wait=2)

    no_conflict(due_at(1))
    conflict(due_at(1.5), "by 1 h", paths=["fixed_batches[0]", "materials[1].max_wait"])


def test_an_order_after_its_stock_has_expired():
    def due_at(time, *tasks, **fields):
        return milk(*tasks, waste_cost=1, orders=(order(100, "Milk", due=time),), **fields)

    no_conflict(due_at(4))
    conflict(due_at(5), "none is young enough", paths=["orders[0]", "materials[2].initial", WAIT])
    no_conflict(due_at(5, receipts=(Receipt(material="Milk", time=1, amount=100),)))
    no_conflict(due_at(5, task(), task("Milking", outputs={"Milk": 1})))
