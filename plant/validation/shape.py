"""Each value on its own: its type, and for a problem its range and size."""

from __future__ import annotations

import math
from collections.abc import Mapping
from datetime import datetime
from enum import Enum
from typing import Any, TypeVar

from batchloom.plant.validation import limits
from batchloom.plant.validation.fields import Field, blank, fields_of
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.quantities import quantity
from batchloom.plant.validation.wording import child, quoted

T = TypeVar("T")


class Types:
    """Checks types, and gives a copy in which every value has the type that it should."""

    def __init__(self, log: Log) -> None:
        self.log = log

    def message(self, value: object, kind: type[T], path: str) -> T:
        if not isinstance(value, kind):
            self._wrong_type(value, f"a {kind.__name__}", path)
            return blank(kind)
        return kind(
            **{
                name: self._field(getattr(value, name), kind, field, child(path, name))
                for name, field in fields_of(kind).items()
            }
        )

    def count(self, size: int, field: Field, path: str) -> None:
        """Called before a list or a map is walked."""

    def objection(self, value: Any, owner: type, field: Field) -> str | None:
        """What else is wrong with a value of the right type."""
        return None

    def _field(self, value: object, owner: type, field: Field, path: str) -> Any:
        if field.is_list:
            return self._list(value, owner, field, path)
        if field.is_map:
            return self._map(value, owner, field, path)
        if value is None and field.optional:
            return None
        return self._single(value, owner, field, path)

    def _list(self, value: object, owner: type, field: Field, path: str) -> tuple[Any, ...]:
        if not isinstance(value, tuple | list):
            self._wrong_type(value, f"a tuple or list of {field.kind.__name__}", path)
            return ()
        self.count(len(value), field, path)
        return tuple(
            self._single(entry, owner, field, f"{path}[{i}]") for i, entry in enumerate(value)
        )

    def _map(self, value: object, owner: type, field: Field, path: str) -> dict[str, Any]:
        if not isinstance(value, Mapping):
            self._wrong_type(value, field.mapping_words, path)
            return {}
        self.count(len(value), field, path)
        entries = {}
        for key, entry in value.items():
            if not isinstance(key, str):
                self.log.unreadable(path, f"its keys must be text, not {type(key).__name__}")
            elif objection := _text_objection(key) or self.objection(key, owner, field):
                self.log.unreadable(path, f"its key {objection}")
            else:
                entries[key] = self._single(entry, owner, field, child(path, key))
        return entries

    def _single(self, value: object, owner: type, field: Field, path: str) -> Any:
        if field.is_message:
            return self.message(value, field.kind, path)
        objection = _type_objection(value, field.kind) or self.objection(value, owner, field)
        if objection is None:
            return value
        self.log.unreadable(path, objection)
        return value if isinstance(value, str) and field.kind is str else stand_in(field.kind)

    def _wrong_type(self, value: object, wanted: str, path: str) -> None:
        self.log.unreadable(path, f"must be {wanted}, not {_described(value)}")


class ProblemValues(Types):
    """Also checks each number's range and the problem's size."""

    def __init__(self, log: Log) -> None:
        super().__init__(log)
        self._entries = 0

    def count(self, size: int, field: Field, path: str) -> None:
        most = limits.MAX_COUNT.get(field.name, limits.MAX_ENTRIES)
        if size > most:
            self.log.give_up(path, f"has {size:,} entries; the limit is {most:,}")
        self._entries += size
        if self._entries > limits.MAX_ENTRIES:
            self.log.give_up(
                path, f"the problem passes the limit of {limits.MAX_ENTRIES:,} entries here"
            )

    def objection(self, value: Any, owner: type, field: Field) -> str | None:
        if isinstance(value, str):
            return _name_objection(value)
        if field.kind in (float, int):
            return quantity(owner, field.name).objection(value)
        return None


def stand_in(kind: type) -> Any:
    """The value in place of one that cannot be used; no rule objects to it."""
    return {float: math.nan, str: "", bool: False}.get(kind)


def _type_objection(value: object, kind: type) -> str | None:
    if kind is float or kind is int:
        return _number_objection(value, kind)
    if not isinstance(value, kind):
        wanted = {str: "text", bool: "True or False"}.get(kind, f"a {kind.__name__}")
        if issubclass(kind, Enum):
            wanted = "one of " + ", ".join(map(str, kind))
        return f"must be {wanted}, not {_described(value)}"
    if isinstance(value, datetime):
        return _date_objection(value)
    return _text_objection(value) if isinstance(value, str) else None


def _number_objection(value: object, kind: type) -> str | None:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return f"must be a number (an int or a float), not {_described(value)}"
    if isinstance(value, int):
        return "is too large a number" if value.bit_length() > 1000 else None
    if not math.isfinite(value):
        return f"must be a finite number, not {'NaN' if math.isnan(value) else 'infinity'}"
    return f"must be a whole number (an int), not {value!r}" if kind is int else None


def _date_objection(when: datetime) -> str | None:
    if when.utcoffset() is None:
        return "needs a time zone (tzinfo), or it could mean any of several instants"
    if when.year not in limits.YEARS:
        return f"the year {when.year} is not within {limits.YEARS[0]} to {limits.YEARS[-1]}"
    return None


def _text_objection(text: str) -> str | None:
    try:
        text.encode()
    except UnicodeEncodeError:
        return f"{quoted(text)} is not valid Unicode"
    return None


def _name_objection(name: str) -> str | None:
    if len(name) > limits.MAX_NAME_LENGTH:
        return f"has {len(name):,} characters; the limit is {limits.MAX_NAME_LENGTH}"
    if name != name.strip():
        return f"{quoted(name)} begins or ends with white space"
    return None


def _described(value: object) -> str:
    if isinstance(value, str):
        return f"the text {quoted(value)}"
    return "None" if value is None else type(value).__name__
