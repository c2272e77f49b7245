"""Times and amounts that share no convenient step or scale."""

import pytest
from support.replay import mode, plant, task
from support.solving import both_engines, reaches
from support.tiny_plants import FROM_MID, INTO_MID, SOONEST, cold, heat, hot, two_stages

from batchloom.plant import Material, Order

SEVEN_MINUTES = 7 / 60


def brewery(**fields):
    return plant(
        task("Pitch", mode("A", duration=SEVEN_MINUTES), **INTO_MID),
        task("Ferment", mode("B", duration=30), **FROM_MID, outputs={"Beer": 1}),
        task("Pack", mode("A", duration=SEVEN_MINUTES), inputs={"Beer": 1}),
        **fields,
    )


@both_engines
@pytest.mark.parametrize(("horizon", "profit"), [(60.25, 200), (60.2, 100)])
def test_seven_minutes_next_to_thirty_hours(horizon, profit, engine):
    # Two brews take 60 h and 14 minutes.
    reaches(brewery(horizon=horizon), profit, engine=engine)


def test_the_makespan_of_minutes_and_days():
    orders = (Order(material="Product", amount=300),)
    reaches(brewery(goal=SOONEST, orders=orders), 90 + 2 * SEVEN_MINUTES)


def test_a_day_of_seven_minute_batches():
    reaches(plant(task("Make", mode(duration=SEVEN_MINUTES)), horizon=24), 100 * (24 * 60 // 7))


@both_engines
@pytest.mark.parametrize(("duration", "profit"), [(1.333, 300), (4 / 3, 300), (1.334, 200)])
def test_a_thousandth_of_an_hour_decides_a_batch(duration, profit, engine):
    reaches(plant(task("Make", mode(duration=duration)), horizon=4), profit, engine=engine)


@both_engines
def test_durations_without_a_common_step(engine):
    # 1.371 + 4 × 2.113 = 9.823.
    tasks = two_stages(mode("A", duration=1.371), mode("B", duration=2.113))
    reaches(plant(*tasks, horizon=9.83), 400, engine=engine)


def test_matches_between_durations_without_a_common_step():
    # Three pairs start together, 1.371 h apart. Each passes 1.333 / 1.371 of 100 kWh.
    problem = plant(hot(duration=1.371), cold(duration=1.333), heat=heat(direct=True), horizon=4.12)
    reaches(problem, 3 * (160 + 40 * 1.333 / 1.371))


@both_engines
def test_half_a_kilogram_next_to_forty_tonnes(engine):
    # Each of three large batches needs one whole batch of catalyst, which costs 100.
    share = 0.5 / 40_000
    weigh = task("Weigh", mode("A", max_batch=0.5, duration=1, cost=100), outputs={"Catalyst": 1})
    make = task("Make", mode("B", max_batch=40_000), inputs={"Feed": 1 - share, "Catalyst": share})
    reaches(plant(weigh, make, horizon=7), 120_000 - 300, engine=engine)


@both_engines
def test_a_third_of_a_fixed_batch_with_zero_wait(engine):
    split = task("Split", mode("A", min_batch=100), outputs={"Mid": 1 / 3, "Waste": 2 / 3})
    finish = task("Finish", mode("B"), **FROM_MID)
    problem = plant(split, finish, materials=[Material(name="Mid", capacity=0)], horizon=6)
    reaches(problem, 200 / 3, engine=engine)


@both_engines
def test_an_exact_order_that_needs_a_recurring_decimal(engine):
    # Exactly 222.22… kg must be run, at 0.1 a kg.
    make = task("Make", mode(cost_per_mass=0.1), outputs={"Product": 0.9, "Waste": 0.1})
    problem = plant(make, orders=(Order(material="Product", amount=200, exact=True),), horizon=6)
    reaches(problem, 200 - 200 / 9, engine=engine)


@both_engines
@pytest.mark.parametrize(("size", "price"), [(1e-3, 1e-2), (1e-3, 1e7), (1e7, 1e-6), (1e6, 1e4)])
def test_very_small_and_very_large_amounts(size, price, engine):
    # B is the bottleneck, with four batches of 0.7 of the size.
    tasks = two_stages(mode("A", max_batch=size), mode("B", max_batch=0.7 * size))
    problem = plant(*tasks, materials=[Material(name="Product", price=price)])
    reaches(problem, 2.8 * size * price, engine=engine)
