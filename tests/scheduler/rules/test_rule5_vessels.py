"""The vessel holds 1 kWh/K. A hot batch at 120 °C charges it up to 110, and a cold one at 60 °C
draws it down to 70. Each has a duty of 100 kWh; cooling water costs 0.1 and steam 0.3."""

import pytest
from support.replay import plant
from support.solving import both_engines, close_to, ends_at, proves, reaches
from support.tiny_plants import FROM_MID, INTO_MID, cold, feed, heat, hot, vessel


def in_series(store, horizon=4, **fields):
    """100 kg are cooled, then heated. On utilities they earn 60."""
    tasks = hot(flow=INTO_MID, **fields), cold(flow=FROM_MID, **fields)
    return plant(*tasks, materials=[feed(100)], heat=heat(store), horizon=horizon)


@both_engines
@pytest.mark.parametrize(
    ("start", "profit", "free_heat"),
    [
        # It carries 40 kWh between 110 and 70. More would have to be restored at the same price.
        ({}, 60 + 16, 0),
        # It takes 60 kWh and gives 40.
        ({"start_temperature": 50}, 60 + 6 + 12, -20),
        # From 150 it gives 80 kWh. From 20 it would take 90 and give 40, which saves only 21.
        ({"free_start": True}, 60 + 24, 80),
        # As from 50, but 20 kWh of steam bring it from 70 to 90.
        ({"start_temperature": 50, "end_temperature": 90, "min_mass": 1000}, 78 - 6, 0),
    ],
)
def test_each_start_convention(start, profit, free_heat, engine):
    result = reaches(in_series(vessel(**start)), profit, engine=engine)
    assert result.totals.free_heat == pytest.approx(free_heat, abs=0.01)


@both_engines
def test_the_vessel_is_the_smallest_that_earns_the_profit(engine):
    # 100 kWh over 40 K need 2.5 kWh/K.
    result = ends_at(in_series(vessel(max_mass=10_000)), 100, engine=engine)
    assert result.schedule.vessels[0].mass == pytest.approx(2500, rel=1e-3)


def test_its_own_temperature_limits_bind():
    # Between 80 and 100 it carries 20 kWh.
    proves(in_series(vessel(min_temperature=80, max_temperature=100)), 60 + 8)


def test_the_approach_is_to_the_outlet():
    # A batch that cools to 80 charges it from 20 to 70.
    recovery = heat(vessel(start_temperature=20))
    proves(plant(hot(outlet=80), heat=recovery, horizon=2), 90 + 5)


@pytest.mark.parametrize(("connections", "profit"), [(None, 190), (2, 200)])
def test_connections_limit_the_batches_at_one_time(connections, profit):
    # A large cold vessel saves each connected batch its 10.
    recovery = heat(vessel(max_mass=10_000, start_temperature=20, connections=connections))
    ends_at(plant(hot(), hot("Other", "B"), heat=recovery, horizon=2), profit)


@pytest.mark.parametrize(("connections", "profit"), [(1, 160), (2, 200)])
def test_heat_passes_straight_through_two_connections(connections, profit):
    recovery = heat(vessel(max_mass=10, connections=connections))
    ends_at(plant(hot(), cold(), heat=recovery, horizon=2), profit)


def test_one_connection_holds_in_clock_time_across_units():
    # In 3 h, a batch of 2 h and one of 3 h always overlap, so only one saves its 10.
    recovery = heat(vessel(max_mass=10_000, start_temperature=20))
    tasks = hot(duration=1.6, duration_per_mass=0.004), hot("Other", "B", duration=3)
    reaches(plant(*tasks, heat=recovery, horizon=3), 190)


@both_engines
@pytest.mark.parametrize(("units", "profit"), [("A", 90 + 9), ("AB", 180 + 9 + 5)])
def test_each_of_two_vessels_serves_its_own_batch(units, profit, engine):
    # One has room for 90 kWh, and the other for 50.
    recovery = heat(vessel("Cool", start_temperature=20), vessel("Tepid", start_temperature=60))
    problem = plant(*(hot(f"Hot {unit}", unit) for unit in units), heat=recovery, horizon=2)
    reaches(problem, profit, engine=engine)


@both_engines
def test_a_vessel_with_durations_that_grow(engine):
    # Two stages of 1 + s / 100 h pass 75 kg in 3.5 h, which earn 45. The vessel carries 40 kWh.
    problem = in_series(vessel(), horizon=3.5, duration=1, duration_per_mass=0.01)
    result = reaches(problem, 45 + 16, engine=engine)
    assert [batch.size for batch in result.schedule.batches] == close_to([75, 75])
