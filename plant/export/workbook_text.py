"""Users' names in a workbook: in cells, and as the names of sheets."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import count
from typing import Any

from batchloom.plant.printable import printable

FORMULA_STARTS = ("=", "+", "-", "@")

_LONGEST_NAME = 31  # in UTF-16 code units
_RESERVED = "History"  # Excel keeps it for itself
_READ_AS_ESCAPE = "_(?=x[0-9A-Fa-f]{4}_)"  # to Excel, _x0041_ is an A
_ESCAPES = re.compile(_READ_AS_ESCAPE)
_NOT_IN_NAMES = re.compile(rf"[\\/?*:\[\]]|{_READ_AS_ESCAPE}")


def is_plain(text: str) -> bool:
    """Whether it stays as it is without `set_text`, which is slower."""
    return text[:1].isalnum() and "_x" not in text


def set_text(cell: Any, text: str) -> None:
    """Make a cell hold the text, whatever it looks like."""
    cell.value = _ESCAPES.sub("_x005F_", text)
    cell.data_type = "s"
    if text.startswith(FORMULA_STARTS):
        cell.quotePrefix = True  # so that editing it keeps it text


def sheet_names(names: Sequence[str], taken: Iterable[str]) -> list[str]:
    """A name that Excel accepts for each. Those that need no change have the first claim."""
    used = {_folded(name) for name in (*taken, _RESERVED)}
    cleaned = {name: _NOT_IN_NAMES.sub("-", printable(name)) for name in names}
    found = {}
    for name in sorted(names, key=lambda name: _cut(cleaned[name], "") != name):
        endings = (f" ({number})" if number > 1 else "" for number in count(1))
        titles = (_cut(cleaned[name], ending) for ending in endings)
        found[name] = next(title for title in titles if _folded(title) not in used)
        used.add(_folded(found[name]))
    return [found[name] for name in names]


def _cut(name: str, ending: str) -> str:
    """A name may neither begin nor end with an apostrophe."""
    start = name.lstrip("' ").encode("utf-16-le")[: 2 * (_LONGEST_NAME - len(ending))]
    return (start.decode("utf-16-le", "ignore").rstrip("' ") or "Unit") + ending


def _folded(name: str) -> str:
    return name.upper().casefold()
