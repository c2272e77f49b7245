"""Planted plants with the features of rule 9."""

import re
from dataclasses import replace

import pytest

import batchloom
from batchloom.plant.causes import evident_conflict
from batchloom.plant.features import Feature, _stated_fields, features_of
from batchloom.plant.verifier import verify_schedule
from benchmarks.planted import planted
from benchmarks.planted.__main__ import main
from benchmarks.planted.choice import RULE_9, RULE_10


@pytest.fixture(scope="module")
def plants():
    mixed = [planted(seed, rule9=True) for seed in range(80)]
    return mixed + [planted(seed, features=RULE_9) for seed in range(20)]


def test_problems_have_no_faults_and_no_evident_conflict(plants):
    for plant in plants:
        assert batchloom.check(plant.problem).faults == (), plant.problem.name
        assert evident_conflict(plant.problem) is None, plant.problem.name
        assert verify_schedule(plant.problem, plant.schedule).objective == plant.objective > 0


def test_figures_have_at_most_three_decimals(plants):
    for plant in plants:
        assert not re.findall(r"\d\.\d{4}|\de-\d", repr((plant.problem, plant.schedule)))


def test_every_field_of_rule_9_is_stated(plants):
    wanted = {"Order.labels", "Unit.last_size"}.union(*(f.value.field_names for f in RULE_9))
    assert wanted - {name for plant in plants for name in _stated_fields(plant.problem)} == set()
    later = list(Feature)[list(Feature).index(RULE_9[0]) :]
    assert [*RULE_9, *RULE_10] == [each for each in later if each.value.field_names]


def test_a_halved_yield_is_not_ordered_in_full_after_rounding():
    plant = planted(41716, rule9=True)
    assert verify_schedule(plant.problem, plant.schedule).violations == ()


def test_the_published_plants_stay_as_they_are(plants):
    assert sum(plant.objective for plant in plants) == pytest.approx(6142528.55720055, rel=1e-12)


@pytest.mark.parametrize("feature", RULE_9)
def test_a_plant_has_just_the_feature_that_is_asked_for(feature):
    implied = {Feature.CALENDARS} if feature is Feature.RESOURCE_LEVELS else set()
    for seed in range(3):
        found = features_of(planted(seed, features=[feature]).problem)
        assert found.intersection(RULE_9) == {feature, *implied}


def test_other_features_cannot_be_asked_for():
    with pytest.raises(ValueError, match="not VESSELS"):
        planted(0, features=[Feature.VESSELS])


def excuses(problem, schedule):
    return " ".join(verify_schedule(problem, schedule).warnings)


SCHEDULE_FEATURES = {
    "missed order": lambda p, s: s.missed_orders,
    "order after the horizon": lambda p, s: any((each.due or 0) > s.length for each in p.orders),
    "waste": lambda p, s: s.waste,
    "placed changeover": lambda p, s: any(each.next_batch for each in s.changeovers),
    "running changeover": lambda p, s: any(each.start < 0 for each in s.changeovers),
    "feeding": lambda p, s: any(part.to_batch for b in s.batches for part in b.discharges),
    "match between steps": lambda p, s: any(m.hot_step and m.cold_step for m in s.heat_matches),
    "scrapped batch": lambda p, s: any(each.output_factor == 0 for each in p.fixed_batches),
    "size out of limits": lambda p, s: re.search("its size is|their sizes are", excuses(p, s)),
    "fact in downtime": lambda p, s: re.search("which is down|are down", excuses(p, s)),
    "change of the clocks": lambda p, s: p.time_zone == "Europe/Berlin",
}


@pytest.mark.parametrize("feature", SCHEDULE_FEATURES)
def test_some_schedule_has(plants, feature):
    assert any(SCHEDULE_FEATURES[feature](plant.problem, plant.schedule) for plant in plants)


def shorter_waits(problem):
    for place, material in enumerate(problem.materials):
        if material.max_wait:
            materials = list(problem.materials)
            materials[place] = replace(material, max_wait=material.max_wait - 0.25)
            yield replace(problem, materials=tuple(materials))


def lower_levels(problem):
    for resource in problem.resources:
        for place, level in enumerate(resource.levels):
            if level.capacity:
                levels = list(resource.levels)
                levels[place] = replace(level, capacity=level.capacity - 0.5)
                others = (each for each in problem.resources if each is not resource)
                yield replace(problem, resources=(replace(resource, levels=tuple(levels)), *others))


@pytest.mark.parametrize("tighter", [shorter_waits, lower_levels])
def test_limits_are_tight(plants, tighter):
    valid = [
        verify_schedule(p, each.schedule).valid for each in plants for p in tighter(each.problem)
    ]
    assert valid
    assert not any(valid)


def test_written_files_load_and_verify(tmp_path):
    options = ["--seeds", "3", "3", "--write", str(tmp_path)]
    assert main([*options, "--features", "steps", "calendars"]) == 0
    problem = batchloom.load(tmp_path / "planted-3-rule9.yaml")
    assert problem == planted(3, features=[Feature.CALENDARS, Feature.STEPS]).problem
    assert batchloom.verify(problem, batchloom.load_result(tmp_path / "planted-3-rule9.json")).valid
    assert main([*options, "--rule9"]) == 0
    assert batchloom.load(tmp_path / "planted-3-rule9.yaml") == planted(3, rule9=True).problem
