"""The fields of the model's dataclasses, for code that walks over any of them."""

from __future__ import annotations

import dataclasses
import typing
from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple, TypeVar

from batchloom.plant.messages import field_types

T = TypeVar("T")


class Field(NamedTuple):
    """A field. For a list or a map, `kind` is the type of each value in it."""

    name: str
    kind: type
    is_list: bool
    is_map: bool
    is_message: bool
    default: Any

    @property
    def optional(self) -> bool:
        return self.default is None

    @property
    def required(self) -> bool:
        return self.default is dataclasses.MISSING

    @property
    def mapping_words(self) -> str:
        return f"a mapping of names to {'texts' if self.kind is str else 'numbers'}"


def fields_of(kind: type) -> dict[str, Field]:
    """The fields of a dataclass by name, in their order."""
    return _fields_of(kind)


@cache
def _fields_of(kind: type) -> dict[str, Field]:
    found = {}
    for field in dataclasses.fields(kind):
        hint = field_types(kind)[field.name]
        origin = typing.get_origin(hint)
        if origin is not None:
            hint = typing.get_args(hint)[0 if origin is tuple else 1]
        factory = field.default_factory
        default = field.default if factory is dataclasses.MISSING else factory()
        found[field.name] = Field(
            name=field.name,
            kind=hint,
            is_list=origin is tuple,
            is_map=origin is Mapping,
            is_message=dataclasses.is_dataclass(hint),
            default=default,
        )
    return found


def stated(entry: Any, names: str) -> list[str]:
    """Those of an entry's fields, named with spaces between, that are not at their default."""
    fields = fields_of(type(entry))
    return [name for name in names.split() if getattr(entry, name) != fields[name].default]


def blank(kind: type[T]) -> T:
    """An entry with nothing stated, to stand in for one that cannot be read."""
    return kind(**{name: "" for name, field in fields_of(kind).items() if field.required})
