from dataclasses import replace
from datetime import UTC, datetime

import pytest
from support import worked
from support.replay import changed, reference, result_of

from batchloom.cli.main import main
from batchloom.plant.carry import advance, remaining_schedule
from batchloom.plant.files import load_problem, save_problem, save_result
from batchloom.plant.verifier import verify_schedule

PROBLEM, RESULT = reference("kondili-12h-storage")
# Midnight in Berlin, on the day when 02:00 becomes 03:00.
DATED = replace(
    PROBLEM, start_time=datetime(2027, 3, 27, 23, tzinfo=UTC), time_zone="Europe/Berlin"
)
ADVANCE = ["advance", "plant.yaml", "plan.json", "--output", "later.yaml"]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_problem(DATED, "plant.yaml")
    save_result(RESULT, "plan.json")


def damage(**changes):
    save_result(
        replace(RESULT, schedule=changed(RESULT.schedule, "batches", **changes)), "plan.json"
    )


def test_verify_prints_the_recomputed_figures(capsys):
    assert main(["verify", "plant.yaml", "plan.json"]) == 0
    out, err = capsys.readouterr()
    assert "plan.json is valid" in out
    assert "22,840.75" in out
    assert "a gift" in err


def test_verify_names_the_rule_the_batch_and_the_time(capsys):
    damage(size=60)
    assert main(["verify", "plant.yaml", "plan.json"]) == 1
    assert "rule 1: batch b1 (Reaction1 in Reactor1) at 0 h: its size" in capsys.readouterr().out


def test_verify_prints_names_as_text(capsys):
    damage(id="[bold]\x1b[2J")
    assert main(["verify", "plant.yaml", "plan.json"]) == 1
    assert "\x1b" not in capsys.readouterr().out


def test_verify_refuses_a_missing_file(capsys):
    assert main(["verify", "plant.yaml", "none.json"]) == 2
    assert "none.json" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("to", "output"),
    [("6.6", "later.yaml"), ("396 min", "later.json"), ("2027-03-28 07:36", "later.xlsx")],
)
def test_advance_writes_a_problem_that_the_rest_of_the_plan_fits(to, output):
    assert main(["advance", "plant.yaml", "plan.json", "--to", to, "--output", output]) == 0
    later = load_problem(output)
    assert later == advance(DATED, RESULT, 6.6)
    assert verify_schedule(later, remaining_schedule(DATED, RESULT, 6.6)).valid


@pytest.mark.parametrize(
    ("to", "words"),
    [
        ("12", "before the schedule's end"),
        ("soon", "soon"),
        ("2027-03-28 02:30", "does not exist"),
        ("06:00", "time of day"),
    ],
)
def test_advance_refuses_a_bad_time(to, words, capsys, tmp_path):
    assert main([*ADVANCE, "--to", to]) == 2
    error = capsys.readouterr().err
    assert "--to" in error
    assert words in error
    assert not (tmp_path / "later.yaml").exists()


def test_advance_replaces_a_file_only_by_force(tmp_path):
    (tmp_path / "later.yaml").write_text("mine")
    assert main([*ADVANCE, "--to", "3"]) == 2
    assert (tmp_path / "later.yaml").read_text() == "mine"
    assert main([*ADVANCE, "--to", "3", "--force"]) == 0
    assert load_problem("later.yaml").goal.max_profit.horizon == 9


def test_advance_refuses_a_broken_plan(capsys):
    damage(size=60)
    assert main([*ADVANCE, "--to", "3"]) == 1
    assert "rule 1" in capsys.readouterr().err


def test_advance_names_an_order_that_it_drops(capsys):
    problem, schedule, _ = worked.order_book()
    save_problem(problem, "plant.yaml")
    save_result(result_of(schedule), "plan.json")
    assert main([*ADVANCE, "--to", "5"]) == 0
    assert "warning: order 'firm' is dropped" in capsys.readouterr().err
    assert [each.id for each in load_problem("later.yaml").orders] == [
        "lax",
        "open",
        "wish",
        "next",
    ]
