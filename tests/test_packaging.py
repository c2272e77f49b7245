import re
import subprocess
import sys
import tomllib
from fnmatch import fnmatch
from importlib.util import find_spec

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version
from support.shown import ROOT

PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
SETUPTOOLS = PYPROJECT["tool"]["setuptools"]
NOT_SHIPPED = ("*.py", "*.pyc", "*.md", "*.service", ".*")


def packages():
    """The folder of each package in the checkout, by its import name."""
    return {
        ".".join([name, *path.parent.relative_to(ROOT / folder).parts]): path.parent
        for name, folder in SETUPTOOLS["package-dir"].items()
        for path in (ROOT / folder).rglob("*.py")
    }


def test_every_package_is_installed():
    assert [name for name in packages() if find_spec(name) is None] == []


def test_every_data_file_is_shipped():
    data = SETUPTOOLS["package-data"]
    for name, folder in packages().items():
        patterns = [*NOT_SHIPPED, *data["*"], *data.get(name, ())]
        for path in filter(lambda path: path.is_file(), folder.iterdir()):
            assert any(fnmatch(path.name, pattern) for pattern in patterns), path


def test_every_dependency_is_pinned_by_version_alone():
    _, *lines = (ROOT / "constraints.txt").read_text("utf-8").splitlines()
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+", line) for line in lines)
    pins = {canonicalize_name(name): version for name, version in (s.split("==") for s in lines)}
    project = PYPROJECT["project"]
    extras = [line for extra in project["optional-dependencies"].values() for line in extra]
    for wanted in map(Requirement, project["dependencies"] + extras):
        assert pins[canonicalize_name(wanted.name)] in wanted.specifier, wanted


def lowest_versions():
    printed = subprocess.check_output([sys.executable, ROOT / ".ci" / "lowest.py"], text=True)
    return dict(line.split("==") for line in printed.splitlines())


def test_ci_gets_the_lowest_version_of_every_dependency():
    lowest, project = lowest_versions(), PYPROJECT["project"]
    lines = project["dependencies"] + project["optional-dependencies"]["dask"]
    for wanted in map(Requirement, lines):
        assert f">={lowest[wanted.name]}" in map(str, wanted.specifier)


def test_no_lower_bound_is_below_what_the_stubs_ask_for():
    lowest = lowest_versions()
    stubs = (ROOT / "proto" / "batchloom" / "v1").glob("service_pb2*.py")
    code = "".join(path.read_text("utf-8") for path in stubs)
    for library, pattern in (
        ("grpcio", r"GRPC_GENERATED_VERSION = '(.+)'"),
        ("protobuf", r"Protobuf Python Version: (.+)"),
    ):
        assert Version(lowest[library]) >= Version(re.search(pattern, code)[1])
