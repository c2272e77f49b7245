from dataclasses import replace
from pathlib import Path

import pytest
from google.protobuf import json_format
from support import brewing

import batchloom
from batchloom import plant
from batchloom.cli.main import main
from batchloom.plant.messages import from_message
from batchloom.plant.replanning import Difference
from batchloom.v1 import replanning_pb2


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    problem, new = brewing.replanned()
    batchloom.save(problem, "plant.json")
    batchloom.save_result(brewing.monday()[1], "old.json")
    batchloom.save_result(new, "new.json")
    batchloom.save_result(plant.Result(status=plant.Status.INFEASIBLE), "none.json")


@pytest.fixture
def diff(capsys):
    def lines(*arguments):
        assert main(["diff", *arguments]) == 0
        return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines() if line]

    return lines


def test_the_orders_come_first_and_dates_are_local(diff):
    assert diff("old.json", "new.json") == [
        "1 order later; 1 batch dropped, 2 moved.",
        "2 batches unchanged. Dates are in Europe/Berlin.",
        "Orders that got later",
        "Order Was Now By Status",
        "<b>A&1 Tue 2 Mar 12:00 Wed 3 Mar 06:00 18 h 18 h late",
        "Batches dropped",
        "Batch Task Unit Start End Size",
        "spare Brew Kettle 2 Mar 22:00 3 Mar 02:00 20.00",
        "Batches moved",
        "Batch Task Unit Old start New start By",
        "w1 Brew Kettle 1 Mar 06:00 2 Mar 06:00 +1 d",
        "ale Ferment Ale T1 1 Mar 10:00 2 Mar 10:00 +1 d",
    ]
    back = diff("new.json", "old.json")
    assert back[0] == "1 order earlier; 1 batch added, 2 moved."
    assert diff("old.json", "old.json") == ["Nothing has changed."]


def test_another_unit_another_size_and_a_missed_order_in_hours(diff):
    old = replace(brewing.monday()[1], start_time=None)
    first, ale, *others = old.schedule.batches
    batches = (first, replace(ale, unit="T2", size=8), *others)
    new = replace(old.schedule, batches=batches, missed_orders=("Big", "Late"))
    batchloom.save_result(old, "old.json")
    batchloom.save_result(replace(old, schedule=new), "new.json")
    assert set(diff("old.json", "new.json")) >= {
        "1 order now missed; 1 batch moved, 1 resized.",
        "Late 28 h missed",
        "ale Ferment Ale T1 → T2 4 h 4 h",
        "ale Ferment Ale T1 → T2 4 h 10.00 8.00",
    }


def test_a_zone_that_is_not_known_gives_hours(diff):
    batchloom.save_result(replace(brewing.replanned()[1], time_zone="Mars/Base"), "new.json")
    assert "w1 Brew Kettle 0 h 24 h +1 d" in diff("old.json", "new.json")


def test_json_is_the_message(diff):
    text = "".join(diff("old.json", "new.json", "--json"))
    message = json_format.Parse(text, replanning_pb2.Difference())
    expected = batchloom.diff(brewing.monday()[1], brewing.replanned()[1])
    assert from_message(message, Difference) == expected


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("diff none.json new.json", "none.json: holds no schedule"),
        ("diff old.json plant.json", "holds a problem, not a result"),
        (
            "report plant.json new.json --earlier none.json -o a.html",
            "none.json: holds no schedule",
        ),
        ("report plant.json new.json --earlier old.json -o old.json", "would replace an input"),
    ],
)
def test_bad_input_is_named(command, cause, capsys):
    assert main(command.split()) == 2
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize("output", ["page.html", "chart.svg"])
def test_the_report_shows_the_changes_since_an_earlier_result(output):
    assert main(["report", "plant.json", "new.json", "--earlier", "old.json", "-o", output]) == 0
    assert "Moved from here" in Path(output).read_text("utf-8")
