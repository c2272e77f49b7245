"""What the charts show of rule 9."""

from dataclasses import replace

import pytest
from support import shown
from support.working_day import COOL, CREW, cycle_of_steps, overrun, still_feeding, working_day

from batchloom.charts import style
from batchloom.charts.strips import resource_strips, stock_strips
from batchloom.charts.timeline import Timeline
from batchloom.plant.operations import Operations


def timeline_of(problem, result):
    return Timeline(Operations(problem, result.schedule))


def bars(timeline, fill):
    """The details of each bar of a kind, by its row and its times."""
    found = (bar for bar in timeline.bars if bar.fill.name == fill)
    return {(timeline.rows[bar.row], bar.start, bar.end): bar.details for bar in found}


def test_each_step_has_its_bar_and_its_own_partner():
    timeline = timeline_of(*working_day())
    heating = bars(timeline, "Heating step")
    assert {place: details[2:] for place, details in heating.items()} == {
        ("Reactor", 0, 1): (f"Holds {CREW}: 1", "Steam: 20 kWh", "30 kWh from Store"),
        ("Dryer", 2, 4): ("Steam: 40 kWh", f"60 kWh from {COOL} of R1 (React in Reactor)"),
    }
    assert list(bars(timeline, "Cooling step")) == [("Reactor", 2, 4)]
    assert list(bars(timeline, "Other step")) == [("Reactor", 1, 2), ("Dryer", 1, 2)]
    assert list(bars(timeline, "Vessel drawn on")) == [("Store", 0, 1)]


def test_arrows_stand_at_their_steps_and_washes():
    timeline = timeline_of(*working_day())
    rows = timeline.rows
    assert [(a.stroke, rows[a.from_row], rows[a.to_row], a.time) for a in timeline.arrows] == [
        (style.MATCH, "Reactor", "Dryer", pytest.approx(2.2)),
        (style.VESSEL_EXCHANGE, "Store", "Reactor", pytest.approx(0.1)),
        (style.WATER_REUSE, "Silo", "Reactor", 8),
    ]


def test_steps_are_matched_across_the_end_of_a_cycle():
    timeline = timeline_of(*cycle_of_steps())
    assert list(bars(timeline, "Cooling step")) == [("Reactor", 1, 3)]
    assert [arrow.time for arrow in timeline.arrows] == [pytest.approx(1.2)]
    assert bars(timeline, "Changeover")["Reactor", 3, 3.5][0] == "Changeover from React to React"


def test_changeovers_stand_where_the_schedule_has_them():
    timeline = timeline_of(*working_day())
    assert {place: details[0] for place, details in bars(timeline, "Changeover").items()} == {
        ("Line", 0, 0.5): "Changeover from Pack to Fill",
        ("Line", 4, 4.5): "Changeover from Fill to Fill",
    }
    details = bars(timeline, "Changeover wash")["Reactor", 8, 9]
    assert details[0] == "Changeover from React to Blend"
    assert details[-2:] == ("Fresh water: 15 kg", "25 kg from wash after S1 in Silo")


def test_an_older_result_that_lists_no_changeovers_still_shows_them():
    problem, result = shown.running_plant()
    timeline = Timeline(Operations(problem, replace(result.schedule, changeovers=())))
    assert list(bars(timeline, "Changeover")) == [(shown.COLD_UNIT, 2, 3)]


def test_a_silo_is_occupied_until_the_batches_that_it_feeds_have_ended():
    timeline = timeline_of(*working_day())
    assert {place: details[2:] for place, details in bars(timeline, "Feeding").items()} == {
        ("Silo", 2, 4): ("to F1 (Fill in Line)",),
        ("Silo", 4.5, 6.5): ("to F2 (Fill in Line)",),
    }
    assert list(bars(timeline, "Waiting")) == [("Silo", 1, 2), ("Silo", 4, 4.5), ("Silo", 6.5, 7)]
    assert "Fed from S1 in Silo" in bars(timeline, "Fill")["Line", 2, 4]

    timeline = timeline_of(*still_feeding())
    assert (list(bars(timeline, "Feeding")), bars(timeline, "Waiting")) == ([("Silo", 0, 1)], {})


def test_a_fact_is_drawn_over_the_closed_period_that_it_runs_into():
    timeline = timeline_of(*overrun())
    assert bars(timeline, "Downtime")["Dryer", 10, 12][0] == "Downtime: Shift is closed"
    assert [fill.name for fill in timeline.fills] == ["Downtime", "Dry", "Heating step"]
    assert list(bars(timeline, "Heating step")) == [("Dryer", 0, 11)]


def test_the_load_on_utilities_follows_the_steps():
    problem, result = working_day()
    strips = shown.heat_strips(problem, result)
    steam, cooling = strips["Steam"], strips["Cooling"]
    assert (steam.times[:4], steam.values[:4]) == ((0, 1, 2, 4), (20, 0, 20, 0))
    assert (cooling.times[:3], cooling.values[:3]) == ((0, 2, 4), (0, 10, 0))


def test_a_resource_counts_batches_steps_washes_and_changeovers():
    problem, result = working_day()
    (crew,) = resource_strips(Operations(problem, result.schedule), result.profiles)
    assert dict(zip(crew.times, crew.values, strict=True)) == {
        0: 2,
        0.5: 1,
        1: 0,  # the running changeover, and the step Heat
        2: 0.5,
        4: 0,
        4.5: 0.5,
        6.5: 0,  # two fills
        7: 1,
        8: 2,
        9: 0,
        12: 0,  # the silo's wash, and the changeover's
    }
    assert (crew.changing_limit.times, crew.changing_limit.values) == ((0, 10, 12), (2, 1, 1))


def test_a_resource_that_is_handed_over_within_the_tolerance_shows_no_peak():
    problem, result = working_day()
    silo, changeover = result.schedule.washes
    late = replace(silo, start=7 + 8e-6, end=8 + 8e-6)
    schedule = replace(result.schedule, washes=(late, changeover))
    (crew,) = resource_strips(Operations(problem, schedule), result.profiles)
    assert max(crew.values) == 2


def test_waste_is_marked_also_for_a_material_that_is_never_in_stock():
    problem, result = working_day()
    strips = stock_strips(Operations(problem, result.schedule), result.profiles)
    marked = {s.name: (s.waste.times, s.waste.values, max(s.values)) for s in strips if s.waste}
    assert marked == {"Base": ((4.5,), (10,), 0)}
