"""Numbers with the measure that their text, their cell's format or their header gives them."""

from __future__ import annotations

import math
import re
from contextlib import suppress
from datetime import time, timedelta

from batchloom.plant.files.conversion import Target, completed
from batchloom.plant.files.durations import could_be_time_of_day, read_duration
from batchloom.plant.files.measures import Measure, measure_named, same_currency
from batchloom.plant.files.remarks import Remarks
from batchloom.plant.files.scalars import Numbers, number_text
from batchloom.plant.files.tree import Consequence, Shown, Unreadable, Value
from batchloom.plant.findings import Fault
from batchloom.plant.problem import KG_PER_MASS, KJ_PER_ENERGY, Measures
from batchloom.plant.validation.dimensions import Dimension
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.wording import quoted

_WITH_MEASURE = re.compile(
    r"(?P<sign>[-+]?)(?P<before>[^-+\d.,]*)"
    r"(?P<number>[-+]?[.,]?\d(?:[\d.,' _]*\d)?(?:[eE][-+]?\d+)?)"
    r" *(?P<after>(?:[^-+\d.,: ].*)?)"
)
_TIMES = (Dimension.TIME, Dimension.TIME_PER_MASS)


class Figures:
    """Reads the numbers of one file, in the problem's measures."""

    def __init__(self, log: Log, numbers: Numbers, measures: Measures, remarks: Remarks) -> None:
        self._log = log
        self._numbers = numbers
        self._remarks = remarks
        self._measures = measures
        self._targets = {each: Target(each, measures) for each in Dimension}
        self._faulty_headers: set[str] = set()
        self._currency: tuple[str, str] | None = None  # the first, and its place
        self.resource_measures: dict[str, Measure] = {}  # by path

    def read(self, value: Value, dimension: Dimension, path: str) -> float:
        number, words = self._written(value, dimension)
        target = self._targets[dimension]
        if not words and not (value.heading and value.heading.measure):
            if value.shown and number:
                raise Unreadable(
                    f"holds {value.content}, but its format shows {number:g} and no measure; "
                    "format the cell as a plain number"
                )
            return number
        if self._measures.mass not in KG_PER_MASS or self._measures.energy not in KJ_PER_ENERGY:
            raise Consequence
        if value.shown and not number and dimension is not Dimension.TEMPERATURE:
            return 0.0  # in whatever measure
        own = self._own_measure(value, words, target)
        says_all = own.above and not (target.measure and target.measure.below)
        header = Measure() if says_all else self.header_measure(value, dimension, path)
        measure = completed(own, header)
        self._require_one_currency(measure, value)
        if dimension is Dimension.RESOURCE and measure.above:
            self.resource_measures[path] = measure
        result = target.converted(number, measure)
        if isinstance(value.shown, Shown):
            self._remark_on_format(value, value.shown, result, target, path)
        return result

    def header_measure(self, value: Value, dimension: Dimension, path: str) -> Measure:
        """A header that does not fit is one fault, and not one for each cell under it."""
        if value.heading is None or not value.heading.measure:
            return Measure()
        try:
            return self._targets[dimension].understood(value.heading.measure)
        except Unreadable as cause:
            if value.heading.place not in self._faulty_headers:
                self._faulty_headers.add(value.heading.place)
                message = f"in {quoted(value.heading.title)}, {cause}"
                self._log.fault(path, message, value.heading.place)
            raise Consequence from None

    def _written(self, value: Value, dimension: Dimension) -> tuple[float, str]:
        """The number that a person sees, and the measure beside it."""
        if isinstance(value.shown, Unreadable):
            raise value.shown
        if value.shown and isinstance(value.content, int | float):
            if dimension is Dimension.RESOURCE and _is_plain_percentage(value.shown, value.content):
                return value.content, "1"
            return value.shown.number, value.shown.measure
        text = number_text(value) if isinstance(value.content, str) else ""
        if (ratio := re.fullmatch(r"(\d+) ?/ ?(0*[1-9]\d*)", text)) and _is_fraction(dimension):
            return int(ratio[1]) / int(ratio[2]), "fraction"
        parts = _WITH_MEASURE.fullmatch(text)
        before, after = (parts["before"].strip(), parts["after"]) if parts else ("", "")
        is_bare = not (before or after) if parts else not (":" in text or _is_clock(value))
        if dimension in _TIMES and not re.search(r"/|\bper\b", after):
            return self._duration(value), "" if is_bare else "h"
        if not parts or is_bare or (before and not _is_money(before)):
            return self._numbers.read(value), ""
        number = self._numbers.parse(parts["sign"] + parts["number"], value.dialect)
        return number, f"{before} {after}".strip()

    def _duration(self, value: Value) -> float:
        header = measure_named(value.heading.measure) if value.heading else None
        hours = read_duration(value, self._numbers)
        is_short = header and header.above and header.above.kind == "time" and header.above.size < 1
        if is_short and could_be_time_of_day(value):
            raise Unreadable(
                f"{quoted(str(value.content))} is ambiguous under this header: it may be hours "
                "and minutes, or minutes and seconds; write it like '90 min'"
            )
        return hours

    def _own_measure(self, value: Value, words: str, target: Target) -> Measure:
        try:
            return target.understood(words) if words else Measure()
        except Unreadable as cause:
            if isinstance(value.shown, Shown):
                raise Unreadable(f"its format shows {quoted(value.shown.text)}; {cause}") from None
            raise Unreadable(f"in {quoted(str(value.content))}, {cause}") from None

    def _require_one_currency(self, measure: Measure, value: Value) -> None:
        if not (measure.above and measure.above.kind == "money" and measure.above.name):
            return
        name, place = self._currency = self._currency or (measure.above.name, value.place)
        if not same_currency(name, measure.above.name):
            raise Unreadable(
                f"is in {measure.above.name}, but {place} is in {name}; "
                "currencies are not converted, so give all money in one"
            )

    def _remark_on_format(
        self, value: Value, shown: Shown, result: float, target: Target, path: str
    ) -> None:
        """A format is easily overlooked, so say where it has changed the value."""
        read = f"{result:.12g} {target.words}"
        if isinstance(value.content, int | float):
            readings = [float(value.content)]
            if value.heading and value.heading.measure:
                with suppress(Unreadable):
                    header = target.understood(value.heading.measure)
                    readings.append(target.converted(value.content, header))
            if any(math.isclose(result, each, rel_tol=1e-12) for each in readings):
                return
            message = f"shows {quoted(shown.text)}, so it is read as {read}, not {value.content:g}"
        else:
            message = f"shows {quoted(shown.text)} but holds {read}, which is what is read"
        sheet, _, cell = value.place.rpartition(", cell ")
        warning = Fault(path=path, message=message, place=value.place)
        self._remarks.add((sheet, shown.measure, target.dimension), warning, cell)


def _is_clock(value: Value) -> bool:
    return isinstance(value.content, time | timedelta)


def _is_fraction(dimension: Dimension) -> bool:
    return dimension in (Dimension.FRACTION, Dimension.FRACTION_PER_TIME)


def _is_plain_percentage(shown: Shown, held: float) -> bool:
    return shown.measure == "%" and math.isclose(shown.number, 100 * held)


def _is_money(words: str) -> bool:
    measure = measure_named(words)
    return measure is not None and measure.has("money")
