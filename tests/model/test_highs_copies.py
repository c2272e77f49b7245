"""A program that has a HiGHS of its own. Each runs in a new process, as libraries load once."""

import subprocess
import sys
from importlib.util import find_spec

import pytest
from support.shown import ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the names clash on Linux")

START = """
import os, signal
import batchloom
from batchloom import plant

def use_casadi():
    "Of at most 4 whole things, 3 are worth 3 and the rest 2."
    import casadi
    x = casadi.SX.sym("x", 2)
    program = {"x": x, "f": -3 * x[0] - 2 * x[1], "g": 2 * x[0] + 2 * x[1]}
    options = {"discrete": [True, True], "highs": {"output_flag": False}}
    print(-casadi.qpsol("own", "highs", program, options)(lbx=0, ubx=3, ubg=9)["f"])

def use_highspy():
    import highspy
    model = highspy.Highs()
    model.silent()
    x, y = model.addIntegral(0, 3), model.addIntegral(0, 3)
    model.addConstr(2 * x + 2 * y <= 9)
    model.maximize(3 * x + 2 * y)
    print(round(model.getObjectiveValue()))

# One matched pair earns 200. On utilities, its 100 kWh of steam and of cooling cost 60.
from support.shown import two_step_plant
pair = two_step_plant(plant.Goal(max_profit=plant.MaxProfit(horizon=2.5)))

def solve():
    print(round(batchloom.solve(pair, threads=1).objective))

def compare():
    levels = batchloom.compare(pair, threads=1).levels
    print(round(levels[0].result.objective), round(levels[-1].result.objective))
"""


def printed(program):
    command = [sys.executable, "-c", START + program]
    done = subprocess.run(command, cwd=ROOT / "tests", capture_output=True, text=True, timeout=90)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


@pytest.mark.parametrize("own", ["casadi", "highspy"])
@pytest.mark.parametrize(
    ("calls", "values"),
    [
        ("own(); solve(); own()", ["11", "200", "11"]),
        ("compare(); own(); solve()", ["140 200", "11", "200"]),
    ],
)
def test_each_finds_its_optimum_in_either_order(own, calls, values):
    if find_spec(own) is None:
        pytest.skip(f"{own} is not installed")
    assert printed(f"own = use_{own}\n{calls}") == values


def test_progress_and_ctrl_c_work_after_casadis_highs():
    program = """
from support.service import hard_plant

def interrupt(progress, sent=[]):
    if progress.result and not sent:
        sent.append(True)
        os.kill(os.getpid(), signal.SIGINT)

use_casadi()
signal.signal(signal.SIGINT, signal.default_int_handler)
result = batchloom.solve(hard_plant(), time_limit=600, threads=1, on_progress=interrupt)
print(result.stop_reason.name, batchloom.verify(hard_plant(), result).valid)
"""
    assert printed(program) == ["11", "CANCELLED True"]


def test_a_clash_that_cannot_be_mended_is_an_error_that_says_what_to_do(tmp_path):
    program = f"""
import tempfile
tempfile.tempdir = {str(tmp_path / "gone")!r}
use_casadi()
try:
    solve()
except batchloom.BatchloomError as error:
    print(error)
"""
    _, error = printed(program)
    assert error.startswith("OR-Tools cannot be loaded")
    assert error.endswith("solve in a process without it, or on a server.")
