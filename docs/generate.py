"""Writes the rule table into solver.md. `make docs` runs it."""

import re
from pathlib import Path

from batchloom.plant.features import Feature
from batchloom.plant.rule_table import Method, Support, support

PAGE = Path(__file__).with_name("solver.md")
_TABLE = re.compile(r"(?<=<!-- make docs: begin -->\n).*(?=<!-- make docs: end -->)", re.DOTALL)
_SIGNS = {
    Support.EXACT: "=",
    Support.RESTRICTED: "<",
    Support.RELAXED: ">",
    Support.UNSUPPORTED: "",
}


def rule_table() -> str:
    """The meaning of the signs, and a row for each feature."""
    legend = [
        [f"`{sign}`" if sign else "(empty)", kind.name.lower(), kind.value]
        for kind, sign in _SIGNS.items()
    ]
    methods = [str(method.name).replace("_", " ").capitalize() for method in Method]
    rows = [
        [feature.value.words, *(_SIGNS[support(method, feature)] for method in Method)]
        for feature in Feature
    ]
    tables = _table(["Sign", "Name", "The method"], legend), _table(["Feature", *methods], rows)
    return "".join(f"\n{table}" for table in tables) + "\n"


def _table(head: list[str], rows: list[list[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [head, ["---"] * len(head), *rows])


def current_page() -> str:
    """The page with the table as it is now."""
    return _TABLE.sub(lambda _: rule_table(), PAGE.read_text("utf-8"))


if __name__ == "__main__":
    PAGE.write_text(current_page(), "utf-8")
