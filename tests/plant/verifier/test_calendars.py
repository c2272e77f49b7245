from dataclasses import replace

import pytest
from support import worked
from support.replay import accepted, batch, changed, cycle, mode, plan, plant, rejected, task

from batchloom.plant import Downtime, Goal, MinMakespan, Order, Resource, Unit
from batchloom.plant.problem import Calendar, ResourceLevel

PROBLEM, SCHEDULE, _ = worked.shifts()


def shift(*batches):
    return plan(*batches, length=66)


@pytest.mark.parametrize("start", [6 - 9e-6, 16 + 9e-6, 29, 33, 36, 39, 53])
def test_a_unit_works_while_its_calendar_is_open(start):
    assert accepted(PROBLEM, shift(batch("a", start))).totals.resource_cost == pytest.approx(4)


@pytest.mark.parametrize(
    ("start", "closed", "time"),
    [
        (6 - 2e-5, "-6 to 6", 6 - 2e-5),
        (16 + 2e-5, "18 to 29", 18),
        (34, "35 to 36", 35),
        (40, "41 to 53", 41),  # until 19:00, as the clocks have changed
        (58, "59 to 60", 59),
    ],
)
def test_a_unit_is_down_while_its_calendar_is_closed(start, closed, time):
    found = rejected(PROBLEM, shift(batch("a", start)), 9, f"Days is closed from {closed} h")
    assert (found.batch, found.time) == ("a", time)


def test_the_first_open_level_sets_the_price():
    # 12 h in all, of which two are on Sunday night at 5 instead of 2
    assert accepted(PROBLEM, SCHEDULE).totals.resource_cost == pytest.approx(10 * 2 + 2 * 5)


@pytest.mark.parametrize("start", [6 - 9e-6, 16 + 9e-6, 29, 39])
def test_a_level_raises_the_capacity(start):
    accepted(
        replace(PROBLEM, units=(Unit(name="A"), Unit(name="B"))),
        shift(batch("a", start), batch("b", start, unit="B")),
    )


@pytest.mark.parametrize(
    ("start", "rule", "words", "time"),
    [
        (6 - 2e-5, 8, "capacity of 1", 6 - 2e-5),
        (16 + 2e-5, 8, "capacity of 1", 18),
        (40, 9, "capacity of 1 while Sunday is open", 41),
    ],
)
def test_the_capacity_falls_in_the_middle_of_a_batch(start, rule, words, time):
    problem = replace(PROBLEM, units=(Unit(name="A"), Unit(name="B")))
    found = rejected(problem, shift(batch("a", start), batch("b", start, unit="B")), rule, words)
    assert (found.batch, found.time) == ("b", time)


@pytest.mark.parametrize("gap", [1e-9, 1e-3])
def test_two_shifts_that_meet_within_the_tolerance_leave_no_gap(gap):
    calendars = (
        Calendar(name="Early", closed=(Downtime(start=1, end=10),)),
        Calendar(name="Late", closed=(Downtime(start=0, end=1 + gap),)),
    )
    levels = tuple(ResourceLevel(calendar=each.name, capacity=1) for each in calendars)
    crew = Resource(name="Crew", capacity=0.5, levels=levels)
    problem = plant(task("Make", mode(uses={"Crew": 1})), calendars=calendars, resources=(crew,))
    if gap < 1e-5:
        accepted(problem, plan(batch("a", 0)))
    else:
        rejected(problem, plan(batch("a", 0)), 8, "above its capacity of 0.5")


def test_a_cycle_pays_for_what_it_holds_across_its_end():
    crew = Resource(name="Crew", capacity=3, price=2)
    problem = plant(task("Make", mode(uses={"Crew": 3})), resources=(crew,), goal=cycle(4))
    assert accepted(problem, plan(batch("a", 3), length=4)).totals.resource_cost == 3 * 2 * 2


def test_absurd_times_are_refused_without_following_the_calendar():
    rejected(PROBLEM, changed(SCHEDULE, "batches", end=1e20), 1, "after the schedule's end")
    endless = replace(
        PROBLEM,
        goal=Goal(min_makespan=MinMakespan()),
        orders=(Order(material="Product", amount=1),),
    )
    rejected(endless, replace(SCHEDULE, length=1e20), 9, "lasts at most 100000 h")
