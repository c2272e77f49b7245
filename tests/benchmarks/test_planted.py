import re
from collections import Counter

import pytest

import batchloom
from batchloom.plant.features import features_of
from batchloom.plant.verifier import verify_schedule
from benchmarks.planted import planted
from benchmarks.planted.__main__ import Finding, as_good, main, summary
from benchmarks.planted.choice import CHOOSABLE


@pytest.fixture(scope="module")
def plants():
    return [planted(seed) for seed in range(150)]


def test_problems_have_no_faults_and_schedules_verify(plants):
    for plant in plants:
        verdict = verify_schedule(plant.problem, plant.schedule)
        assert batchloom.check(plant.problem).faults == (), plant.problem.name
        assert verdict.violations == (), plant.problem.name
        assert verdict.objective == plant.objective > 0, plant.problem.name


def test_a_seed_is_repeatable(plants):
    assert [planted(seed) for seed in range(20)] == plants[:20]
    assert plants[0].schedule != plants[1].schedule


def test_the_published_plants_stay_as_they_are(plants):
    # The figures in docs/benchmarks.md, and seeds in other tests, rely on this.
    assert sum(plant.objective for plant in plants) == pytest.approx(3854789.2865597573, rel=1e-12)
    assert not any(features_of(plant.problem).intersection(CHOOSABLE) for plant in plants)


def test_plants_are_small(plants):
    for plant in plants:
        assert 2 <= len(plant.problem.units) <= 5
        assert 4 <= len(plant.schedule.batches) <= 20
        assert all(1 <= len(task.modes) <= 3 for task in plant.problem.tasks)


def test_figures_have_at_most_three_decimals(plants):
    for plant in plants:
        assert not re.findall(r"\d\.\d{4}|\de-\d", repr((plant.problem, plant.schedule)))


def modes(problem):
    return [mode for task in problem.tasks for mode in task.modes]


def washes(problem):
    return [mode.wash for mode in modes(problem) if mode.wash]


def downtime(problem):
    return [each for unit in problem.units for each in unit.downtime]


def changeovers(problem):
    return [each for unit in problem.units for each in unit.changeovers]


def policies(problem):
    """For each intermediate: whether it has a tank (None: no limit), and whether it may wait."""
    return [
        (None if each.capacity is None else each.capacity > 0, each.may_wait_in_unit)
        for each in problem.materials
        if each.name.startswith("Mid")
    ]


def takers_per_maker(problem, schedule):
    counts = Counter(batch.task for batch in schedule.batches)
    return [
        counts[taker.name] / counts[maker.name]
        for maker in problem.tasks
        for taker in problem.tasks
        if maker.outputs.keys() & taker.inputs.keys()
    ]


PROBLEM_FEATURES = {
    "unlimited storage": lambda p: (None, False) in policies(p),
    "finite storage": lambda p: (True, False) in policies(p),
    "zero wait": lambda p: (False, False) in policies(p),
    "no intermediate storage": lambda p: (False, True) in policies(p),
    "finite storage and waiting": lambda p: (True, True) in policies(p),
    "yield loss": lambda p: any(sum(task.outputs.values()) < 0.99 for task in p.tasks),
    "by-product": lambda p: any(len(task.outputs) > 1 for task in p.tasks),
    "early output": lambda p: any(task.ready_after for task in p.tasks),
    "blending": lambda p: any(len(task.inputs) > 1 for task in p.tasks),
    "three modes": lambda p: any(len(task.modes) == 3 for task in p.tasks),
    "finite feed": lambda p: any(each.initial for each in p.materials),
    "receipt": lambda p: p.receipts,
    "odd duration": lambda p: any(mode.duration % 0.25 for mode in modes(p)),
    "growing duration": lambda p: any(mode.duration_per_mass for mode in modes(p)),
    "shifts": lambda p: any(each.repeat_every for each in downtime(p)),
    "one-off downtime": lambda p: any(not each.repeat_every for each in downtime(p)),
    "changeover duration": lambda p: any(each.duration for each in changeovers(p)),
    "changeover cost": lambda p: any(each.cost for each in changeovers(p)),
    "forbidden changeover": lambda p: any(each.forbidden for each in changeovers(p)),
    "last task": lambda p: any(unit.last_task and unit.idle_since for unit in p.units),
    "resource": lambda p: p.resources,
    "dry wash": lambda p: any(not wash.contaminants for wash in washes(p)),
    "contaminants": lambda p: any(wash.contaminants for wash in washes(p)),
    "water prices": lambda p: p.water.fresh_price and p.water.effluent_price,
    "water reuse": lambda p: p.water.reuse,
    "tank": lambda p: p.water.tanks,
    "heating": lambda p: p.heat.steam_price and any(task.heating for task in p.tasks),
    "cooling": lambda p: p.heat.cooling_price and any(task.cooling for task in p.tasks),
    "direct heat": lambda p: p.heat.direct,
    "vessel": lambda p: p.heat.vessels,
    "hard due date": lambda p: any(each.due and not each.late_cost for each in p.orders),
    "late cost": lambda p: any(each.late_cost for each in p.orders),
    "undated order": lambda p: any(each.due is None and not each.exact for each in p.orders),
    "exact order": lambda p: any(each.exact for each in p.orders),
    "fixed batch": lambda p: any(each.start >= 0 for each in p.fixed_batches),
    "batch under way": lambda p: any(each.start < 0 for each in p.fixed_batches),
    "kg": lambda p: p.measures.mass == "kg",
    "t": lambda p: p.measures.mass == "t",
    "max_profit": lambda p: p.goal.max_profit,
    "min_makespan": lambda p: p.goal.min_makespan,
    "max_profit_rate": lambda p: p.goal.max_profit_rate,
    "fixed cycle": lambda p: p.goal.cycle and p.goal.cycle.min_length == p.goal.cycle.max_length,
    "cycle range": lambda p: p.goal.cycle and p.goal.cycle.min_length < p.goal.cycle.max_length,
}
SCHEDULE_FEATURES = {
    "split": lambda p, s: 2 in takers_per_maker(p, s),
    "merge": lambda p, s: 0.5 in takers_per_maker(p, s),
    "waiting in a unit": lambda p, s: any(batch.discharges for batch in s.batches),
    "heat match": lambda p, s: s.heat_matches,
    "batch across a cycle's end": lambda p, s: any(batch.end > s.length for batch in s.batches),
}


@pytest.mark.parametrize("feature", PROBLEM_FEATURES)
def test_some_problem_has(plants, feature):
    assert any(PROBLEM_FEATURES[feature](plant.problem) for plant in plants)


@pytest.mark.parametrize("feature", SCHEDULE_FEATURES)
def test_some_schedule_has(plants, feature):
    assert any(SCHEDULE_FEATURES[feature](plant.problem, plant.schedule) for plant in plants)


def test_only_a_makespan_is_better_when_lower(plants):
    for plant in plants:
        assert as_good(plant, plant.objective * (1 - 1e-7))
        assert as_good(plant, plant.objective * 0.99) == bool(plant.problem.goal.min_makespan)
        assert not as_good(plant, None)


def test_the_summary_counts_all_and_times_those_as_good():
    outcomes = [Finding("as good", "", 1, seconds) for seconds in (0.1, 0.2, 0.9)]
    assert summary([*outcomes, Finding("worse", "", 1, 3)]).splitlines() == [
        "3 as good / 1 worse / 0 no schedule / 0 failed",
        "seconds until as good: median 0.20, largest 0.90",
    ]


def test_written_files_load_and_verify(plants, tmp_path):
    assert main(["--seeds", "3", "5", "--write", str(tmp_path)]) == 0
    for seed in (3, 4, 5):
        problem = batchloom.load(tmp_path / f"planted-{seed}.yaml")
        result = batchloom.load_result(tmp_path / f"planted-{seed}.json")
        assert problem == plants[seed].problem
        assert batchloom.verify(problem, result).valid
