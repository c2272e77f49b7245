"""Carrying a plan forward, and solving again from it. A batch is 100 kg in 2 h, for 10 h."""

from dataclasses import replace
from datetime import UTC, datetime
from functools import cache

import pytest
from support.replay import RINSE, mode, plant, task
from support.solving import both_engines, ends_at, no_better, reaches, solved
from support.tiny_plants import (
    FIRST_RINSE,
    FROM_MID,
    INTO_MID,
    cold,
    feed,
    heat,
    hot,
    starts,
    vessel,
    water,
)

from batchloom.plant import Batch, Downtime, Schedule, Status, Tank, Unit
from batchloom.plant.carry import advance, remaining_schedule
from batchloom.plant.derived import describe
from batchloom.plant.verifier import verify_schedule

MONDAY = datetime(2027, 3, 1, tzinfo=UTC)
TWO_UNITS = task("Make", mode("A"), mode("B"))


def planned(problem, *places):
    """A result with a full batch at each unit and start."""
    batches = tuple(
        Batch(id=f"{unit} at {start}", task="Make", unit=unit, start=start, end=start + 2, size=100)
        for unit, start in places
    )
    schedule = Schedule(length=10, batches=batches)
    assert verify_schedule(problem, schedule).valid
    return replace(describe(problem, schedule), status=Status.FEASIBLE)


@cache
def integrated():
    """Two lots pass a hot and a cold stage in one unit, each with a wash.

    Each earns 100 − 40 − 40, plus 16 from the vessel and 6 from the tank.
    """
    problem = plant(
        hot(flow=INTO_MID, wash=FIRST_RINSE),
        cold(unit="A", flow=FROM_MID, wash=RINSE),
        heat=heat(vessel()),
        water=water(Tank(name="Tank", capacity=60)),
        start_time=MONDAY,
        horizon=12,
    )
    return problem, reaches(problem, 2 * 42)


@pytest.mark.parametrize("hour", [1, 2.5, 3, 4.25, 5.5, 11.5])
def test_the_rest_of_a_plan_stays_valid_and_a_replan_is_no_worse(hour):
    problem, result = integrated()
    later = advance(problem, result, hour)
    rest = verify_schedule(later, remaining_schedule(problem, result, hour))
    assert rest.violations == ()
    reaches(later, rest.objective, warm_start=result)


@pytest.mark.parametrize("hour", [1, 2.5, 4.25])
def test_a_plant_carried_forward_is_solved_without_the_earlier_plan(hour):
    problem, result = integrated()
    later = advance(problem, result, hour)
    reaches(later, verify_schedule(later, remaining_schedule(problem, result, hour)).objective)


def test_two_steps_equal_one():
    problem, result = integrated()
    middle = advance(problem, result, 2.5)
    rest = describe(middle, remaining_schedule(problem, result, 2.5))
    twice, once = advance(middle, rest, 4.5), advance(problem, result, 7)
    assert (twice.start_time, twice.goal) == (once.start_time, once.goal)
    assert figures(twice) == pytest.approx(figures(once), abs=1e-6)


def figures(problem):
    (store,), (tank,), (running,) = problem.heat.vessels, problem.water.tanks, problem.fixed_batches
    stocks = [material.initial for material in problem.materials]
    return [*stocks, store.start_temperature, tank.start_amount, running.start, running.size]


@both_engines
def test_an_earlier_plan_that_is_still_best_is_kept(engine):
    problem = plant(TWO_UNITS, materials=[feed(200)])
    earlier = planned(problem, ("B", 3), ("B", 7.5))
    result = ends_at(problem, 200, warm_start=earlier, engine=engine)
    assert (starts(result, "A"), starts(result, "B")) == ([], [3, 7.5])


@both_engines
def test_only_the_batch_that_a_breakdown_hits_is_moved(engine):
    problem = plant(TWO_UNITS, materials=[feed(300)])
    earlier = planned(problem, ("A", 1), ("B", 3), ("B", 7))
    broken = replace(
        problem, units=(Unit(name="A"), Unit(name="B", downtime=(Downtime(start=6, end=10),)))
    )
    result = ends_at(broken, 300, warm_start=earlier, engine=engine)
    assert len(result.schedule.batches) == 3
    assert 1 in starts(result, "A")
    assert 3 in starts(result, "B")


def test_more_feed_adds_a_batch_and_moves_none():
    earlier = planned(plant(), ("A", 3), ("A", 7))
    result = ends_at(plant(materials=[feed(300)]), 300, warm_start=earlier)
    assert {3, 7} < set(starts(result))


def test_a_better_plan_wins_over_a_closer_one():
    result = ends_at(plant(), 500, warm_start=planned(plant(), ("A", 1), ("A", 5)))
    assert starts(result) == [0, 2, 4, 6, 8]


def test_the_earlier_plan_is_lined_up_by_its_start_time():
    problem = plant(materials=[feed(200)], start_time=MONDAY)
    earlier = planned(problem, ("A", 1), ("A", 7))
    result = ends_at(advance(problem, earlier, 2), 200, warm_start=earlier)
    assert starts(result) == [-1, 5]


def test_the_plan_of_another_plant_does_no_harm():
    other = plant(task("Pack", mode("C", max_batch=30, duration=3)))
    ends_at(other, 90, warm_start=planned(plant(), ("A", 1)))


def test_a_stopped_replan_is_no_worse_than_the_plan_that_still_holds():
    problem, earlier = integrated()
    result = solved(problem, lambda progress: True, warm_start=earlier)
    assert no_better(problem, earlier.objective, result.objective)
