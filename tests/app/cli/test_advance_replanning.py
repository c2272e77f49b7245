"""`advance` with actuals, a freeze, an extension, and today's order book."""

from datetime import UTC, datetime
from pathlib import Path

import pytest
from support.two_stages import PLAN, by_id, line

import batchloom
from batchloom.cli.main import main
from batchloom.plant.derived import describe

PROBLEM = line(order={"late_cost": 1}, start_time=datetime(2027, 3, 1, 6, tzinfo=UTC))
ADVANCE = ["advance", "plant.yaml", "plan.json", "--output", "now.yaml"]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    batchloom.save(PROBLEM, "plant.yaml")
    batchloom.save_result(describe(PROBLEM, PLAN), "plan.json")


def test_actuals_from_a_sheet_a_freeze_and_dates_in_the_file(capsys):
    Path("actuals.csv").write_text("Batch,Actual end,Yield\nb4,2027-03-01 10:30,90%\n")
    options = ["--to", "2027-03-01 09:00", "--actuals", "actuals.csv", "--freeze", "2h", "--extend"]
    assert main([*ADVANCE, *options]) == 0
    now = batchloom.load("now.yaml")
    assert (by_id(now)["b4"].end, by_id(now)["b4"].output_factor) == (1.5, 0.9)
    assert (by_id(now)["b3"].frozen, now.goal.max_profit.horizon) == (True, 20)
    assert "end: 2027-03-01 10:30" in Path("now.yaml").read_text()
    assert "due: 2027-03-01 12:00" in Path("now.yaml").read_text()
    assert (
        "warning: frozen a little off the plan: b5 (B is occupied by b4)" in capsys.readouterr().err
    )


def test_a_status_column_is_read(capsys):
    Path("actuals.csv").write_text("Batch,Status\nb1,Complete\nb2,In progress\nb4,Planned\n")
    assert main([*ADVANCE, "--to", "3", "--actuals", "actuals.csv"]) == 0
    assert batchloom.load("now.yaml").history.postponed == ("b4",)
    Path("actuals.csv").write_text("Batch,Status\nb1,Aborted\n")
    assert main([*ADVANCE, "--to", "3", "--actuals", "actuals.csv", "--force"]) == 2
    assert "actuals.csv:2: batches[0].state: must be not started" in capsys.readouterr().err


def test_a_fault_of_the_actuals_names_its_line(capsys):
    Path("actuals.csv").write_text("Batch,Yield\nb1,90%\nb77,90%\n")
    assert main([*ADVANCE, "--to", "3", "--actuals", "actuals.csv"]) == 2
    assert "actuals.csv:3: batches[1].id: the plan has no batch 'b77'" in capsys.readouterr().err
    assert not Path("now.yaml").exists()


@pytest.mark.parametrize("hours", ["soon", "-2"])
def test_a_freeze_that_is_no_duration_names_the_flag(hours, capsys):
    assert main([*ADVANCE, "--to", "3", f"--freeze={hours}"]) == 2
    assert "--freeze" in capsys.readouterr().err


def test_the_output_replaces_neither_the_plan_nor_the_actuals():
    Path("actuals.yaml").write_text("batches: []")
    for name in ("plan.json", "actuals.yaml"):
        assert main([*ADVANCE[:-1], name, "--to", "3", "--actuals", "actuals.yaml", "--force"]) == 2


@pytest.mark.parametrize("ids", [("id,", "first,", "rush,"), ("", "", "")], ids=["ids", "no ids"])
def test_a_new_book_does_not_bring_back_what_was_shipped(ids):
    rows = ["material,amount,due", "Product,50,2027-03-01 20:00", "Product,200,2027-03-01 12:00"]
    header, shipped, rush = ids
    Path("book.csv").write_text(
        "\n".join(map("".join, zip((header, rush, shipped), rows, strict=True)))
    )
    assert main([*ADVANCE, "--to", "7", "--orders", "book.csv"]) == 0
    for now in (batchloom.load("now.yaml"), batchloom.load("now.yaml", orders="book.csv")):
        assert [(each.amount, each.due) for each in now.orders] == [(50, 7)]


def test_a_new_order_that_is_overdue_already_names_its_line(capsys):
    Path("book.csv").write_text("id,material,amount,due\nnew,Product,50,2027-03-01 08:00\n")
    assert main([*ADVANCE, "--to", "7", "--orders", "book.csv"]) == 2
    assert "book.csv:2: orders[0].due: is past" in capsys.readouterr().err
