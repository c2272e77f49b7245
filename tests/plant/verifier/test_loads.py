"""Rule 10: loads, tariffs, a duty's own price and peak limits."""

from dataclasses import replace

import pytest
from support.recovery import COLD, HOT, VESSEL, heated, pair, stored
from support.replay import accepted, batch, cycle, fixed, mode, plan, plant, rejected, task

from batchloom.plant import Downtime, Heat, HeatMatch
from batchloom.plant.problem import Calendar, Step, Tariff
from batchloom.plant.verifier.loads import loads_of, prices_of
from batchloom.plant.verifier.replay import replay_schedule


def steam_loads(problem, schedule):
    loads = loads_of(replay_schedule(problem, schedule))
    return [(each.start, each.end, each.rate) for each in loads if each.utility == "steam"]


@pytest.mark.parametrize(
    ("problem", "schedule", "loads"),
    [
        (heated(), pair(), [(0, 4, 15)]),
        (heated(), pair(0, 0, 20), [(0, 2, 5), (2, 4, 15)]),
        (heated(any_rate=True), pair(0, 0, 20), [(0, 4, 10)]),
        (heated(VESSEL), pair(vessels=stored(80, c=20)), [(0, 4, 10)]),
        (heated(overlapping=True), pair(1, 0, 20), [(0, 1, 15), (1, 3, 5), (3, 4, 15)]),
        (heated(overlapping=True), pair(2 - 5e-6, 0, 30), [(0, 2 - 5e-6, 15), (2 - 5e-6, 4, 0)]),
        (heated(overlapping=True), pair(6, 0, 0), [(0, 4, 15)]),
        (
            replace(heated(overlapping=True), goal=cycle(5)),
            pair(0.25, 2, 10, length=5),
            [(2, 2.25, 5), (2.25, 5.25, 15), (5.25, 6, 5)],
        ),
        (
            replace(heated(), fixed_batches=(fixed("c", -1, "Cold", "B"),)),
            pair(0, -1),
            [(0, 3, 15)],
        ),
    ],
)
def test_a_load_is_what_the_partner_leaves(problem, schedule, loads):
    assert steam_loads(problem, schedule) == [pytest.approx(each) for each in loads]
    accepted(problem, schedule)


def open_between(name, start, end):
    return Calendar(name=name, closed=(Downtime(start=-1, end=start), Downtime(start=end, end=99)))


def with_tariffs(*vessels, **fields):
    """Steam costs 1, but 5 from 1 to 2 h and 3 from 3 to 6 h. Cooling costs 2, but 0 to 3 h."""
    tariffs = (
        Tariff(calendar="Peak", steam_price=5),
        Tariff(calendar="Night", cooling_price=0),
        Tariff(calendar="Day", steam_price=3),
    )
    problem = heated(*vessels, steam_price=1, cooling_price=2, tariffs=tariffs, **fields)
    calendars = open_between("Peak", 1, 2), open_between("Night", 0, 3), open_between("Day", 0, 6)
    return replace(problem, calendars=calendars)


def test_only_the_first_open_tariff_counts():
    replay = replay_schedule(with_tariffs(), pair())
    assert prices_of(replay, "steam") == [(0, 1), (1, 5), (2, 1), (3, 3), (6, 1)]
    assert prices_of(replay, "cooling") == [(0, 0), (1, 2), (2, 0), (3, 2)]


@pytest.mark.parametrize(
    ("heat", "schedule", "steam_cost", "cooling_cost"),
    [
        ({}, pair(), 15 * (1 + 5 + 1 + 3), 20 * 2),
        ({}, pair(0, 0, 20), 5 * (1 + 5) + 15 * (1 + 3), 10 * 2),
        ({"any_rate": True}, pair(0, 0, 20), 10 * (1 + 5 + 1 + 3), 10 * 2),
        ({"overlapping": True}, pair(0, 1, 15), 15 * (1 + 3 + 3), 5 * 2),
        ({"cold": replace(COLD, price=7), "hot": replace(HOT, price=0)}, pair(), 60 * 7, 0),
    ],
)
def test_each_load_is_paid_at_the_price_of_its_time(heat, schedule, steam_cost, cooling_cost):
    totals = accepted(with_tariffs(**heat), schedule).totals
    assert (totals.steam_cost, totals.cooling_cost) == pytest.approx((steam_cost, cooling_cost))
    assert totals.profit == pytest.approx(200 - steam_cost - cooling_cost)
    assert totals.steam - totals.cooling == pytest.approx(20)


def test_a_batch_under_way_pays_from_time_0_on():
    problem = replace(with_tariffs(), fixed_batches=(fixed("c", -2, "Cold", "B"),))
    assert accepted(problem, pair(0, -2)).totals.steam_cost == pytest.approx(15 * (1 + 5))


@pytest.mark.parametrize(("own", "highest"), [(None, 5), (0, 5), (8, 8)])
def test_restoring_a_vessel_costs_the_highest_price(own, highest):
    owing = replace(VESSEL, start_temperature=50, end_temperature=80)
    problem = with_tariffs(owing, cold=replace(COLD, price=own))
    assert accepted(problem, plan()).totals.steam_cost == pytest.approx(15 * highest)


def test_a_utility_with_a_limit_restores_no_vessel():
    def ending(kelvin):
        return pair(0, 2, vessels=stored(60, h=20 + kelvin, c=20))

    for utility, sign, side in (("steam", -1, "cool"), ("cooling", 1, "warm")):
        problem = heated(VESSEL, **{f"max_{utility}": 100})
        accepted(problem, ending(sign * 0.0019))
        accepted(problem, ending(-sign * 5))
        rejected(problem, ending(sign * 0.0021), 10, f"V ends 0.0021 K too {side}")


def two_cold(limit, **fields):
    """Cold takes 15 kWh an hour, in B or in C."""
    modes = (mode(unit, duration=4, duty_per_mass=0.6) for unit in "BC")
    return plant(task("Cold", *modes, heating=COLD), heat=Heat(max_steam=limit), **fields)


def both(first, second, hours=4, **fields):
    batches = batch("b", first, "Cold", "B", hours=hours), batch("c", second, "Cold", "C", hours=4)
    return plan(*batches, **fields)


def test_loads_add_up_at_each_instant():
    accepted(two_cold(15), both(0, 4 - 9e-6))
    found = rejected(two_cold(15), both(0, 4 - 2e-5), 10, "30 kWh/h, above the max_steam of 15")
    assert (found.batch, found.time) == ("c", 4 - 2e-5)
    accepted(two_cold(30 - 2.9e-4), both(0, 1))
    rejected(two_cold(30 - 3.1e-4), both(0, 1), 10, "max_steam")


def test_loads_wrap_round_a_cycle():
    accepted(two_cold(15, goal=cycle(8)), both(2, 6, length=8))
    accepted(two_cold(15, goal=cycle(8)), both(-9e-6, 4, length=8))
    assert rejected(two_cold(15, goal=cycle(8)), both(1, 6, length=8), 10, "30 kWh/h").time == 1


def test_a_match_lowers_the_peak_only_while_it_lasts():
    assert rejected(heated(max_steam=14), pair(0, 0, 30), 10, "15 kWh/h").time == 2
    accepted(heated(max_steam=7.5, any_rate=True), pair(0, 0, 30))
    accepted(heated(max_cooling=5), pair(0, 0, 30))
    rejected(heated(max_cooling=5), pair(0, 0, 29.999), 10, "max_cooling of 5")


def test_a_limit_of_0_has_the_tolerance_of_the_whole_load():
    problem = heated(replace(VESSEL, free_start=True), max_steam=0)
    accepted(problem, pair(vessels=stored(150, c=60 - 5e-4)))
    rejected(problem, pair(vessels=stored(150, c=60 - 7e-4)), 10, "max_steam of 0")


def test_a_duty_with_its_own_price_has_no_limit():
    assert accepted(heated(cold=replace(COLD, price=0), max_steam=0), pair()).totals.steam == 60


def test_a_step_has_its_own_load():
    steps = (
        Step(name="Fill", duration=3),
        Step(name="Warm", duration=1, heating=COLD, duty_per_mass=0.6),
    )
    problem = heated(overlapping=True, max_steam=40)
    cold = task("Cold", mode("B", duration=0), steps=steps)
    problem = replace(problem, tasks=(problem.tasks[0], cold))
    assert rejected(problem, pair(), 10, "in its step Warm, the load on steam is 60").time == 3
    match = HeatMatch(hot="h", cold="c", cold_step="Warm", energy=20)
    accepted(problem, pair(2.5, heat_matches=(match,)))


def test_a_fact_may_exceed_the_limit_and_leaves_the_others_the_rest():
    # It will end early, so its 60 kWh take 3 h.
    fact = (fixed("b", -1, "Cold", "B", end=2),)
    (warning,) = accepted(two_cold(15, fixed_batches=fact), both(-1, 2, hours=3)).warnings
    assert "20 kWh/h, above the max_steam of 15" in warning
    assert accepted(two_cold(35, fixed_batches=fact), both(-1, 1, hours=3)).warnings == ()
    for limit in (15, 34):
        problem = two_cold(limit, fixed_batches=fact)
        assert rejected(problem, both(-1, 1, hours=3), 10, "35 kWh/h").batch == "c"
    planned = two_cold(14, fixed_batches=(fixed("b", -1, "Cold", "B"),))
    assert rejected(planned, both(-1, 5), 10, "15 kWh/h").batch == "b"


def test_a_batch_that_recovers_all_may_run_beside_a_fact():
    problem = heated(replace(VESSEL, free_start=True), max_steam=10)
    cold = two_cold(0).tasks[0]
    fact = fixed("b", -1, "Cold", "B", output_factor=1)
    problem = plant(cold, heat=problem.heat, fixed_batches=(fact,))
    accepted(problem, both(-1, 0, vessels=stored(150, c=60)))
    rejected(problem, both(-1, 0, vessels=stored(150, c=59)), 10, "15.25 kWh/h")
