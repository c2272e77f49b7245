"""`advance` in the middle of each part of rule 10."""

import math
from dataclasses import replace
from itertools import combinations

import pytest
from support.recovery import COLD, VESSEL, filtered, heated, pair, run, stored, washes_with
from support.replay import accepted, carried, fixed, flat, mode, plan, result_of, task

from batchloom.cli.main import main
from batchloom.plant import Downtime, HeatMatch, Temperatures
from batchloom.plant.carry import advance
from batchloom.plant.files import load_problem, save_problem, save_result
from batchloom.plant.problem import Calendar, RunningRegeneration, Step, Tariff

OVERLAPPING = heated(VESSEL, overlapping=True)
LEAKY = replace(VESSEL, loss_rate=0.1, start_temperature=80)
RUNNING = RunningRegeneration(start=-1, amount=150, outlet={"Salt": 20})


def partners(problem):
    return {each.id: (each.partner_batch, each.had_partner) for each in problem.fixed_batches}


@pytest.mark.parametrize(
    ("time", "state", "energies"),
    [
        (0.5, {"c": ("", False)}, [30]),
        (1, {"c": ("", False)}, [30]),
        (2.5, {"c": ("h", False), "h": ("c", False)}, [7.5]),
        (3, {"c": ("", True)}, []),
        (3.5, {"c": ("", True)}, []),
    ],
)
def test_an_overlap_before_during_and_after(time, state, energies):
    later, rest = carried(OVERLAPPING, pair(1, 0, 30), time)
    assert partners(later) == state
    assert [each.energy for each in rest.heat_matches] == pytest.approx(energies)


def test_a_match_without_common_hours_uses_up_no_partner():
    later, rest = carried(OVERLAPPING, pair(0, 3, 0), 4)
    assert (partners(later), rest.heat_matches) == ({"c": ("", False)}, ())


def test_a_named_partner_that_the_plan_does_not_use_is_still_the_only_one():
    problem = replace(OVERLAPPING, fixed_batches=(fixed("c", -1, "Cold", "B", partner_vessel="V"),))
    assert partners(carried(problem, pair(5, -1), 1)[0]) == {"c": ("", True)}


def in_steps():
    """Cold warms twice for 2 h, and only the first time with Hot's heat."""
    steps = tuple(
        Step(name=name, duration=2, heating=COLD, duty_per_mass=0.3) for name in ("One", "Two")
    )
    cold = task("Cold", mode("B", duration=0), steps=steps)
    match = HeatMatch(hot="h", cold="c", cold_step="One", energy=15)
    return replace(OVERLAPPING, tasks=(OVERLAPPING.tasks[0], cold)), pair(
        0, 1, heat_matches=(match,)
    )


def test_the_next_step_is_free_again():
    later, rest = carried(*in_steps(), 2.5)
    assert partners(later) == {"c": ("", True)}
    assert partners(carried(later, rest, 1)[0]) == {"c": ("", False)}


def test_a_leaking_vessel_has_its_exact_temperature():
    # Cold draws 2 K an hour, so the vessel heads for 20 - 2 / 0.1 = 0 °C.
    later, _ = carried(heated(LEAKY), pair(vessels=stored(80, c=8)), 3)
    assert later.heat.vessels[0].start_temperature == pytest.approx(80 * math.exp(-0.3), abs=1e-9)


@pytest.mark.parametrize(
    "owed", [{}, {"end_temperature": 80}, {"end_temperature": 80, "min_mass": 0}]
)
def test_a_vessel_that_is_left_out_leaks_too_and_stays_out(owed):
    later, rest = carried(heated(replace(LEAKY, cost_per_mass_hour=1, **owed)), plan(), 5)
    assert later.heat.vessels[0].start_temperature == pytest.approx(20 + 60 * math.exp(-0.5))
    assert rest.vessels == ()


@pytest.mark.parametrize(
    ("time", "start", "tanks"),
    [(3, None, [0, 0]), (4, -1, [0, 0]), (5, -2, [0, 0]), (5.5, None, [0, 100])],
)
def test_a_regeneration_before_during_and_after(time, start, tanks):
    later, rest = carried(filtered(), washes_with(run(3), second=6), time)
    running = start and RunningRegeneration(
        start=start, amount=100, outlet={"Oil": 100, "Salt": 25}
    )
    assert later.water.regenerators[0].running == running
    assert [tank.start_amount for tank in later.water.tanks] == tanks
    assert accepted(later, rest).totals.regeneration_cost == (10 if time == 3 else 0)


@pytest.mark.parametrize("listed", [(), (run(-1, 100, hours=3),)])
def test_a_running_run_keeps_the_water_that_is_not_listed(listed):
    problem, schedule = filtered(running=RUNNING), plan(regenerations=listed)
    later, rest = carried(problem, schedule, 1)
    assert later.water.regenerators[0].running == replace(RUNNING, start=-2)
    assert accepted(later, rest).totals.effluent == 150
    assert carried(problem, schedule, 3)[0].water.regenerators[0].running is None


def test_tariffs_keep_their_times():
    calendar = Calendar(name="Late", closed=(Downtime(start=0, end=3),))
    problem = heated(steam_price=1, tariffs=(Tariff(calendar="Late", steam_price=5),))
    later, rest = carried(replace(problem, calendars=(calendar,)), pair(), 1)
    assert accepted(later, rest).totals.steam_cost == pytest.approx(15 * (1 + 1 + 5))


def test_a_peak_that_any_rate_had_hidden_is_named():
    problem = heated(any_rate=True, max_steam=5)
    with pytest.warns(UserWarning, match="the load on steam is 15 kWh/h"):
        advance(problem, result_of(pair(0, 0, 40)), 3)


PARTIAL = replace(LEAKY, start_temperature=None, partial_exchange=True, connections=2)
RANGES = {"hot": Temperatures(inlet=100, outlet=20), "cold": Temperatures(inlet=20, outlet=80)}


@pytest.mark.parametrize(
    ("problem", "schedule"),
    [
        (heated(overlapping=True, max_cooling=5), pair(1, 0, 30)),
        (heated(max_cooling=5), pair(1, 1, 30)),
        (OVERLAPPING, pair(0, 1, 15)),
        in_steps(),
        (heated(PARTIAL, **RANGES, max_cooling=15), pair(0, 1, vessels=stored(70, h=10, c=10))),
        (filtered(), washes_with(run(3, 50), run(4, 50))),
        (filtered(running=RUNNING), washes_with(run(-1, 100, hours=3))),
    ],
)
def test_the_rest_stays_valid_and_two_steps_equal_one(problem, schedule):
    times = [0, 0.4, 1, 1.7, 2, 2.6, 3, 3.5, 4, 4.8, 5, 7]
    in_one = {time: carried(problem, schedule, time) for time in times}
    for first, second in combinations(times, 2):
        in_two = carried(*in_one[first], second - first)
        assert flat(in_two) == pytest.approx(flat(in_one[second]), abs=1e-6)


@pytest.mark.parametrize("suffix", ["yaml", "xlsx"])
def test_the_command_writes_what_is_under_way(tmp_path, suffix):
    cases = (OVERLAPPING, pair(1, 0, 30)), (filtered(), washes_with(run(3)))
    for problem, schedule in cases:
        old, result, new = (str(tmp_path / name) for name in ("a.yaml", "r.json", f"b.{suffix}"))
        save_problem(problem, old)
        save_result(result_of(schedule), result)
        assert main(["advance", old, result, "--to", "3.5", "--output", new, "--force"]) == 0
        assert load_problem(new) == carried(problem, schedule, 3.5)[0]
