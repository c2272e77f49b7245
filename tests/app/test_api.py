import dataclasses
import pkgutil
import subprocess
import sys

import pytest
from support import shown

import batchloom
from batchloom import plant
from batchloom.plant import problem, result

HEAVY = {"casadi", "grpc", "matplotlib", "numpy", "openpyxl", "ortools", "plotly"}


def libraries_after(code):
    code = f"import sys, batchloom\n{code}\nprint(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    return HEAVY & set(done.stdout.split())


def test_every_public_name_exists_is_documented_and_is_not_shadowed():
    manual = "".join(page.read_text("utf-8") for page in (shown.ROOT / "docs").glob("*.md"))
    for name in batchloom.__all__:
        assert getattr(batchloom, name).__doc__, name
        assert f"`{name}" in manual, name
    for package in (batchloom, plant):
        modules = {module.name for module in pkgutil.iter_modules(package.__path__)}
        assert not modules & set(package.__all__)
    assert not hasattr(batchloom, "slove")


def test_plant_exports_all_that_a_problem_or_result_is_made_of():
    members = vars(problem) | vars(result)
    assert {n for n, kind in members.items() if dataclasses.is_dataclass(kind)} < {*plant.__all__}


def test_libraries_load_only_when_needed():
    path = shown.ROOT / "examples" / "line-24h-direct.yaml"
    assert (
        libraries_after(f"from batchloom.cli.main import main; main(['check', r'{path}'])") == set()
    )
    assert libraries_after("for name in batchloom.__all__: getattr(batchloom, name)") == {"grpc"}


def test_solve_reports_its_progress_and_returns_the_optimum():
    plant_ = shown.two_step_plant(plant.Goal(max_profit=plant.MaxProfit(horizon=2.5)))
    reports = []
    solved = batchloom.solve(plant_, threads=1, on_progress=reports.append)
    assert solved.objective == pytest.approx(200)  # one matched pair, and no utilities
    assert batchloom.verify(plant_, solved).valid
    assert [report.result for report in reports if report.result][-1].objective == pytest.approx(
        200
    )


@pytest.mark.parametrize("function", ["solve", "compare"])
@pytest.mark.parametrize("option", [{"engine": "gurobi"}, {"time_limit": -1}, {"gap": "small"}])
def test_a_bad_option_is_named(function, option):
    with pytest.raises(batchloom.InputError, match=next(iter(option))):
        getattr(batchloom, function)(shown.wrapped_cycle()[0], **option)
