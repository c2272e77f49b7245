"""Parts of a range, losses and costs. A full batch is worth 100, and has a duty of 100 kWh."""

from math import exp

import pytest
from support.replay import cycle, mode, plant, task
from support.solving import close_to, reaches, replans, solved
from support.tiny_plants import FROM_MID, INTO_MID, cold, feed, heat, hot, starts, vessel

from batchloom.plant import (
    CampaignGoal,
    CycleGoal,
    Downtime,
    Goal,
    Material,
    Step,
    Temperatures,
    Unit,
)

FULL = {"min_batch": 100}
NO_STORAGE = [Material(name="Mid", capacity=0)]
# Of heat that comes in evenly over 2 h, a vessel with a loss_rate of 0.1 still has this share.
STILL_THERE = (1 - exp(-0.2)) / 0.2


def hot_then_cold(store, outlets=(20, 120), inlet=20, **fields):
    """One unit cools a batch and then heats it, for 60 on utilities."""
    first = hot(outlet=outlets[0], flow=INTO_MID, **FULL)
    second = cold(unit="A", inlet=inlet, outlet=outlets[1], flow=FROM_MID, **FULL)
    return plant(first, second, materials=NO_STORAGE, heat=heat(store), **fields)


@pytest.mark.parametrize(("partial", "energy"), [(False, 0), (True, 25)])
def test_a_hot_batch_gives_the_top_of_its_range(partial, energy):
    # The vessel ends at 60 + e, and each kelvin of the range holds 1 kWh: e = 120 - 10 - 60 - e.
    store = vessel(start_temperature=60, partial_exchange=partial)
    problem = plant(hot(outlet=20), heat=heat(store), horizon=2)
    reaches(problem, 90 + 0.1 * energy)


def test_a_cold_batch_takes_the_bottom_of_its_range():
    # The vessel ends at 110 - e: e = 110 - e - 10 - 20.
    store = vessel(start_temperature=110, partial_exchange=True)
    reaches(plant(cold(inlet=20, outlet=120), heat=heat(store), horizon=2), 70 + 0.3 * 40)


def test_a_batch_at_constant_temperature_keeps_its_approach():
    store = vessel(start_temperature=60, partial_exchange=True)
    reaches(plant(hot(), heat=heat(store), horizon=2), 90 + 0.1 * 50)


def test_the_best_temperature_lies_between_two_ranges():
    # From T to T + e and back: e = 110 - T - e = T - 30.
    result = reaches(hot_then_cold(vessel(partial_exchange=True), horizon=4), 60 + 0.4 * 80 / 3)
    assert result.schedule.vessels[0].start_temperature == pytest.approx(30 + 80 / 3, abs=0.01)


def test_parts_of_ranges_in_a_cycle():
    reaches(hot_then_cold(vessel(partial_exchange=True), goal=cycle(4)), (60 + 0.4 * 80 / 3) / 4)


def test_parts_of_ranges_in_the_steps_of_one_batch():
    steps = (
        Step(name="Cool", duration=2, cooling=Temperatures(inlet=120, outlet=20), duty_per_mass=1),
        Step(name="Heat", duration=2, heating=Temperatures(inlet=20, outlet=120), duty_per_mass=1),
    )
    make = task("Make", mode("A", duration=0, **FULL), steps=steps)
    problem = plant(make, heat=heat(vessel(partial_exchange=True)), horizon=4)
    reaches(problem, 60 + 0.4 * 80 / 3)


def test_the_size_of_a_vessel_is_a_trade_off():
    # With C kWh a kelvin, e = 80 C / (2 C + 1). That saves 0.4 e and costs 8 C, so C = 1/2 is best.
    store = vessel(partial_exchange=True, cost_per_mass_hour=0.002)
    result = reaches(hot_then_cold(store, horizon=4), 60 + 8 - 4)
    assert result.schedule.vessels[0].mass == pytest.approx(500, rel=0.02)
    assert result.totals.vessel_cost == pytest.approx(4, rel=0.02)


@pytest.mark.parametrize(("cost", "gain"), [(0.003, 4), (0.005, 0)])
def test_a_vessel_that_does_not_pay_is_left_out(cost, gain):
    # Between 70 and 110 °C it passes 40 kWh, which saves 16. It costs 4,000 times the cost.
    store = vessel(min_mass=1000, cost_per_mass_hour=cost)
    result = reaches(hot_then_cold(store, (None, None), 60, horizon=4), 60 + gain)
    assert len(result.schedule.vessels) == bool(gain)


def test_a_vessel_costs_by_the_hour_in_a_cycle_of_any_length():
    store = vessel(cost_per_mass_hour=0.003)
    goal = Goal(cycle=CycleGoal(min_length=3, max_length=7))
    reaches(hot_then_cold(store, (None, None), 60, goal=goal), 76 / 4 - 3)


@pytest.mark.parametrize("start", [0, 3])
def test_a_vessel_cools_until_it_is_drawn_on(start):
    # It begins 130 K above ambient, and must end 50 K above it.
    energy = (130 * exp(-0.1 * (start + 2)) - 50) / STILL_THERE
    problem = plant(
        cold(**FULL),
        materials=[feed(100)],
        units=[Unit(name="B", downtime=(Downtime(start=-1, end=start),) * bool(start))],
        heat=heat(vessel(start_temperature=150, loss_rate=0.1)),
    )
    result = reaches(problem, 70 + 0.3 * energy)
    assert starts(result) == [start]
    assert result.totals.free_heat == close_to(energy)
    replans(problem, result, 1, start + 1.5)


def test_a_hot_batch_waits_for_the_vessel_to_cool():
    # It begins at the 110 °C at which it may end, 90 K above ambient.
    store = vessel(start_temperature=110, loss_rate=0.1)
    problem = plant(hot(**FULL), materials=[feed(100)], heat=heat(store))
    assert starts(reaches(problem, 90 + 0.1 * 90 * (1 - exp(-1)) / STILL_THERE)) == [8]


def leaky_cycle_profit():
    """The vessel swings from 50 to 90 K above ambient, and loses some of what it is given."""
    given, taken = (90 - 50 * exp(-0.2)) / STILL_THERE, (90 * exp(-0.2) - 50) / STILL_THERE
    return 60 + 0.1 * given + 0.3 * taken


def test_a_loss_in_a_cycle():
    problem = hot_then_cold(vessel(loss_rate=0.1), (None, None), 60, goal=cycle(4))
    reaches(problem, leaky_cycle_profit() / 4)


def test_a_campaign_repeats_a_cycle_whose_vessel_leaks():
    goal = Goal(campaign=CampaignGoal(horizon=4000, min_cycle=4, max_cycle=4))
    store = vessel(loss_rate=0.1, start_temperature=70)
    problem = hot_then_cold(store, (None, None), 60, goal=goal)
    enough = 0.995 * 1000 * leaky_cycle_profit()
    result = solved(problem, lambda progress: (progress.objective or 0) > enough)
    assert result.objective > enough


def test_a_campaign_repeats_parts_of_ranges_in_a_vessel_that_costs():
    goal = Goal(campaign=CampaignGoal(horizon=4000, min_cycle=4, max_cycle=4))
    problem = hot_then_cold(vessel(partial_exchange=True, cost_per_mass_hour=0.002), goal=goal)
    enough = 0.995 * 1000 * 64
    result = solved(problem, lambda progress: (progress.objective or 0) > enough)
    assert result.objective > enough
