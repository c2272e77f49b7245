from datetime import UTC, datetime

import pytest
from support.replay import plant
from support.worked import AUTUMN, SPRING

from batchloom.plant import Downtime, Unit
from batchloom.plant.clock import closed_windows, downtime_windows, to_datetime, to_hours
from batchloom.plant.findings import InputError
from batchloom.plant.problem import Calendar


def windows(until, *downtime, **calendar):
    problem = plant(units=[Unit(name="A", downtime=downtime)], **calendar)
    return downtime_windows(problem, "A", until)


@pytest.mark.parametrize(
    ("calendar", "hours", "shown"),
    [
        (SPRING, 25.5, "2027-03-28T01:30:00+01:00"),
        (SPRING, 26, "2027-03-28T03:00:00+02:00"),
        (AUTUMN, 26.5, "2027-10-31T02:30:00+02:00"),
        (AUTUMN, 27.5, "2027-10-31T02:30:00+01:00"),
    ],
)
def test_hours_are_elapsed_time_across_a_clock_change(calendar, hours, shown):
    problem = plant(**calendar)
    assert to_datetime(problem, hours).isoformat() == shown
    assert to_datetime(problem, hours - 1e-9).isoformat() == shown
    assert to_hours(problem, to_datetime(problem, hours)) == hours


def test_a_time_without_an_offset_is_on_the_plants_clock():
    assert to_hours(plant(**SPRING), datetime(2027, 3, 29)) == 47


def test_a_date_needs_a_start_time():
    with pytest.raises(InputError, match="start_time"):
        to_datetime(plant(), 1)


def test_windows_are_merged_and_only_those_within_reach():
    spans = (-5, 0), (-1, 1), (6, 8), (3, 6), (10, 12)
    assert windows(10, *(Downtime(start=a, end=b) for a, b in spans)) == [(-1, 1), (3, 8)]
    assert windows(20, Downtime(start=-101, end=-99, repeat_every=10)) == [
        (-1, 1),
        (9, 11),
        (19, 21),
    ]


def test_whole_days_keep_to_the_local_clock():
    night = Downtime(start=22, end=30, repeat_every=24)
    assert windows(80, night) == [(22, 30), (46, 54), (70, 78)]
    # The first night lasts from 22:00 to 07:00 here, and so does every other.
    assert windows(80, night, **SPRING) == [(22, 30), (45, 54), (69, 78)]
    morning = Downtime(start=6, end=8, repeat_every=24)
    assert windows(60, morning, **SPRING) == [(6, 8), (29, 31), (53, 55)]
    assert windows(60, morning, **AUTUMN) == [(6, 8), (31, 33), (55, 57)]


def test_other_periods_keep_to_elapsed_time():
    assert windows(35, Downtime(start=6, end=8, repeat_every=12), **SPRING)[-1] == (30, 32)


def test_downtime_in_the_skipped_hour_still_happens():
    assert windows(51, Downtime(start=2, end=3, repeat_every=24), **SPRING) == [
        (2, 3),
        (26, 27),
        (49, 50),
    ]


def closed(since, until, *periods, holidays=(), **dates):
    calendar = Calendar(name="Shift", open=periods, closed=holidays)
    return closed_windows(plant(calendars=(calendar,), **dates), "Shift", since, until)


def test_a_calendar_is_closed_between_its_periods():
    # Time 0 is on Saturday, so the weekend began 6 h before. It is not cut to the span.
    dates = {"start_time": datetime(2027, 1, 2, tzinfo=UTC)}
    assert closed(0, 70, "Mon-Fri 06:00-18:00", **dates) == [(-6, 54), (66, 78)]
    assert closed(54, 66, "Mon-Fri 06:00-18:00", **dates) == []
    assert closed(-200, -190, "Sat 22:00-06:00", **dates) == [(-306, -146)]
    assert closed(1000, 1001, "Sun 22:00 - Mon 06:00", **dates) == [(894, 1054)]


@pytest.mark.parametrize(
    ("dates", "nights", "days"),
    [
        (SPRING, [(-6, 6), (18, 29), (41, 53)], [(6, 22), (29, 45), (53, 69)]),
        (AUTUMN, [(-6, 6), (18, 31), (43, 55)], [(6, 22), (31, 47), (55, 71)]),
    ],
)
def test_periods_keep_to_the_local_clock(dates, nights, days):
    assert closed(0, 60, "Daily 06:00-18:00", **dates) == nights
    assert closed(0, 60, "Daily 22:00-06:00", **dates) == days


@pytest.mark.parametrize("dates", [SPRING, AUTUMN])
def test_shifts_that_meet_leave_no_gap(dates):
    assert closed(0, 400, "02:20-10:20", "10:20-18:20", "18:20-02:20", **dates) == []
    assert closed(0, 400, "Daily", **dates) == []


def test_a_time_that_the_clocks_skip_or_repeat_goes_by_the_clock_before():
    assert closed(20, 40, "Daily 04:00-02:30", **SPRING) == [(26.5, 27)]
    assert closed(20, 40, "Daily 04:00-02:30", **AUTUMN) == [(26.5, 29)]
    # This Sunday has no such half hour, so the calendar stays closed for two weeks.
    assert closed(0, 40, "Sun 02:30-03:00", **SPRING) == [(-141, 193.5)]


def test_closed_periods_are_taken_out():
    holidays = Downtime(start=8, end=9, repeat_every=24), Downtime(start=17, end=20)
    assert closed(7, 40, "06:00-18:00", holidays=holidays, **SPRING) == [(8, 9), (17, 29), (31, 32)]
    assert closed(0, 40, holidays=holidays) == [(8, 9), (17, 20), (32, 33)]
    assert closed(0, 40) == []


def test_a_unit_is_down_in_its_downtime_and_outside_its_calendar():
    unit = Unit(name="A", calendar="Days", downtime=(Downtime(start=5, end=7),))
    problem = plant(units=[unit], calendars=(Calendar(name="Days", open=("6-18",)),), **SPRING)
    assert downtime_windows(problem, "A", 30) == [(-6, 7), (18, 29)]
