"""batchloom-client: how it is built, and what it does with only its own libraries."""

import shutil
import subprocess
import sys
import tarfile
import tomllib
import zipfile
from importlib import metadata

import pytest
from packaging.requirements import Requirement
from support.service import Server, clean_environment, kettle_day
from support.shown import ROOT

import batchloom
from batchloom.cli.main import COMMANDS

FOLDER = "clients/batchloom-client"
FULL, CLIENT = (
    tomllib.loads((ROOT / folder / "pyproject.toml").read_text("utf-8")) for folder in (".", FOLDER)
)


def build(kind, project, into, backend="backend"):
    code = f"import {backend} as backend; print(backend.build_{kind}({str(into)!r}))"
    done = subprocess.run(
        [sys.executable, "-B", "-c", code], cwd=project, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return into / done.stdout.splitlines()[-1]


def code_in(wheel):
    with zipfile.ZipFile(wheel) as files:
        return {name: files.read(name) for name in files.namelist() if ".dist-info/" not in name}


def link_libraries(requirements, site):
    """Link these installed libraries, and all that they need, into `site`."""
    for wanted in map(Requirement, requirements):
        if wanted.marker is None or wanted.marker.evaluate({"extra": ""}):
            library = metadata.distribution(wanted.name)
            for top in {file.parts[0] for file in library.files} - {"..", "__pycache__"}:
                if not (site / top).exists():
                    (site / top).symlink_to(library.locate_file(top))
            link_libraries(library.requires or (), site)


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built from the sdist, far from the checkout."""
    folder = tmp_path_factory.mktemp("built")
    with tarfile.open(build("sdist", ROOT / FOLDER, folder)) as sdist:
        sdist.extractall(folder, filter="data")
    return build("wheel", folder / f"batchloom_client-{batchloom.__version__}", folder)


@pytest.fixture(scope="module")
def python(wheel, tmp_path_factory):
    """Runs a Python that has the wheel and its libraries alone, beside a plant and its plan."""
    site, desk = tmp_path_factory.mktemp("site"), tmp_path_factory.mktemp("desk")
    shutil.unpack_archive(wheel, site, "zip")
    link_libraries(CLIENT["project"]["dependencies"], site)
    batchloom.save(kettle_day(), desk / "plant.xlsx")
    batchloom.save_result(batchloom.solve(kettle_day(), threads=1), desk / "plan.json")

    def run(*arguments):
        return subprocess.run(
            [sys.executable, "-S", *arguments],
            cwd=desk,
            env=clean_environment(PYTHONPATH=str(site)),
            capture_output=True,
            text=True,
        )

    run.desk = desk
    return run


def test_it_asks_for_the_same_versions_and_has_the_same_command():
    assert set(CLIENT["project"]["dependencies"]) < set(FULL["project"]["dependencies"])
    for key in ("requires-python", "scripts"):
        assert CLIENT["project"][key] == FULL["project"][key]
    assert CLIENT["build-system"]["requires"] == FULL["build-system"]["requires"]


def test_it_has_the_files_and_version_of_the_full_package_but_for_the_page(wheel, tmp_path):
    """So installing one over the other cannot leave a mix of two versions in use."""
    for folder in FULL["tool"]["setuptools"]["package-dir"].values():
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, tmp_path)
    full = build("wheel", tmp_path, tmp_path / "dist", "setuptools.build_meta")
    assert wheel.name == full.name.replace("batchloom", "batchloom_client")
    page = {name for name in code_in(full) if name.startswith("batchloom/web/")}
    assert code_in(wheel) == {n: code for n, code in code_in(full).items() if n not in page}
    files = [path for path in (ROOT / "app/web").rglob("*.*") if path.suffix != ".pyc"]
    assert page == {f"batchloom/{path.relative_to(ROOT / 'app')}" for path in files}


def test_files_are_checked_verified_replanned_and_exported(python):
    commands = [
        "example dairy --output dairy.yaml",
        "convert dairy.yaml tables/",
        "convert tables dairy.json",
        "check dairy.json",
        "verify plant.xlsx plan.json",
        "advance plant.xlsx plan.json --to 3 --output later.yaml",
        "diff plan.json plan.json",
        *(f"export plant.xlsx plan.json --output list.{kind}" for kind in ("csv", "xlsx", "xml")),
    ]
    done = python(
        "-c",
        "import importlib, batchloom; from batchloom.cli.main import main\n"
        "for name in batchloom.__all__: getattr(batchloom, name)\n"
        f"for name in {list(COMMANDS)}: importlib.import_module('batchloom.cli.' + name)\n"
        f"for command in {commands}: assert main(command.split()) == 0, command",
    )
    assert done.returncode == 0, done.stderr
    assert "Nothing has changed" in done.stdout
    assert (python.desk / "list.csv").read_text("utf-8").count("\nbatch,") == 4


def test_a_server_solves_for_it(python, tmp_path):
    with Server(tmp_path) as server:
        remote = ["plant.xlsx", "--server", server.address]
        refused = python("-m", "batchloom", "solve", *remote, "--report", "page.html")
        assert (refused.returncode, server.list()) == (5, [])  # before the time is spent
        assert "a report needs" in refused.stderr
        solved = python("-m", "batchloom", "solve", *remote)
        batch = python("-m", "batchloom", "batch", *remote, "--output-dir", tmp_path / "plans")
    for done in (solved, batch):
        assert done.returncode == 0, done.stderr
        assert "optimal" in done.stdout.lower()
        assert "120" in done.stdout  # four batches of 10 kg at 3


@pytest.mark.parametrize(
    ("command", "library"),
    [
        ("solve plant.xlsx --output new.json", "ortools"),
        ("batch plant.xlsx --output-dir new", "ortools"),
        ("compare plant.xlsx --output-dir new", "ortools"),
        ("serve --listen 127.0.0.1:0 --data new", "grpc_health"),
        ("report plant.xlsx plan.json --output new.html", "plotly"),
        ("report plant.xlsx plan.json --output new.svg", "matplotlib"),
    ],
)
def test_a_command_that_needs_more_says_what_to_install_and_writes_nothing(
    python, command, library
):
    done = python("-m", "batchloom", *command.split())
    assert (done.returncode, done.stdout) == (5, "")
    [line] = done.stderr.splitlines()
    assert library in line
    assert "'pip install .'" in line
    assert list(python.desk.glob("new*")) == []


def test_python_raises_the_same_as_a_batchloom_error(python):
    program = """
from batchloom import *
plant, plan = load("plant.xlsx"), load_result("plan.json")
for call in "solve(plant)", "compare(plant)", "gantt(plant, plan)", "report(plant, plan, 'a.htm')":
    try:
        eval(call)
    except BatchloomError as error:
        print(str(error).split(" needs libraries that are not installed")[0])
"""
    tasks = ["solving on this machine", "solving on this machine", "a Gantt chart", "a report"]
    assert python("-c", program).stdout.splitlines() == tasks
