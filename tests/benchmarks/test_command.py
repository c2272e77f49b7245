from dataclasses import replace

import pytest

from batchloom.plant.files.examples import load_example
from benchmarks import baseline, cases, records, scaling
from benchmarks.__main__ import main
from benchmarks.measure import with_verdict
from benchmarks.promises import judge
from benchmarks.records import Case, Solve
from benchmarks.speedup import time_ratios
from benchmarks.tables import markdown


def solved(name, solver="auto", seed=0, trace=((1.0, 100.0),), goal="max_profit", **fields):
    return Solve(
        section="cases",
        case=Case(name=name, goal=goal, reference=100.0),
        solver=solver,
        seed=seed,
        time_limit=60,
        seconds=60,
        megabytes=200,
        status="FEASIBLE",
        objective=trace[-1][1],
        first_product=trace[0][0],
        trace=list(trace),
        **fields,
    )


def missed(solves, words):
    (promise,) = (promise for promise in judge(solves, [], []) if words in promise.text)
    return promise.missed


def test_a_case_is_measured_beside_the_baseline_and_printed_again(tmp_path, capsys):
    rows = tmp_path / "rows.jsonl"
    main(["--case", "line-24h-util*", "--seeds", "0", "--rows", str(rows)])
    printed = capsys.readouterr().out
    ours, plain = records.read(rows)
    assert (ours.solver, ours.status, plain.solver) == ("auto", "OPTIMAL", "baseline")
    for solve in (ours, plain):
        assert solve.verified
        assert solve.objective == pytest.approx(322.933, abs=0.001)
        assert 0 < solve.first_product <= solve.time_to_reference <= solve.seconds
        assert solve.megabytes > 0
    assert "| line-24h-utilities | 1 × 60 | 322.933 | 322.933 | 0.00 |" in printed
    main(["table", "--rows", str(rows)])
    assert capsys.readouterr().out == printed


def test_every_example_has_a_reference_and_the_thesis_keeps_its_printed_precision():
    listed = {experiment.case.name: experiment for experiment in cases.listed()}
    assert len(listed) == 39
    assert listed["kondili-12h-utilities"].case.thesis == 18536.5
    assert listed["kondili-12h-utilities"].target == 18536.5
    assert listed["line-campaign-direct"].case.thesis == 332.55
    assert listed["line-24h-storage"].case.thesis is None


def test_a_damaged_result_is_a_fault_and_reaches_nothing():
    problem = load_example("line-24h-utilities")
    result = baseline.solve(problem, 300)
    solve = with_verdict(solved("line"), problem, replace(result, objective=result.objective + 1))
    assert solve.fault.startswith("not valid")
    assert missed([solve], "99% of the reference") == ["line"]
    assert "## Faults" in markdown([solve])


def test_the_ratio_counts_a_miss_as_the_limit_and_leaves_out_quick_and_other_cases():
    solves = [
        solved("multi-a", trace=[(1, 50), (3, 99.95)]),
        solved("multi-a", "baseline", trace=[(1, 99.8)]),
        solved("agro-b", trace=[(12, 100)]),
        solved("agro-b", "baseline", trace=[(4, 100)]),
        solved("agro-quick"),
        solved("agro-quick", "baseline", trace=[(1.9, 100)]),
        solved("line-c"),
        solved("line-c", "baseline", trace=[(30, 100)]),
    ]
    assert time_ratios(solves) == {"multi-a": 3 / 60, "agro-b": 12 / 4}
    assert missed(solves, "geometric mean") == []  # √(0.05 × 3) = 0.39
    assert missed(solves, "over twice") == ["agro-b"]


def test_targets_take_the_worst_seed_unless_they_name_the_median():
    solves = [
        solved("a", seed=seed, trace=[(1, value)]) for seed, value in enumerate([100, 100, 98])
    ]
    assert missed(solves, "`max_profit` cases: 99%") == ["a"]
    assert missed(solves, "median seed") == []
    assert "| 100.000 (98.000) | 0.00 (2.00) |" in markdown(solves)


def test_a_bound_on_the_wrong_side_of_a_reference_is_a_miss():
    solves = [
        solved("low", bound=99.99),
        solved("rounded", bound=99.9996),
        solved("high", goal="min_makespan", bound=100.01),
        solved("short", goal="min_makespan", bound=90),
    ]
    assert missed(solves, "No bound") == ["low", "high"]


def test_the_master_grows_in_step_with_the_horizon():
    day, week = scaling.build(3, 24), scaling.build(3, 168)
    assert 6 * day.nonzeros < week.nonzeros < 14 * day.nonzeros
