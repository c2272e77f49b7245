"""Matches that only overlap. A full batch is worth 100, and has a duty of 100 kWh in 2 h."""

import pytest
from support.replay import cycle, mode, plant, task
from support.solving import close_to, reaches, replans, solved
from support.tiny_plants import cold, heat, hot

from batchloom.plant import (
    CampaignGoal,
    Downtime,
    FixedBatch,
    Goal,
    Resource,
    Step,
    Temperatures,
    Unit,
)

OVERLAPPING = heat(direct=True, overlapping=True)
AN_HOUR_APART = [
    Unit(name="A", downtime=(Downtime(start=2, end=3),)),
    Unit(name="B", downtime=(Downtime(start=0, end=1),)),
]


def filled_in_turn(**fields):
    """A hot and a cold batch, each after an hour in which the one operator fills its unit."""
    fill = Step(name="Fill", duration=1, uses={"Operator": 1})
    cool = Step(name="Cool", duration=2, cooling=Temperatures(inlet=120), duty_per_mass=1)
    warm = Step(name="Heat", duration=2, heating=Temperatures(inlet=60), duty_per_mass=1)
    tasks = (
        task(name, mode(unit, duration=0), steps=(fill, step))
        for name, unit, step in (("Hot", "A", cool), ("Cold", "B", warm))
    )
    operator = (Resource(name="Operator", capacity=1),)
    return plant(*tasks, resources=operator, heat=OVERLAPPING, **fields)


@pytest.mark.parametrize(("overlapping", "energy"), [(False, 0), (True, 50)])
def test_batches_exchange_heat_while_both_run(overlapping, energy):
    integration = heat(direct=True, overlapping=overlapping)
    problem = plant(hot(), cold(), units=AN_HOUR_APART, heat=integration, horizon=3)
    result = reaches(problem, 160 + 0.4 * energy)
    assert sum(match.energy for match in result.schedule.heat_matches) == close_to(energy)
    replans(problem, result, 0.5, 1, 1.5, 2.5)


def test_the_slower_side_sets_the_rate():
    # The cold batch takes 25 kWh an hour, and one hot batch can run beside it for 2 h.
    units = [Unit(name="A", downtime=(Downtime(start=0, end=1), Downtime(start=3, end=4)))]
    problem = plant(hot(), cold(duration=4), units=units, heat=OVERLAPPING, horizon=4)
    reaches(problem, 160 + 0.4 * 50)


def test_an_overlap_with_a_duration_that_grows():
    # The cold batch takes 1.5 h when full, at 200/3 kWh an hour, and could only gain by being
    # longer. It starts at hour 1, and gets the hot one's 50 kWh an hour for an hour.
    growing = cold(duration=1.2, duration_per_mass=0.003)
    problem = plant(hot(), growing, units=AN_HOUR_APART, heat=OVERLAPPING, horizon=3)
    reaches(problem, 160 + 0.4 * 50)


def test_steps_that_cannot_start_together():
    problem = filled_in_turn(horizon=4)
    replans(problem, reaches(problem, 160 + 0.4 * 50), 0.5, 1.5, 2.5, 3.5)


def test_an_overlap_in_a_cycle():
    reaches(filled_in_turn(goal=cycle(3)), (160 + 0.4 * 50) / 3)


def test_a_campaign_repeats_an_overlap():
    problem = filled_in_turn(
        goal=Goal(campaign=CampaignGoal(horizon=3000, min_cycle=3, max_cycle=3))
    )
    enough = 0.995 * 1000 * 180
    assert solved(problem, lambda progress: (progress.objective or 0) > enough).objective > enough


@pytest.mark.parametrize(("had_partner", "energy"), [(False, 50), (True, 0)])
def test_a_batch_under_way_takes_a_partner_unless_it_has_had_one(had_partner, energy):
    running = FixedBatch(id="h", task="Hot", unit="A", start=-1, size=100, had_partner=had_partner)
    problem = plant(hot(), cold(), fixed_batches=(running,), heat=OVERLAPPING, horizon=2)
    reaches(problem, 95 + 70 + 0.4 * energy)
