import os
import subprocess
import sys
from dataclasses import replace

import pytest
from support import shown

import batchloom
from batchloom.cli.main import COMMANDS, main


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help_and_a_place_in_the_manual(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert capsys.readouterr().out.startswith(f"usage: batchloom {command}")
    assert f"batchloom {command}" in (shown.ROOT / "docs" / "command-line.md").read_text("utf-8")


def test_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"batchloom {batchloom.__version__}\n"


def test_no_command_shows_the_commands(capsys):
    assert main([]) == 2
    assert "compare" in capsys.readouterr().err


def test_an_unexpected_failure_is_status_5_without_a_traceback(monkeypatch, capsys):
    monkeypatch.delenv("BATCHLOOM_DEBUG", raising=False)
    monkeypatch.setattr("batchloom.cli.report.run", lambda args: 1 / 0)
    assert main(["report", "a", "b", "--output", "c"]) == 5
    error = capsys.readouterr().err
    assert "ZeroDivisionError" in error
    assert "Traceback" not in error


@pytest.mark.parametrize(("command", "name"), [("report", "g.svg"), ("export", "d.csv")])
def test_only_a_valid_schedule_is_written(command, name, tmp_path, capsys):
    problem, result = shown.wrapped_cycle()
    output = tmp_path / name
    wrong = shown.saved(tmp_path, problem, replace(result, objective=1e6))
    assert main([command, *wrong, "--output", str(output)]) == 1
    assert "not valid for this problem" in capsys.readouterr().err
    assert not output.exists()
    assert main([command, *shown.saved(tmp_path, problem, result), "--output", str(output)]) == 0
    assert "Reactor" in output.read_text("utf-8")


def test_a_closed_pipe_and_an_ascii_terminal_are_survived(tmp_path):
    code = "from batchloom.cli.main import main; main([]); from batchloom.cli.terminal import *"
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [sys.executable, "-c", f"{code}; say('80 °C'); note('still here')"],
        stdout=writer,
        stderr=subprocess.PIPE,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
    )
    os.close(writer)
    assert (done.returncode, done.stderr.splitlines()[-1]) == (0, b"still here")
