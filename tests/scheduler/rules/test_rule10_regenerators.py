"""Regenerators. A batch is worth 100 and takes 2 h, and its wash takes an hour."""

import pytest
from support.replay import cycle, mode, plant, task
from support.solving import close_to, reaches, replans, solved
from support.tiny_plants import FIRST_RINSE, water

from batchloom.plant import (
    CampaignGoal,
    Contaminant,
    Goal,
    MaxProfit,
    Regenerator,
    RunningRegeneration,
    Tank,
    Wash,
)

TANKS = Tank(name="Dirty", capacity=100), Tank(name="Clean", capacity=100)


def treated(wash=FIRST_RINSE, tanks=TANKS, goal=None, horizon=6, **fields):
    """A kg costs 0.2 if it is fresh, and 0.05 if it is treated."""
    usual = {"to_tank": "Clean", "rate": 100, "removal": {"Salt": 1}, "cost_per_mass": 0.05}
    regenerator = Regenerator(name="Filter", from_tank="Dirty", **usual | fields)
    make = task("Make", mode("A", min_batch=100, wash=wash))
    goal = goal or Goal(max_profit=MaxProfit(horizon=horizon))
    return plant(make, water=water(*tanks, regenerators=(regenerator,)), goal=goal)


@pytest.mark.parametrize(
    ("fields", "amount"),
    [
        ({}, 100),
        ({"rate": 25}, 50),  # there are 2 h between the washes
        ({"max_amount": 40}, 100),  # in three runs
        ({"min_amount": 60, "max_amount": 70}, 70),
        ({"to_tank": "Dirty"}, 100),
    ],
)
def test_the_second_wash_takes_the_treated_water_of_the_first(fields, amount):
    problem = treated(**fields)
    result = reaches(problem, 160 + 0.15 * amount)
    assert result.totals.fresh_water == pytest.approx(200 - amount, abs=0.02)
    assert result.totals.regeneration_cost == pytest.approx(0.05 * amount, abs=1e-3)


@pytest.mark.parametrize("fields", [{"rate": 25, "min_amount": 60}, {"cost_per_mass": 0.25}])
def test_a_regenerator_stands_idle_where_a_run_does_not_fit_or_pay(fields):
    result = solved(treated(**fields), time_limit=2)
    assert (result.objective, result.schedule.regenerations) == (close_to(160), ())


def test_what_is_left_of_a_contaminant_limits_the_reuse():
    # The first wash takes 250/3 kg, at 60 ppm. The second takes 100 kg at 10 ppm, so a third of
    # that is treated water at 30 ppm.
    salt = Contaminant(name="Salt", load=5, max_inlet=10, max_outlet=60)
    problem = treated(Wash(duration=1, contaminants=(salt,)), removal={"Salt": 0.5})
    reaches(problem, 200 - 0.2 * 150 - 0.05 * 100 / 3)


def test_water_passes_straight_through_a_small_tank():
    tanks = Tank(name="Dirty", capacity=10), TANKS[1]
    reaches(treated(tanks=tanks, min_amount=100, max_amount=100), 175)


def test_a_replan_in_the_middle_of_a_run():
    problem = treated(rate=50, min_amount=100)
    replans(problem, reaches(problem, 175), 2.5, 3, 4, 5, 5.5)


def test_a_run_under_way_serves_a_wash_and_keeps_the_regenerator_busy():
    # Its 60 kg end as effluent either way, and replace as much fresh water.
    running = RunningRegeneration(start=-1, amount=60)
    reaches(treated(rate=20, running=running, horizon=3), 100 - 0.1 * 60 - 0.2 * 40)


@pytest.mark.parametrize(("rate", "amount"), [(100, 100), (25, 75)])
def test_a_run_may_fill_a_cycle_and_wrap(rate, amount):
    reaches(treated(rate=rate, goal=cycle(3)), (80 + 0.15 * amount) / 3)


def test_a_campaign_treats_its_water_in_every_repeat():
    problem = treated(goal=Goal(campaign=CampaignGoal(horizon=3000, min_cycle=3, max_cycle=3)))
    enough = 0.995 * 1000 * 95
    assert solved(problem, lambda progress: (progress.objective or 0) > enough).objective > enough
