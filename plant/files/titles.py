"""What one title in a header row says: a column and its measure, or something near to one."""

from __future__ import annotations

import re
from collections.abc import Mapping
from difflib import SequenceMatcher
from functools import lru_cache

from batchloom.plant.files.measures import measure_named
from batchloom.plant.files.synonyms import TELLING_WORDS, synonyms
from batchloom.plant.files.tables import SETTINGS, Table, kind_at
from batchloom.plant.files.tree import folded
from batchloom.plant.validation.dimensions import Dimension, dimension

_LONGEST_TITLE = 100
_WIDE = str.maketrans("（）［］／％", "()[]/%")
_GAP = re.compile(r"[\s_,/(\[%€$£]")
_BRACKETS = re.compile(r"\((.*)\)|\[(.*)\]", re.DOTALL)
# Says how a value is written, and changes nothing about it.
_NOTATION = re.compile(
    r"date|time|local|local time|optional|required|h+:mm(:ss)?|(yyyy-mm-dd|dd\.mm\.yyyy)( h+:mm)?"
    r"|dd/mm/yyyy|mm/dd/yyyy|-",
    re.IGNORECASE,
)
_WORD = re.compile(r"[A-Z]?[^\W\dA-Z_]+|[A-Z]+(?![a-z])")
_SHORTEST_SLIP = 5  # one letter turns a shorter header into another everyday one
_ALIKE = 0.8


def split_title(title: str, known: Mapping[str, str]) -> tuple[str, str] | None:
    """The name and the measure in `Max batch (kg)` or `price per t`. `known` has folded keys."""
    if folded(title) in known:
        return known[folded(title)], ""
    if len(title) > _LONGEST_TITLE:
        return None
    title = title.translate(_WIDE)
    for gap in reversed(list(_GAP.finditer(title))):
        name = known.get(folded(title[: gap.start()]))
        if name and (measure := _measure_in(title[gap.start() :])) is not None:
            return name, measure
    return None


def column_titled(title: str, table: Table) -> tuple[str, str] | None:
    """The column that a title surely means, and the measure that it gives."""
    known = _known(table.kind, tuple(table.columns))
    if (found := split_title(title, known)) is None:
        return None
    column, words = found
    measure = measure_named(words)
    if not words or measure is None:
        return found
    if (held := _dimension_of(column, table)) is None:  # "Order (kg)" is no id
        return None
    if measure.is_per("mass") and f"{column}_per_mass" in table.columns:
        return f"{column}_per_mass", words  # such as "Cost per t"
    if words.startswith("/") and " per " not in held.value:
        return column, words[1:].strip()  # such as "Duration / min"
    return found


def column_resembled(title: str, table: Table) -> str | None:
    """The column that a title may have been meant for, by a slip or by one of its words."""
    name = _BRACKETS.sub("", title[:_LONGEST_TITLE])
    key = folded(name)
    if (found := split_title(title, _known(table.kind, tuple(table.columns)))) and table.has_labels:
        measure = measure_named(found[1])
        return "amount" if measure and measure.has("mass") else None  # such as "Order (kg)"
    for column in table.columns:
        if _is_slip(key, folded(column)) or _is_alike(key, folded(column)):
            return column
        if "_" in column and key.startswith(folded(column)):  # such as "Late cost per pallet"
            return column
    for other, column in synonyms(table.kind).items():
        if len(other) >= _SHORTEST_SLIP and _is_slip(key, other):
            return column
    for word in words_of(name):
        for column, telling in TELLING_WORDS.get(table.kind, {}).items():
            if any(_is_word(word, each) for each in telling.split()):
                return column
    return None


def words_of(title: str) -> list[str]:
    return [word.casefold() for word in _WORD.findall(title)]


@lru_cache(maxsize=128)
def _known(kind: type, columns: tuple[str, ...]) -> dict[str, str]:
    return synonyms(kind) | {folded(column): column for column in columns}


def _dimension_of(column: str, table: Table) -> Dimension | None:
    path = table.value_columns.get(column) if table is not SETTINGS else None
    if path is None or kind_at(path, table.kind) not in (float, int):
        return None
    return dimension(kind_at(path[:-1], table.kind), path[-1])


def _measure_in(tail: str) -> str | None:
    """Anything in brackets is taken for a measure; without them, it must be a known one."""
    words = re.sub(r"^in ", "", tail.replace("_", " ").strip(" ,"), flags=re.IGNORECASE)
    if bracketed := _BRACKETS.fullmatch(words):
        inner = (bracketed[1] or bracketed[2] or "").strip()
        return "" if _NOTATION.fullmatch(inner) else re.sub(r"^in ", "", inner)
    if words.startswith("/") and (divided := measure_named(words[1:])) and divided.below:
        return words[1:].strip()  # as in "Price / €/t"
    if (last := _BRACKETS.search(words)) and re.match(r"/|per\b", words, re.IGNORECASE):
        words = f"{last[1] or last[2]} {words[: last.start()]}".strip()  # "per t (€)"
    measure = measure_named(words)
    return words if measure and (measure.above or measure.below) else None


def _is_word(word: str, telling: str) -> bool:
    return word == telling or (len(telling) >= _SHORTEST_SLIP and _is_slip(word, telling))


def _is_alike(key: str, column: str) -> bool:
    return SequenceMatcher(None, key, column).ratio() >= _ALIKE


def _is_slip(one: str, other: str) -> bool:
    """Whether a letter is wrong, lacking or added, or two are swapped."""
    if len(other) < 3 or abs(len(one) - len(other)) > 1:
        return False
    same = next((at for at, (a, b) in enumerate(zip(one, other, strict=False)) if a != b), None)
    if same is None:
        return True
    one, other = one[same:], other[same:]
    swapped = one[:2] == other[1::-1] and one[2:] == other[2:]
    return swapped or one[1:] in (other, other[1:]) or one == other[1:]
