from datetime import UTC, datetime

import pytest
from support.replay import plant

from batchloom.plant import Downtime, Unit
from batchloom.plant.clock import downtime_windows, to_datetime, to_hours
from batchloom.plant.findings import InputError

# Saturday 00:00 in Berlin. The clocks go from 02:00 to 03:00 on Sunday, at hour 26.
SPRING = {"start_time": datetime(2027, 3, 26, 23, tzinfo=UTC), "time_zone": "Europe/Berlin"}
# Saturday 00:00 again. The clocks go from 03:00 back to 02:00 on Sunday, at hour 27.
AUTUMN = {"start_time": datetime(2027, 10, 29, 22, tzinfo=UTC), "time_zone": "Europe/Berlin"}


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
