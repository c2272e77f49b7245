"""`check`, `convert` and `example`."""

import json
import subprocess
import sys

import openpyxl
import pytest
from support.problem_files import EVERY_FIELD, ROOT, written

from batchloom.cli.main import main
from batchloom.plant.files import load_problem
from batchloom.plant.files.examples import example_names

NAME = "kondili-12h-storage"
EXAMPLE = ROOT / "examples" / f"{NAME}.yaml"


@pytest.fixture
def run(capsys):
    def run(*args):
        status = main([str(arg) for arg in args])
        return status, *capsys.readouterr()

    return run


def test_check_describes_a_good_problem(run):
    assert run("check", EXAMPLE) == (
        0,
        f"{NAME} is valid: 4 units, 5 tasks, 9 materials; direct heat matches, 1 vessel, "
        "water reuse, 1 tank; the most profit in 12 h.\n",
        "",
    )


def test_check_warns_and_passes(run, tmp_path):
    path = written(tmp_path, ("{Product: 1}", "{Product: 1.1}"))
    status, _, err = run("check", path)
    assert status == 0
    assert err.startswith(f"warning: {path}:10: tasks[0].outputs: the fractions add up to 1.1")


def test_check_lists_every_fault_as_text(run, tmp_path):
    path = written(tmp_path, ("{Feed: 1}", '{"\\e[31m": 1}'), ("duration: 2", "duration: x"))
    status, out, err = run("check", path)
    assert (status, out, len(err.splitlines())) == (2, "", 2)
    assert "\x1b" not in err


def test_check_finds_an_order_that_nothing_makes(run, tmp_path):
    order = "orders: [{material: Gold, amount: 1}]"
    path = written(tmp_path, ("units:", "- {name: Gold}\nunits:"), order)
    status, out, _ = run("check", path)
    assert status == 3
    assert "Gold" in out
    assert f"{path}:16: orders[0]" in out


def test_check_loads_no_solver_and_no_spreadsheet_library():
    code = (
        "import sys; from batchloom.cli.main import main; main(['check', sys.argv[1]]); "
        "print({'ortools', 'casadi', 'numpy', 'openpyxl', 'grpc'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", code, EXAMPLE], capture_output=True, text=True)
    assert done.stdout.splitlines()[-1] == "set()"


def test_convert_through_every_format(run, tmp_path):
    source = EVERY_FIELD
    for name in ("a.xlsx", "tables.v2/", "a.json", "a.yml"):
        assert run("convert", source, f"{tmp_path}/{name}")[0] == 0
        source = tmp_path / name
    assert (tmp_path / "tables.v2").is_dir()
    assert load_problem(source) == load_problem(EVERY_FIELD)


@pytest.mark.parametrize("command", [("convert", EXAMPLE), ("example", NAME, "--output")])
@pytest.mark.parametrize("target", ["plant.yaml", "."])
def test_nothing_is_replaced_unasked(run, tmp_path, command, target):
    path = written(tmp_path)
    status, _, err = run(*command, tmp_path / target)
    assert status == 2
    assert "--force" in err
    assert list(tmp_path.iterdir()) == [path]
    assert load_problem(path).name == "small"
    assert run(*command, tmp_path / target, "--force")[0] == 0
    assert load_problem(tmp_path / target).name == NAME


def test_example_lists_what_its_readme_lists(run):
    status, out, _ = run("example")
    assert status == 0
    assert [line.split()[0] for line in out.splitlines()] == example_names()
    readme = (ROOT / "examples/README.md").read_text("utf-8")
    assert [name for name in example_names() if f"`{name}`" not in readme] == []


def test_example_prints_commented_yaml(run, tmp_path):
    status, out, _ = run("example", NAME)
    assert status == 0
    assert "# Data: J. D. Stamp" in out
    assert "max_batch: The largest batch (mass)." in out
    assert load_problem(written(tmp_path, text=out)) == load_problem(EXAMPLE)


def test_starting_files_explain_themselves(run, tmp_path):
    for name in ("a.json", "a.xlsx", "a"):
        assert run("example", NAME, "--output", tmp_path / name)[0] == 0
        assert load_problem(tmp_path / name) == load_problem(EXAMPLE)
    assert "Stamp" in str(json.loads((tmp_path / "a.json").read_text())["$comment"])
    header = openpyxl.load_workbook(tmp_path / "a.xlsx")["modes"]["D1"]
    assert (header.value, header.comment.text) == ("max_batch", "The largest batch (mass).")
    assert "max_batch: The largest batch" in (tmp_path / "a/README.txt").read_text("utf-8")


@pytest.mark.parametrize("name", ["brewery", "dairy", "resins"])
def test_the_plant_examples_are_written_in_every_format(run, tmp_path, name):
    expected = load_problem(ROOT / "examples" / f"{name}.yaml")
    for target in ("a.yaml", "a.json", "a.xlsx", "a"):
        assert run("example", name, "--output", tmp_path / target)[0] == 0
        assert load_problem(tmp_path / target) == expected, target


def test_check_names_an_order_after_the_horizon(run):
    status, out, err = run("check", ROOT / "tests/data/working_day.yaml")
    assert (status, out.split(":")[0]) == (0, "Working day is valid")
    assert any("orders[2]" in line and "horizon" in line for line in err.splitlines())


def test_unknown_example(run):
    status, _, err = run("example", "kondili-12-storage")
    assert status == 2
    assert f"did you mean '{NAME}'?" in err


def test_schema(run):
    status, out, _ = run("example", "--schema")
    assert (status, json.loads(out)["title"]) == (0, "Batchloom problem")
