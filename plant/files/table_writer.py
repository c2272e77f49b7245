"""A problem laid out in the rows of its tables."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from batchloom.plant.files.descriptions import description
from batchloom.plant.files.plain import FIRST_FIELDS
from batchloom.plant.files.tables import (
    LABEL,
    OWNERS,
    SETTINGS,
    TABLES,
    Path,
    Table,
    kind_at,
    settings,
)
from batchloom.plant.problem import Goal
from batchloom.plant.validation.fields import fields_of


def tables_to_show(plain: dict[str, Any]) -> list[Table]:
    """Empty tables show their columns, but those of the history are not for people to fill."""
    return [table for table in TABLES if not _is_absent_history(table.path, plain)]


def rows_of(table: Table, plain: dict[str, Any], *, commented: bool) -> list[list[Any]]:
    """The header and the rows of a table. None is an empty cell."""
    if table is SETTINGS:
        rows = [[*table.columns, "notes"], *_settings_rows(plain)]
        return rows if commented else [row[:2] for row in rows]
    if table.key:
        return [list(table.columns), *(_map_rows if table.maps else _text_rows)(table, plain)]
    entries = list(_entries(plain, table.path, []))
    labels = dict.fromkeys(name for _, entry in entries for name in entry.get("labels", ()))
    paths = [*table.value_columns.values(), *(("labels", name) for name in labels)]
    rows = [[*table.columns, *(LABEL + name for name in labels)]]
    for owners, entry in entries:
        rows.append([*owners[: len(table.owner_columns)], *(_at(entry, path) for path in paths)])
    return rows


def _is_absent_history(path: Path, plain: dict[str, Any]) -> bool:
    return path[:1] == ("history",) and _at(plain, path) is None


def _about_setting(path: Path, goal: str) -> str:
    if path == ("goal",):
        return "What to optimise: " + ", ".join(fields_of(Goal)) + "."
    owner = ("goal", goal) if path[0] == "goal" else path[:-1]
    return description(kind_at(owner), path[-1])


def _map_rows(table: Table, plain: dict[str, Any]) -> Iterator[list[Any]]:
    for owners, entry in _entries(plain, table.path, []):
        maps = [entry.get(name, {}) for name in table.maps.values()]
        yield from ([*owners, key, *(values.get(key) for values in maps)] for key in maps[0])


def _text_rows(table: Table, plain: dict[str, Any]) -> Iterator[list[Any]]:
    for owners, entry in _entries(plain, table.path[:-1], []):
        texts = entry.get(table.path[-1], [None] if table.declares else [])
        yield from ([*owners, text] for text in texts)


def _settings_rows(plain: dict[str, Any]) -> Iterator[list[Any]]:
    [(goal, goal_values)] = plain["goal"].items()
    rank = {field: place for place, field in enumerate(FIRST_FIELDS)}
    for name, path in sorted(settings().items(), key=lambda row: rank.get(row[1][0], len(rank))):
        if _is_absent_history(path, plain):
            continue
        if path[0] != "goal":
            yield [name, _at(plain, path), _about_setting(path, goal)]
        elif path == ("goal",):
            yield [name, goal, _about_setting(path, goal)]
        elif path[1] in fields_of(kind_at(("goal", goal))):
            yield [name, goal_values.get(path[1]), _about_setting(path, goal)]


def _entries(
    entry: dict[str, Any], path: Path, owners: list[str]
) -> Iterator[tuple[list[str], dict[str, Any]]]:
    """What stands at the path, each with the names of the list entries on the way to it."""
    if not path:
        yield owners, entry
        return
    found = entry.get(path[0], [])
    for inner in found if isinstance(found, list) else [found]:
        names = [inner[name] for name in OWNERS.get(path[0], {}).values()]
        yield from _entries(inner, path[1:], owners + names)


def _at(entry: dict[str, Any], path: Path) -> Any:
    for step in path[:-1]:
        entry = entry.get(step, {})
    return entry.get(path[-1])
