"""Requests from protobuf's JSON mapping, with the same field paths in their faults as over gRPC."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from google.protobuf import json_format, message_factory
from google.protobuf.message import Message

from batchloom.plant.findings import Fault, InputError
from batchloom.plant.validation.limits import MAX_FAULTS
from batchloom.plant.validation.wording import child, quoted, suggestion

_VALUES_PER_ENTRY = 10
_LEAST_ENTRY_BYTES, _SPARE_ENTRIES = 12, 100_000
_UNREADABLE = (json_format.ParseError, ValueError, TypeError, OverflowError, RecursionError)
_NOISE = re.compile(r"^(Failed to parse \w+ field: )+| at \w+\.\S*$")


def from_json(body: bytes, descriptor: Any, most_entries: int) -> bytes:
    """The serialized message. Raises InputError."""
    require_few_entries(body, most_entries)
    try:
        document = json.loads(body.strip() or b"{}", object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as error:
        raise InputError([Fault(message=f"the body is not JSON: {error}")]) from None
    request = message_factory.GetMessageClass(descriptor)()
    try:
        _require_shape(document, descriptor)
        return bytes(json_format.ParseDict(document, request).SerializeToString())
    except _UNREADABLE as error:
        faults = list(islice(_faults(document, descriptor, ""), MAX_FAULTS))
        raise InputError(faults or [Fault(message=_cause(error))]) from None


def to_json(message: Message) -> bytes:
    """On one line."""
    plain = json_format.MessageToDict(message)
    return json.dumps(plain, separators=(",", ":"), allow_nan=False).encode()


def require_few_entries(body: bytes, most: int) -> None:
    """Marks within texts count too, which only errs on the safe side."""
    entries = body.count(b"{") + body.count(b"[")
    if entries > most or body.count(b",") > _VALUES_PER_ENTRY * most:
        raise InputError([Fault(message=f"the request passes the limit of {most:,} entries")])
    if max(entries, body.count(b",") // 4) > _SPARE_ENTRIES + len(body) // _LEAST_ENTRY_BYTES:
        message = f"the request has over {_SPARE_ENTRIES:,} all but empty entries"
        raise InputError([Fault(message=message)])


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        seen: set[str] = set()
        key = next(key for key, _ in pairs if key in seen or seen.add(key))  # type: ignore[func-returns-value]
        raise ValueError(f"{quoted(key)} is given twice")
    return found


def _require_shape(document: Any, descriptor: Any) -> None:
    """The library takes an empty list or text for an empty message, and true for the number 1."""
    if next(_faults(document, descriptor, "", values=False), None):
        raise ValueError


def _faults(document: Any, descriptor: Any, path: str, values: bool = True) -> Iterator[Fault]:
    if not isinstance(document, dict):
        yield Fault(path=path, message="must be an object")
        return
    seen = set()
    for key, value in document.items():
        field = descriptor.fields_by_camelcase_name.get(key) or descriptor.fields_by_name.get(key)
        if field is None:
            hint = suggestion(key, list(descriptor.fields_by_name)) if values else ""
            yield Fault(path=path, message=f"has no field {quoted(key)}{hint}")
        elif field.name in seen:
            yield Fault(path=child(path, field.name), message="is given twice")
        elif value is not None:
            seen.add(field.name)
            yield from _field_faults(value, field, child(path, field.name), values)


def _field_faults(value: Any, field: Any, path: str, values: bool) -> Iterator[Fault]:
    inner = field.message_type
    if inner and not (inner.GetOptions().map_entry or inner.full_name.startswith("google.")):
        if not field.is_repeated:
            yield from _faults(value, inner, path, values)
        elif not isinstance(value, list):
            yield Fault(path=path, message="must be a list")
        else:
            for index, entry in enumerate(value):
                yield from _faults(entry, inner, f"{path}[{index}]", values)
    elif field.type != field.TYPE_BOOL and _holds_truth_value(value):
        yield Fault(path=path, message="must not be true or false")
    elif values:
        try:
            owner = message_factory.GetMessageClass(field.containing_type)()
            json_format.ParseDict({field.name: value}, owner)
        except _UNREADABLE as error:
            yield Fault(path=path, message=_cause(error))


def _holds_truth_value(value: Any) -> bool:
    parts = (
        value.values() if isinstance(value, dict) else value if isinstance(value, list) else [value]
    )
    return any(isinstance(part, bool) for part in parts)


def _cause(error: Exception) -> str:
    return _NOISE.sub("", str(error).rstrip("."))[:300]
