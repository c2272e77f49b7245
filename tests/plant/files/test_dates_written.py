"""Files for a planner: dates that read back as the same hours, and a tidy layout."""

import random
from dataclasses import replace
from datetime import UTC, datetime

import openpyxl
import pytest
import yaml
from support.problem_files import EVERY_FIELD, OPERATIONS, RECOVERY, written

import batchloom
from batchloom.cli.main import main
from batchloom.plant import problem as model

FORMATS = ["plant.yaml", "plant.xlsx", "plant"]


def dated(tmp_path, dues, start="2027-10-30 06:00", zone="Europe/Berlin"):
    """In Berlin, the clocks go back from 03:00 to 02:00 on 2027-10-31, which is at 21 h."""
    path = written(tmp_path, f"start_time: {start}", f"time_zone: {zone}", name="source.yaml")
    orders = tuple(model.Order(material="Product", amount=1, due=due, late_cost=1) for due in dues)
    return replace(batchloom.load(path), orders=orders)


def saved(problem, path):
    batchloom.save(problem, path, dates=True)
    return batchloom.load(path)


WRITTEN = {
    0: "2027-10-30 06:00",
    0.3333333333: "2027-10-30 06:20",
    1 / 240: "2027-10-30 06:00:15",
    -1 / 7200: "2027-10-30 05:59:59.500",
    -3.08426667: "2027-10-30 02:54:56.639988",
    20.5: "2027-10-31 02:30+02:00",
    21.5: "2027-10-31 02:30+01:00",
    34: "2027-10-31 15:00",
}


def test_a_date_has_no_more_detail_than_it_needs(tmp_path):
    problem = dated(tmp_path, WRITTEN)
    for name in FORMATS:
        dues = [order.due for order in saved(problem, tmp_path / name).orders]
        assert dues == pytest.approx(list(WRITTEN), abs=1e-9, rel=0)
    text = (tmp_path / "plant.yaml").read_text()
    assert "\nstart_time: 2027-10-30 06:00\n" in text
    assert [each for each in WRITTEN.values() if f"due: {each}," not in text] == []
    rows = (tmp_path / "plant/orders.csv").read_text().splitlines()[1:]
    assert [row.split(",")[4] for row in rows] == list(WRITTEN.values())


def test_a_workbook_has_date_cells_where_they_can_hold_the_time(tmp_path):
    saved(dated(tmp_path, [34, 1 / 240, 21.5, -3.08426667]), tmp_path / "plant.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plant.xlsx")
    assert [(cell.value, cell.number_format) for cell in book["orders"]["E"][1:]] == [
        (datetime(2027, 10, 31, 15), "yyyy-mm-dd hh:mm"),
        (datetime(2027, 10, 30, 6, 0, 15), "yyyy-mm-dd hh:mm:ss"),
        (WRITTEN[21.5], "General"),
        (WRITTEN[-3.08426667], "General"),
    ]
    assert dict(book["settings"].values)["start_time"] == datetime(2027, 10, 30, 6)


@pytest.mark.parametrize("name", FORMATS)
def test_no_time_is_rounded_onto_zero_or_another(tmp_path, name):
    problem = dated(tmp_path, [-1e-11, 0, 1e-11, 5 - 1e-10, 5, 5 + 1e-12])
    assert saved(problem, tmp_path / name) == problem


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize(
    ("start", "zone"),
    [
        ("2027-10-31 02:30+01:00", "Europe/Berlin"),
        ("2027-03-01 06:00:00.123456", "Australia/Lord_Howe"),
        ("2027-03-01 06:00-05:00", ""),
        ("1900-02-01 00:00", "Africa/Monrovia"),
    ],
)
def test_any_time_reads_back(tmp_path, name, start, zone):
    chance = random.Random(1)
    dues = [chance.uniform(-1, 1) * 10**digits for digits in range(7) for _ in range(5)]
    problem = dated(tmp_path, [*dues, -1e6, 1e6, 24], start, zone)
    again = saved(problem, tmp_path / name)
    expected = pytest.approx([order.due for order in problem.orders], abs=1e-9, rel=0)
    assert [order.due for order in again.orders] == expected
    assert replace(again, orders=problem.orders) == problem


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("sample", [EVERY_FIELD, OPERATIONS, RECOVERY], ids=lambda path: path.stem)
def test_every_field_survives_with_dates(tmp_path, name, sample):
    problem = batchloom.load(sample)
    problem = replace(problem, start_time=problem.start_time or datetime(2027, 3, 1, tzinfo=UTC))
    assert saved(problem, tmp_path / name) == problem


def test_each_order_and_fixed_batch_has_one_line_with_its_dates(tmp_path):
    problem = batchloom.load(OPERATIONS)
    saved(problem, tmp_path / "plant.yaml")
    text = (tmp_path / "plant.yaml").read_text("utf-8")
    entries = [yaml.safe_load(line)[0] for line in text.splitlines() if line.startswith("- {id: ")]
    batches = {entry["id"]: entry for entry in entries if "task" in entry}
    assert list(batches) == [batch.id for batch in problem.fixed_batches]
    assert all(str(entry["start"]).startswith("2027-") for entry in batches.values())
    assert len(entries) - len(batches) == sum(bool(order.id) for order in problem.orders)


def test_json_and_a_problem_without_a_start_time_keep_hours(tmp_path):
    problem = dated(tmp_path, [34])
    for name, each in (("a.json", problem), ("a.yaml", replace(problem, start_time=None))):
        saved(each, tmp_path / name)
        with_dates = (tmp_path / name).read_bytes()
        batchloom.save(each, tmp_path / name)
        assert (tmp_path / name).read_bytes() == with_dates


def test_convert_writes_dates_when_asked_and_example_always(tmp_path, capsys):
    start, hours, dates = (tmp_path / f"{name}.yaml" for name in ("start", "hours", "dates"))
    assert main(["example", "brewery", "--output", str(start)]) == 0
    assert main(["convert", str(start), str(hours)]) == 0
    assert main(["convert", str(hours), str(dates), "--dates"]) == 0
    assert "due: 82," in hours.read_text("utf-8")
    for path in (start, dates):
        assert "due: 2027-03-04 16:00," in path.read_text("utf-8")
    assert main(["convert", str(written(tmp_path)), str(tmp_path / "b.yaml"), "--dates"]) == 0
    assert "--dates has no effect" in capsys.readouterr().err


def test_the_starting_workbook_opens_with_what_a_planner_edits(tmp_path):
    assert main(["example", "brewery", "--output", str(tmp_path / "plant.xlsx")]) == 0
    book = openpyxl.load_workbook(tmp_path / "plant.xlsx")
    assert book.sheetnames[:3] == ["settings", "orders", "downtime"]
    filled = [sheet.max_row > 1 for sheet in book.worksheets[5:]]
    assert filled == sorted(filled, reverse=True)
    assert {"closed_orders", "postponed"}.isdisjoint(book.sheetnames)
    settings = [cell.value for cell in book["settings"]["A"][1:]]
    assert settings[:5] == ["name", "start_time", "time_zone", "goal", "goal.horizon"]
    assert not any(name.startswith("history") for name in settings)
    assert book["downtime"].column_dimensions["B"].width > len("2027-03-04 16:00")


def test_a_folder_keeps_no_history_that_the_problem_lacks(tmp_path):
    problem = dated(tmp_path, [])
    saved(problem, tmp_path / "plant")
    assert not (tmp_path / "plant/postponed.csv").exists()
    later = replace(problem, history=model.History(next_id=4, postponed=("b2",)))
    assert saved(later, tmp_path / "plant") == later
    assert saved(problem, tmp_path / "plant") == problem
