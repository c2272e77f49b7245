"""Rule 10: part of a temperature range, and vessels that leak and cost."""

import math
from dataclasses import replace
from itertools import pairwise

import pytest
from support.recovery import VESSEL, heated, pair, stored
from support.replay import accepted, batch, cycle, plan, rejected

from batchloom.plant import Goal, MaxProfit, Temperatures
from batchloom.plant.derived import describe

PARTIAL = replace(VESSEL, partial_exchange=True)
LEAKY = replace(VESSEL, loss_rate=0.1, ambient=30, connections=2)
# Hot gives 0.5 kWh a kelvin, and Cold takes 1.
RANGES = {"hot": Temperatures(inlet=100, outlet=20), "cold": Temperatures(inlet=20, outlet=80)}


def test_a_hot_batch_gives_the_top_of_its_range():
    # From 60 °C, 10 kWh take the vessel to 70 °C, which leaves 100 - 10 - 70 = 20 K.
    problem = heated(PARTIAL, **RANGES)
    accepted(problem, pair(vessels=stored(60.0019, h=10)))
    found = rejected(problem, pair(vessels=stored(60.004, h=10)), 10, "at most 9.998 can pass")
    assert (found.batch, found.time) == ("h", 2)
    rejected(problem, pair(vessels=stored(95, h=0)), 10, "5 K too warm")
    rejected(heated(VESSEL, **RANGES), pair(vessels=stored(60, h=10)), 5, "at most 10 °C")


def test_a_cold_batch_takes_the_bottom_of_its_range():
    # From 70 °C, 20 kWh take the vessel to 50 °C, which leaves 50 - 10 - 20 = 20 K.
    problem = heated(PARTIAL, **RANGES)
    accepted(problem, pair(vessels=stored(69.9981, c=20)))
    rejected(problem, pair(vessels=stored(69.996, c=20)), 10, "at most 19.996 can pass")
    rejected(problem, pair(vessels=stored(190, c=61)), 5, "its duty of 60")


def test_a_constant_temperature_keeps_its_approach():
    accepted(heated(PARTIAL), pair(vessels=stored(80, h=10)))
    rejected(heated(PARTIAL), pair(vessels=stored(80, h=10.01)), 5, "at most 90 °C")


def test_the_extreme_may_lie_where_another_batch_connects():
    # Hot alone adds 5 K in its first hour. Then Cold draws more than that.
    problem = heated(replace(PARTIAL, connections=2), hot=RANGES["hot"], cold=Temperatures(inlet=0))
    accepted(problem, pair(0, 1, vessels=stored(65, h=10, c=40)))
    assert rejected(problem, pair(0, 1, vessels=stored(66, h=10, c=40)), 10, "71 °C").time == 1


def test_with_a_loss_the_extreme_may_lie_at_the_start():
    # At 86 °C the vessel loses 5.6 kWh an hour, and Hot gives 1.
    problem = heated(replace(LEAKY, partial_exchange=True), **RANGES)
    accepted(problem, pair(vessels=stored(86, h=2)))
    assert rejected(problem, pair(vessels=stored(86.01, h=2)), 10, "86.01 °C").time == 0


def test_heat_that_has_leaked_cannot_be_drawn():
    # Drawing 1 K an hour, the vessel heads for 30 - 1 / 0.1 = 20 °C, and Cold needs 50 °C.
    start = 30 + (30 * math.exp(0.4) - 10) * math.exp(0.5)
    accepted(heated(LEAKY), pair(0, 5, vessels=stored(start, c=4)))
    rejected(heated(LEAKY), pair(0, 5, vessels=stored(start - 0.01, c=4)), 5, "at least 50 °C")


def integrated(start, rate, length, powers):
    """Runge-Kutta in steps of 0.01 h, for 0.8 kWh a kelvin: each temperature, and the loss."""
    temperatures, loss, step = [start], 0.0, 0.01
    for place in range(round(length / step)):
        power = sum(each for since, until, each in powers if since < (place + 0.5) * step < until)
        now, slope, leak = temperatures[-1], 0.0, 0.0
        for ahead, weight in ((0, 1), (0.5, 2), (0.5, 2), (1, 1)):
            excess = now + ahead * step * slope - 30
            slope = power / 0.8 - rate * excess
            leak += weight / 6 * 0.8 * rate * excess * step
        loss += leak
        temperatures.append(now + (power * step - leak) / 0.8)
    return temperatures, loss


@pytest.mark.parametrize("rate", [1e-300, 1e-9, 0.003, 0.1, 2])
@pytest.mark.parametrize(
    ("goal", "hot", "cold", "powers"),
    [
        ({}, 1, 2, [(1, 3, 15), (2, 6, -2)]),
        ({"goal": cycle(10)}, 9, 7.5, [(9, 10, 15), (0, 1, 15), (7.5, 10, -2), (0, 1.5, -2)]),
    ],
)
def test_the_loss_agrees_with_a_numerical_integration(rate, goal, hot, cold, powers):
    problem = heated(replace(LEAKY, loss_rate=rate), cold=Temperatures(inlet=0), min_approach=0)
    problem = replace(problem, **goal)
    schedule = pair(hot, cold, vessels=stored(60, mass=800, h=30, c=8))
    accepted(problem, schedule)
    temperatures, loss = integrated(60, rate, 10, powers)
    result = describe(problem, schedule)
    (use,), (profile,) = result.schedule.vessels, result.profiles.vessel_temperatures
    assert (use.end_temperature, use.loss) == pytest.approx((temperatures[-1], loss), abs=1e-6)
    assert use.cooling - use.steam == pytest.approx(30 - 8 - loss, abs=1e-6)
    for (early, one), (late, other) in pairwise(zip(profile.times, profile.values, strict=True)):
        for place in range(math.ceil(100 * early), math.floor(100 * late) + 1):
            line = one + (other - one) * (place / 100 - early) / (late - early)
            assert line == pytest.approx(temperatures[place], abs=0.02)


def test_free_heat_counts_only_what_batches_got():
    problem = heated(replace(LEAKY, free_start=True))
    verdict = accepted(problem, pair(vessels=stored(150, c=20)))
    assert verdict.totals.free_heat == 20
    assert "gives up 20 kWh" in verdict.warnings[0]
    assert accepted(problem, pair(vessels=stored(60, h=5))).warnings == ()


def test_a_cold_vessel_gains_from_the_default_ambient():
    problem = heated(replace(VESSEL, loss_rate=0.1, start_temperature=10))
    (use,) = describe(problem, plan(vessels=stored(10))).schedule.vessels
    assert (use.end_temperature, use.loss) == pytest.approx((20 - 10 / math.e, 10 / math.e - 10))


def test_a_vessel_is_paid_by_its_mass_and_the_length():
    problem = heated(replace(VESSEL, cost_per_mass_hour=0.002))
    totals = accepted(problem, pair(vessels=stored(60, mass=800))).totals
    assert (totals.vessel_cost, totals.profit) == pytest.approx((16, 200 - 16))
    assert accepted(problem, pair()).totals.vessel_cost == 0


def test_a_vessel_that_is_left_out_leaks_and_is_restored_but_not_paid():
    owing = replace(LEAKY, start_temperature=80, end_temperature=80, cost_per_mass_hour=1)
    problem = heated(owing)
    result = describe(problem, plan())
    # 500 kg, the least, fall from 50 K above ambient to 50 / e.
    assert result.totals.steam == pytest.approx(0.5 * 50 * (1 - 1 / math.e))
    assert result.totals.vessel_cost == 0
    assert accepted(problem, result.schedule).totals == result.totals
    rejected(heated(owing, max_steam=100), plan(), 10, "V ends 31.6")


def test_the_profile_of_a_year_stays_small():
    problem = heated(replace(LEAKY, loss_rate=2))
    problem = replace(problem, goal=Goal(max_profit=MaxProfit(horizon=8760)))
    batches = [batch(f"h{n}", 8 * n, "Hot") for n in range(1095)]
    vessels = stored(30, mass=500, **{each.id: 40 for each in batches})
    result = describe(problem, plan(*batches, length=8760, vessels=vessels))
    (profile,) = result.profiles.vessel_temperatures
    assert 3 * 2190 < len(profile.times) <= 2191 + 10_000
    # 40 K an hour would hold it 20 K above ambient.
    assert max(profile.values) == pytest.approx(30 + 20 * (1 - math.exp(-4)), abs=1e-4)
