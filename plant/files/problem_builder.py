"""From a tree to a checked problem, with the place of each fault."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import UTC, datetime, time, timedelta
from typing import Any

from batchloom.plant.files.builder import Builder
from batchloom.plant.files.dates import is_date, read_instant, written_offset
from batchloom.plant.files.durations import could_be_time_of_day, read_duration
from batchloom.plant.files.scalars import Numbers, read_label
from batchloom.plant.files.tree import (
    Entries,
    Entry,
    Items,
    Node,
    Unreadable,
    Value,
    is_empty,
    tidy,
)
from batchloom.plant.findings import Fault, InputError
from batchloom.plant.problem import KG_PER_MASS, KJ_PER_ENERGY, Goal, Measures, Problem
from batchloom.plant.validation import check_further
from batchloom.plant.validation.calendar import zone_named
from batchloom.plant.validation.fields import Field
from batchloom.plant.validation.integration import contaminant_names
from batchloom.plant.validation.limits import YEARS
from batchloom.plant.validation.log import Log, lineage
from batchloom.plant.validation.quantities import Notation, quantity
from batchloom.plant.validation.shape import ProblemValues
from batchloom.plant.validation.wording import quoted

_MEASURES = {name.lower(): name for name in (*KG_PER_MASS, *KJ_PER_ENERGY)}
_DAY_ZERO = datetime(1899, 12, 30, tzinfo=UTC)
_NEAR_DAYS = 730


@dataclasses.dataclass(frozen=True)
class ProblemFile:
    """A valid problem, the warnings about it, and where its fields stand in the file."""

    problem: Problem
    warnings: tuple[Fault, ...]
    name: str
    places: Mapping[str, str]

    def place_of(self, path: str) -> str:
        return self.places.get(_nearest(path, self.places), self.name)


def build_problem(root: Entries, name: str, log: Log) -> ProblemFile:
    """Raises InputError with the faults in the log, and all others."""
    numbers = Numbers()
    # The first reading finds the decimal mark, the names and the time zone; the second uses them.
    builder = _ProblemBuilder(_Lenient(), numbers, root, Problem())
    try:
        builder = _ProblemBuilder(log, numbers, root, builder.message(root, Problem, ""))
        problem = builder.message(root, Problem, "")
    except InputError as too_much:
        raise InputError(located(too_much.faults, builder.places, name)) from None
    # With the offset that it was written with, of which the advice on calendars takes note.
    written = root.get("start_time")
    offset = written_offset(written) if problem.start_time and isinstance(written, Value) else None
    start = problem.start_time and problem.start_time.astimezone(offset or UTC)
    findings = check_further(dataclasses.replace(problem, start_time=start), log)
    places = builder.places
    if findings.faults:
        raise InputError(located(findings.faults, places, name))
    return ProblemFile(problem, located(findings.warnings, places, name), name, places)


def located(faults: Iterable[Fault], places: Mapping[str, str], name: str) -> tuple[Fault, ...]:
    """Each fault with the place of its field, or of what should have held it; in reading order."""
    order = {path: position for position, path in enumerate(places)}
    found = []
    for fault in faults:
        path = _nearest(fault.path, places)
        place = fault.place or places.get(path, name)
        position = order.get(path, -1 if fault.place else len(order))
        found.append((position, dataclasses.replace(fault, place=place)))
    return tuple(fault for _, fault in sorted(found, key=lambda pair: pair[0]))


def _nearest(path: str, places: Mapping[str, str]) -> str:
    return next((outer for outer in lineage(path) if outer in places), "")


class _Lenient(Log):
    def add(self, fault: Fault) -> None:
        """The second reading reports it."""


class _ProblemBuilder(Builder):
    def __init__(self, log: Log, numbers: Numbers, root: Entries, draft: Problem) -> None:
        super().__init__(log, numbers, zone_named(draft.time_zone) or UTC)
        self._start: datetime | None = None
        if isinstance(written := root.get("start_time"), Value):
            with suppress(Unreadable):
                self._start = read_instant(written, self.zone)
        self._size = ProblemValues(log)
        self._materials = _Names(material.name for material in draft.materials)
        contaminants = _Names(contaminant_names(draft))
        self._names_by_map = {
            "uses": _Names(resource.name for resource in draft.resources),
            "start_concentration": contaminants,
            "outlet": contaminants,
            "removal": contaminants,
            "labels": _Names(()),
        }

    def in_full(self, node: Node, field: Field) -> Node:
        if field.kind is Goal:
            return _goal_in_full(node)
        if field.kind is str and field.is_list and isinstance(node, Value):
            return Items(node.place, [node])
        if field.name == "labels" and isinstance(node, Entries):  # an empty one is absent
            return Entries(node.place, [each for each in node.entries if not is_empty(each.node)])
        return node

    def scalar(self, value: Value, owner: type, field: Field) -> Any:
        if field.name == "labels":
            return read_label(value)
        read = super().scalar(value, owner, field)
        return _MEASURES.get(read.lower(), read) if owner is Measures else read

    def count(self, size: int, field: Field, path: str) -> None:
        self._size.count(size, field, path)

    def map_key(self, key: str, field: Field) -> str:
        return self._names_by_map.get(field.name, self._materials).meant_by(tidy(key))

    def number(self, value: Value, owner: type, field: Field) -> float:
        notation = quantity(owner, field.name).notation
        if notation is Notation.PLAIN:
            return self.numbers.read(value)
        if notation is Notation.FRACTION:
            return self.numbers.read_fraction(value)
        if notation is not Notation.DURATION and is_date(value):
            return self._hours_until(value)
        hours = read_duration(value, self.numbers)
        if notation is Notation.INSTANT and could_be_time_of_day(value):
            self._require_start_at_midnight(value, hours)
        if notation is Notation.INSTANT and value.dialect:
            self._doubt_day_number(value, hours)
        return hours

    def _doubt_day_number(self, value: Value, hours: float) -> None:
        """A date cell that has lost its format shows the days since the end of 1899."""
        if self._start is None or self._start.year not in YEARS or str(value.content)[-1].isalpha():
            return
        if abs(hours - (self._start - _DAY_ZERO).days) < min(_NEAR_DAYS, hours):
            day = (_DAY_ZERO + timedelta(days=hours)).date()
            message = f"{hours:g} is read as hours; if it is a spreadsheet's date, write {day}"
            self.log.warn("", message, value.place)

    def _hours_until(self, value: Value) -> float:
        when = read_instant(value, self.zone)
        if self._start is None:
            raise Unreadable("a date needs the problem's start_time; give that, or write hours")
        return (when - self._start) / timedelta(hours=1)

    def _require_start_at_midnight(self, value: Value, hours: float) -> None:
        if self._start is None or not 1 < self._start.year < 9999:
            return
        start = self._start.astimezone(self.zone)
        if start.time() != time():
            raise Unreadable(
                f"{quoted(str(value.content))} is ambiguous: it may be a time of day or the time "
                f"since start_time; write '{start.date()} {value.content}' or '{hours:g} h'"
            )


class _Names:
    """Declared names. A key may differ from one in case and spacing, if that leaves no doubt."""

    def __init__(self, names: Iterable[str]) -> None:
        self._alike: dict[str, list[str]] = {}
        for name in names:
            self._alike.setdefault(self._loosely(name), []).append(name)

    def meant_by(self, key: str) -> str:
        alike = self._alike.get(self._loosely(key), [])
        return alike[0] if len(alike) == 1 else key

    @staticmethod
    def _loosely(name: str) -> str:
        return " ".join(name.casefold().split())


def _goal_in_full(node: Node) -> Node:
    """`goal: min_makespan` and `goal: {min_makespan:}` both choose that goal."""
    if isinstance(node, Value) and isinstance(node.content, str):
        return Entries(node.place, [Entry(node.content, node.place, Entries(node.place))])
    if isinstance(node, Entries) and len(node.entries) == 1 and is_empty(node.entries[0].node):
        only = node.entries[0]
        return Entries(node.place, [only._replace(node=Entries(only.place))])
    return node
