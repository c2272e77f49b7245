"""YAML as a tree. Only the parser's events are used, so `NO` and `12:30` arrive as text."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import yaml

from batchloom.plant.files.scalars import LONGEST_NUMBER
from batchloom.plant.files.tree import Entries, Entry, Items, Node, Value, refuse
from batchloom.plant.validation.limits import MAX_DEPTH, MAX_VALUES
from batchloom.plant.validation.wording import quoted

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NULLS = ("", "~", "null", "Null", "NULL")
_STANDARD_TAG = re.compile(r"!|tag:yaml\.org,2002:(str|int|float|bool|null|map|seq|timestamp)")
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ufffe\uffff]")
_ODD_INDENT = re.compile(r" *[\t\xa0]")
_BARE_STAR = re.compile(r": +\*(?:[\s,}]|$)")
_ENDS_IN_DIGITS = re.compile(r"[-+−]?[\d.,]*\d")


def read_yaml(text: str, name: str) -> Node:
    text = re.sub(r"\r+\n?", "\n", text) if "\r" in text else text
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        refuse(f"{name}:{line}", f"holds the control character {quoted(control[0])}; remove it")
    try:
        return _Composer(yaml.parse(text, Loader=_LOADER), name).only_document()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        refuse(f"{name}:{line + 1}", _explained(error, text.split("\n")[line : line + 1]))


def _explained(error: yaml.MarkedYAMLError, lines: list[str]) -> str:
    message = f"is not valid YAML: {error.problem}"
    if error.context and error.context_mark:
        message += f" ({error.context} from line {error.context_mark.line + 1})"
    if "nesting" in message:
        return f"is nested deeper than the limit of {MAX_DEPTH} levels"
    if lines and _BARE_STAR.search(lines[0]):
        return message + '; write "*" in quotes'
    if lines and _ODD_INDENT.match(lines[0]):
        return message + "; indent with ordinary spaces, not tabs"
    return message + "; check the indentation and brackets, and quote names that hold : , # or []"


class _Composer:
    def __init__(self, events: Iterator[Any], name: str) -> None:
        self._events = events
        self._name = name
        self._anchors: dict[str, tuple[Node, int]] = {}
        self._values = 0

    def only_document(self) -> Node:
        documents = [
            self._node(next(self._events), 0)
            for event in self._events
            if isinstance(event, yaml.DocumentStartEvent)
        ]
        filled = [node for node in documents if not isinstance(node, Value) or node.content]
        if len(filled) > 1:
            refuse(filled[1].place, "a second document begins here; keep one problem to a file")
        return filled[0] if filled else Value(None, self._name)

    def _place(self, event: Any) -> str:
        return f"{self._name}:{event.start_mark.line + 1}"

    def _node(self, event: Any, depth: int) -> Node:
        place, before = self._place(event), self._values
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event.anchor or "", place)
        if depth > MAX_DEPTH:
            refuse(place, f"is nested deeper than the limit of {MAX_DEPTH} levels")
        if event.tag and not _STANDARD_TAG.fullmatch(event.tag):
            refuse(place, f"YAML tags such as {quoted(event.tag)} are not read; quote it if text")
        self._count(1, place)
        node: Node
        if isinstance(event, yaml.ScalarEvent):
            node = Value(
                None if event.implicit[0] and event.value in _NULLS else event.value, place
            )
        elif isinstance(event, yaml.SequenceStartEvent):
            node = Items(place, [self._node(inner, depth + 1) for inner in self._until_end()])
        else:
            node = self._mapping(place, depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = (node, self._values - before)
        return node

    def _until_end(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _alias(self, anchor: str, place: str) -> Node:
        if anchor not in self._anchors:
            refuse(place, f"the alias {quoted('*' + anchor)} has no complete anchor before it")
        node, size = self._anchors[anchor]
        self._count(size, place)
        return node

    def _count(self, values: int, place: str) -> None:
        self._values += values
        if self._values > MAX_VALUES:
            refuse(place, f"passes the limit of {MAX_VALUES:,} values, with aliases written out")

    def _mapping(self, place: str, depth: int) -> Entries:
        own: list[Entry] = []
        merged: list[Entry] = []
        last_value = None
        for key_event in self._until_end():
            key = self._key(key_event, depth)
            value_event = next(self._events)
            node = self._node(value_event, depth)
            if _continues_number(last_value, key_event, node) and isinstance(own[-1].node, Value):
                own[-1].node.content = f"{own[-1].node.content},{key}"[: LONGEST_NUMBER + 1]
                value_event = key_event
            elif key == "<<" and not getattr(key_event, "style", None):
                merged += _merged(node)
            else:
                own.append(Entry(key, self._place(key_event), node))
            last_value = value_event
        stated = {entry.key for entry in own}
        inherited = {entry.key: entry for entry in reversed(merged) if entry.key not in stated}
        return Entries(place, [*reversed(inherited.values()), *own])

    def _key(self, event: Any, depth: int) -> str:
        node = self._node(event, depth)
        if not isinstance(node, Value):
            refuse(node.place, "a key must be a name; quote it if it begins with [ or {")
        return str(getattr(event, "value", node.content))


def _continues_number(before: Any, key: Any, value: Node) -> bool:
    """In `{duration: 1,5}`, YAML sees a duration of 1 and a key 5."""
    return (
        isinstance(before, yaml.ScalarEvent)
        and isinstance(key, yaml.ScalarEvent)
        and isinstance(value, Value)
        and value.content is None
        and key.value[:1].isdigit()
        and _ENDS_IN_DIGITS.fullmatch(before.value) is not None
        and before.end_mark is not None
        and key.start_mark is not None
        and key.start_mark.index == before.end_mark.index + 1
    )


def _merged(node: Node) -> list[Entry]:
    entries = []
    for source in node.nodes if isinstance(node, Items) else [node]:
        if not isinstance(source, Entries):
            refuse(source.place, "<< takes a mapping, or a list of mappings, to merge")
        entries += source.entries
    return entries
