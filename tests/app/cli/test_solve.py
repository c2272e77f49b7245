import json
import os
import pty
import re
import signal
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from dataclasses import replace

import pytest
from support import shown
from support.service import Server
from support.working_day import cycle_of_steps

import batchloom
from batchloom import plant
from batchloom.cli.main import main
from batchloom.cli.solve_options import with_time_left
from batchloom.plant.options import SolveOptions
from batchloom.scheduler import solve as solver

SOLVE = [sys.executable, "-m", "batchloom", "solve"]


@pytest.fixture
def problem(tmp_path, monkeypatch):
    """plant.yaml. In 2.5 h one matched pair fits, which earns 200 and needs no utilities."""
    monkeypatch.chdir(tmp_path)
    problem = shown.two_step_plant(plant.Goal(max_profit=plant.MaxProfit(horizon=2.5)))
    batchloom.save(problem, "plant.yaml")
    return problem


def test_it_solves_saves_reports_and_starts_again_from_the_result(problem, tmp_path, capsys):
    assert main(["solve", "plant.yaml", "--output", "r.json", "--report", "r.html"]) == 0
    printed = capsys.readouterr()
    assert printed.out.startswith("two steps: Optimal schedule\n")
    assert "best 200.000" in printed.err
    assert batchloom.verify(problem, batchloom.load_result("r.json")).valid
    assert "200.00" in (tmp_path / "r.html").read_text("utf-8")

    assert main(["solve", "plant.yaml", "--warm-start", "r.json", "--output", "-"]) == 0
    assert json.loads(capsys.readouterr().out)["objective"] == pytest.approx(200)

    again = ["--warm-start", "r.json", "--output", "r.json", "--report", "r.html"]
    assert main(["solve", "plant.yaml", *again]) == 0
    assert "Changes: Nothing has changed." in capsys.readouterr().out
    assert "Nothing has changed." in (tmp_path / "r.html").read_text("utf-8")


def test_it_solves_on_a_server_and_says_when_there_is_none(problem, tmp_path, capsys):
    with Server(tmp_path / "data") as server:
        assert main(["solve", "plant.yaml", "--server", server.address, "--output", "r.json"]) == 0
    assert batchloom.load_result("r.json").objective == pytest.approx(200)
    assert main(["solve", "plant.yaml", "--server", server.address]) == 5
    assert server.address in capsys.readouterr().err


def test_an_infeasible_problem_is_status_3_with_its_cause(problem, capsys):
    order = plant.Order(material="Powder", amount=50, due=1)  # a batch takes 2 h
    batchloom.save(replace(problem, orders=(order,)), "plant.yaml")
    assert main(["solve", "plant.yaml", "--output", "r.json", "--report", "g.svg"]) == 3
    assert "Powder" in capsys.readouterr().out
    assert batchloom.load_result("r.json").status is plant.Status.INFEASIBLE


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--output", "nowhere/r.json"], "there is no folder nowhere"),
        (["--output", "."], "is a folder"),
        (["--output", "plant.yaml"], "would replace an input"),
        (["--output", "a.html", "--report", "a.html"], "two outputs"),
        (["--report", "page.pdf"], "must end in .html"),
        (["--warm-start", "missing.json"], "missing.json"),
        (["--time-limit", "nan"], "time_limit"),
    ],
)
def test_bad_options_are_found_before_solving(options, cause, problem, capsys):
    assert main(["solve", "plant.yaml", *options]) == 2
    printed = capsys.readouterr()
    assert cause in printed.err
    assert "best" not in printed.err
    assert printed.out == ""


def after_solving(monkeypatch, mishap):
    solve = solver.solve

    def solve_then_mishap(*arguments):
        result = solve(*arguments)
        mishap()
        return result

    monkeypatch.setattr(solver, "solve", solve_then_mishap)


def test_a_result_outlives_the_loss_of_its_folder(problem, tmp_path, monkeypatch, capsys):
    (tmp_path / "out").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    after_solving(monkeypatch, (tmp_path / "out").rmdir)
    assert main(["solve", "plant.yaml", "--output", "out/r.json"]) == 5
    kept = re.search("kept in (.*)", capsys.readouterr().err)[1]
    assert batchloom.load_result(kept).objective == pytest.approx(200)


def test_the_best_schedule_outlives_a_failed_search(problem, monkeypatch):
    monkeypatch.delenv("BATCHLOOM_DEBUG", raising=False)
    after_solving(monkeypatch, lambda: 1 / 0)
    assert main(["solve", "plant.yaml", "--output", "r.json"]) == 5
    assert batchloom.load_result("r.json").objective == pytest.approx(200)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_returns_the_best_so_far(number, tmp_path):
    path, output = shown.ROOT / "examples" / "multi-24h-shared.yaml", tmp_path / "r.json"
    command = [*SOLVE, path, "--time-limit", "600", "--gap", "0", "--output", output]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, start_new_session=True, **pipes) as process:
        next(line for line in process.stderr if re.search(r"best \d", line))
        os.killpg(process.pid, number)  # as a terminal or a service manager does
        summary, errors = process.communicate()
    assert (process.returncode, "Traceback" in errors) == (0, False)
    assert "it was interrupted" in summary
    assert batchloom.verify(batchloom.load(path), batchloom.load_result(output)).valid


def test_a_terminal_gets_one_line_that_is_redrawn(problem):
    screen, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm"}
    pipes = {"stdout": subprocess.PIPE, "stderr": terminal, "env": environment}
    with (
        subprocess.Popen([*SOLVE, "plant.yaml"], **pipes) as process,
        open(screen, "rb", 0) as seen,
    ):
        os.close(terminal)
        drawn = b""
        while b"\x1b[?25h" not in drawn:  # until the cursor is shown again
            drawn += seen.read(4096)
        assert b"Optimal schedule" in process.communicate()[0]
    assert drawn.count(b"\n") == 1  # however often it was drawn, it took one line
    assert b"best 200.000" in drawn


@pytest.mark.parametrize(
    ("limit", "used", "to_write", "left"), [(60, 2, 1, 57), (4, 0, 3, 3), (1, 2, 1, 0.2)]
)
def test_start_up_and_writing_come_off_the_time_limit(limit, used, to_write, left, monkeypatch):
    monkeypatch.setattr(time, "monotonic", lambda: 100.0 + used)
    options = with_time_left(SolveOptions(time_limit=limit), Namespace(started=100.0), to_write)
    assert options.time_limit == left


def test_it_solves_a_plant_whose_durations_are_all_in_steps(tmp_path, capsys):
    goal = plant.Goal(max_profit=plant.MaxProfit(horizon=3))
    batchloom.save(replace(cycle_of_steps()[0], goal=goal), tmp_path / "steps.yaml")
    options = ["--threads", "1", "--time-limit", "9", "--details"]
    assert main(["solve", str(tmp_path / "steps.yaml"), *options]) == 0
    lines = {" ".join(line.split()) for line in capsys.readouterr().out.splitlines()}
    assert lines >= {"Profit 50.00", "Steps"}  # only Dry fits: 100 kg, less 100 kWh at 0.5
