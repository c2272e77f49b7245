"""Tariffs and peaks. A full batch is worth 100, and has a duty of 100 kWh in 2 h."""

from dataclasses import replace
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from support.replay import cycle, plant
from support.solving import close_to, proves, reaches, replans, solved
from support.tiny_plants import SOONEST, cold, feed, heat, hot, starts, vessel

from batchloom.plant import Calendar, Downtime, FixedBatch, Order, Status, Tariff, Unit

FULL = {"min_batch": 100}


def opens_at(hour):
    return (Calendar(name="Late", closed=(Downtime(start=0, end=hour),)),)


def late(**prices):
    return (Tariff(calendar="Late", **prices),)


def priced(part, price):
    duty = "heating" if part.heating else "cooling"
    return replace(part, **{duty: replace(getattr(part, duty), price=price)})


@pytest.mark.parametrize(("horizon", "start", "cost"), [(5, 3, 20), (6, 4, 10)])
def test_a_batch_moves_into_the_cheap_hours(horizon, start, cost):
    problem = plant(
        cold(**FULL),
        materials=[feed(100)],
        calendars=opens_at(4),
        heat=heat(tariffs=late(steam_price=0.1)),
        horizon=horizon,
    )
    result = reaches(problem, 100 - cost)
    assert (starts(result), result.totals.steam_cost) == ([start], close_to(cost))
    replans(problem, result, 1, start + 0.5)


def test_a_batch_that_grows_stops_where_the_tariff_does_not_pay():
    # It takes 50 kWh for each hour that it lasts. From hour 1.5 on, a kWh costs more than it earns.
    problem = plant(
        cold(duration=0, duration_per_mass=0.02, min_batch=60),
        calendars=opens_at(1.5),
        heat=heat(tariffs=late(steam_price=2)),
        horizon=2,
    )
    reaches(problem, 0.7 * 75)


def test_a_tariff_keeps_to_the_local_clock_when_that_changes():
    # The clocks skip an hour in that night, so 05:00 is hour 4.
    problem = plant(
        cold(**FULL),
        materials=[feed(100)],
        start_time=datetime(2027, 3, 28, tzinfo=ZoneInfo("Europe/Berlin")),
        time_zone="Europe/Berlin",
        calendars=(Calendar(name="Late", open=("Daily 05:00-07:00",)),),
        heat=heat(tariffs=late(steam_price=0.1)),
    )
    assert starts(reaches(problem, 90)) == [4]


def test_a_match_is_made_in_the_dear_hours():
    # Either of two hot batches can give the cold one 50 kWh. The second saves 0.5 on each.
    integration = heat(direct=True, overlapping=True, tariffs=late(steam_price=0.5))
    problem = plant(hot(), cold(duration=4), calendars=opens_at(2), heat=integration, horizon=4)
    replans(problem, reaches(problem, 300 - 0.1 * 150 - 0.3 * 50), 1, 3)


def test_a_vessel_is_kept_for_the_dear_hours():
    # It has 80 kWh to give, to the second of two batches.
    integration = heat(vessel(start_temperature=150), tariffs=late(steam_price=0.5))
    problem = plant(cold(), calendars=opens_at(2), heat=integration, horizon=4)
    replans(problem, reaches(problem, 200 - 0.3 * 100 - 0.5 * 20), 1, 3)


@pytest.mark.parametrize("price", [0, 0.4])
def test_a_duty_has_its_own_price(price):
    proves(plant(priced(hot(), price), heat=heat(), horizon=2), 100 - 100 * price)


def test_the_dearer_duty_gets_the_partner():
    chilled = priced(hot("Chilled", "C"), 0.4)
    proves(plant(hot(), chilled, cold(), heat=heat(direct=True), horizon=2), 90 + 200)


def test_restoring_a_vessel_is_no_way_round_a_price():
    reaches(plant(priced(cold(), 0.5), heat=heat(vessel()), horizon=2), 50)


def test_tariffs_and_limits_pass_over_a_duty_with_its_own_price():
    integration = heat(tariffs=late(steam_price=0.9), max_steam=1)
    reaches(plant(priced(cold(), 0.2), calendars=opens_at(1), heat=integration, horizon=2), 80)


@pytest.mark.parametrize("limit", [50, 75])
def test_batches_share_a_boiler(limit):
    # It is fully used for 4 h, and each kWh makes a kg that earns 0.7.
    problem = plant(cold(), cold("Other", "C"), heat=heat(max_steam=limit), horizon=4)
    replans(problem, reaches(problem, 0.7 * 4 * limit), 1)


def test_a_limit_on_cooling_in_a_cycle():
    problem = plant(hot(), hot("Other", "C"), heat=heat(max_cooling=75), goal=cycle(4))
    reaches(problem, 0.9 * 75)


@pytest.mark.parametrize(("limit", "hours"), [(100, 2), (99, 4)])
def test_a_limit_sets_the_makespan(limit, hours):
    tasks, order = (cold(**FULL), cold("Other", "C", **FULL)), Order(material="Product", amount=200)
    reaches(plant(*tasks, heat=heat(max_steam=limit), goal=SOONEST, orders=(order,)), hours)


def test_a_limit_sets_the_size_of_a_batch_that_grows():
    # size / (1 + size / 100) = 40
    growing = cold(duration=1, duration_per_mass=0.01)
    reaches(plant(growing, heat=heat(max_steam=40), horizon=1.9), 0.7 * 200 / 3)


def test_a_match_does_without_a_boiler_even_where_heat_costs_nothing():
    integration = heat(direct=True, max_steam=0, steam_price=0, cooling_price=0)
    order = Order(material="Product", amount=200)
    tasks = hot(**FULL), cold(**FULL)
    reaches(plant(*tasks, heat=integration, goal=SOONEST, orders=(order,)), 2)


@pytest.mark.parametrize(("hot_hours", "profit"), [(2, 90 + 35 + 0.4 * 100 / 3), (3, 90 + 70 + 40)])
def test_a_match_lowers_the_load_only_while_both_run(hot_hours, profit):
    # The cold batch takes 3 h. For the last of them it is alone, and so is limited to 50 kg, unless
    # the hot one lasts as long. With 50 kg it would get 100/3 kWh.
    integration = heat(direct=True, overlapping=True, max_steam=50 / 3)
    problem = plant(hot(duration=hot_hours), cold(duration=3), heat=integration, horizon=3)
    reaches(problem, profit)


def test_a_vessel_shaves_a_peak():
    # It gives 40 kWh, and the boiler 50.
    integration = heat(vessel(start_temperature=110), max_steam=25)
    problem = plant(cold(), heat=integration, horizon=2)
    replans(problem, reaches(problem, 90 - 0.3 * 50), 1)


def test_restoring_a_vessel_is_no_way_round_a_limit():
    reaches(plant(cold(), heat=heat(vessel(), max_steam=25), horizon=2), 35)


def test_others_get_what_a_fact_leaves_of_a_limit():
    # It takes 50 kWh an hour until hour 1. Then there is time for one batch of 80 kg.
    fact = FixedBatch(id="f", task="Cold", unit="B", start=-1, size=100, output_factor=1)
    tasks = cold(), cold("Other", "C")
    result = reaches(
        plant(*tasks, fixed_batches=(fact,), heat=heat(max_steam=40), horizon=3), 85 + 0.7 * 80
    )
    assert any("is taken as a fact" in warning for warning in result.warnings)


def test_a_limit_is_named_where_it_forbids_a_fixed_batch():
    fixed = FixedBatch(id="f", task="Cold", unit="B", start=1, size=100)
    problem = plant(cold(), units=[Unit(name="B")], fixed_batches=(fixed,), heat=heat(max_steam=40))
    result = solved(problem)
    assert result.status is Status.INFEASIBLE
    assert "heat.max_steam" in [each.path for each in result.explanation.conflict]
