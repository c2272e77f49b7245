"""Planted plants with the features of rule 10."""

import re
from dataclasses import replace

import pytest

import batchloom
from batchloom.plant.causes import evident_conflict
from batchloom.plant.features import Feature, _stated_fields, features_of
from batchloom.plant.verifier import verify_schedule
from batchloom.plant.verifier.replay import replay_schedule
from benchmarks.planted import planted
from benchmarks.planted.__main__ import main
from benchmarks.planted.choice import CHOOSABLE, RULE_9, RULE_10

IN_CYCLES = [each for each in RULE_10 if each is not Feature.TARIFFS]


@pytest.fixture(scope="module")
def plants():
    mixed = [planted(seed, rule9=seed % 3 == 0, rule10=True) for seed in range(60)]
    mixed += [planted(seed, features=[*IN_CYCLES, Feature.STEPS]) for seed in range(20)]
    mixed += [planted(seed, features=[Feature.REGENERATORS]) for seed in (0, 69)]  # in cycles
    return mixed + [planted(seed, features=CHOOSABLE) for seed in range(3)]


def having(feature, plants):
    found = [plant for plant in plants if feature in features_of(plant.problem)]
    assert found
    return found


def verdict(plant, problem=None):
    return verify_schedule(problem or plant.problem, plant.schedule, plant.campaign)


def with_heat(problem, **fields):
    return replace(problem, heat=replace(problem.heat, **fields))


def test_problems_have_no_faults_and_no_evident_conflict(plants):
    for plant in plants:
        assert batchloom.check(plant.problem).faults == (), plant.problem.name
        assert evident_conflict(plant.problem) is None, plant.problem.name
        assert verdict(plant).objective == plant.objective > 0


def test_figures_have_at_most_three_decimals(plants):
    for plant in plants:
        assert not re.findall(r"\d\.\d{4}|\de-\d", repr((plant.problem, plant.schedule)))


def test_every_field_of_rule_10_is_stated(plants):
    wanted = set().union(*(feature.value.field_names for feature in RULE_10))
    assert wanted - {name for plant in plants for name in _stated_fields(plant.problem)} == set()


@pytest.mark.parametrize("feature", RULE_10)
def test_every_goal_that_takes_a_feature_has_it(plants, feature):
    goals = {Feature.MAX_PROFIT, Feature.MIN_MAKESPAN, Feature.MAX_PROFIT_RATE}
    goals |= {Feature.CYCLE, Feature.CAMPAIGN} if feature in IN_CYCLES else set()
    assert goals <= set().union(*(features_of(each.problem) for each in having(feature, plants)))


@pytest.mark.parametrize("feature", RULE_10)
def test_a_plant_has_just_the_feature_that_is_asked_for(feature):
    implied = {Feature.CALENDARS} if feature is Feature.TARIFFS else set()
    for seed in range(3):
        found = features_of(planted(seed, features=[feature]).problem)
        assert found.intersection(CHOOSABLE) == {feature, *implied}


def test_no_schedule_is_valid_without_overlaps(plants):
    for plant in having(Feature.OVERLAPPING, plants):
        assert not verdict(plant, with_heat(plant.problem, overlapping=False)).valid


def test_no_schedule_is_valid_without_part_of_a_range(plants):
    for plant in having(Feature.PARTIAL_EXCHANGE, plants):
        whole = (replace(each, partial_exchange=False) for each in plant.problem.heat.vessels)
        assert not verdict(plant, with_heat(plant.problem, vessels=tuple(whole))).valid


def test_the_cheap_hours_lower_the_cost(plants):
    for plant in having(Feature.TARIFFS, plants):
        dearer = with_heat(plant.problem, tariffs=plant.problem.heat.tariffs[1:])
        assert verdict(plant, dearer).totals.profit < verdict(plant).totals.profit


def test_peak_limits_are_tight(plants):
    for plant in having(Feature.PEAK_LIMITS, plants):
        for name in ("max_steam", "max_cooling"):
            if (limit := getattr(plant.problem.heat, name) or 0) > 0.1:
                lower = with_heat(plant.problem, **{name: 0.999 * limit - 0.01})
                assert not verdict(plant, lower).valid, plant.problem.name


def test_the_verifier_agrees_on_where_a_leaking_vessel_ends(plants):
    for plant in having(Feature.VESSEL_LOSS, plants):
        (use,) = replay_schedule(plant.problem, plant.schedule).vessels
        assert use.exchanges
        assert use.end_temperature == pytest.approx(
            plant.schedule.vessels[0].end_temperature, abs=2e-3
        )


def test_regenerated_water_takes_the_place_of_fresh(plants):
    for plant in having(Feature.REGENERATORS, plants):
        assert any(run.start >= 0 for run in plant.schedule.regenerations)
        assert sum(run.amount for run in plant.schedule.regenerations) == pytest.approx(
            sum(each.amount for each in plant.schedule.water_transfers if each.to_wash)
        )


def breaks_a_peak_unaided(problem, schedule):
    unaided = replace(schedule, heat_matches=(), vessels=())
    return any("max_steam" in each.message for each in verify_schedule(problem, unaided).violations)


def matched(schedule):
    batches = {batch.id: batch for batch in schedule.batches}
    return [(batches[match.hot], batches[match.cold]) for match in schedule.heat_matches]


SCHEDULE_FEATURES = {
    "match of a batch under way": lambda p, s: any(
        min(a.start, b.start) < 0 < max(a.start, b.start) for a, b in matched(s)
    ),
    "match of steps": lambda p, s: p.heat.overlapping and any(m.hot_step for m in s.heat_matches),
    "match round a cycle": lambda p, s: any(
        a.end <= b.start or b.end <= a.start for a, b in matched(s)
    ),
    "vessel as a partner at time 0": lambda p, s: any(b.partner_vessel for b in p.fixed_batches),
    "vessel that is paid for": lambda p, s: verify_schedule(p, s).totals.vessel_cost,
    "peak kept only by recovery": breaks_a_peak_unaided,
    "run across a cycle's end": lambda p, s: any(run.end > s.length for run in s.regenerations),
    "run under way": lambda p, s: any(run.start < 0 for run in s.regenerations),
    "run back into its tank": lambda p, s: s.regenerations and len(p.water.tanks) == 1,
    "water in a tank as a cycle ends": lambda p, s: s.tanks,
    "rule 9 too": lambda p, s: features_of(p) >= set(RULE_9),
}


@pytest.mark.parametrize("feature", SCHEDULE_FEATURES)
def test_some_schedule_has(plants, feature):
    assert any(SCHEDULE_FEATURES[feature](plant.problem, plant.schedule) for plant in plants)


def test_written_files_load_and_verify(tmp_path):
    options = ["--seeds", "15", "15", "--write", str(tmp_path)]
    for flags, name, plant in (
        (["--rule10"], "rule10", planted(15, rule10=True)),
        (["--rule9", "--rule10"], "rule9-rule10", planted(15, rule9=True, rule10=True)),
        (["--features", "tariffs"], "rule10", planted(15, features=[Feature.TARIFFS])),
    ):
        assert main([*options, *flags]) == 0
        problem = batchloom.load(tmp_path / f"planted-15-{name}.yaml")
        result = batchloom.load_result(tmp_path / f"planted-15-{name}.json")
        assert problem == plant.problem
        assert batchloom.verify(problem, result).valid
