from dataclasses import replace

import pytest
from support import brewing, shown
from support.working_day import cycle_of_steps, overrun, still_feeding, valid, working_day

from batchloom import plant
from batchloom.plant.occupation import Activity, bottleneck, of_like_units, unit_hours
from batchloom.plant.operations import Operations


def hours(problem, result):
    """Running, washing, changing over, holding, closed and idle, by unit."""
    found = unit_hours(Operations(problem, result.schedule))
    return {each.units[0]: [round(each.hours[what], 6) for what in Activity] for each in found}


def busiest(problem, result):
    operations = Operations(problem, result.schedule)
    return bottleneck(of_like_units(operations, unit_hours(operations)))


def test_a_working_day():
    assert hours(*working_day()) == {
        "Reactor": [5, 0, 1, 0, 0, 6],  # the wash in its changeover is changing over
        "Dryer": [3, 0, 0, 0, 2, 7],
        "Silo": [1, 1, 0, 6, 0, 4],  # it feeds and waits from 1 h until its wash at 7 h
        "Line": [4, 0, 1, 0, 0, 7],  # half of one changeover was before time 0
    }


def test_batches_under_way_count_from_time_zero():
    found = hours(*still_feeding())
    assert (found["Silo"], found["Line"]) == ([0, 1, 0, 1, 0, 10], [1, 0, 0, 0, 0, 11])


def test_a_fact_runs_although_its_unit_is_closed():
    assert hours(*overrun())["Dryer"] == [11, 0, 0, 0, 1, 0]  # closed from 10 h
    assert busiest(*overrun()).occupied == 1


def test_a_plain_changeover_costs_no_closed_hour():
    problem, result = shown.running_plant()
    down = (plant.Downtime(start=2.25, end=3.5), plant.Downtime(start=8, end=12))
    problem = replace(problem, units=(problem.units[0], replace(problem.units[1], downtime=down)))
    # The changeover is from 2 to 3 h, and the horizon is 10 h.
    assert hours(problem, valid(problem, result.schedule))[shown.COLD_UNIT] == [
        *(4, 0, 0.25, 0, 3.25, 2.5)
    ]


def test_a_cycle_counts_what_runs_past_its_end():
    assert hours(*shown.wrapped_cycle())["Reactor"] == [2, 0.5, 0, 0, 0, 0.5]
    assert hours(*cycle_of_steps())["Reactor"] == [4, 0, 0.5, 0, 0, 0.5]


@pytest.mark.parametrize(("group", "takers"), [("Tanks", ["Tanks"]), ("", ["T1", "T2"])])
def test_the_bottleneck_is_the_mean_of_like_units(group, takers):
    problem, result = brewing.monday()
    kettle, *tanks = problem.units
    brew, *others = problem.tasks
    tasks = [replace(t, modes=tuple(replace(t.modes[0], unit=u) for u in takers)) for t in others]
    units = (kettle, *(replace(tank, group=group) for tank in tanks))
    problem = replace(problem, units=units, tasks=(brew, *tasks))
    found = busiest(problem, result)
    assert (found.units, found.occupied) == (("T1", "T2"), pytest.approx(22 / 80))

    # With one tank idle the two are at 11 of 80 h, and the kettle at 12 of its 66 open hours.
    batches = tuple(each for each in result.schedule.batches if each.id != "ale")
    schedule = plant.Schedule(length=80, batches=batches, washes=result.schedule.washes[1:])
    problem = replace(problem, orders=())
    found = busiest(problem, valid(problem, schedule))
    assert (found.units, found.occupied) == (("Kettle",), pytest.approx(12 / 66))


def test_an_idle_plant_has_no_bottleneck():
    problem = replace(brewing.brewery(), orders=())
    assert busiest(problem, valid(problem, plant.Schedule(length=80))) is None
