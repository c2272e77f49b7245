"""Conversion between the dataclasses and the protobuf messages of the same names."""

from __future__ import annotations

import dataclasses
import types
import typing
from collections.abc import Mapping
from datetime import UTC, datetime
from enum import Enum
from functools import cache
from typing import Any, TypeVar

from google.protobuf.message import Message

from batchloom.plant.findings import Fault, InputError
from batchloom.plant.problem import History

M = TypeVar("M", bound=Message)
T = TypeVar("T")

_NO_HISTORY = History()


def to_message(value: Any, message: M) -> M:
    """Fill an empty message from the dataclass of the same name, and return it."""
    message.SetInParent()
    for name in field_types(type(value)):
        item = getattr(value, name)
        # A request without a history keeps the bytes by which a job store knows it.
        if item is None or item == _NO_HISTORY:
            continue
        if isinstance(item, Enum):
            setattr(message, name, item.value)
        elif isinstance(item, str | int | float):
            setattr(message, name, item)
        elif isinstance(item, datetime):
            getattr(message, name).FromDatetime(item)
        elif isinstance(item, Mapping):
            getattr(message, name).update(item)
        elif dataclasses.is_dataclass(item):
            to_message(item, getattr(message, name))
        elif item and dataclasses.is_dataclass(item[0]):
            for entry in item:
                to_message(entry, getattr(message, name).add())
        else:
            getattr(message, name).extend(item)
    return message


def from_message(message: Message, kind: type[T], path: str = "") -> T:
    """The dataclass for a message. Absent fields take the dataclass's defaults."""
    hints = field_types(kind)
    values: dict[str, Any] = dict.fromkeys(_required(typing.cast(type, kind)), "")
    for descriptor, item in message.ListFields():
        if (name := descriptor.name) in hints:
            values[name] = _value(item, hints[name], f"{path}.{name}" if path else name)
    return kind(**values)


def field_types(kind: type) -> dict[str, Any]:
    """The type of each field of a dataclass, without its `| None`."""
    return _field_types(kind)


@cache
def _field_types(kind: type) -> dict[str, Any]:
    hints = typing.get_type_hints(kind)
    return {
        name: typing.get_args(hint)[0] if isinstance(hint, types.UnionType) else hint
        for name, hint in hints.items()
    }


@cache
def _required(kind: type) -> list[str]:
    missing = dataclasses.MISSING
    fields = dataclasses.fields(kind)
    return [f.name for f in fields if f.default is missing and f.default_factory is missing]


def _value(item: Any, hint: Any, path: str) -> Any:
    if hint in (float, str, int, bool):
        return item
    origin = typing.get_origin(hint)
    if origin is Mapping:
        return dict(sorted(item.items()))
    if origin is tuple:
        inner = typing.get_args(hint)[0]
        if not dataclasses.is_dataclass(inner):
            return tuple(item)
        return tuple(_value(entry, inner, f"{path}[{i}]") for i, entry in enumerate(item))
    if hint is not datetime and not issubclass(hint, Enum):
        return from_message(item, hint, path)
    try:
        return item.ToDatetime(UTC) if hint is datetime else hint(item)
    except (ValueError, OverflowError) as error:
        raise InputError([Fault(path=path, message=str(error))]) from None
