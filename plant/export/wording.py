"""Amounts and times as a printed sheet gives them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from datetime import datetime

from batchloom.plant.clock import to_datetime
from batchloom.plant.problem import Problem

_DIGITS = 4
_MOST_NAMES = 40
_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def rounded(value: float) -> float:
    """To four digits, but never coarser than a whole number."""
    return round(value, _decimals(value)) + 0.0


def number(value: float) -> str:
    """A `rounded` value. It has no thousands separator, which some would read as a decimal one."""
    text = f"{rounded(value):.{_decimals(value)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def some_names(names: Sequence[str]) -> str:
    """The names, or the first of very many."""
    rest = len(names) - _MOST_NAMES
    return ", ".join(names[:_MOST_NAMES]) + (f" and {rest} more" if rest > 0 else "")


class Wording:
    """Words for one problem's measures and clock. Times are to the minute."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    def mass(self, value: float) -> str:
        """With its measure."""
        return f"{number(value)} {self._problem.measures.mass}"

    def energy(self, value: float) -> str:
        """With its measure."""
        return f"{number(value)} {self._problem.measures.energy}"

    def time_header(self, header: str) -> str:
        """The header of a column of `time_cell`s."""
        return header if self._problem.start_time else f"{header} (h)"

    def time_cell(self, hours: float | None) -> datetime | float | str | None:
        """A local date, or else hours. In an hour that the clocks repeat, it is text."""
        if hours is None:
            return None
        if self._problem.start_time is None:
            return round(hours, 2) + 0.0
        when = self._local(hours)
        return self.time(hours) if _is_ambiguous(when) else when

    def time(self, hours: float, *, year: bool = False) -> str:
        """A time for a sentence."""
        if self._problem.start_time is None:
            return f"{round(hours, 2) + 0.0:.10g} h"
        when = self._local(hours)
        day = f"{_DAYS[when.weekday()]} {when.day} {_MONTHS[when.month - 1]}"
        day += f" {when.year}" if year else ""
        return f"{day} {when:%H:%M %Z}" if _is_ambiguous(when) else f"{day} {when:%H:%M}"

    def period(self, length: float) -> str:
        """The whole of a schedule."""
        problem = self._problem
        text = f"{self.time(0, year=True)} to {self.time(length, year=True)}"
        text += f" ({problem.time_zone or 'UTC'})" if problem.start_time else ""
        return f"{text}, one cycle that repeats" if problem.goal.cycle else text

    def _local(self, hours: float) -> datetime:
        return to_datetime(self._problem, round(hours * 60) / 60)


def _decimals(value: float) -> int:
    return min(9, max(0, _DIGITS - 1 - math.floor(math.log10(abs(value))))) if value else 0


def _is_ambiguous(when: datetime) -> bool:
    return when.utcoffset() != when.replace(fold=1 - when.fold).utcoffset()
