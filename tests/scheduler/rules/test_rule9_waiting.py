"""Waiting, waste, silos and swaps. Unless a test says otherwise, a batch is 100 kg in 2 h."""

import pytest
from support.replay import fixed, mode, plant, task
from support.solving import close_to, reaches, replans, solved
from support.tiny_plants import (
    CLEANING,
    FROM_MID,
    INTO_MID,
    SOONEST,
    feed,
    starts,
    two_stages,
    zero_wait_line,
)

from batchloom.plant import Downtime, Material, OlderStock, Order, Receipt, Status, Unit

IN_UNIT = {"capacity": 0, "may_wait_in_unit": True}
SILO = Material(name="Mid", feeds_from_unit=True, **IN_UNIT)


def down(unit, start, end):
    return Unit(name=unit, downtime=(Downtime(start=start, end=end),))


def wasted(result):
    return sum(each.amount for each in result.schedule.waste)


@pytest.mark.parametrize(("max_wait", "lots"), [(0.5, 0), (1, 1), (2.5, 1), (3, 2)])
def test_stock_is_drawn_before_it_is_too_old(max_wait, lots):
    # A can have batches ready at 2 and 4 at the latest, and B can draw at 5 and 7 at the soonest.
    problem = plant(
        *two_stages(),
        materials=[Material(name="Mid", max_wait=max_wait)],
        units=[down("A", 4, 10), down("B", 0, 5)],
    )
    replans(problem, reaches(problem, 100 * lots), *[3, 4.5, 6] * bool(lots))


@pytest.mark.parametrize(("max_wait", "optimum"), [(2, 300), (1, 300 - 50)])
def test_a_lot_ages_while_it_waits_in_its_unit(max_wait, optimum):
    # The first lot is ready at 2, and B starts at 4. If that is too late, it is thrown away.
    problem = plant(
        *two_stages(),
        materials=[Material(name="Mid", max_wait=max_wait, waste_cost=0.5, **IN_UNIT)],
        units=[down("B", 0, 4)],
        fixed_batches=(fixed("first", 0, "Mix"),),
    )
    replans(problem, reaches(problem, optimum), 1, 2.5, 3.5, 5)


@pytest.mark.parametrize(("due", "optimum"), [(None, 200), (4, 300)])
def test_what_is_left_at_the_end_is_fresh(due, optimum):
    # Only the batches that end at 8 and 10 last to the end, and one more can be shipped at 4.
    problem = plant(
        materials=[Material(name="Product", price=1, max_wait=3)],
        orders=(Order(material="Product", amount=100, due=due),),
    )
    replans(problem, reaches(problem, optimum), 3, 9)


@pytest.mark.parametrize(("max_wait", "optimum"), [(4, 300), (3.5, 200 - 20)])
def test_initial_stock_has_its_age(max_wait, optimum):
    # A draws at 0, 2 and 4. The old stock lasts for the first draw, and the rest for `max_wait`.
    old = (OlderStock(amount=100, ready=-3),)
    problem = plant(materials=[feed(300, max_wait=max_wait, older_stock=old, waste_cost=0.2)])
    replans(problem, reaches(problem, optimum), 1, 3)


def test_a_receipt_ages_from_its_arrival():
    # It can be drawn at 3 and at 5, and the third 100 kg are thrown away.
    problem = plant(
        materials=[feed(0, max_wait=2, waste_cost=0.2)],
        receipts=(Receipt(material="Feed", time=3, amount=300),),
    )
    result = reaches(problem, 200 - 20)
    assert starts(result) == [3, 5]
    replans(problem, result, 3, 4)


def test_stock_that_must_expire_leaves_no_schedule_unless_it_may_be_thrown_away():
    problem = plant(materials=[feed(100, max_wait=2)], units=[down("A", 0, 3)])
    assert solved(problem).status is Status.INFEASIBLE


def test_what_has_no_room_is_thrown_away():
    # Five batches make 250 kg of each. 150 kg of slop do not fit.
    problem = plant(
        task(outputs={"Product": 0.5, "Slop": 0.5}),
        materials=[Material(name="Slop", capacity=100, waste_cost=0.2)],
    )
    result = reaches(problem, 250 - 30)
    assert (wasted(result), result.totals.waste_cost) == (close_to(150), close_to(30))
    replans(problem, result, 4, 7)


def test_waste_loses_its_price():
    # One batch turns 30 into 100. The other 200 kg cost 0.3 and 0.2 each.
    reaches(plant(materials=[feed(300, price=0.3, max_wait=1, waste_cost=0.2)]), 70 - 100)


def test_waste_meets_an_exact_order():
    problem = plant(
        task("Make", mode(min_batch=100)),
        materials=[Material(name="Product", price=1, waste_cost=0.1)],
        orders=(Order(material="Product", amount=130, exact=True),),
    )
    reaches(problem, 130 - 7)


@pytest.mark.parametrize(("silos", "optimum"), [("A", 200), ("AC", 400)])
def test_a_silo_is_occupied_while_it_feeds(silos, optimum):
    # It is kept for 4 h by each lot. With two, B runs from hour 2 on without a pause.
    mix = task("Mix", *map(mode, silos), **INTO_MID)
    problem = plant(mix, task("Finish", mode("B"), **FROM_MID), materials=[SILO])
    replans(problem, reaches(problem, optimum), 1, 2, 3, 5)


def test_a_silo_feeds_several_batches_and_is_washed_after_the_last():
    # Each lot takes 2 h to mix, 2 × 1 h to finish and 1 h to wash.
    stages = two_stages(mode("A", wash=CLEANING), mode("B", max_batch=50, duration=1))
    problem = plant(*stages, materials=[SILO])
    result = reaches(problem, 200)
    first = min(result.schedule.batches, key=lambda batch: batch.start)
    assert [(each.time, bool(each.to_batch)) for each in first.discharges] == [(2, True), (3, True)]
    assert sorted(wash.start for wash in result.schedule.washes) == [4, 9]
    replans(problem, result, 2.5, 3, 3.5, 4.5)


def crossing(no_swaps, **storage):
    """Job X goes through A and then B, and job Y the other way."""
    tasks, materials = [], []
    for job, units in (("X", "AB"), ("Y", "BA")):
        first, second = (mode(unit, min_batch=100) for unit in units)
        tasks.append(task(f"Start {job}", first, outputs={f"Half {job}": 1}))
        tasks.append(task(f"End {job}", second, inputs={f"Half {job}": 1}, outputs={job: 1}))
        materials.append(Material(name=f"Half {job}", **IN_UNIT | storage))
    orders = tuple(Order(material=job, amount=100) for job in "XY")
    return plant(*tasks, materials=materials, goal=SOONEST, orders=orders, no_swaps=no_swaps)


@pytest.mark.parametrize(
    ("no_swaps", "capacity", "makespan"),
    [(False, 0, 4), (True, 0, 8), (True, 50, 8), (True, 100, 4)],
)
def test_units_swap_their_contents_only_through_storage(no_swaps, capacity, makespan):
    # Without a swap at hour 2, one job follows the other.
    problem = crossing(no_swaps, capacity=capacity)
    replans(problem, reaches(problem, makespan), 1, 2)


def test_a_line_that_moves_on_at_one_instant_is_no_swap():
    tasks, stores = zero_wait_line()
    reaches(plant(*tasks, materials=stores, no_swaps=True), 300)


def test_a_unit_that_keeps_its_contents_for_the_next_task_is_no_swap():
    problem = plant(
        *two_stages(second=mode("A")), materials=[Material(name="Mid", capacity=0)], no_swaps=True
    )
    reaches(problem, 200)
