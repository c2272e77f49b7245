"""Makespan, profit rate and infeasibility. By default, a batch is 100 kg and takes 2 h."""

from dataclasses import replace

import pytest
from support.replay import mode, plant, task
from support.solving import both_engines, close_to, ends_at, proves, reaches, solved
from support.tiny_plants import (
    CLEANING,
    FLOW_SHOP_POLICIES,
    FROM_MID,
    INTO_MID,
    SOONEST,
    cold,
    feed,
    flow_shop,
    heat,
    hot,
    two_stages,
)

from batchloom.plant import Goal, Material, MaxProfitRate, MinMakespan, Order, Status, StopReason

GROWING = task("Make", mode(duration=1, duration_per_mass=0.02))


def wanted(amount, material="Product", exact=False):
    return (Order(material=material, amount=amount, exact=exact),)


def best_rate(max_horizon):
    return Goal(max_profit_rate=MaxProfitRate(max_horizon=max_horizon))


@both_engines
@pytest.mark.parametrize("max_horizon", [None, 6, 1000])
def test_the_makespan_of_three_batches(max_horizon, engine):
    goal = Goal(min_makespan=MinMakespan(max_horizon=max_horizon))
    reaches(plant(goal=goal, orders=wanted(250)), 6, engine=engine)


@pytest.mark.parametrize(("price", "profit"), [(1, 300), (-1, -250)])
def test_among_the_shortest_schedules_the_most_profitable_wins(price, profit):
    problem = plant(
        materials=[Material(name="Product", price=price)], goal=SOONEST, orders=wanted(250)
    )
    assert proves(problem, 6).totals.profit == close_to(profit)


def test_the_shortest_schedule_still_recovers_heat():
    problem = plant(hot(), cold(), heat=heat(direct=True), goal=SOONEST, orders=wanted(200))
    assert proves(problem, 2).totals.profit == close_to(200)


def test_the_makespan_includes_the_last_wash():
    proves(plant(task("Make", mode(wash=CLEANING)), goal=SOONEST, orders=wanted(200)), 6)


def test_a_makespan_far_beyond_one_batch_needs_no_horizon():
    reaches(plant(*two_stages(), goal=SOONEST, orders=wanted(5000)), 2 + 50 * 2)


def test_an_order_that_is_in_stock_takes_no_time():
    stock = Material(name="Product", initial=100)
    assert (
        proves(plant(materials=[stock], goal=SOONEST, orders=wanted(100)), 0).schedule.batches == ()
    )


@both_engines
def test_the_makespan_with_a_duration_that_grows(engine):
    # Three batches take 3 + 250 × 0.02.
    reaches(plant(GROWING, goal=SOONEST, orders=wanted(250)), 8, engine=engine)


@both_engines
def test_parallel_units_share_an_order_so_that_they_end_together(engine):
    # 80 kg at 0.01 h and 40 kg at 0.02 h both take 1.8 h. A second batch takes over 2 h.
    modes = (
        mode(unit, duration=1, duration_per_mass=rate) for unit, rate in (("A", 0.01), ("B", 0.02))
    )
    reaches(plant(task("Make", *modes), goal=SOONEST, orders=wanted(120)), 1.8, engine=engine)


@both_engines
@pytest.mark.parametrize(("policy", "makespan"), FLOW_SHOP_POLICIES)
def test_a_flow_shop_under_each_storage_policy(policy, makespan, engine):
    reaches(flow_shop(policy), makespan, engine=engine)


@both_engines
@pytest.mark.parametrize(("exact", "length", "rate"), [(False, 8, 37.5), (True, 4, 25)])
def test_the_profit_rate_chooses_the_length(exact, length, rate, engine):
    # n batches through two stages earn 100 n in 2 n + 2 h, and three fit.
    problem = plant(*two_stages(), goal=best_rate(9), orders=wanted(100, exact=exact))
    assert reaches(problem, rate, engine=engine).schedule.length == close_to(length)


def test_the_profit_rate_with_a_duration_that_grows():
    reaches(plant(GROWING, goal=best_rate(20), orders=wanted(250, exact=True)), 250 / 8)


@both_engines
def test_the_profit_rate_takes_longer_where_a_match_pays_for_it(engine):
    # In n lots, the 100 kg take 2 n + 2 h and earn 20 + 80 (n − 1) / n: 5, 10, 9.2 and 8 an hour.
    problem = plant(
        hot(flow=INTO_MID),
        cold(flow=FROM_MID),
        materials=[feed(100)],
        heat=heat(direct=True, steam_price=0.7),
        goal=best_rate(10),
        orders=wanted(100),
    )
    reaches(problem, 10, engine=engine)


def test_a_loss_is_least_per_hour_over_the_longest_schedule():
    loss = Material(name="Product", price=-1)
    ends_at(plant(materials=[loss], goal=best_rate(10), orders=wanted(100)), -10)


INFEASIBLE = {
    "more than the unit can make": plant(orders=wanted(501)),
    "a makespan beyond its limit": plant(
        goal=Goal(min_makespan=MinMakespan(max_horizon=5.9)), orders=wanted(250)
    ),
    # Each order needs three of the five batches.
    "two orders that fit only as fractions of batches": plant(
        task(), task("Fill", outputs={"Other": 1}), orders=wanted(210) + wanted(210, "Other")
    ),
    "a full batch with nowhere to go": plant(
        *two_stages(mode("A", min_batch=100), mode("B", max_batch=50)),
        materials=[Material(name="Mid", capacity=0)],
        orders=wanted(50),
    ),
    # One batch is at most 100 kg, and two are at least 160.
    "an exact order between batch sizes": plant(
        task("Make", mode(min_batch=80)), orders=wanted(130, exact=True)
    ),
    "too little feed at any length": plant(materials=[feed(99)], goal=SOONEST, orders=wanted(100)),
    # At most 325 kg fit.
    "durations that grow": plant(GROWING, horizon=10.5, orders=wanted(326)),
}


@pytest.mark.parametrize("name", INFEASIBLE)
def test_infeasibility_is_proved_and_explained(name):
    result = solved(INFEASIBLE[name])
    assert (result.status, result.stop_reason) == (Status.INFEASIBLE, StopReason.PROVED_INFEASIBLE)
    assert (result.schedule, result.objective) == (None, None)
    assert result.explanation.summary


@both_engines
@pytest.mark.parametrize(
    ("problem", "amount"),
    [
        (plant(GROWING, horizon=10.5), 325),
        (plant(task("Make", mode(duration=1.333)), horizon=3.999), 300),
        (
            plant(*two_stages(mode("A", duration=1.371), mode("B", duration=2.113)), horizon=9.823),
            400,
        ),
        (plant(task("Make", mode(min_batch=33.337, max_batch=33.337))), 5 * 33.337),
    ],
)
def test_an_order_that_only_just_fits_is_not_called_infeasible(problem, amount, engine):
    reaches(replace(problem, orders=wanted(amount, exact=True)), amount, engine=engine)
