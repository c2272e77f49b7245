import math
import threading
from dataclasses import replace

import pytest
from support import shown
from support.recovering import STORE, recovering_day
from support.solving import reaches
from support.working_day import valid, working_day

import batchloom
from batchloom import plant
from batchloom.charts.side_by_side import comparison_table
from batchloom.cli.main import main
from batchloom.integration_levels import caught_up, compare, compared_level, integration_levels
from batchloom.plant.options import SolveOptions
from batchloom.scheduler.solve import solve

ONE_PAIR = plant.Goal(max_profit=plant.MaxProfit(horizon=2.5))


def plant_with_a_free_vessel():
    """Only 40 kWh of the dryer's 100 can come from the reactor, but all from a hot vessel.

    Utilities: 200 - 100 × 0.5 - 40 × 0.1 = 146. Direct: 200 - 60 × 0.5 = 170.
    Storage: 200 - 40 × 0.1 = 196, of which 100 × 0.5 is the vessel's starting heat.
    """
    problem = shown.two_step_plant(ONE_PAIR)
    hot, cold = problem.tasks
    hot = replace(hot, modes=(replace(hot.modes[0], duty_at_max_batch=40),))
    vessel = plant.Vessel(
        name="Store",
        cp=3.6,
        max_mass=2000,
        min_temperature=20,
        max_temperature=170,
        free_start=True,
    )
    return replace(problem, tasks=(hot, cold), heat=replace(problem.heat, vessels=(vessel,)))


def test_each_level_is_solved_and_the_gift_is_no_saving():
    seen = set()
    comparison = batchloom.compare(
        plant_with_a_free_vessel(), on_progress=lambda level, _: seen.add(level)
    )
    levels = comparison.levels
    assert seen == {"utilities", "direct", "storage"}
    assert [level.result.objective for level in levels] == pytest.approx([146, 170, 196], abs=0.02)
    assert [level.free_heat_value for level in levels] == pytest.approx([0, 0, 50], abs=0.02)
    assert [level.gain for level in levels] == pytest.approx([0, 24, 0], abs=0.02)
    assert all(batchloom.verify(level.problem, level.result).valid for level in levels)
    assert any("gift" in note for note in comparison.notes)


def test_the_command_tries_direct_integration_on_a_plant_without_any(tmp_path, capsys):
    problem = shown.two_step_plant(ONE_PAIR)
    batchloom.save(replace(problem, heat=replace(problem.heat, direct=False)), tmp_path / "p.yaml")
    levels = tmp_path / "levels"
    assert main(["compare", str(tmp_path / "p.yaml"), "--output-dir", str(levels)]) == 0
    lines = {" ".join(line.split()) for line in capsys.readouterr().out.splitlines()}
    assert lines >= {"Utilities only Direct", "Profit 140.000 200.000", "Steam (kWh) 100.00 0.00"}
    assert main(["verify", str(levels / "direct.yaml"), str(levels / "direct.result.json")]) == 0


def test_an_interrupt_keeps_the_levels_so_far():
    stop = threading.Event()
    stop.set()
    problem, _ = shown.reference("multi-24h-storage")
    comparison = compare(problem, SolveOptions(), stop=stop)
    assert [level.name for level in comparison.levels] == ["utilities"]
    assert any("interrupted" in note for note in comparison.notes)


def test_the_levels_of_the_thesis_plant_are_its_three_scenarios():
    levels = integration_levels(shown.reference("kondili-12h-storage")[0])
    solved = []
    for name, problem in levels.items():
        expected, result = shown.reference(f"kondili-12h-{name}")
        assert replace(problem, name=expected.name) == expected
        solved.append(compared_level(name, problem, result, solved[0] if solved else None))
    rows = {row[0]: row[1:] for row in comparison_table(plant.Comparison(levels=solved)).rows}
    assert rows["Profit"] == ["18,536.67", "21,216.67", "22,840.75"]
    assert rows["  of which free starting heat"] == ["0.00", "0.00", "200.00"]  # 20 kWh at 10
    assert rows["Gain over utilities only"] == ["0.00", "2,680.00", "4,104.09"]
    assert rows["Vessel, size (kg)"] == ["-", "-", "2,661.45"]


@pytest.mark.parametrize("family", ["kondili-12h", "multi-cycle"])
def test_a_level_is_never_worse_than_the_one_before(family):
    # A level is a warm start from the one before, and here is stopped before it finds anything.
    problem, _ = shown.reference(f"{family}-storage")
    _, direct = shown.reference(f"{family}-direct")
    stop = threading.Event()
    stop.set()
    kept = solve(problem, SolveOptions(warm_start=direct), stop=stop)
    assert (kept.objective, kept.status) == (direct.objective, plant.Status.FEASIBLE)
    assert batchloom.verify(problem, kept).valid


def test_a_level_that_does_better_than_the_one_before_keeps_its_own_plan():
    problem = plant_with_a_free_vessel()
    direct = reaches(integration_levels(problem)["direct"], 170)
    assert reaches(problem, 196, warm_start=direct).schedule.vessels


def test_each_level_is_a_valid_problem_under_rule_9():
    problem, _ = working_day()
    begun = plant.RunningChangeover(id="k2", to_task="Blend", start=-0.5, water=40)
    washing = replace(problem.units[0], last_task="React", running_changeover=begun)
    react = plant.FixedBatch(id="R", task="React", unit="Reactor", start=-2.5, size=100)
    dry = plant.FixedBatch(id="D", task="Dry", unit="Dryer", start=-1.5, size=100)
    tank = plant.Tank(name="Tank", capacity=100)
    problem = replace(problem, water=replace(problem.water, tanks=(tank,)))
    for variant in (
        replace(problem, fixed_batches=(replace(react, partner_batch="D"), dry)),
        replace(problem, fixed_batches=(replace(react, partner_vessel="Store"),)),
        replace(problem, units=(washing, *problem.units[1:])),
    ):
        levels = integration_levels(variant)
        assert list(levels) == ["utilities", "direct", "storage"]
        for level in levels.values():
            assert batchloom.check(level).faults == ()
            assert (level.tasks, level.units) == (variant.tasks, variant.units)


def test_the_table_counts_missed_orders_and_leaves_waste_out_of_the_products():
    problem, result = working_day()
    cups = replace(problem.materials[3], waste_cost=0)
    problem = replace(problem, materials=(*problem.materials[:3], cups))
    waste = (*result.schedule.waste, plant.Waste(material="Cups", time=8, amount=4))
    result = shown.described(problem, replace(result.schedule, waste=waste))
    level = compared_level("storage", problem, result, None)
    assert level.products == {"Resin": 300, "Cups": 86}
    rows = dict(comparison_table(plant.Comparison(levels=(level,))).rows)
    assert (rows["Missed orders"], rows["Thrown away (kg)"]) == ("1", "14.00")


def test_a_level_takes_over_a_better_plan_of_a_later_one_without_its_links():
    problem, result = working_day()
    levels = integration_levels(problem)
    none = plant.Result(status=plant.Status.NO_SCHEDULE_FOUND, bound=2000)
    # The vessel gave 30 kWh at 0.5. The match saved 60 kWh at 0.6, and reuse 25 kg at 0.1.
    direct = caught_up(levels["direct"], none, result)
    utilities = caught_up(levels["utilities"], none, result)
    assert [direct.objective, utilities.objective] == pytest.approx([468 - 15, 468 - 15 - 38.5])
    assert (utilities.status, utilities.bound) == (plant.Status.FEASIBLE, 2000)
    assert caught_up(levels["direct"], direct, utilities) is direct


def test_a_campaign_is_taken_over_with_its_cycle():
    problem, result = shown.campaign(12)
    found = caught_up(integration_levels(problem)["utilities"], plant.Result(), result)
    assert found.objective == pytest.approx(4 * 140)  # four pairs on utilities
    assert found.campaign.cycle.heat_matches == ()


def test_overlapping_goes_with_direct_and_regenerators_with_tanks():
    problem, _ = recovering_day()
    had = plant.FixedBatch(id="D", task="Dry", unit="B", start=-1, size=100, had_partner=True)
    stored = plant.FixedBatch(id="K", task="React", unit="A", start=-1, size=100)
    problem = replace(problem, fixed_batches=(had, replace(stored, partner_vessel=STORE)))
    utilities, direct, _ = levels = integration_levels(problem).values()
    assert all(batchloom.check(level).faults == () for level in levels)
    assert [level.heat.overlapping for level in levels] == [False, True, True]
    assert [len(level.water.regenerators) for level in levels] == [0, 0, 1]
    assert [batch.had_partner for batch in direct.fixed_batches] == [True, True]
    assert (utilities.heat.tariffs, utilities.heat.max_steam) == (problem.heat.tariffs, 60)


def test_the_table_has_the_costs_and_restores_a_leaking_vessel_at_the_highest_price():
    problem, result = recovering_day()
    level = compared_level("storage", problem, result, None)
    kept = 250 * (1 - math.exp(-0.2)) * math.exp(-0.4)  # of 25 kW from 4 to 6 h, at 10 h
    assert level.free_heat_value == pytest.approx(0.3 * kept)
    rows = dict(comparison_table(plant.Comparison(levels=(level,))).rows)
    assert rows["Free starting heat (kWh)"] == "-30.38"
    assert rows["Regenerated water (kg)"] == "100.00"
    costs = [rows[f"{name}, cost"] for name in ("Steam and cooling", "Vessels", "Regenerators")]
    assert costs == ["183.50", "10.00", "2.00"]


def test_a_level_that_cannot_keep_a_peak_limit_is_reported(tmp_path, capsys):
    # The fixed batch takes 50 kW, and the boiler gives 10: only a match can supply the rest.
    problem = shown.two_step_plant(ONE_PAIR)
    fixed = (plant.FixedBatch(id="D", task="Dry", unit="Dryer", size=100),)
    problem = replace(problem, fixed_batches=fixed, heat=replace(problem.heat, max_steam=10))
    batchloom.save(problem, tmp_path / "p.yaml")
    assert main(["compare", str(tmp_path / "p.yaml")]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert "Profit - 200.000 Gain over utilities only - -" in text
    assert "The utilities level has no schedule" in text
    assert "must keep to heat.max_steam" in text


def test_starting_heat_that_is_only_lost_is_no_gift():
    problem, result = recovering_day()
    warm = replace(problem.heat.vessels[0], start_temperature=80)
    problem = replace(problem, heat=replace(problem.heat, vessels=(warm,)))
    use = replace(result.schedule.vessels[0], start_temperature=80)
    result = valid(problem, replace(result.schedule, vessels=(use,)))
    assert result.schedule.vessels[0].end_temperature < 80  # though batches only charged it
    assert compared_level("storage", problem, result, None).free_heat_value == pytest.approx(0)
