"""The summary, without --details."""

from dataclasses import replace

import pytest
from rich.cells import cell_len
from support import brewing, shown
from support.recovering import recovering_day
from support.working_day import valid

from batchloom import plant
from batchloom.charts import wording
from batchloom.cli.summary import print_summary


@pytest.fixture
def screen(capsys):
    """The lines of a summary that fits one screen, with single spaces between columns."""

    def lines(*arguments):
        print_summary(*arguments)
        printed = capsys.readouterr().out.splitlines()
        assert len(printed) <= 24
        assert max(map(cell_len, printed)) <= 80
        return [" ".join(line.split()) for line in printed]

    return lines


def test_it_opens_with_the_orders_and_trouble_first(screen):
    assert screen(*brewing.monday())[1:-1] == [
        "2 of 4 orders on time: 1 missed, 1 late by 1 d 3 h. 1 more after the horizon.",
        "Order Status Due Ready Product Batches",
        "Big missed 3 Mar 18:00 99 kg Stout",
        "Late 1 d 3 h late 1 Mar 07:00 2 Mar 10:00 10 kg Stout 2: w2, stout",
        "Stock on time 1 Mar 08:00 in stock 1 kg Ale",
        "<b>A&1 on time 2 Mar 12:00 2 Mar 06:00 10 kg Ale 2: w1, ale",
        "Next after the horizon 9 Mar 14:00 5 kg Ale",
        "",
        # 20 kg are made at 10, less 27 h at 0.1 and the missed order's 5.
        "Profit 192.300 (no bound proved), 5 batches in 80 h.",
        "",
        "Bottleneck: Tanks (2), occupied for 28% of their open hours.",
        "Hours per unit Running Washing Changing Holding Closed Idle Occupied",
        "T1 20.00 2.00 - - - 58.00 28%",
        "T2 20.00 2.00 - - - 58.00 28%",
        "Kettle 12.00 - - - 14.00 54.00 18%",
    ]


def test_without_orders_it_starts_with_the_profit_and_the_savings(screen):
    lines = screen(*recovering_day())
    assert lines[1].startswith("Profit ")
    assert lines[2] == "Saved: steam 40 kWh (20%), cooling 90 kWh (30%), fresh water 90 kg (45%)."
    assert any(line.startswith("Warning: Heat storage ends with 30.38 kWh more") for line in lines)


def test_without_the_problem_it_has_the_orders_on_the_plants_clock(screen):
    lines = screen(None, brewing.monday()[1])
    assert "Late 1 d 3 h late 1 Mar 07:00 2 Mar 10:00 10 Stout 2: w2, stout" in lines
    assert lines[-1] == "Objective 192.300 (no bound proved), 5 batches in 80 h."


def test_a_replan_gets_a_line_of_changes_and_the_cost_of_its_moves(screen):
    lines = screen(*brewing.replanned(), brewing.monday()[1])
    assert "Changes: 1 order later; 1 batch dropped, 2 moved." in lines
    assert "Cost of moves, not in the profit: 30.00." in lines


def test_hundreds_of_orders_dozens_of_units_and_all_warnings_are_counted(screen):
    problem, result = brewing.monday()
    order = plant.Order(material="Ale", amount=9, due=9, missed_cost=1, labels={"To": "東京" * 40})
    more = [replace(order, id=f"{n}\x1b{'注文' * 30}") for n in range(300)]
    units = [plant.Unit(name=f"Spare unit {n} {'x' * 60}") for n in range(40)]
    problem = replace(problem, orders=(*problem.orders, *more), units=(*problem.units, *units))
    missed = ("Big", *(each.id for each in more))
    result = valid(problem, replace(result.schedule, missed_orders=missed))
    warnings = tuple(f"Number {n} {'is long ' * 30}" for n in range(50))
    lines = screen(problem, replace(result, warnings=warnings))

    def listed(start):
        return sum(line.startswith(start) for line in lines)

    orders = sum(" missed 1 Mar 15:00" in line for line in lines)
    assert orders >= 5
    assert f"... and {305 - orders} more, {302 - orders} of them late or missed" in lines
    assert f"... and {50 - listed('Warning: Number')} more warnings" in lines
    assert f"... and {40 - listed('Spare unit')} more units" in lines
    assert "Tanks (2) 20.00 2.00 - - - 58.00 28%" in lines


@pytest.mark.parametrize(
    ("hours", "text"),
    [
        (0.001, "<1 min"),
        (0.5, "30 min"),
        (7, "7 h"),
        (23.999, "1 d"),
        (47.7, "2 d"),
        (51, "2 d 3 h"),
    ],
)
def test_lateness_is_in_days_and_hours(hours, text):
    assert wording.span(hours) == text


@pytest.mark.parametrize(
    ("hours", "text"),
    [
        (2, "Sun 28 Mar 03:00"),
        (217 * 24 + 1.5, "Sun 31 Oct 02:30 CEST"),  # that hour comes twice
        (217 * 24 + 2.5, "Sun 31 Oct 02:30 CET"),
        (280 * 24, "Sun 2 Jan 2028 00:00"),
    ],
)
def test_a_date_has_a_year_or_zone_only_where_it_needs_one(hours, text):
    assert wording.day_and_time(shown.running_plant()[0], hours) == text
