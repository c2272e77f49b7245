"""A batch is 100 kg in 2 h unless a test says otherwise. The verifier replays the whole horizon."""

import pytest
from support.replay import RINSE, mode, plant, task
from support.solving import both_engines, close_to, reaches, solved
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

from batchloom.plant import CampaignGoal, Downtime, Goal, Material, Order, Receipt, Tank, Unit
from batchloom.plant.findings import InputError


def campaign(horizon, shortest, longest=None):
    return Goal(
        campaign=CampaignGoal(horizon=horizon, min_cycle=shortest, max_cycle=longest or shortest)
    )


def made(result, name):
    return sum(batch.size for batch in result.schedule.batches if batch.task == name)


@both_engines
def test_the_start_up_fills_the_line_and_the_shut_down_empties_it(engine):
    # B can run from 2 to 12.
    result = reaches(plant(*two_stages(), goal=campaign(12, 2, 4)), 500, engine=engine)
    assert result.campaign.repeats >= 1
    assert result.campaign.cycle.batches


def test_the_shut_down_leaves_no_intermediate():
    result = solved(plant(*two_stages(), goal=campaign(12, 2, 4)))
    assert (made(result, "Mix"), made(result, "Finish")) == close_to((500, 500))


def test_the_start_up_uses_the_given_stock():
    stock = Material(name="Mid", initial=100)
    reaches(plant(*two_stages(), materials=[stock], goal=campaign(12, 2, 4)), 600)


def test_the_cycle_is_chosen_by_the_total():
    # A and B make a batch in 2 and 3 h. Only the 6 h cycle keeps both busy: 12 + 8 batches.
    make = task("Make", mode("A"), mode("B", duration=3))
    reaches(plant(make, goal=campaign(24, 4, 7)), 2000)


@pytest.mark.parametrize(
    "limit",
    [
        {"materials": [feed(350)]},
        {"materials": [Material(name="Product", price=1, capacity=350)]},
        {"orders": (Order(material="Product", amount=350, exact=True),)},
    ],
    ids=["feed", "product storage", "exact order"],
)
def test_a_limit_holds_over_the_whole_horizon(limit):
    # Without it, there is time for 1,900 kg.
    reaches(plant(*two_stages(), goal=campaign(40, 2, 4), **limit), 350)


@pytest.mark.parametrize(("amount", "profit"), [(100, 1900 + 20), (1500, 500 + 300)])
def test_an_order_for_what_the_best_cycle_does_not_make(amount, profit):
    # Each 100 kg take one of the twenty batches, and earn 20 in place of 100.
    problem = plant(
        task(),
        task("Fill", outputs={"Cheap": 1}),
        materials=[Material(name="Cheap", price=0.2)],
        orders=(Order(material="Cheap", amount=amount),),
        goal=campaign(40, 2),
    )
    reaches(problem, profit)


def test_batches_run_across_the_seams():
    # Lots 3 h apart start at 0, 3, 6, … 24, and the last ends at 30. Start-up and shut-down lots
    # may come 2 h apart, but 13 lots would all have to, which leaves no room for a cycle.
    tasks, stores = zero_wait_line()
    problem = plant(*tasks, materials=stores, goal=campaign(30, 3))
    result = solved(problem, lambda progress: (progress.objective or 0) > 900 - 1e-3)
    assert 900 - 1e-3 < result.objective < 1200 + 1e-3
    assert max(batch.end for batch in result.campaign.cycle.batches) > 3


@both_engines
def test_a_vessel_keeps_its_mass_and_temperature_across_the_seams(engine):
    # Each of five lots earns 60, and 16 for the 40 kWh that the vessel carries.
    tasks = hot(flow=INTO_MID), cold(unit="A", flow=FROM_MID)
    result = reaches(
        plant(*tasks, heat=heat(vessel()), goal=campaign(20, 4)), 5 * 76, engine=engine
    )
    assert result.schedule.vessels[0].mass == close_to(result.campaign.cycle.vessels[0].mass)


def test_a_cold_vessel_is_warmed_in_the_start_up():
    # From 20 °C the first lot charges it by 90 kWh, not 40, which saves 5 more.
    tasks = hot(flow=INTO_MID), cold(unit="A", flow=FROM_MID)
    recovery = heat(vessel(start_temperature=20))
    reaches(plant(*tasks, heat=recovery, goal=campaign(20, 4)), 5 * 76 + 5)


def test_a_tank_keeps_its_contents_across_the_seams():
    # Each of four lots earns 100 − 0.2 × 170.
    tasks = two_stages(mode("A", wash=FIRST_RINSE), mode("A", wash=RINSE))
    reaches(
        plant(*tasks, water=water(Tank(name="Tank", capacity=60)), goal=campaign(24, 6)), 4 * 66
    )


def test_durations_that_grow():
    # Ten full batches of 3 h fill the horizon; eleven make only (30 − 11) / 0.02 = 950 kg.
    growing = task("Make", mode(duration=1, duration_per_mass=0.02))
    reaches(plant(growing, goal=campaign(30, 2, 5)), 1000)


@pytest.mark.parametrize(
    "delay",
    [
        {"units": [Unit(name="A", downtime=(Downtime(start=1, end=4),))]},
        {"materials": [feed(0)], "receipts": (Receipt(material="Feed", time=4, amount=5000),)},
    ],
    ids=["downtime", "receipt"],
)
def test_the_start_up_holds_what_happens_once(delay):
    reaches(plant(goal=campaign(24, 2), **delay), 1000)


def test_a_horizon_shorter_than_the_cycle_points_to_max_profit():
    with pytest.raises(InputError, match="max_profit"):
        solved(plant(goal=campaign(3, 4)))


def test_a_horizon_with_no_time_to_fill_the_line_points_to_max_profit():
    result = solved(plant(*two_stages(), goal=campaign(3, 2, 3)))
    assert result.schedule is None
    assert "max_profit" in " ".join([result.explanation.summary, *result.explanation.alternatives])


def test_a_long_campaign_repeats_its_cycle():
    result = reaches(plant(*two_stages(), goal=campaign(2000, 2, 4)), 99_900)
    assert result.campaign.repeats * result.campaign.cycle.length > 1900


def test_a_long_horizon_for_the_most_profit():
    # Each of 499 cold batches is matched in full. Only the first hot batch needs cooling water.
    tasks = hot(flow=INTO_MID), cold(flow=FROM_MID)
    reaches(plant(*tasks, heat=heat(direct=True), horizon=1000), 49_900 - 10)
