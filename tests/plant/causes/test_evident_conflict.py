"""Each cause is found, and none is claimed one step short of it."""

from dataclasses import replace
from datetime import UTC, datetime
from random import Random

import pytest
from support.causes import ENDLESS, HORIZON, conflict, no_conflict, order
from support.replay import (
    RINSE,
    SHORT_TERM,
    accepted,
    batch,
    fixed,
    mode,
    plan,
    plant,
    reference,
    result_of,
    task,
    tightened,
)

from batchloom.plant import (
    Changeover,
    Discharge,
    Downtime,
    Goal,
    Material,
    MinMakespan,
    Receipt,
    Resource,
    Shipment,
    Unit,
    Wash,
)
from batchloom.plant.carry import advance
from batchloom.plant.causes import evident_conflict
from benchmarks.claims.fitting import fitted
from benchmarks.claims.known import known
from benchmarks.planted.choice import RULE_9


@pytest.mark.parametrize("name", SHORT_TERM)
def test_nothing_is_claimed_where_a_schedule_just_fits(name):
    problem, result = tightened(name)
    accepted(problem, result.schedule)
    no_conflict(problem)
    no_conflict(replace(problem, fixed_batches=()))
    no_conflict(advance(problem, result, 5))
    no_conflict(reference(name)[0])


def test_nothing_makes_the_material():
    problem = plant(materials=[Material(name="Gold", initial=3)], orders=(order(5, "Gold"),))
    conflict(
        problem, "no task makes Gold", "at most 3 kg", paths=["orders[0]", "materials[2].initial"]
    )
    no_conflict(replace(problem, receipts=(Receipt(material="Gold", time=10, amount=2),)))


def test_a_missing_input_is_traced_back():
    tasks = task("Mix", inputs={"Ore": 1}, outputs={"Mid": 1}), task("Finish", inputs={"Mid": 1})
    problem = plant(*tasks, orders=(order(5),), goal=ENDLESS)
    phrases = "Finish needs Mid", "Mix needs Ore", "no task makes Ore"
    conflict(problem, *phrases, paths=["orders[0]", "materials[0].initial"])


def limited(feed, *tasks, orders):
    materials = [Material(name="Feed", initial=feed)]
    return plant(*tasks, materials=materials, orders=orders, goal=ENDLESS)


def test_too_little_feed():
    problem = limited(150, task(), orders=(order(200),))
    phrases = "only 150 kg of Feed", "at most 150 kg of Product", "50 kg more of Feed"
    conflict(problem, *phrases, paths=["orders[0]", "materials[0].initial"])


def test_the_best_of_two_routes_counts_and_the_feed_only_once():
    routes = task("Poor", outputs={"Product": 0.5}), task("Good", outputs={"Product": 0.8})
    no_conflict(limited(100, *routes, orders=(order(80),)))
    problem = limited(100, *routes, orders=(order(81),))
    conflict(problem, "at most 80 kg", paths=["orders[0]", "materials[0].initial"])


def test_a_recycle_stretches_the_feed():
    # Half of each batch comes back, so in the end all 100 kg become product.
    react = task("React", outputs={"Product": 0.5, "Rest": 0.5})
    tasks = react, task("Recover", inputs={"Rest": 1}, outputs={"Feed": 1})
    no_conflict(limited(100, *tasks, orders=(order(99),)))
    problem = limited(100, *tasks, orders=(order(101),))
    conflict(
        problem, "100 kg of Feed", "at most 100 kg", paths=["orders[0]", "materials[0].initial"]
    )


def test_a_recycle_that_grows_is_no_shortage_but_needs_a_seed():
    grow = task("Grow", outputs={"Feed": 1.1, "Product": 0.1})
    no_conflict(limited(1, grow, orders=(order(1000),)))
    problem = limited(0, grow, orders=(order(1000),))
    conflict(problem, "Grow needs Feed", paths=["orders[0]", "materials[0].initial"])


def test_only_the_orders_that_share_the_feed_are_named():
    tasks = (
        task(),
        task("Other", outputs={"B": 1}),
        task("Free", inputs={"Air": 1}, outputs={"C": 1}),
    )
    problem = plant(
        *tasks,
        materials=[Material(name="Feed", initial=100), Material(name="Air", unlimited=True)],
        orders=(order(70), order(10, "C"), order(40, "B", id="rush")),
    )
    paths = ["orders[0]", "orders[2]", "materials[0].initial"]
    conflict(problem, "Lower order rush to at most 30 kg of B", paths=paths)


def test_too_little_time():
    # Five batches of 2 h fit, and a sixth ends at 12 h.
    no_conflict(plant(orders=(order(500),)))
    phrases = "too little time in A", "at most 500 kg", "at least 12 h"
    conflict(
        plant(orders=(order(501),)), *phrases, paths=["orders[0]", "tasks[0].modes[0]", HORIZON]
    )


def test_two_products_share_a_units_time():
    problem = plant(task(), task("Other", outputs={"B": 1}), orders=(order(300), order(300, "B")))
    paths = ["orders[0]", "orders[1]", "tasks[0].modes[0]", "tasks[1].modes[0]", HORIZON]
    conflict(problem, "at most 200 kg", "at least 12 h", paths=paths)


def test_a_due_date_before_the_first_batch_can_deliver():
    tasks = task("Mix", outputs={"Mid": 1}), task("Finish", mode("B"), inputs={"Mid": 1})
    dated = plant(*tasks, start_time=datetime(2027, 3, 1, 6, tzinfo=UTC))
    no_conflict(replace(dated, orders=(order(10, due=4),)))
    no_conflict(replace(dated, orders=(order(10, due=3, late_cost=1),)))
    problem = replace(dated, orders=(order(10, due=3),))
    conflict(problem, "at least 4 h (2027-03-01 10:00)", paths=["orders[0]", "tasks[1].modes[0]"])


def test_a_wash_need_not_be_over_by_the_due_date_but_by_the_end():
    washed = task("Make", mode(wash=Wash(duration=1)))
    no_conflict(plant(washed, orders=(order(200, due=5),)))
    problem = plant(washed, orders=(order(10),), horizon=2.5)
    paths = ["orders[0]", "tasks[0].modes[0]", HORIZON]
    conflict(problem, "3 h with its wash", "at least 3 h.", paths=paths)


def test_a_due_date_after_the_end():
    no_conflict(plant(orders=(order(1000, due=11),)))  # it is outside the plan
    problem = plant(orders=(order(1, due=11),), goal=Goal(min_makespan=MinMakespan(max_horizon=10)))
    conflict(problem, "to 11 h", paths=["orders[0]", "goal.min_makespan.max_horizon"])


def test_a_batch_longer_than_any_open_window():
    def shifts(hours):
        unit = Unit(name="A", downtime=(Downtime(start=hours, end=24, repeat_every=24),))
        return plant(units=[unit], orders=(order(1000),), goal=ENDLESS)

    no_conflict(shifts(2))
    paths = ["orders[0]", "tasks[0].modes[0]", "units[0].downtime[0]"]
    conflict(shifts(1.9), "longer than any open window of A", "2 h at a stretch", paths=paths)


def test_a_mode_that_can_never_run():
    crew = (Resource(name="Crew", capacity=1),)
    problem = plant(task("Make", mode(uses={"Crew": 2})), resources=crew, orders=(order(1),))
    conflict(problem, "2 of Crew", paths=["orders[0]", "resources[0].capacity"])
    dry = task("Make", mode(wash=replace(RINSE, max_water=99)))
    paths = ["orders[0]", "tasks[0].modes[0].wash.max_water"]
    conflict(plant(dry, orders=(order(1),)), "at least 100 kg", paths=paths)
    problem = plant(dry, fixed_batches=(fixed("f", 0),))
    conflict(problem, "100 kg", paths=["fixed_batches[0]", "tasks[0].modes[0].wash.max_water"])


def small_store(*orders, **fields):
    return plant(materials=[Material(name="Product", capacity=50)], orders=orders, **fields)


def test_an_order_above_the_storage():
    paths = ["orders[0]", "materials[1].capacity"]
    no_conflict(small_store(order(50)))
    conflict(small_store(order(51)), "holds 50 kg", paths=paths)
    # A shipment can take the store and a batch that ends just then.
    no_conflict(small_store(order(150, due=8)))
    conflict(small_store(order(151, due=8)), "at most 150 kg", paths=paths)


def test_a_shipment_can_take_a_waiting_output_and_one_that_is_ready_at_once():
    def shipping(amount):
        return plant(
            task(ready_after={"Product": 0}),
            materials=[Material(name="Product", capacity=0, may_wait_in_unit=True)],
            orders=(order(amount, due=2),),
        )

    waiting = batch("a", 0, discharges=(Discharge(material="Product", time=2, amount=100),))
    accepted(shipping(200), plan(waiting, batch("b", 2), shipments=(Shipment(order="1", time=2),)))
    no_conflict(shipping(200))
    conflict(shipping(201), "at most 200 kg", paths=["orders[0]", "materials[1].capacity"])


def test_arrivals_above_the_storage():
    paths = ["fixed_batches[0]", "materials[1].capacity"]
    conflict(small_store(fixed_batches=(fixed("f", -1),)), "At 1 h", paths=paths)
    no_conflict(small_store(order(50, due=1), fixed_batches=(fixed("f", -1),)))

    def delivered(amount):
        receipts = (Receipt(material="Feed", time=1, amount=amount),)
        return plant(materials=[Material(name="Feed", capacity=50)], receipts=receipts)

    no_conflict(delivered(150))  # a batch takes 100 kg at once
    conflict(delivered(151), "51 kg of Feed", paths=["receipts[0]", "materials[0].capacity"])


def test_an_exact_order_that_must_be_overshot():
    large = task("Make", mode(min_batch=40))
    no_conflict(plant(large, orders=(order(40, exact=True),)))
    conflict(plant(large, orders=(order(30, exact=True),)), "makes 40 kg", paths=["orders[0]"])
    problem = plant(orders=(order(30, exact=True),), fixed_batches=(fixed("f", 0),))
    conflict(problem, "at least 100 kg", paths=["orders[0]", "fixed_batches[0]"])


def test_fixed_batches_that_collide():
    both = ["fixed_batches[0]", "fixed_batches[1]"]
    no_conflict(plant(fixed_batches=(fixed("a", -1), fixed("b", 1), fixed("c", 8))))
    problem = plant(fixed_batches=(fixed("b", 0.5), fixed("a", -1)))
    conflict(problem, "Start batch b no earlier than 1 h", paths=both)
    conflict(plant(fixed_batches=(fixed("c", 9),)), "11 h", paths=[both[0], HORIZON])
    problem = plant(
        task("Make", *(mode(unit, uses={"Crew": 1}) for unit in "AB")),
        resources=(Resource(name="Crew", capacity=1),),
        fixed_batches=(fixed("a", 0), fixed("b", 1, unit="B")),
    )
    conflict(problem, "At 1 h", paths=[*both, "resources[0].capacity"])


def test_a_fixed_batch_or_its_wash_in_downtime():
    unit = Unit(name="A", downtime=(Downtime(start=-3, end=0), Downtime(start=4, end=5)))
    problem = plant(task("Make", mode(wash=Wash(duration=1))), units=[unit])
    no_conflict(replace(problem, fixed_batches=(fixed("a", -2), fixed("b", 1))))
    problem = replace(problem, fixed_batches=(fixed("a", 1.5),))
    conflict(problem, "until 4.5 h", paths=["fixed_batches[0]", "units[0].downtime[1]"])


@pytest.mark.parametrize("rule", [{"duration": 5}, {"forbidden": True}])
def test_a_changeover_binds_fixed_batches_only_if_nothing_fits_between(rule):
    unit = Unit(name="A", changeovers=(Changeover(from_task="X", to_task="Z", **rule),))

    def until(start):
        batches = fixed("x", 0, "X"), fixed("z", start, "Z")
        return plant(*map(task, "XYZ"), units=[unit], fixed_batches=batches)

    no_conflict(until(4))
    paths = ["fixed_batches[0]", "fixed_batches[1]", "units[0].changeovers[0]"]
    conflict(until(3.9), "batch z", paths=paths)


def test_a_fixed_batch_before_its_feed():
    def starting(start):
        receipts = (Receipt(material="Feed", time=3, amount=100),)
        feed = [Material(name="Feed")]
        return plant(materials=feed, receipts=receipts, fixed_batches=(fixed("f", start),))

    no_conflict(starting(3))
    no_conflict(starting(-1))
    conflict(starting(2), "at least 3 h", paths=["fixed_batches[0]", "materials[0].initial"])


@pytest.mark.parametrize("seed", range(40))
def test_nothing_is_claimed_of_a_random_plant_with_a_schedule(seed):
    problem, schedule = fitted(Random(seed))
    accepted(problem, schedule)
    no_conflict(problem)
    no_conflict(replace(problem, fixed_batches=()))
    no_conflict(advance(problem, result_of(schedule), min(1 + seed % 6 / 2, schedule.length / 2)))


@pytest.mark.parametrize("feature", RULE_9)
def test_nothing_is_claimed_of_a_random_plant_with_a_feature_of_rule_9(feature):
    for seed in range(4):
        plant = known(seed, features=[feature])
        no_conflict(plant.problem)
        given = {each.id for each in plant.problem.fixed_batches}
        batches = (each for each in plant.schedule.batches if each.id not in given)
        rest = (fixed(b.id, b.start, b.task, b.unit, size=b.size) for b in batches)
        if not (plant.problem.goal.cycle or plant.problem.goal.campaign):
            no_conflict(replace(plant.problem, fixed_batches=(*plant.problem.fixed_batches, *rest)))


def test_a_small_order_may_lack_what_the_tolerance_of_a_large_movement_allows():
    def with_stock(initial):
        materials = [
            Material(name="Feed", unlimited=True),
            Material(name="Product", initial=initial),
        ]
        receipt = Receipt(material="Product", time=2, amount=10_000)  # allows 0.1
        return plant(materials=materials, orders=(order(100, due=0.5),), receipts=(receipt,))

    accepted(with_stock(99.95), plan(shipments=(Shipment(order="1", time=0.5),)))
    no_conflict(with_stock(99.95))
    assert evident_conflict(with_stock(99.5))
