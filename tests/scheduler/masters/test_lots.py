"""Each rule in the master of lots. By default, a batch is 100 kg, takes 2 h and earns 100.

The master's own estimate must be right, so that no rule is left to the continuous stage to catch.
"""

from dataclasses import replace

import pytest
from support.lots import lot_outcomes
from support.replay import RINSE, cycle, fixed, mode, plant, task
from support.solving import close_to
from support.tiny_plants import (
    CLEANING,
    FIRST_RINSE,
    FROM_MID,
    INTO_MID,
    SOONEST,
    cold,
    feed,
    heat,
    hot,
    two_stages,
    vessel,
    water,
    zero_wait_line,
)

from batchloom.plant import (
    Changeover,
    Downtime,
    Goal,
    Material,
    MaxProfitRate,
    Order,
    Receipt,
    Resource,
    Tank,
    Unit,
)
from batchloom.scheduler.masters.lots.objective import Aim

UNSTORED = Material(name="Mid", capacity=0)


def assert_best(problem, batches, score, **fields):
    first = lot_outcomes(problem, batches, **fields)[0]
    assert first.estimate == pytest.approx(score, rel=5e-3)
    assert first.score == close_to(score)
    return first.structure


def test_a_zero_wait_line_fills_and_then_gives_a_lot_every_two_hours():
    tasks, stores = zero_wait_line()
    assert_best(plant(*tasks, materials=stores), 4, 300)


@pytest.mark.parametrize(("may_wait", "profit"), [(False, 100), (True, 200)])
def test_a_lot_leaves_its_unit_in_parts_only_where_it_may_wait(may_wait, profit):
    # One batch of 200 kg ends at 4, and B takes 100 kg of it at 4 and at 5.
    tasks = two_stages(mode("A", max_batch=200, duration=4), mode("B", duration=1))
    stores = [replace(UNSTORED, may_wait_in_unit=may_wait)]
    assert_best(plant(*tasks, materials=stores, horizon=6), 2, profit)


def test_a_lot_splits_over_two_units():
    finish = task("Finish", mode("B"), mode("C", max_batch=70), **FROM_MID)
    mix = task("Mix", mode("A", max_batch=200), **INTO_MID)
    assert_best(plant(mix, finish, materials=[UNSTORED], horizon=4), 2, 170)


def test_two_lots_merge_into_one():
    mix = task("Mix", mode("A"), mode("C", max_batch=70), **INTO_MID)
    finish = task("Finish", mode("B", max_batch=200), **FROM_MID)
    assert_best(plant(mix, finish, materials=[UNSTORED], horizon=4), 2, 170)


@pytest.mark.parametrize(("capacity", "profit"), [(30, 130), (None, 200)])
def test_storage_limits_what_is_made_ahead(capacity, profit):
    # B has time for one batch, at 4. It takes what A made by 2 from storage, and the rest directly.
    tasks = two_stages(second=mode("B", max_batch=300, duration=6))
    down = Unit(name="B", downtime=(Downtime(start=0, end=4),))
    stores = [Material(name="Mid", capacity=capacity)]
    assert_best(plant(*tasks, materials=stores, units=[down]), 2, profit)


def test_a_receipt_counts_from_its_time():
    # The 50 kg in stock, and two batches from hour 5 on.
    late = (Receipt(material="Feed", time=5, amount=1000),)
    assert_best(plant(materials=[feed(50)], receipts=late), 5, 250)


def test_downtime_recurs():
    # The windows are 0 to 3, 4 to 7 and 8 to 10.
    shifts = Unit(name="A", downtime=(Downtime(start=3, end=4, repeat_every=4),))
    assert_best(plant(units=[shifts]), 5, 300)


def test_a_late_order_pays_for_each_hour():
    # Its second batch ends at 4, which is 3 h late.
    order = Order(material="Product", amount=200, due=1, late_cost=7)
    assert_best(plant(materials=[feed(200)], orders=(order,)), 3, 200 - 21)


def test_a_firm_order_is_made_though_it_loses():
    loss = task("Make", mode(cost=130))
    assert_best(plant(loss, orders=(Order(material="Product", amount=100, due=3),)), 3, -30)


def test_changeovers_take_the_cheaper_order():
    # Light then Dark takes 5 h and costs 3. The other way round is forbidden, but free.
    rules = (
        Changeover(from_task="Light", to_task="Dark", duration=1, cost=3),
        Changeover(from_task="Dark", to_task="Light", forbidden=True),
    )
    tasks = task("Light"), task("Dark")
    problem = plant(*tasks, units=[Unit(name="A", changeovers=rules)], horizon=5)
    assert [run.recipe for run in sorted(assert_best(problem, 1, 197).runs, key=start)] == [0, 1]


def start(run):
    return run.start


def test_a_resource_is_shared():
    modes = (mode(unit, uses={"Crew": 1}) for unit in "ABC")
    crew = (Resource(name="Crew", capacity=2),)
    assert_best(plant(task("Make", *modes), resources=crew, horizon=4), 6, 400)


def test_a_wash_keeps_its_unit():
    assert_best(plant(task("Make", mode(wash=CLEANING))), 5, 300)


def test_a_fixed_batch_keeps_its_place():
    # 40 kg from 1 to 3 leave room for three full batches.
    assert_best(plant(fixed_batches=(fixed("F", 1, size=40),)), 5, 340)


def test_a_duration_grows_with_its_batch():
    # Three batches take 3 h, and 0.02 h for each kg in the other 5.
    growing = task("Make", mode(duration=1, duration_per_mass=0.02))
    assert_best(plant(growing, horizon=8), 4, 250)


def test_the_makespan():
    orders = (Order(material="Product", amount=250),)
    assert_best(plant(*two_stages(), goal=SOONEST, orders=orders), 3, -8, horizon=20)


def test_the_profit_rate():
    # Two lots take 6 h; a third has no feed.
    goal = Goal(max_profit_rate=MaxProfitRate(max_horizon=20))
    problem = plant(*two_stages(), materials=[feed(200)], goal=goal)
    assert_best(problem, 3, 200 / 6, aim=Aim(rate=25))


def test_a_match_saves_both_utilities():
    problem = plant(hot(), cold(), heat=heat(direct=True), horizon=2)
    assert {run.link().partner for run in assert_best(problem, 1, 200).runs} == {0, 1}


def test_a_vessel_carries_heat_to_a_later_batch():
    # It carries 40 kWh between 110 and 70 °C, each of which saves 0.4.
    tasks = hot(flow=INTO_MID), cold(flow=FROM_MID)
    assert_best(plant(*tasks, heat=heat(vessel()), horizon=4), 1, 60 + 16)


def washed(second_hours, network):
    """The first wash takes 100 kg of fresh water; the second 100 kg, or 50 kg beside those."""
    first = task("First", mode("A", duration=1, wash=FIRST_RINSE), **INTO_MID)
    second = task("Second", mode("B", duration=second_hours, wash=RINSE), **FROM_MID)
    return plant(first, second, water=network, horizon=second_hours + 2)


@pytest.mark.parametrize(
    ("hours", "network", "fresh"),
    [
        (1, water(), 200),
        (1, water(reuse=True), 150),
        (3, water(reuse=True), 200),
        (3, water(Tank(name="Tank", capacity=100)), 150),
    ],
)
def test_wash_water_is_reused_at_once_or_through_a_tank(hours, network, fresh):
    assert_best(washed(hours, network), 1, 100 - 0.2 * fresh)


def test_a_lot_wraps_round_a_cycle():
    # The line takes 6 h, and gives a lot in every 2.
    tasks, stores = zero_wait_line()
    assert_best(plant(*tasks, materials=stores, goal=cycle(2)), 1, 50, aim=Aim(rate=0))
