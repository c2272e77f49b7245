"""What every reader makes of a file: values that remember their place and are not yet typed."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple, NoReturn

from batchloom.plant.findings import Fault, InputError

_INVISIBLE = "\ufeff\u200b\u2060"


class Unreadable(ValueError):
    """Why a value cannot be taken as what its field needs."""


class Consequence(Unreadable):
    """A value cannot be read because of a fault that is reported elsewhere."""


class Shown(NamedTuple):
    """The number and the measure that a cell's format makes of it, and the two as one text."""

    number: float
    measure: str
    text: str


class Heading(NamedTuple):
    """The title over a cell, and the measure that is given for the cell there or in its row."""

    title: str
    measure: str
    place: str


@dataclass(slots=True)
class Value:
    """Text, None, or what a spreadsheet cell holds (which may be an Unreadable).

    `dialect` is empty in YAML and JSON. In a table it is the delimiter, or "xlsx": values of one
    dialect are taken to share their decimal mark.
    """

    content: object
    place: str
    dialect: str = ""
    shown: Shown | Unreadable | None = None
    heading: Heading | None = None


@dataclass(frozen=True)
class Row:
    """The cells of a table's row that are not empty, by their position from 0."""

    place: str
    cells: dict[int, Value]


@dataclass(slots=True)
class Items:
    """A list."""

    place: str
    nodes: list[Node] = field(default_factory=list)


class Entry(NamedTuple):
    key: str
    place: str
    node: Node


@dataclass(slots=True)
class Entries:
    """A mapping as it was written, duplicate keys included."""

    place: str
    entries: list[Entry] = field(default_factory=list)

    def add(self, key: str, node: Node, key_place: str = "") -> None:
        self.entries.append(Entry(key, key_place or node.place, node))

    def get(self, key: str) -> Node | None:
        wanted = folded(key)
        return next((entry.node for entry in self.entries if folded(entry.key) == wanted), None)


Node = Value | Items | Entries


def is_empty(node: Node) -> bool:
    if not isinstance(node, Value):
        return False
    return node.content is None or (isinstance(node.content, str) and not tidy(node.content))


def tidy(text: str) -> str:
    """Text without stray spaces around it, and with one spelling for what looks the same."""
    if text.isascii():
        return text.strip()
    trimmed = text.strip().strip(_INVISIBLE).strip()
    return unicodedata.normalize("NFC", trimmed).replace("\xa0", " ")


@lru_cache(maxsize=1024)
def folded(key: str) -> str:
    """The same for `max_batch`, `maxBatch` and ` Max batch `."""
    return re.sub(r"[\s_.\-]+", "", tidy(key)).casefold()


def refuse(place: str, message: str) -> NoReturn:
    """Stop at a fault after which nothing more can be read."""
    raise InputError([Fault(place=place, message=message)]) from None
