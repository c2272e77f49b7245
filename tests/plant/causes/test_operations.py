"""Calendars, groups, steps, washes and facts: each cause is found, and none short of it."""

from dataclasses import replace
from datetime import UTC, datetime

import pytest
from support.causes import ENDLESS, HORIZON, conflict, no_conflict, order
from support.replay import RINSE, fixed, mode, plant, task

from batchloom.plant import Downtime, Material, Resource, Unit, Wash
from batchloom.plant.problem import Calendar, ResourceLevel, Step

MONDAY = datetime(2027, 3, 1, 6, tzinfo=UTC)
DAYS = Calendar(name="Days", open=("Mon-Fri 06:00-14:00",))
MODE, CREW, LEVEL = "tasks[0].modes[0]", "resources[0].capacity", "resources[0].levels[0].capacity"
FIRST, SECOND = "fixed_batches[0]", "fixed_batches[1]"
ONE = (Resource(name="Crew", capacity=1),)


def dated(*tasks, calendar=DAYS, **fields):
    fields = {"start_time": MONDAY, "horizon": 48, **fields}
    return plant(*tasks, calendars=(calendar,), **fields)


def on_days(hours=2, **fields):
    units = [Unit(name="A", calendar="Days")]
    return dated(task("Make", mode(duration=hours)), units=units, **fields)


def stepped(*steps, unit="A", uses=None, **fields):
    return task("Make", mode(unit, duration=0, uses=uses or {}), steps=steps, **fields)


def step(name, hours=1, crew=0):
    return Step(name=name, duration=hours, uses={"Crew": crew} if crew else {})


def crew(usual, by_day):
    levels = (ResourceLevel(calendar="Days", capacity=by_day),)
    return (Resource(name="Crew", capacity=usual, levels=levels),)


@pytest.mark.parametrize("goal", [{}, {"goal": ENDLESS}, {"time_zone": "UTC"}])
def test_a_task_longer_than_any_open_period(goal):
    no_conflict(on_days(8, orders=(order(1),), **goal))
    phrases = "longer than any open window of A", "8.5 h at a stretch"
    paths = ["orders[0]", MODE, "units[0].calendar"]
    conflict(on_days(8.5, orders=(order(1),), **goal), *phrases, paths=paths)


@pytest.mark.parametrize(
    ("periods", "hours"),
    [
        (("Sat 22:00-06:00",), 9),  # in October
        (("Sat 22:00-02:00", "Sun 03:00-07:00"), 8),  # in March
        (("Sun 12:00-24:00", "Mon 00:00-12:00"), 24),
        (("daily",), 400),
    ],
)
def test_open_periods_that_join_or_grow(periods, hours):
    calendar = Calendar(name="Days", open=periods)
    fields = {"time_zone": "Europe/Berlin", "orders": (order(1),), "goal": ENDLESS}
    no_conflict(on_days(hours, calendar=calendar, **fields))


def test_a_calendar_leaves_too_little_time():
    no_conflict(on_days(orders=(order(800),)))
    paths = ["orders[0]", MODE, "units[0].calendar", HORIZON]
    conflict(on_days(orders=(order(801),)), "at most 800 kg", "at least 50 h", paths=paths)


def test_a_calendar_that_closes_too_often():
    calendar = Calendar(name="Days", closed=(Downtime(start=1, end=2, repeat_every=2),))
    no_conflict(on_days(1, calendar=calendar, orders=(order(1),), goal=ENDLESS))
    problem = on_days(1.1, calendar=calendar, orders=(order(1),), goal=ENDLESS)
    conflict(problem, "longer than any", paths=["orders[0]", MODE, "units[0].calendar"])


def test_a_fixed_batch_while_the_calendar_is_closed():
    no_conflict(on_days(fixed_batches=(fixed("a", 6), fixed("b", 24))))
    phrases = "down from 8 h", "no earlier than 24 h", "Keep the calendar Days open until 8.5 h"
    conflict(
        on_days(fixed_batches=(fixed("a", 6.5),)), *phrases, paths=[FIRST, "units[0].calendar"]
    )


def in_a_group(*orders, **fields):
    problem = plant(task("Make", mode("C", max_batch=1), mode("Pair")), orders=orders, **fields)
    pair = (Unit(name=name, group="Pair") for name in "AB")
    return replace(problem, units=(Unit(name="C"), *pair))


def test_each_unit_of_a_group_counts_and_the_path_is_that_of_its_mode():
    no_conflict(in_a_group(order(1005)))
    paths = ["orders[0]", MODE, "tasks[0].modes[1]", HORIZON]
    conflict(in_a_group(order(1006)), "at most 1,005 kg", paths=paths)
    no_storage = [Material(name="Product", capacity=0)]
    no_conflict(in_a_group(order(201, due=2), materials=no_storage))
    no_conflict(in_a_group(fixed_batches=(fixed("a", 0), fixed("b", 0, unit="B"))))


def test_steps_add_up_to_the_duration():
    make = stepped(step("Heat"), Step(name="React", duration_per_mass=0.01))
    no_conflict(plant(make, orders=(order(500),), fixed_batches=(fixed("a", 0), fixed("b", 2))))
    conflict(
        plant(make, orders=(order(501),)), "at most 500 kg", paths=["orders[0]", MODE, HORIZON]
    )
    problem = plant(make, fixed_batches=(fixed("a", 0), fixed("b", 1.9)))
    conflict(problem, "until 2 h", paths=[FIRST, SECOND])


def test_a_step_needs_more_than_any_level_gives():
    def needing(amount):
        make = stepped(step("Heat"), step("React", crew=amount), uses={"Crew": 1})
        return dated(make, resources=crew(1, 3), orders=(order(1),))

    no_conflict(needing(2))
    phrase = "the step React of Make in A uses 4 of Crew, more than there ever is"
    conflict(needing(3), phrase, paths=["orders[0]", "tasks[0].steps[1].uses", CREW, LEVEL])


def test_a_step_needs_a_level_for_longer_than_that_lasts():
    def lasting(hours):
        make = stepped(step("Heat", 20), step("React", hours, crew=2))
        return dated(make, resources=crew(1, 2), orders=(order(1),))

    no_conflict(lasting(8))
    paths = ["orders[0]", "tasks[0].steps[1].uses", CREW, LEVEL, HORIZON]
    conflict(lasting(9), "for 9 h", "at most 8 h at a stretch", paths=paths)


def test_a_wash_needs_more_than_there_is():
    def washed(amount, **fields):
        wash = Wash(duration=1, uses={"Crew": amount}, min_water=10)
        return plant(
            task("Make", mode("A", wash=wash), mode("B", wash=wash)), resources=ONE, **fields
        )

    # One of the two washes waits for the other.
    no_conflict(washed(1, fixed_batches=(fixed("a", 0), fixed("b", 0, unit="B"))))
    paths = [FIRST, f"{MODE}.wash.uses", CREW]
    conflict(washed(2, fixed_batches=(fixed("a", 0),)), "a cannot be washed", paths=paths)
    paths = ["orders[0]", f"{MODE}.wash.uses", "tasks[0].modes[1].wash.uses", CREW]
    conflict(washed(2, orders=(order(1),)), "Raise the capacity of Crew to 2", paths=paths)


@pytest.mark.parametrize(
    ("resources", "fits", "clashes", "time", "path"),
    [(crew(1, 2), 6, 6.5, "At 8 h", CREW), (crew(2, 1), 22, 22.5, "At 24 h", LEVEL)],
)
def test_a_fixed_batch_runs_into_another_level(resources, fits, clashes, time, path):
    def starting(start):
        make = task("Make", mode(uses={"Crew": 2}))
        return dated(make, resources=resources, fixed_batches=(fixed("a", start),))

    no_conflict(starting(fits))
    conflict(starting(clashes), time, "capacity is then 1", paths=[FIRST, path])


def test_the_first_open_level_counts_even_if_it_gives_only_a_price():
    levels = ResourceLevel(calendar="Days", price=1), ResourceLevel(calendar="Always", capacity=0)
    problem = plant(
        task("Make", mode(uses={"Crew": 1})),
        start_time=MONDAY,
        calendars=(DAYS, Calendar(name="Always")),
        resources=(Resource(name="Crew", capacity=1, levels=levels),),
    )
    no_conflict(replace(problem, fixed_batches=(fixed("a", 6),)))
    paths = [FIRST, "resources[0].levels[1].capacity"]
    conflict(replace(problem, fixed_batches=(fixed("a", 7),)), "then 0", paths=paths)


def two_units(*batches):
    steps = step("Fill", crew=1), step("React"), step("Drain", crew=1)
    make = task("Make", mode("A", duration=0), mode("B", duration=0), steps=steps)
    return plant(make, resources=ONE, fixed_batches=batches)


def test_fixed_batches_share_a_resource_step_by_step():
    no_conflict(two_units(fixed("a", 0), fixed("b", 1, unit="B")))
    problem = two_units(fixed("a", 0), fixed("b", 1.5, unit="B"))
    conflict(problem, "At 2 h", paths=[FIRST, SECOND, CREW])


def test_the_step_under_way_takes_up_a_delay():
    # React runs on until 2 h; or, as of -1 h, Fill did until 1 h.
    no_conflict(two_units(fixed("a", -1.5, end=3), fixed("b", 1, unit="B")))
    problem = two_units(fixed("a", -1.5, end=3), fixed("b", 0, unit="B"))
    conflict(problem, "At 2 h", paths=[FIRST, SECOND, CREW])
    problem = two_units(fixed("a", -1.5, end=3, as_of=-1), fixed("b", 0.5, unit="B"))
    conflict(problem, "At 0.5 h", paths=[FIRST, SECOND, CREW])


def test_facts_may_exceed_a_resource_but_leave_nothing_to_others():
    a, b = fixed("a", -0.5, output_factor=1), fixed("b", -0.5, unit="B")
    no_conflict(two_units(a, replace(b, output_factor=1)))
    conflict(two_units(a, b), "At 0 h", paths=[FIRST, SECOND, CREW])


def test_a_fact_frees_its_unit_at_its_real_end_and_may_run_into_downtime():
    units = [Unit(name="A", downtime=(Downtime(start=0, end=0.5),))]
    no_conflict(plant(units=units, fixed_batches=(fixed("a", -1, end=0.5), fixed("b", 0.5))))
    problem = plant(fixed_batches=(fixed("a", -1, end=3), fixed("b", 2)))
    conflict(problem, "until 3 h", paths=[FIRST, SECOND])


def test_a_fact_delivers_what_it_really_makes():
    def shipping(amount, **fields):
        return plant(
            materials=[Material(name="Product", capacity=0)],
            orders=(order(amount, due=0.5),),
            fixed_batches=(fixed("a", -1, end=0.5, **fields),),
        )

    no_conflict(shipping(300, size=200, output_factor=1.5))
    no_conflict(shipping(0, output_factor=0))
    conflict(shipping(51, output_factor=0.5), "only 50 kg", paths=["orders[0]", MODE, FIRST])


def test_an_early_output_moves_with_the_real_end():
    def due_at(time):
        batches = (fixed("a", -0.5, end=2.5),)
        early = task(ready_after={"Product": 1})
        return plant(early, orders=(order(100, due=time),), fixed_batches=batches)

    no_conflict(due_at(1.5))
    conflict(due_at(1), "none in time", paths=["orders[0]", MODE, FIRST])


def test_the_wash_of_an_oversized_fact_may_take_more_water():
    salt = replace(RINSE.contaminants[0], load=0, load_per_mass=0.1, max_inlet=0)
    make = task("Make", mode(wash=Wash(duration=1, contaminants=(salt,))))
    no_conflict(plant(make, fixed_batches=(fixed("a", -1, size=300, end=1),)))


def test_a_unit_stays_occupied_while_it_feeds():
    def refilled_at(start):
        silo = Material(name="Mid", capacity=0, may_wait_in_unit=True, feeds_from_unit=True)
        tasks = task("Hold", outputs={"Mid": 1}), task("Fill", mode("B"), inputs={"Mid": 1})
        batches = fixed("a", -3, "Hold", feeds=("b",)), fixed("c", start, "Hold")
        return plant(
            *tasks, materials=[silo], fixed_batches=(*batches, fixed("b", -1, "Fill", "B"))
        )

    no_conflict(refilled_at(1))
    conflict(refilled_at(0.5), "occupies A until 1 h", paths=[FIRST, SECOND])
