"""A problem as dictionaries and lists, which every writer starts from."""

from __future__ import annotations

from datetime import UTC, datetime, tzinfo
from typing import Any

from batchloom.plant.problem import Problem
from batchloom.plant.validation.calendar import zone_named
from batchloom.plant.validation.fields import Field, fields_of

# Written even at their default, because a reader would miss them.
_ALWAYS = frozenset(
    {"measures", "mass", "energy", "inlet", "start", "end", "time", "amount", "size", "capacity"}
    | {"max_inlet", "min_mass", "min_temperature", "max_temperature", "min_length", "min_cycle"}
)


def plain_problem(problem: Problem) -> dict[str, Any]:
    return _message(problem, zone_named(problem.time_zone) or UTC)


def _message(message: Any, zone: tzinfo) -> dict[str, Any]:
    plain = {}
    for name, field in fields_of(type(message)).items():
        value = getattr(message, name)
        nothing = not value if field.is_list or field.is_map else value == field.default
        if value is not None and (name in _ALWAYS or not nothing):
            plain[name] = _field(value, field, zone)
    return plain


def _field(value: Any, field: Field, zone: tzinfo) -> Any:
    if field.is_list:
        return [_message(entry, zone) if field.is_message else str(entry) for entry in value]
    if field.is_map:
        return {str(k): str(v) if field.kind is str else _number(v) for k, v in value.items()}
    if field.is_message:
        return _message(value, zone)
    if isinstance(value, datetime):
        local = value.astimezone(zone)
        whole_minutes = local.second == value.astimezone(UTC).second
        return (local if whole_minutes else value.astimezone(UTC)).isoformat()
    return _number(value) if field.kind is float else field.kind(value)


def _number(value: float) -> float:
    return int(value) if float(value).is_integer() else float(value)
