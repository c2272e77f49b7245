"""The example plants that are installed with Batchloom."""

from __future__ import annotations

from importlib import resources
from itertools import takewhile

from batchloom.plant.files.problems import load_problem
from batchloom.plant.findings import Fault, InputError
from batchloom.plant.problem import Problem
from batchloom.plant.validation.wording import quoted, suggestion

_FOLDER = resources.files("batchloom.examples")
_SUFFIX = ".yaml"
_HOW_TO = """\
A Batchloom problem. Edit it, find its faults with `batchloom check`, then run `batchloom solve`.
Mass and energy are in the problem's measures, and money is in any one currency.
Times are in hours, or are written like 90 min. With a start_time, a point in time may be a date."""


def example_names() -> list[str]:
    files = (entry.name for entry in _FOLDER.iterdir())
    return sorted(name.removesuffix(_SUFFIX) for name in files if name.endswith(_SUFFIX))


def load_example(name: str) -> Problem:
    with resources.as_file(_FOLDER / _file_name(name)) as path:
        return load_problem(path)


def example_preface(name: str) -> str:
    """How to use a starting file, and where the example's data comes from."""
    lines = (_FOLDER / _file_name(name)).read_text("utf-8").splitlines()
    comments = takewhile(lambda line: line.startswith("#"), lines)
    return "\n".join([_HOW_TO, "", *(line.lstrip("# ") for line in comments)])


def _file_name(name: str) -> str:
    names = example_names()
    if name.removesuffix(_SUFFIX) not in names:
        hint = suggestion(name, names) or "; `batchloom example` lists them"
        raise InputError([Fault(message=f"there is no example {quoted(name)}{hint}")])
    return name.removesuffix(_SUFFIX) + _SUFFIX
