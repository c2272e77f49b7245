"""What really happened. Unless a test says otherwise, A makes 100 in 2 h, for 10 h."""

import pytest
from support.replay import fixed, mode, plant, task
from support.solving import reaches, replans
from support.tiny_plants import starts, two_stages

from batchloom.plant import Downtime, Material, Resource, Step, Unit

OPERATOR = {"Operator": 1}
ONE_OPERATOR = (Resource(name="Operator", capacity=1),)


@pytest.mark.parametrize(
    ("start", "fields", "optimum"),
    [
        (-1, {}, 100 + 300),
        (-1, {"end": 0.5}, 100 + 400),
        (-1, {"end": 3}, 100 + 200),
        (-5, {"end": 1}, 100 + 300),  # it should have ended long ago
        (-1, {"end": -0.5}, 400),  # its output is in the initial stock
        (-1, {"output_factor": 0.5}, 50 + 300),
        (-1, {"output_factor": 0}, 300),
        (-1, {"output_factor": 1, "size": 150}, 150 + 300),
    ],
)
def test_a_running_batch_has_its_real_end_and_yield(start, fields, optimum):
    problem = plant(fixed_batches=(fixed("running", start, **fields),), horizon=8.5)
    replans(problem, reaches(problem, optimum), 0.25, 2.75)


def test_a_fact_runs_on_into_downtime_with_a_warning():
    problem = plant(
        units=[Unit(name="A", downtime=(Downtime(start=1, end=4),))],
        fixed_batches=(fixed("running", -1, end=3),),
    )
    result = reaches(problem, 100 + 300)
    assert starts(result) == [-1, 4, 6, 8]
    assert any("running" in warning for warning in result.warnings)
    replans(problem, result, 2)


def test_facts_may_exceed_a_resource_and_leave_none_of_it():
    # The operator is free from hour 4 on, for three more batches.
    problem = plant(
        task("Make", *(mode(unit, uses=OPERATOR) for unit in "ABC")),
        resources=ONE_OPERATOR,
        fixed_batches=(fixed("a", -1, end=2), fixed("b", -1, unit="B", end=4)),
    )
    replans(problem, reaches(problem, 200 + 300), 1, 3)


def test_the_step_under_way_takes_up_a_delay():
    # Emptying moves from hour 1 to hour 3, so B has the operator for one batch of 3 h before it.
    steps = Step(name="React", duration=3), Step(name="Empty", duration=1, uses=OPERATOR)
    problem = plant(
        task("Make", mode(duration=0), steps=steps),
        task("Pack", mode("B", duration=3, uses=OPERATOR)),
        resources=ONE_OPERATOR,
        fixed_batches=(fixed("running", -2, end=4),),
        horizon=4,
    )
    result = reaches(problem, 200)
    running = next(batch for batch in result.schedule.batches if batch.id == "running")
    assert [(step.start, step.end) for step in running.steps] == [(-2, 3), (3, 4)]
    replans(problem, result, 0.5, 2, 3.5)


def test_an_early_output_that_is_still_to_come_moves_with_the_end():
    # Mid is ready at 2.5 in place of 0.5, which leaves B 2.5 h, at 20 kg an hour.
    mix = task("Mix", mode(duration=4), outputs={"Mid": 1}, ready_after={"Mid": 1.5})
    finish = task("Finish", mode("B", duration=0, duration_per_mass=0.05), inputs={"Mid": 1})
    problem = plant(mix, finish, fixed_batches=(fixed("running", -1, "Mix", end=5),), horizon=5)
    replans(problem, reaches(problem, 50), 1, 3)


@pytest.mark.parametrize(("end", "optimum"), [(None, 200), (1.5, 100)])
def test_a_silo_stays_occupied_by_the_running_batch_that_it_feeds(end, optimum):
    # The next lot takes 4 h from the end of the line's batch, and must be done by hour 5.
    silo = Material(name="Mid", capacity=0, may_wait_in_unit=True, feeds_from_unit=True)
    running = fixed("silo", -3, "Mix", feeds=("line",)), fixed("line", -1, "Finish", "B", end=end)
    reaches(plant(*two_stages(), materials=[silo], fixed_batches=running, horizon=5), optimum)
