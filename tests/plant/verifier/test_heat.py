"""Rules 3 to 5 on tiny plants."""

from dataclasses import replace

import pytest
from support.recovery import VESSEL, heated, pair, stored
from support.replay import accepted, cycle, fixed, plan, rejected, task

from batchloom.plant import ForbiddenMatch, Measures, Temperatures


def matched(energy, start=0):
    return pair(start, start, energy)


def test_a_match_is_limited_by_the_shared_time():
    # Cold takes only half of its 60 kWh while Hot runs.
    totals = accepted(heated(steam_price=2, cooling_price=1), matched(30)).totals
    assert (totals.steam, totals.cooling, totals.profit) == pytest.approx((30, 10, 200 - 60 - 10))
    rejected(heated(), matched(30.01), 4, "at most 30")
    accepted(heated(any_rate=True), matched(40))
    rejected(heated(any_rate=True), matched(40.01), 4, "at most 40")


def test_a_match_needs_permission_and_room():
    rejected(heated(direct=False), matched(1), 4, "heat.direct")
    forbidden = (ForbiddenMatch(hot_task="Hot", cold_task="Cold"),)
    rejected(heated(forbidden_matches=forbidden), matched(1), 4, "forbidden")
    accepted(heated(min_approach=60), matched(30))
    rejected(heated(min_approach=61), matched(1), 4, "1 K too cool")


def test_a_changing_temperature_limits_a_match_to_the_room():
    problem = heated()
    hot = task("Hot", cooling=Temperatures(inlet=100, outlet=20, cp=3.6))
    problem = replace(problem, tasks=(hot, problem.tasks[1]))
    # The duty is 80 K × 0.1 = 8 kWh, of which the 50 K above 40 + 10 °C can pass.
    assert accepted(problem, matched(5)).totals.cooling == pytest.approx(3)
    rejected(problem, matched(5.01), 4, "at most 5")
    # 100 t × 3.6 × 80 K = 28,800 MJ
    other = replace(problem, measures=Measures(mass="t", energy="MJ"))
    assert accepted(other, pair()).totals.cooling == pytest.approx(28_800)


def test_the_approach_holds_throughout_an_exchange():
    problem = heated(VESSEL)
    accepted(problem, pair(0, 2, vessels=stored(50.001, h=40, c=40)))
    found = rejected(problem, pair(0, 2, vessels=stored(50.003, h=40)), 5, "at most 90 °C")
    assert (found.batch, found.time) == ("h", 2)
    found = rejected(problem, pair(0, 2, vessels=stored(50, h=40, c=41)), 5, "at least 50 °C")
    assert (found.batch, found.time) == ("c", 6)


@pytest.mark.parametrize(
    ("convention", "steam", "cooling", "free_heat"),
    [
        # The vessel goes from 80 to 60 °C.
        ({}, 40 + 20, 40, 0),
        ({"start_temperature": 80}, 40, 40, 20),
        ({"free_start": True}, 40, 40, 20),
        ({"start_temperature": 80, "end_temperature": 55}, 40, 40 + 5, 0),
    ],
)
def test_what_is_owed_at_the_end(convention, steam, cooling, free_heat):
    verdict = accepted(heated(replace(VESSEL, **convention)), pair(vessels=stored(80, c=20)))
    totals = verdict.totals
    assert (totals.steam, totals.cooling, totals.free_heat) == (steam, cooling, free_heat)
    assert any("gift" in each for each in verdict.warnings) is ("free_start" in convention)


def test_a_given_start_binds_except_in_a_cycle():
    problem = heated(replace(VESSEL, start_temperature=70))
    rejected(problem, pair(vessels=stored(80, c=20)), 5, "start_temperature of 70")
    totals = accepted(replace(problem, goal=cycle(10)), pair(vessels=stored(80, c=20))).totals
    assert (totals.steam, totals.free_heat) == (60, 0)


def test_a_vessel_that_is_left_out_still_owes_its_end_temperature():
    # 500 kg, the least, by 30 K
    problem = heated(replace(VESSEL, start_temperature=50, end_temperature=80))
    assert accepted(problem, plan()).totals.steam == pytest.approx(15)


def test_connections_are_counted_in_clock_time():
    both = stored(70, h=40, c=40)
    assert rejected(heated(VESSEL), pair(1, 0, vessels=both), 5, "2 batches").time == 1
    # 70 °C falls by 10 K in the first hour, rises by 2 × (20 - 10), and falls by 10 K again.
    shared = heated(replace(VESSEL, connections=2))
    accepted(shared, pair(1, 0, vessels=both))
    # From 55 °C it ends at 55 °C too, but is at 45 °C after the first hour.
    assert rejected(shared, pair(1, 0, vessels=stored(55, h=40, c=40)), 5, "45 °C").time == 1


def test_an_exchange_wraps_round_a_cycle():
    problem = replace(heated(VESSEL), goal=cycle(6))
    # Cold draws 20 kWh on either side of clock 0: 70 → 50 → 90 → 70 °C.
    accepted(problem, pair(2, 4, length=6, vessels=stored(70, h=40, c=40)))
    rejected(problem, pair(2, 4, length=6, vessels=stored(69, h=40, c=40)), 5, "49 °C")
    rejected(problem, pair(1, 4, length=6, vessels=stored(70, h=40, c=40)), 5, "2 batches")


def test_a_vessel_without_fluid_stores_nothing():
    problem = heated(replace(VESSEL, min_mass=0))
    accepted(problem, pair(vessels=stored(70, mass=0)))
    rejected(problem, pair(0, 2, vessels=stored(70, mass=0, h=1, c=1)), 5, "inf °C")


def running(problem, hot=None, cold=None):
    batches = fixed("h", -1, "Hot", **hot or {}), fixed("c", -1, "Cold", "B", **cold or {})
    return replace(problem, fixed_batches=batches)


def test_running_batches_keep_their_match_for_what_remains():
    problem = running(heated(), cold={"partner_batch": "h"})
    # Hot has 20 kWh left in 1 h. Cold has 45 kWh left in 3 h, so 15 kWh can pass.
    totals = accepted(problem, matched(15, start=-1)).totals
    assert (totals.steam, totals.cooling) == pytest.approx((30, 5))
    rejected(problem, matched(16, start=-1), 4, "at most 15")
    rejected(running(heated()), matched(15, start=-1), 8, "not its heat partner")


def test_a_running_batch_keeps_its_vessel_for_what_remains():
    problem = running(heated(VESSEL), hot={"partner_vessel": "V"})
    accepted(problem, pair(-1, -1, vessels=stored(70, h=20)))
    rejected(problem, pair(-1, -1, vessels=stored(60, h=21)), 5, "its duty of 20")
    rejected(problem, pair(-1, -1, vessels=stored(70, c=5)), 8, "V is not its heat partner")
