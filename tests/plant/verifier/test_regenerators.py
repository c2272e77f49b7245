"""Rule 10: regenerators, also round a cycle."""

import math
from dataclasses import replace

import pytest
from support.recovery import filtered, run, washes_with
from support.replay import accepted, batch, changed, cycle, plan, rejected

from batchloom.plant import Campaign, CampaignGoal, Goal, TankStart, WashRun, WaterTransfer
from batchloom.plant.derived import describe
from batchloom.plant.problem import RunningRegeneration

RUNNING = RunningRegeneration(start=-1, amount=150, outlet={"Salt": 20})


def runs(*listed, **fields):
    return plan(regenerations=listed, **fields)


def outlets(problem, schedule):
    accepted(problem, schedule)
    return [each.outlet for each in describe(problem, schedule).schedule.regenerations]


def test_a_run_removes_its_share_of_each_contaminant():
    schedule = washes_with(run(3))
    assert outlets(filtered(), schedule) == [{"Oil": 100, "Salt": 25}]
    totals = accepted(filtered(), schedule).totals
    assert (totals.fresh_water, totals.effluent) == (100, 100)
    assert (totals.regeneration_cost, totals.profit) == pytest.approx((10, 190))
    rejected(filtered(removal={"Salt": 0.749}), schedule, 6, "25.1 ppm of Salt")


def test_a_run_takes_its_water_at_its_start_and_gives_it_at_its_end():
    accepted(filtered(), washes_with(run(3 - 9e-6)))
    rejected(filtered(), washes_with(run(2.9)), 6, "Used holds -100")
    rejected(filtered(), washes_with(run(3.1)), 6, "Clean holds -100")
    rejected(filtered(200), runs(run(0, 101)), 6, "Clean holds 101")


def test_a_tank_has_the_tolerance_of_its_largest_run():
    accepted(filtered(200), runs(run(0, 100.0009)))
    rejected(filtered(200, max_amount=1e9), runs(run(0, 100.002)), 6, "Clean holds 100.002")


@pytest.mark.parametrize(
    ("fields", "edge", "beyond", "words"),
    [
        ({}, [run(0, 2 - 0.0019)], [run(0, 2 - 0.0021)], "outside 2 to 200"),
        ({"max_amount": 50}, [run(0, 50.0004)], [run(0, 50.0006)], "outside 2 to 50"),
        ({"max_amount": 1e9}, [run(1, 1)], [run(1, 0)], "takes 0 of water"),
        ({}, [run(0, hours=2 + 9e-6)], [run(0, hours=2 + 2e-5)], "but takes 2 h"),
        ({}, [run(-9e-6)], [run(-2e-5)], "starts before time 0"),
        ({}, [run(8 + 9e-6)], [run(8 + 2e-5)], "after the schedule's end"),
        ({}, [run(1 - 9e-6, 50), run(0, 50)], [run(0.5, 50), run(0, 50)], "goes on for 0.5 h"),
    ],
)
def test_a_run_keeps_its_amounts_and_times(fields, edge, beyond, words):
    accepted(filtered(200, **fields), runs(*edge))
    rejected(filtered(200, **fields), runs(*beyond), 10, words)


def test_a_run_names_a_regenerator_and_has_numbers():
    rejected(filtered(), runs(replace(run(0), regenerator="X")), 10, "'X', which does not exist")
    for field in ("start", "end", "amount"):
        for value in (math.nan, -math.inf):
            rejected(filtered(), runs(replace(run(0), **{field: value})), 10, f"{field} is {value}")
        for value in (1e29, -1e29):
            rejected(filtered(), runs(replace(run(0), **{field: value})), 10, "the run of R")


def test_a_run_may_return_to_its_own_tank():
    # 100 kg at 25 ppm mix with the 100 kg at 100 ppm that stayed, before the next run takes any.
    first, second = outlets(filtered(200, to_tank="Used"), runs(run(0), run(2)))
    assert (first["Salt"], second["Salt"]) == pytest.approx((25, 62.5 / 4))


def test_a_running_run_gives_what_is_listed_and_the_rest_is_effluent():
    problem = filtered(100, running=RUNNING)
    listed = runs(run(-1, 100, hours=3))
    assert outlets(problem, listed) == [{"Salt": 20}]
    assert describe(problem, listed).profiles.tank_levels[1].values == (0, 100)
    for schedule in (listed, runs()):
        totals = accepted(problem, schedule).totals
        assert (totals.effluent, totals.regeneration_cost) == (100 + 150, 0)
    rejected(problem, runs(run(-1, 100)), 10, "ends at 2 h")
    rejected(problem, runs(run(-1, 151, hours=3)), 10, "outside 0 to the 150")
    rejected(problem, runs(run(-1, 50, hours=3), run(-1, 50, hours=3)), 10, "before time 0")


def test_a_running_run_occupies_its_regenerator_listed_or_not():
    problem = filtered(100, running=RUNNING)
    accepted(problem, runs(run(2 - 9e-6)))
    rejected(problem, runs(run(1.9)), 10, "another goes on for 0.1 h")
    long = filtered(running=replace(RUNNING, amount=200), rate=10)
    assert accepted(long, runs()).totals.effluent == 200
    rejected(long, runs(run(-1, 100, hours=20)), 10, "after the schedule's end")


def circulating(start, passed):
    """Each wash takes `passed` from Clean at clock 2, and gives as much to Used at clock 0."""
    return plan(
        batch("a", 0),
        length=3,
        washes=(WashRun(batch="a", start=2, end=3, fresh=100 - passed),),
        water_transfers=(
            WaterTransfer(from_wash="a", to_tank="Used", amount=passed),
            WaterTransfer(from_tank="Clean", to_wash="a", amount=passed),
        ),
        regenerations=(run(start, passed),),
    )


@pytest.mark.parametrize(("start", "rate"), [(0, 50), (2, 50), (2, 80 / 3)])
def test_each_contaminant_settles_round_a_cycle_by_its_own_removal(start, rate):
    # Oil: c = 100 + 0.8 c = 500. Salt: c = 100 + 0.8 c / 4 = 125, of which the run leaves 31.25.
    problem = replace(filtered(rate=rate), goal=cycle(3))
    schedule = changed(circulating(start, 80), "regenerations", end=start + 80 / rate)
    assert outlets(problem, schedule) == [pytest.approx({"Oil": 500, "Salt": 31.25})]
    assert accepted(problem, schedule).totals.effluent == pytest.approx(20)


def test_a_contaminant_that_is_removed_wholly_does_not_go_round_a_cycle():
    problem = replace(filtered(removal={"Salt": 1}), goal=cycle(3))
    (outlet,) = outlets(problem, circulating(2, 80))
    assert (outlet["Oil"], outlet.get("Salt", 0)) == pytest.approx((500, 0))


def test_what_no_regenerator_removes_builds_up_round_a_cycle():
    rejected(replace(filtered(), goal=cycle(3)), circulating(2, 80.1), 6, "ppm of Oil")


def test_runs_lie_on_a_cycles_clock():
    problem = replace(filtered(to_tank="Used"), goal=cycle(3))

    def looped(*listed):
        return runs(*listed, length=3, tanks=(TankStart(name="Used", start_amount=200),))

    problem = replace(problem, water=changed(problem.water, "tanks", capacity=400))
    accepted(problem, looped(run(2, 150)))
    rejected(problem, looped(run(2, 151)), 10, "longer than the cycle")
    rejected(problem, looped(run(3)), 10, "does not start within the cycle")
    accepted(problem, looped(run(2), run(1, 50)))
    rejected(problem, looped(run(2), run(0.5, 50)), 10, "another goes on for 0.5 h")


def test_a_campaigns_cycle_has_no_running_run():
    goal = Goal(campaign=CampaignGoal(horizon=3, min_cycle=3, max_cycle=3))
    problem = replace(filtered(running=RUNNING), goal=goal)
    whole = plan(batch("a", 0), length=3, washes=(WashRun(batch="a", start=2, end=3, fresh=100),))
    campaign = Campaign(cycle=circulating(0, 80), repeats=1)
    assert accepted(problem, whole, campaign=campaign).totals.effluent == 100 + 150
