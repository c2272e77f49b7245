"""A problem as dictionaries and lists, which every writer starts from."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from datetime import UTC, datetime, tzinfo
from typing import Any

from batchloom.plant.files.date_writer import date_text, dates_of
from batchloom.plant.problem import Problem
from batchloom.plant.validation.calendar import zone_named
from batchloom.plant.validation.fields import Field, fields_of
from batchloom.plant.validation.quantities import Notation, quantity

# What a planner looks for first.
FIRST_FIELDS = ("name", "start_time", "time_zone", "goal", "measures")
# Written even at their default, because a reader would miss them.
_ALWAYS = frozenset(
    {"measures", "mass", "energy", "inlet", "start", "end", "time", "amount", "size", "capacity"}
    | {"max_inlet", "min_mass", "min_temperature", "max_temperature", "min_length", "min_cycle"}
)


def plain_problem(problem: Problem, *, dates: bool = False) -> dict[str, Any]:
    """With `dates` and a start_time, points in time are local dates. Else it is protobuf JSON."""
    zone = zone_named(problem.time_zone) or UTC
    if not dates or problem.start_time is None:
        return _message(problem, zone, {})
    plain = _message(problem, zone, dates_of(_instants(problem), problem.start_time, zone))
    return plain | {"start_time": date_text(problem.start_time, zone)}


def is_instant(kind: type, field: str) -> bool:
    return quantity(kind, field).notation is Notation.INSTANT


def _instants(message: Any) -> Iterator[float]:
    for name, field in fields_of(type(message)).items():
        if (value := getattr(message, name)) is None:
            continue
        if field.is_message:
            for inner in value if field.is_list else [value]:
                yield from _instants(inner)
        elif is_instant(type(message), name):
            yield value


def _message(message: Any, zone: tzinfo, dates: Mapping[float, str]) -> dict[str, Any]:
    plain = {}
    for name, field in fields_of(type(message)).items():
        value = getattr(message, name)
        nothing = not value if field.is_list or field.is_map else value == field.default
        if value is not None and (name in _ALWAYS or not nothing):
            dated = is_instant(type(message), name) and value in dates
            plain[name] = dates[value] if dated else _field(value, field, zone, dates)
    return plain


def _field(value: Any, field: Field, zone: tzinfo, dates: Mapping[float, str]) -> Any:
    if field.is_list:
        return [_message(each, zone, dates) if field.is_message else str(each) for each in value]
    if field.is_map:
        return {str(k): str(v) if field.kind is str else _number(v) for k, v in value.items()}
    if field.is_message:
        return _message(value, zone, dates)
    if isinstance(value, datetime):
        local = value.astimezone(zone)
        whole_minutes = local.second == value.astimezone(UTC).second
        return (local if whole_minutes else value.astimezone(UTC)).isoformat()
    return _number(value) if field.kind is float else field.kind(value)


def _number(value: float) -> float:
    return int(value) if float(value).is_integer() else float(value)
