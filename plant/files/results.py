"""Result files: the message Result as protobuf JSON.

A year's campaign holds about a million values, which protobuf's own JSON code takes many seconds
over, so the dataclasses go to and from JSON directly.
"""

from __future__ import annotations

import json
import math
from collections.abc import Callable
from datetime import UTC, datetime
from enum import Enum
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

from batchloom.plant.files.builder import Builder, enum_name
from batchloom.plant.files.disk import decode, read_bytes, write_file
from batchloom.plant.files.json_reader import read_json
from batchloom.plant.files.json_writer import json_text
from batchloom.plant.files.places import located
from batchloom.plant.files.scalars import Numbers
from batchloom.plant.files.tree import Entries, Value, refuse, tidy
from batchloom.plant.findings import InputError
from batchloom.plant.result import Result, Schedule
from batchloom.plant.validation.fields import Field, fields_of
from batchloom.plant.validation.limits import MAX_RESULT_BYTES, MAX_RESULT_VALUES
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.shape import Types

_Reader = Callable[[Any], Any]


def load_result(path: str | PathLike[str]) -> Result:
    """Read a result file. Raises InputError with every fault and its line."""
    file = Path(path)
    text = decode(read_bytes(file, MAX_RESULT_BYTES), str(file), Log())
    try:
        result: Result = _message_reader(Result)(json.loads(text, object_pairs_hook=tuple))
    except (ValueError, KeyError, OverflowError, RecursionError):
        return _read_with_places(text, str(file))
    return result


def save_result(result: Result, path: str | PathLike[str]) -> None:
    """Write a result file. A failure leaves an earlier file as it was."""
    write_file(Path(path), result_json(result).encode())


def result_json(result: Result) -> str:
    """The text of a result file."""
    return json_text(_plain(result))


def _plain(message: Any) -> dict[str, Any]:
    plain: dict[str, Any] = {}
    for name, field in fields_of(type(message)).items():
        value = getattr(message, name)
        if field.is_map:
            value = dict(value) if value else None
        elif field.is_list and value is not None:
            listed = list(map(_plain, value) if field.is_message else value)
            value = listed if listed or isinstance(message, Schedule) else None
        elif value is not None:
            value = _plain_single(field, value)
        if value is not None:
            plain[name] = value
    return plain


def _plain_single(field: Field, value: Any) -> Any:
    """A value as JSON holds it, or None where it is left out."""
    if field.kind is float:
        return None if field.optional and not math.isfinite(value) else value  # that is no bound
    if field.is_message:
        return _plain(value)
    if isinstance(value, Enum):
        return enum_name(value) if value.value else None
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat().replace("+00:00", "Z")
    return None if value == "" else value


def _read_with_places(text: str, name: str) -> Result:
    """The slow way, for a file that is unusual or wrong."""
    root = read_json(text, name, MAX_RESULT_VALUES)
    if not isinstance(root, Entries):
        refuse(name, "holds no result: expected a JSON object with status and schedule")
    if root.get("tasks") is not None:
        refuse(name, "holds a problem, not a result")
    log = Log()
    builder = Builder(log, Numbers())
    result = Types(log).message(builder.message(root, Result, ""), Result, "")
    if log.faults:
        raise InputError(located(log.faults, builder.places, name))
    return result


@cache
def _message_reader(kind: type) -> _Reader:
    """Reads an object's pairs. It raises, without saying why, at anything but clean JSON."""
    readers = {}
    for name, field in fields_of(kind).items():
        first, *others = name.split("_")
        camel = first + "".join(word.title() for word in others)
        readers[name] = readers[camel] = (name, _field_reader(kind, field))
    required = {name: "" for name, field in fields_of(kind).items() if field.required}

    def read(pairs: Any) -> Any:
        values = {}
        for key, value in _of_type(pairs, tuple):
            name, reader = readers[key]
            values[name] = reader(value)
        _require(len(values) == len(pairs))
        return kind(**(required | values))

    return read


def _field_reader(owner: type, field: Field) -> _Reader:
    single = _single_reader(owner, field)

    def read_list(values: Any) -> tuple[Any, ...]:
        return tuple(map(single, _of_type(values, list)))

    def read_map(pairs: Any) -> dict[str, Any]:
        values = {_text(key): single(value) for key, value in _of_type(pairs, tuple)}
        _require(len(values) == len(pairs))
        return values

    return read_list if field.is_list else read_map if field.is_map else single


def _single_reader(owner: type, field: Field) -> _Reader:
    if field.is_message:
        return _message_reader(field.kind)
    if field.kind in (float, str):
        return _number if field.kind is float else _text
    return lambda value: Builder(Log(), Numbers()).scalar(Value(value, ""), owner, field, "")


def _number(value: Any) -> float:
    if type(value) not in (float, int) or not math.isfinite(value):
        raise ValueError(value)
    return float(value)


def _text(value: Any) -> str:
    if type(value) is not str:
        raise ValueError(value)
    value.encode()  # half of a surrogate pair raises
    return tidy(value)


def _of_type(value: Any, kind: type) -> Any:
    _require(type(value) is kind)
    return value


def _require(clean: bool) -> None:
    if not clean:
        raise ValueError("not clean JSON")
