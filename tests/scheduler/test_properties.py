"""What must hold on any plant, tried on small random ones."""

from dataclasses import replace
from itertools import pairwise, product

import pytest
from support.random_plants import SHORT_TERM, in_tonnes, levels, random_plant
from support.solving import close_to, no_better, solved

from batchloom.plant import Status
from batchloom.plant.carry import advance, remaining_schedule
from batchloom.plant.options import Engine, SolveOptions
from batchloom.plant.result import relative_gap
from batchloom.plant.verifier import verify_schedule

DEFAULT_GAP = SolveOptions().gap
PARTS = {
    "plain": {},
    "growing": {"growing": True},
    "washed": {"washes": True},
    "running": {"running": True},
    "everything": {"growing": True, "washes": True, "running": True},
}


def searched(problem, **options):
    """A short search that ends with a schedule and a bound, or with a proof that there is none."""

    def far_enough(progress):
        return None not in (progress.objective, progress.bound) and progress.seconds >= 1

    result = solved(problem, far_enough, gap=DEFAULT_GAP, **options)
    assert result.status is Status.INFEASIBLE or None not in (result.schedule, result.bound)
    return result


def assert_allows(problem, result, objective):
    """A result's claims leave room for a valid schedule with this objective."""
    assert result.schedule is not None
    assert no_better(problem, objective, result.bound)


@pytest.mark.parametrize(
    ("seed", "goal", "parts"),
    [(seed, *pair) for seed, pair in enumerate(product([*SHORT_TERM, "cycle"], PARTS))],
)
def test_no_run_beats_the_bound_of_any_run(seed, goal, parts):
    problem = random_plant(seed, goal, **PARTS[parts])
    results = [searched(problem), searched(in_tonnes(problem), seed=1, engine=Engine.CPSAT)]
    for claimed, found in product(results, results):
        if found.objective is not None:
            assert_allows(problem, claimed, found.objective)
    for result in results:
        closed = result.schedule and relative_gap(result.objective, result.bound) <= DEFAULT_GAP
        assert bool(closed) == (result.status is Status.OPTIMAL)


@pytest.mark.parametrize(("seed", "parts"), list(enumerate(PARTS)))
def test_the_rest_of_a_plan_is_not_ruled_out_at_a_later_time(seed, parts):
    problem = replace(random_plant(seed, **PARTS[parts]), orders=())
    result = solved(problem, lambda progress: progress.result and progress.result.schedule.batches)
    later = advance(problem, result, 2.3)
    rest = verify_schedule(later, remaining_schedule(problem, result, 2.3))
    assert rest.valid
    assert_allows(later, searched(later), rest.objective)


def provable(seed, goal="max_profit"):
    """Fixed durations, no washes and single connections: a grid is exact."""
    problem = random_plant(seed, goal)
    vessels = tuple(replace(vessel, connections=1) for vessel in problem.heat.vessels)
    return replace(problem, heat=replace(problem.heat, vessels=vessels))


@pytest.mark.parametrize("seed", [1, 2, 5, 6, 7])
def test_more_integration_never_lowers_a_proved_optimum(seed):
    results = [solved(problem) for problem in levels(provable(seed))]
    assert [result.status for result in results] == [Status.OPTIMAL] * 3
    for less, more in pairwise(results):
        assert more.objective >= less.objective - 1e-5 * abs(less.objective)


@pytest.mark.parametrize("seed", range(2))
def test_more_water_integration_never_lowers_the_bound(seed):
    plants = levels(replace(random_plant(seed, washes=True), orders=()))
    results = [searched(problem) for problem in plants]
    for (less, more), problem in zip(pairwise(results), plants[1:], strict=True):
        assert_allows(problem, more, less.objective)


@pytest.mark.parametrize(("seed", "goal"), list(product([10, 12, 13], SHORT_TERM[:2])))
def test_kilograms_and_tonnes_give_the_same_answer(seed, goal):
    problem = provable(seed, goal)
    # In a short makespan the tolerances on time can be worth more than a finer gap.
    kilograms, tonnes = (solved(each, gap=DEFAULT_GAP) for each in (problem, in_tonnes(problem)))
    assert kilograms.status is tonnes.status
    assert kilograms.status in (Status.OPTIMAL, Status.INFEASIBLE)
    if kilograms.schedule:
        assert tonnes.objective == close_to(kilograms.objective)
        assert tonnes.totals.profit == close_to(kilograms.totals.profit)
