"""From a tree to the model's dataclasses, with a fault for each value that does not fit."""

from __future__ import annotations

import math
import re
from datetime import UTC, datetime, tzinfo
from enum import Enum
from functools import cache
from typing import Any, TypeVar

from batchloom.plant.files.dates import read_instant
from batchloom.plant.files.scalars import Numbers, read_flag, read_text
from batchloom.plant.files.synonyms import synonyms
from batchloom.plant.files.tree import (
    Consequence,
    Entries,
    Entry,
    Items,
    Node,
    Unreadable,
    Value,
    folded,
    is_empty,
    tidy,
)
from batchloom.plant.validation.fields import Field, blank, fields_of
from batchloom.plant.validation.limits import MAX_FAULTS
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.shape import stand_in
from batchloom.plant.validation.wording import child, closest, quoted

T = TypeVar("T")

# What JSON has in place of comments.
ANNOTATIONS = ("$schema", "$comment")
_LIMITS = ("capacity", "max_horizon", "max_wait", "max_steam", "max_cooling")


class Builder:
    """Builds any dataclass of the model, and notes the place of each path."""

    def __init__(self, log: Log, numbers: Numbers, zone: tzinfo = UTC) -> None:
        self.log = log
        self.numbers = numbers
        self.zone = zone
        self.places: dict[str, str] = {}
        self._unknown_keys = 0

    def message(self, node: Node, kind: type[T], path: str) -> T:
        if not isinstance(node, Entries):
            return self._not_a_message(node, kind, path)
        values = {name: "" for name, field in fields_of(kind).items() if field.required}
        for field, entry in self._fields(node, kind, path):
            here = child(path, field.name)
            self.places[here] = entry.place
            if not is_empty(entry.node):
                values[field.name] = self._field(self.in_full(entry.node, field), kind, field, here)
        return kind(**values)

    def scalar(self, value: Value, owner: type, field: Field, path: str) -> Any:
        if field.kind is str:
            return read_text(value)
        if field.kind is bool:
            return read_flag(value)
        if field.kind is datetime:
            return read_instant(value, self.zone)
        if issubclass(field.kind, Enum):
            return _member(read_text(value), field.kind)
        number = self.number(value, owner, field, path)
        if not math.isfinite(number):
            is_limit = field.optional and field.name in _LIMITS
            cure = "; leave it out for no limit" if is_limit else ""
            raise Unreadable(f"must be a finite number, not {quoted(str(value.content))}{cure}")
        if field.kind is int and not number.is_integer():
            raise Unreadable(f"must be a whole number, not {number:g}")
        return int(number) if field.kind is int else number

    def number(self, value: Value, owner: type, field: Field, path: str) -> float:
        return self.numbers.read(value)

    def in_full(self, node: Node, field: Field) -> Node:
        """A field's value, with any short form written out."""
        return node

    def count(self, size: int, field: Field, path: str) -> None:
        """Called before a list or a map is read."""

    def map_key(self, entry: Entry, owner: type, field: Field, path: str) -> str:
        return tidy(entry.key)

    def _fields(self, node: Entries, kind: type, path: str) -> list[tuple[Field, Entry]]:
        known = _by_folded_name(kind)
        found: dict[str, tuple[Field, Entry]] = {}
        unknown = []
        for entry in node.entries:
            field = fields_of(kind).get(entry.key) or known.get(folded(entry.key))
            if field is None:
                unknown.append(entry)
            elif field.name in found:
                self._twice(child(path, field.name), entry, found[field.name][1])
            else:
                found[field.name] = (field, entry)
        for entry in unknown:
            if entry.key not in ANNOTATIONS:
                self._unknown(entry, kind, path, found)
        return list(found.values())

    def _unknown(
        self, entry: Entry, kind: type, path: str, found: dict[str, tuple[Field, Entry]]
    ) -> None:
        self._unknown_keys += 1
        if self._unknown_keys > MAX_FAULTS + 1:  # none of these is reported, and guessing is slow
            return
        key, fields = tidy(entry.key), fields_of(kind)
        meant = closest(key, fields.keys() - found.keys()) or closest(key, fields)
        if re.match(r"\w+:\S", key):
            hint = "put a space after the colon"
        elif meant:
            hint = f"did you mean {quoted(meant)}?"
        else:
            hint = "the fields here are " + ", ".join(fields)
        self.log.fault(child(path, key[:100]), f"unknown field {quoted(key)}; {hint}", entry.place)
        if meant and meant not in found:
            # Reading it as what was meant spares the user faults that only follow from the slip.
            found[meant] = (fields[meant], entry)
            if not isinstance(entry.node, Items | Entries):
                self.log.pass_over(child(path, meant))

    def _twice(self, path: str, entry: Entry, first: Entry) -> None:
        self.log.fault(path, f"duplicate: it is given at {first.place} too", entry.place)

    def _field(self, node: Node, owner: type, field: Field, path: str) -> Any:
        if field.is_list:
            return self._list(node, owner, field, path)
        if field.is_map:
            return self._map(node, owner, field, path)
        return self._single(node, owner, field, path)

    def _list(self, node: Node, owner: type, field: Field, path: str) -> tuple[Any, ...]:
        if not isinstance(node, Items):
            self.log.unreadable(path, f"must be a list, not {_described(node)}", node.place)
            return ()
        self.count(len(node.nodes), field, path)
        values = []
        for index, inner in enumerate(node.nodes):
            self.places[f"{path}[{index}]"] = inner.place
            values.append(self._single(inner, owner, field, f"{path}[{index}]"))
        return tuple(values)

    def _map(self, node: Node, owner: type, field: Field, path: str) -> dict[str, Any]:
        if not isinstance(node, Entries):
            message = f"must be {field.mapping_words}, not {_described(node)}"
            self.log.unreadable(path, message, node.place)
            return {}
        self.count(len(node.entries), field, path)
        values = {}
        first: dict[str, Entry] = {}
        for entry in node.entries:
            key = self.map_key(entry, owner, field, path)
            here = child(path, key)
            if first.setdefault(key, entry) is not entry:
                self._twice(here, entry, first[key])
            else:
                self.places[here] = entry.place
                values[key] = self._single(entry.node, owner, field, here)
        return values

    def _single(self, node: Node, owner: type, field: Field, path: str) -> Any:
        if field.is_message:
            return self.message(node, field.kind, path)
        try:
            if not isinstance(node, Value):
                raise Unreadable(f"must be a single value, not {_described(node)}")
            if is_empty(node):
                raise Unreadable("has no value")
            return self.scalar(node, owner, field, path)
        except Consequence:
            self.log.pass_over(path)
        except Unreadable as cause:
            self.log.unreadable(path, str(cause), node.place)
        return stand_in(field.kind)

    def _not_a_message(self, node: Node, kind: type[T], path: str) -> T:
        fields = list(fields_of(kind))
        message = f"must be a mapping such as {{{fields[0]}: ...}}, not {_described(node)}"
        self.log.unreadable(path, message, node.place)
        if fields[0] == "name" and isinstance(node, Value) and isinstance(node.content, str):
            return self.message(Entries(node.place, [Entry("name", node.place, node)]), kind, path)
        return blank(kind)


def enum_name(member: Enum) -> str:
    """The name in protobuf JSON, such as STOP_REASON_TIME_LIMIT."""
    prefix = re.sub(r"(?<!^)(?=[A-Z])", "_", type(member).__name__).upper()
    return f"{prefix}_{member.name}"


def _member(text: str, kind: type[Enum]) -> Enum:
    for member in kind:
        if folded(text) in (folded(enum_name(member)), folded(member.name), str(member.value)):
            return member
    raise Unreadable(f"{quoted(text)} is not one of " + ", ".join(map(enum_name, kind)))


@cache
def _by_folded_name(kind: type) -> dict[str, Field]:
    fields = fields_of(kind)
    others = {key: fields[name] for key, name in synonyms(kind).items() if name in fields}
    return others | {folded(name): field for name, field in fields.items()}


def _described(node: Node) -> str:
    if isinstance(node, Value):
        return "empty" if is_empty(node) else quoted(str(node.content))
    return "a list" if isinstance(node, Items) else "a mapping"
