"""`--orders`, and the warnings of reading, on every command that takes a problem."""

from dataclasses import replace
from pathlib import Path

import pytest
from support.problem_files import written
from support.service import Server

import batchloom
from batchloom.cli.main import main

OWN = "orders: [{id: Old, material: Product, amount: 50, due: 4}]"
ORDERS = "book/orders.csv"
BOOK = "id,material,amount,due\nNew,Product,150,6\n"
QUICK = ["--time-limit", "10", "--threads", "1"]
FROM_RESULT = {
    "verify": [],
    "report": ["-o", "page.svg"],
    "export": ["-o", "list.csv"],
    "advance": ["--to", "1", "-o", "later.yaml"],
}
COMMANDS = {
    "check": [],
    "convert": ["copy.yaml"],
    "solve": ["-o", "out.json", *QUICK],
    "compare": ["--output-dir", "levels", *QUICK],
    "batch": ["--output-dir", "results", *QUICK],
    **{name: ["plan.json", *rest] for name, rest in FROM_RESULT.items()},
}
RESULTS = {
    "solve": "out.json",
    "compare": "levels/utilities.result.json",
    "batch": "results/plant.result.json",
}


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    """For the order book, not for the plant's own orders."""
    path = written(
        tmp_path_factory.mktemp("plan"), OWN.replace("Old", "New"), ("50, due: 4", "150, due: 6")
    )
    return batchloom.solve(batchloom.load(path), time_limit=10, threads=1)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys, plan):
    monkeypatch.chdir(tmp_path)
    written(tmp_path, OWN)
    Path("book").mkdir()
    Path(ORDERS).write_text(BOOK)
    batchloom.save_result(plan, "plan.json")
    return lambda *args: (main(args), *capsys.readouterr())


@pytest.mark.parametrize("command", COMMANDS)
def test_the_book_replaces_the_orders_and_reading_is_warned_of_once(run, command):
    text = Path("plant.yaml").read_text().replace("small", "Süd")
    Path("plant.yaml").write_text(text, encoding="cp1252")
    status, _, err = run(command, "plant.yaml", *COMMANDS[command], "--orders", ORDERS)
    assert (status, err.count("read as Windows-1252")) == (0, 1)
    if command in RESULTS:
        assert [each.order for each in batchloom.load_result(RESULTS[command]).orders] == ["New"]
    if command in ("convert", "advance"):
        assert [each.id for each in batchloom.load(COMMANDS[command][-1]).orders] == ["New"]


def test_a_job_is_submitted_with_the_book(run, tmp_path):
    with Server(tmp_path / "data", "--workers", 1) as server:
        where = ["--server", server.address]
        job = run("jobs", "submit", "plant.yaml", "--orders", ORDERS, *QUICK, *where)[1].strip()
        assert run("jobs", "watch", job, "-o", "out.json", *where)[0] == 0
    assert [each.order for each in batchloom.load_result("out.json").orders] == ["New"]


def test_advice_on_the_plant_is_not_repeated_by_every_command(run, tmp_path):
    written(tmp_path, OWN, ("tasks:", "- {name: Spare}\ntasks:"))
    assert "no task runs in 'Spare'" in run("check", "plant.yaml", "--orders", ORDERS)[2]
    assert run("verify", "plant.yaml", "plan.json", "--orders", ORDERS)[::2] == (0, "")


@pytest.mark.parametrize("command", FROM_RESULT)
@pytest.mark.parametrize("lists_orders", [True, False])
def test_a_result_for_other_orders_hints_at_the_option(run, plan, command, lists_orders):
    batchloom.save_result(plan if lists_orders else replace(plan, orders=()), "plan.json")
    status, _, err = run(command, "plant.yaml", *COMMANDS[command])
    assert status == 1
    assert "If it was solved with --orders FILE" in err


def test_a_book_that_has_changed_since_is_named(run):
    Path(ORDERS).write_text(BOOK.replace(",6", ",7"))
    status, _, err = run("verify", "plant.yaml", "plan.json", "--orders", ORDERS)
    assert status == 1
    assert f"other orders than those of {ORDERS}" in err


def test_another_violation_gets_no_hint(run, plan):
    batchloom.save_result(replace(plan, objective=1), "plan.json")
    assert run("verify", "plant.yaml", "plan.json", "--orders", ORDERS)[::2] == (1, "")


@pytest.mark.parametrize(
    "command",
    [
        ["solve", "plant.yaml", "-o", "link.json"],
        ["export", "plant.yaml", "plan.json", "-o", "./book/../book/orders.csv"],
        ["convert", "plant.yaml", "book/", "--force"],
        ["advance", "plant.yaml", "plan.json", "--to", "1", "-o", "book", "--force"],
        ["compare", "plant.yaml", "--output-dir", "."],
        ["batch", "plant.yaml", "--output-dir", "."],
    ],
    ids=lambda command: command[0],
)
def test_no_output_replaces_the_book(run, command):
    for name in ("link.json", "utilities.yaml", "plant.result.json"):
        Path(name).symlink_to(ORDERS)
    status, _, err = run(*command, "--orders", ORDERS)
    assert status == 2
    assert "would replace the order book" in err
    assert Path(ORDERS).read_text() == BOOK


def test_a_book_without_a_name_or_a_file_is_refused(run, capsys):
    status, _, err = run("check", "plant.yaml", "--orders", "none.csv")
    assert (status, "none.csv: cannot be read" in err) == (2, True)
    with pytest.raises(SystemExit):
        run("check", "plant.yaml", "--orders", "")
    assert "--orders: the file's name is empty" in capsys.readouterr().err
