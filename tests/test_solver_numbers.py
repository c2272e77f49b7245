"""Tuning values and tolerances stand in their own modules, each with its unit and its reason."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SOLVER = sorted(p for name in ("model", "nlp", "scheduler") for p in (ROOT / name).rglob("*.py"))
TUNING = [path for path in SOLVER if "tuning" in (path.stem, path.parent.name)]
TUNING = [path for path in TUNING if path.stem not in ("__init__", "kinds")]


def inline_numbers(node):
    if isinstance(node, ast.Constant) and type(node.value) in (int, float):
        yield from [node.lineno] * (node.value not in (0, 1, 2))
    elif not isinstance(node, ast.Slice):
        for child in ast.iter_child_nodes(node):
            yield from inline_numbers(child)


def test_no_function_of_the_solver_has_a_number_without_a_name():
    found = [
        f"{path.relative_to(ROOT)}:{line}"
        for path in SOLVER
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.FunctionDef)
        for line in inline_numbers(node)
    ]
    assert found == []


@pytest.mark.parametrize("path", TUNING, ids=lambda path: str(path.relative_to(ROOT)))
def test_each_tuning_value_is_explained_and_used(path):
    code = "".join(other.read_text("utf-8") for other in SOLVER)
    values = re.findall(r"((?:    # .*\n)*)    (\w+): .* = ", path.read_text("utf-8"))
    assert values
    for comment, name in values:
        assert re.match(r"    # [a-z ]+: \w", comment), f"{name} needs `# unit: reason`"
        assert re.search(rf"\b[A-Z_]+\.{name}\b", code), f"{name} is not used"
