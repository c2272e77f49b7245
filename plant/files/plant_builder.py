"""From a tree to dataclasses, by a plant's measures, clock and names."""

from __future__ import annotations

import re
import zoneinfo
from datetime import UTC, datetime, time, timedelta
from typing import Any

from batchloom.plant.files.builder import Builder
from batchloom.plant.files.dates import is_date, read_instant
from batchloom.plant.files.durations import could_be_time_of_day
from batchloom.plant.files.figures import Figures
from batchloom.plant.files.names import REFERENCES, Names, declared_names
from batchloom.plant.files.remarks import Remarks
from batchloom.plant.files.scalars import Numbers, read_label
from batchloom.plant.files.tree import (
    Consequence,
    Entries,
    Entry,
    Items,
    Node,
    Unreadable,
    Value,
    is_empty,
    tidy,
)
from batchloom.plant.findings import Fault
from batchloom.plant.problem import KG_PER_MASS, KJ_PER_ENERGY, Goal, Measures, Problem
from batchloom.plant.validation.calendar import zone_named
from batchloom.plant.validation.dimensions import Dimension, dimension
from batchloom.plant.validation.fields import Field
from batchloom.plant.validation.limits import YEARS
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.quantities import Notation, quantity
from batchloom.plant.validation.shape import ProblemValues
from batchloom.plant.validation.wording import quoted

_MEASURES = {name.lower(): name for name in (*KG_PER_MASS, *KJ_PER_ENERGY)}
_DAY_ZERO = datetime(1899, 12, 30, tzinfo=UTC)
_NEAR_DAYS = 730
_DATE_TITLE = re.compile(r"date|datum|termin", re.IGNORECASE)
# "Due week" heads the numbers of weeks in the year, and not so many weeks after time 0.
_ORDINALS = ("w", "week", "day", "tag", "woche")


class Lenient(Log):
    """For a first reading, which only finds out what the next one needs to know."""

    def add(self, fault: Fault) -> None:
        """The next reading reports it."""


class PlantBuilder(Builder):
    """`plant` may be a draft. If its start_time could not be read, dates get no faults."""

    def __init__(
        self, log: Log, numbers: Numbers, plant: Problem, *, start_is_faulty: bool = False
    ) -> None:
        zone = zone_named(plant.time_zone)
        super().__init__(log, numbers, zone or UTC)
        start = plant.start_time
        self.start = start if start and start.year in YEARS else None
        self._clock_is_faulty = start_is_faulty or zone is None or start is not self.start
        self.remarks = Remarks()
        measures = Measures(
            mass=plant.measures.mass or Measures.mass,
            energy=plant.measures.energy or Measures.energy,
        )
        self.figures = Figures(log, numbers, measures, self.remarks)
        self.written_start: Value | None = None
        self.in_hours: set[str] = set()  # the paths of the points in time that are no dates
        self._size = ProblemValues(log)
        self._names = {noun: Names(names) for noun, names in declared_names(plant).items()}

    def in_full(self, node: Node, field: Field) -> Node:
        if field.kind is Goal:
            return _goal_in_full(node)
        if field.kind is str and field.is_list and isinstance(node, Value):
            return Items(node.place, [node])
        if field.name == "labels" and isinstance(node, Entries):  # an empty one is absent
            return Entries(node.place, [each for each in node.entries if not is_empty(each.node)])
        return node

    def scalar(self, value: Value, owner: type, field: Field, path: str) -> Any:
        if field.name == "labels":
            return read_label(value)
        if field.kind is datetime:
            self.written_start = value
        read = super().scalar(value, owner, field, path)
        if owner is Measures:
            return _MEASURES.get(read.lower(), read)
        if field.name == "time_zone" and zone_named(read) is None:
            zones = Names(zoneinfo.available_timezones())
            return zones.meant_by(read, self.remarks, path, value.place)
        if field.kind is str:
            return self._meant(read, owner, field, path, value.place)
        return read

    def count(self, size: int, field: Field, path: str) -> None:
        self._size.count(size, field, path)

    def map_key(self, entry: Entry, owner: type, field: Field, path: str) -> str:
        return self._meant(tidy(entry.key), owner, field, path, entry.place)

    def number(self, value: Value, owner: type, field: Field, path: str) -> float:
        notation = quantity(owner, field.name).notation
        if notation in (Notation.INSTANT, Notation.HORIZON) and is_date(value):
            self.figures.header_measure(value, Dimension.TIME, path)  # it might name a time zone
            return self._hours_until(value)
        number = self.figures.read(value, dimension(owner, field.name), path)
        if notation is Notation.INSTANT:
            self.in_hours.add(path)
            if could_be_time_of_day(value):
                self.doubt_time_of_day(value, number)
            elif value.dialect and not value.shown and not str(value.content)[-1].isalpha():
                self._doubt_bare_number(value, number)
        return number

    def expects_date(self, value: Value) -> bool:
        """Whether a spreadsheet's number for a date is refused here, and not only doubted."""
        return value.heading is not None and _DATE_TITLE.search(value.heading.title) is not None

    def doubt_time_of_day(self, value: Value, hours: float) -> None:
        """From a start at midnight, 14:00 is the same as a time of day and as elapsed time."""
        if self.start and not self._clock_is_faulty:
            start = self.start.astimezone(self.zone)
            if start.time() != time():
                raise Unreadable(
                    f"{quoted(str(value.content))} is ambiguous: it may be a time of day or the "
                    f"time since start_time; write '{start.date()} {value.content}' "
                    f"or '{hours:g} h'"
                )

    def _meant(self, name: str, owner: type, field: Field, path: str, place: str) -> str:
        noun = REFERENCES.get(owner, {}).get(field.name)
        return self._names[noun].meant_by(name, self.remarks, path, place) if noun else name

    def _doubt_bare_number(self, value: Value, hours: float) -> None:
        heading = value.heading
        if heading and heading.measure.lower() in _ORDINALS:
            raise Unreadable(
                f"{quoted(str(value.content))} is ambiguous under {quoted(heading.title)}: it may "
                "count from time 0, or by the calendar; write a date"
            )
        # A date cell that has lost its format shows the days since the end of 1899.
        if self.start and abs(hours - (self.start - _DAY_ZERO).days) < min(_NEAR_DAYS, hours):
            day = (_DAY_ZERO + timedelta(days=hours)).date()
            if self.expects_date(value):
                raise Unreadable(f"{hours:g} is no date; if it is a spreadsheet's, write {day}")
            message = f"{hours:g} is read as hours; if it is a spreadsheet's date, write {day}"
            self.log.warn("", message, value.place)

    def _hours_until(self, value: Value) -> float:
        when = read_instant(value, self.zone)
        if self._clock_is_faulty:
            raise Consequence
        if self.start is None:
            self._clock_is_faulty = True  # once is enough
            raise Unreadable("a date needs the problem's start_time; give that, or write hours")
        return (when - self.start.astimezone(UTC)) / timedelta(hours=1)


def _goal_in_full(node: Node) -> Node:
    """`goal: min_makespan` and `goal: {min_makespan:}` both choose that goal."""
    if isinstance(node, Value) and isinstance(node.content, str):
        return Entries(node.place, [Entry(node.content, node.place, Entries(node.place))])
    if isinstance(node, Entries) and len(node.entries) == 1 and is_empty(node.entries[0].node):
        only = node.entries[0]
        return Entries(node.place, [only._replace(node=Entries(only.place))])
    return node
