"""Counts a request's entries in its bytes, before it is parsed.

An empty entry takes two bytes on the wire, and hundreds once it is parsed and converted.
"""

from __future__ import annotations

from functools import cache
from typing import Any, NamedTuple, NoReturn

from google.protobuf.descriptor import FieldDescriptor

from batchloom.plant.findings import Fault, InputError
from batchloom.plant.validation.limits import MAX_COUNT, MAX_ENTRIES
from batchloom.server.settings import LEAST_ENTRY_BYTES, MAX_LIST, SPARE_ENTRIES
from batchloom.v1 import problem_pb2

_HARMLESS = 2**18  # bytes, which hold fewer entries than any of these limits
_VARINT, _EIGHT_BYTES, _SIZED, _FOUR_BYTES = 0, 1, 2, 5
_PACKED = {FieldDescriptor.TYPE_DOUBLE: 8, FieldDescriptor.TYPE_ENUM: 1}  # bytes for each, at least
_PACKED_SHARE = 8  # packed numbers that weigh as much as one entry


class _Field(NamedTuple):
    name: str
    most: int  # 0: it is no list
    inner: Any  # the descriptor of a message that may hold lists
    packed: int


def require_few_entries(data: bytes, descriptor: Any, most: int) -> None:
    """Raise InputError at the list that passes a limit. What is malformed is left to the parser."""
    if len(data) > _HARMLESS:
        try:
            _Count(data, most).message(0, len(data), descriptor, "")
        except IndexError:
            return


class _Count:
    def __init__(self, data: bytes, most: int) -> None:
        self._data, self._most = data, most
        self._entries = 0

    def message(self, at: int, end: int, descriptor: Any, path: str) -> None:
        data, fields = self._data, _fields(descriptor)
        seen: dict[int, int] = {}
        while at < end:
            tag, at = (data[at], at + 1) if data[at] < 0x80 else _varint(data, at)
            begin, at = _value(data, at, tag & 7)
            number = tag >> 3
            count = seen[number] = seen.get(number, 0) + 1
            field = fields.get(number)
            if field is None or not field.most:
                if count > 1 or field is None:  # as costly to pass over as an entry
                    self._add(1, at, path)
            else:
                amount = (at - begin) // field.packed // _PACKED_SHARE if field.packed else 0
                self._add(1 + amount, at, path, field.name)
                if count > field.most:
                    _refuse(path, field.name, f"has more than {field.most:,} entries, the limit")
            if field and field.inner and at > begin and tag & 7 == _SIZED:
                name = f"{field.name}[{count - 1}]" if field.most else field.name
                self.message(begin, min(at, end), field.inner, f"{path}.{name}" if path else name)

    def _add(self, count: int, at: int, path: str, name: str = "") -> None:
        self._entries += count
        if self._entries > self._most:
            _refuse(path, name, f"the request passes the limit of {self._most:,} entries here")
        if self._entries > SPARE_ENTRIES + at // LEAST_ENTRY_BYTES:
            _refuse(path, name, f"the request has over {SPARE_ENTRIES:,} all but empty entries")


def _refuse(path: str, name: str, message: str) -> NoReturn:
    raise InputError([Fault(path=".".join(filter(None, (path, name))), message=message)])


def _value(data: bytes, at: int, kind: int) -> tuple[int, int]:
    """Where a field's value begins and ends. The marks of a group have none."""
    if kind == _SIZED:
        size, at = (data[at], at + 1) if data[at] < 0x80 else _varint(data, at)
        return at, at + size
    if kind == _VARINT:
        return at, _varint(data, at)[1]
    return at, at + (8 if kind == _EIGHT_BYTES else 4 if kind == _FOUR_BYTES else 0)


def _varint(data: bytes, at: int) -> tuple[int, int]:
    value = 0
    for shift in range(0, 70, 7):
        byte, at = data[at], at + 1
        value |= (byte & 0x7F) << shift
        if byte < 0x80:
            return value, at
    raise IndexError(at)


@cache
def _fields(descriptor: Any) -> dict[int, _Field]:
    found = {}
    for field in descriptor.fields:
        most = MAX_LIST
        if descriptor.file is problem_pb2.DESCRIPTOR:
            most = MAX_COUNT.get(field.name, MAX_ENTRIES)
        inner = field.message_type
        if inner and not any(each.is_repeated or each.message_type for each in inner.fields):
            inner = None
        packed = _PACKED.get(field.type, 0)
        found[field.number] = _Field(field.name, most * field.is_repeated, inner, packed)
    return found
