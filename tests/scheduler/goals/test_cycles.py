"""A batch is 100 kg in 2 h unless a test says otherwise. The objective is profit per hour."""

import pytest
from support.replay import RINSE, cycle, mode, plant, task
from support.solving import both_engines, close_to, ends_at, reaches
from support.tiny_plants import (
    FIRST_RINSE,
    FROM_MID,
    INTO_MID,
    cold,
    feed,
    heat,
    hot,
    two_stages,
    vessel,
    water,
    zero_wait_line,
)

from batchloom.plant import Changeover, CycleGoal, Goal, Material, Resource, Tank, Unit


def between(shortest, longest):
    return Goal(cycle=CycleGoal(min_length=shortest, max_length=longest))


@both_engines
@pytest.mark.parametrize(
    ("goal", "length", "rate"), [(between(3, 5), 4, 50), (between(4.5, 5.5), 4.5, 200 / 4.5)]
)
def test_the_length_is_a_decision(goal, length, rate, engine):
    assert reaches(plant(goal=goal), rate, engine=engine).schedule.length == close_to(length)


def test_the_length_need_not_be_round():
    problem = plant(task("Make", mode(duration=1.371)), goal=between(2, 3))
    assert reaches(problem, 100 / 1.371).schedule.length == close_to(2.742)


def test_the_best_cycle_of_each_length_is_listed():
    # A makes a batch in 2 h and B in 3 h, so the lengths 4, 5 and 6 hold 3, 3 and 5 batches.
    result = ends_at(
        plant(task("Make", mode("A"), mode("B", duration=3)), goal=between(4, 6)), 500 / 6
    )
    listed = {round(option.length, 4): option.objective for option in result.cycle_options}
    assert list(listed) == sorted(listed)
    assert (listed[4], listed[6]) == close_to((75, 500 / 6))


def test_no_batch_is_longer_than_its_cycle():
    assert (
        ends_at(plant(task("Make", mode(duration=5)), goal=between(2, 4)), 0).schedule.batches == ()
    )


@both_engines
def test_a_batch_wraps_around_the_boundary(engine):
    # The stages start 2 h apart, so in a cycle of 3 h one of them crosses the boundary.
    tasks, stores = zero_wait_line()
    result = reaches(plant(*tasks, materials=stores, goal=cycle(3)), 100 / 3, engine=engine)
    assert max(batch.end for batch in result.schedule.batches) > 3


@pytest.mark.parametrize(("goal", "rate"), [(between(2, 5), 100 / 3), (between(4, 5), 150 / 5)])
def test_a_duration_that_grows(goal, rate):
    # A full batch takes 3 h. From 4 to 5 h, one batch makes 100 kg and two make 50 (length − 2).
    reaches(plant(task("Make", mode(duration=1, duration_per_mass=0.02)), goal=goal), rate)


@pytest.mark.parametrize(
    ("policy", "rate"),
    [
        ({}, 100 / 2),
        ({"capacity": 0}, 50 / 2),
        ({"capacity": 20}, 70 / 2),
        ({"capacity": 0, "may_wait_in_unit": True}, 100 / 3),
    ],
)
def test_each_storage_policy(policy, rate):
    # A delivers once a cycle: what B (50 kg, 1 h) and the store take, or all of it an hour later.
    tasks = two_stages(mode("A"), mode("B", max_batch=50, duration=1))
    reaches(plant(*tasks, materials=[Material(name="Mid", **policy)], goal=between(2, 3)), rate)


@pytest.mark.parametrize(("sold", "profit"), [(False, 30), (True, 30 + 70 * 0.5)])
def test_an_intermediate_balances_unless_its_surplus_is_sold(sold, profit):
    mid = Material(name="Mid", price=0.5, surplus_sold=sold)
    tasks = two_stages(mode("A"), mode("B", max_batch=30))
    ends_at(plant(*tasks, materials=[mid], goal=cycle(2)), profit / 2)


def test_feeds_and_products_have_no_limits():
    limits = [feed(10), Material(name="Product", price=1, capacity=10)]
    ends_at(plant(materials=limits, goal=cycle(2)), 50)


def test_a_recycle_gets_the_start_stock_that_it_needs():
    flows = {"inputs": {"Feed": 0.8, "Solvent": 0.2}, "outputs": {"Product": 0.8, "Solvent": 0.2}}
    ends_at(plant(task(**flows), goal=cycle(2)), 40)


@both_engines
def test_a_batch_is_matched_with_the_next_lot_of_its_own_line(engine):
    tasks = hot(flow=INTO_MID), cold(flow=FROM_MID)
    reaches(plant(*tasks, heat=heat(direct=True), goal=cycle(2)), 50, engine=engine)


@both_engines
@pytest.mark.parametrize("start", [{}, {"free_start": True}, {"start_temperature": 150}], ids=str)
def test_a_vessel_closes_whatever_its_start_convention(start, engine):
    # One unit cools and then heats. The vessel carries 40 kWh between 110 and 70 °C: 60 + 16.
    tasks = hot(flow=INTO_MID), cold(unit="A", flow=FROM_MID)
    problem = plant(*tasks, heat=heat(vessel(**start)), goal=cycle(4))
    assert reaches(problem, 76 / 4, engine=engine).totals.free_heat == 0


def test_a_vessel_is_shared_on_the_wrapped_clock():
    # The cold batch starts 6 h after its hot one, so the two take turns at the vessel, as above.
    tasks = (
        hot(flow=INTO_MID),
        task("Hold", mode("C", duration=4), **FROM_MID, outputs={"Crude": 1}),
        cold(flow={"inputs": {"Crude": 1}}),
    )
    stores = [Material(name=name, capacity=0) for name in ("Mid", "Crude")]
    reaches(plant(*tasks, materials=stores, heat=heat(vessel()), goal=cycle(4)), 76 / 4)


@both_engines
@pytest.mark.parametrize(("reuse", "profit"), [(False, 160), (True, 170)])
def test_water_is_reused_across_the_boundary(reuse, profit, engine):
    # Both units are always busy. Reuse saves 50 kg, and puts B an hour behind A.
    tasks = task("First", mode("A", wash=FIRST_RINSE)), task("Second", mode("B", wash=RINSE))
    reaches(plant(*tasks, water=water(reuse=reuse), goal=cycle(3)), profit / 3, engine=engine)


@both_engines
def test_a_tank_returns_to_its_start(engine):
    # The washes of one unit never meet. 60 kg through the tank save 30 kg: 100 − 0.2 × 170.
    tasks = two_stages(mode("A", wash=FIRST_RINSE), mode("A", wash=RINSE))
    supply = water(Tank(name="Tank", capacity=60), reuse=True)
    reaches(plant(*tasks, water=supply, goal=cycle(6)), 66 / 6, engine=engine)


def test_a_wash_gains_nothing_from_its_own_water():
    # Its 10 g must leave at no more than 100 ppm, however often the water goes round.
    supply = water(Tank(name="Tank", capacity=500, start_amount=500), reuse=True)
    ends_at(plant(task("Make", mode(wash=RINSE)), water=supply, goal=cycle(3)), 80 / 3)


@both_engines
def test_changeovers_wrap_around(engine):
    there = Changeover(from_task="Mix", to_task="Finish", duration=1)
    back = Changeover(from_task="Finish", to_task="Mix", duration=1 / 3, cost=10)
    unit = Unit(name="A", changeovers=(there, back))
    problem = plant(*two_stages(mode("A"), mode("A")), units=[unit], goal=between(4, 7))
    reaches(problem, 90 / (5 + 1 / 3), engine=engine)


def test_a_resource_is_shared_on_the_wrapped_clock():
    # Two batches of 2 h overlap in any cycle of 3 h.
    make = task("Make", *(mode(unit, uses={"Operator": 1}) for unit in "AB"))
    ends_at(plant(make, resources=(Resource(name="Operator", capacity=1),), goal=cycle(3)), 100 / 3)
