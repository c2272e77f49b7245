"""Calendars and resources. Unless a test says otherwise, A makes 100 in 2 h, for 10 h."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest
from support.replay import cycle, mode, plant, task
from support.solving import both_engines, close_to, proves, reaches, replans
from support.tiny_plants import starts

from batchloom.plant import Calendar, Downtime, Resource, ResourceLevel, Unit

MONDAY = datetime(2027, 3, 1, tzinfo=UTC)
ON_SHIFT = [Unit(name="A", calendar="Shift")]


def shift(*periods, name="Shift", **fields):
    return Calendar(name=name, open=periods, **fields)


def operated(resource, *calendars, units="A", **fields):
    """Each batch holds one operator."""
    return plant(
        task("Make", *(mode(unit, uses={"Operator": 1}, **fields) for unit in units)),
        resources=(Resource(name="Operator", **{"capacity": 1, **resource}),),
        calendars=calendars,
        start_time=MONDAY,
    )


@both_engines
def test_a_unit_runs_only_while_its_calendar_is_open(engine):
    # Two batches fit in the first five hours, and one in the other two.
    calendar = shift("Mon 01:00-06:00", "Mon 07:00-09:00")
    problem = plant(units=ON_SHIFT, calendars=(calendar,), start_time=MONDAY)
    replans(problem, reaches(problem, 300, engine=engine), 0.5, 2, 6.5)


def test_a_calendar_without_periods_is_open_but_where_it_is_closed():
    # One batch fits before hour 2, and three after hour 3.
    problem = plant(units=ON_SHIFT, calendars=(shift(closed=(Downtime(start=2, end=3),)),))
    replans(problem, proves(problem, 400), 1, 2.5)


@pytest.mark.parametrize(("month", "day", "hours"), [(3, 27, 5), (10, 30, 7), (6, 26, 6)])
def test_a_night_shift_is_an_hour_shorter_or_longer_when_the_clocks_change(month, day, hours):
    problem = plant(
        task("Make", mode(duration=1)),
        units=ON_SHIFT,
        calendars=(shift("Sun 00:00-06:00"),),
        start_time=datetime(2027, month, day, 22, tzinfo=ZoneInfo("Europe/London")),
        time_zone="Europe/London",
        horizon=12,
    )
    result = proves(problem, 100 * hours)
    assert starts(result) == list(range(2, 2 + hours))
    replans(problem, result, 2.5, 4.5)


def test_a_resource_is_paid_for_each_hour():
    problem = operated({"price": 20})
    result = proves(problem, 5 * (100 - 40))
    assert result.totals.resource_cost == close_to(200)
    replans(problem, result, 1)


def test_a_cycle_pays_for_its_resources():
    problem = plant(
        task("Make", mode(uses={"Power": 2})),
        resources=(Resource(name="Power", capacity=2, price=10),),
        goal=cycle(2),
    )
    proves(problem, (100 - 40) / 2)


@pytest.mark.parametrize(("capacity", "period", "optimum"), [(2, "0-4", 700), (0, "3-4", 400)])
def test_a_level_raises_or_lowers_a_capacity(capacity, period, optimum):
    # One operator runs five batches. A second adds two in 4 h, and an hour without any costs one.
    levels = (ResourceLevel(calendar="Shift", capacity=capacity),)
    problem = operated({"levels": levels}, shift(period), units="AB")
    replans(problem, reaches(problem, optimum), 1, 3.5)


def test_only_the_first_open_level_counts():
    # Until hour 4 the first level sets only a price, so the second operator comes for 6 h.
    levels = ResourceLevel(calendar="Early", price=5), ResourceLevel(calendar="Day", capacity=2)
    calendars = shift("0-4", name="Early"), shift("0-10", name="Day")
    reaches(operated({"levels": levels}, *calendars, units="AB"), 2 * 90 + 600)


def test_batches_keep_out_of_dear_hours_where_that_pays():
    # Until hour 5, an hour costs 60. A batch from 4 to 6 still earns 40, and an earlier one loses.
    problem = operated({"levels": (ResourceLevel(calendar="Shift", price=60),)}, shift("0-5"))
    result = reaches(problem, 240)
    assert starts(result) == [4, 6, 8]
    replans(problem, result, 4.5)


def test_batches_are_sized_to_fill_the_cheap_hours():
    # An hour makes 50 kg and costs 60, but for the 3.5 h in which it costs 10.
    resource = {"price": 60, "levels": (ResourceLevel(calendar="Shift", price=10),)}
    problem = operated(resource, shift("2:00-5:30"), duration=0, duration_per_mass=0.02)
    reaches(problem, 3.5 * (50 - 10))
