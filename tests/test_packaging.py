import re
import tomllib
from fnmatch import fnmatch
from importlib.util import find_spec

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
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
