"""Points in time as local dates that read back as the same hours."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta, tzinfo
from itertools import pairwise

from batchloom.plant.files.dates import read_instant
from batchloom.plant.files.tree import Unreadable, Value

_MOST_ROUNDING = 1e-9  # h
_HOUR = timedelta(hours=1)
_STEPS = (10**6, 10**3, 1)  # µs: a second, a millisecond, and the finest that a date holds


class DateText(str):
    """A date and time such as `2027-03-04 16:00`, which a writer can tell from a name."""

    __slots__ = ()


def date_text(when: datetime, zone: tzinfo) -> DateText:
    """An instant on the local clock, with its offset only where the clock alone leaves a doubt."""
    local, universal = when.astimezone(zone), when.astimezone(UTC)
    for text in map(_shortest, (local.replace(tzinfo=None), local)):
        try:
            if read_instant(Value(text, ""), zone) == universal:
                return text
        except Unreadable:
            continue
    return _shortest(universal)  # old offsets have seconds, which cannot be read


def dates_of(times: Iterable[float], start: datetime, zone: tzinfo) -> dict[float, DateText]:
    """The date of each time that has one. Rounding takes none onto or past time 0 or another."""
    ordered, start = sorted({0.0, *times}), start.astimezone(UTC)
    close = (pair for pair in pairwise(ordered) if pair[1] - pair[0] <= 2 * _MOST_ROUNDING)
    crowded = {0.0, *(hours for pair in close for hours in pair)}
    dates = {}
    for hours in ordered:
        allowed = 0.0 if hours in crowded else _MOST_ROUNDING
        for when in _roundings(start + hours * _HOUR):
            if abs((when - start) / _HOUR - hours) <= allowed:
                dates[hours] = date_text(when, zone)
                break
    return dates


def _roundings(when: datetime) -> Iterator[datetime]:
    whole = when.replace(microsecond=0)
    for step in _STEPS:
        yield whole + timedelta(microseconds=round(when.microsecond / step) * step)


def _shortest(when: datetime) -> DateText:
    if when.microsecond:
        detail = "microseconds" if when.microsecond % 1000 else "milliseconds"
    else:
        detail = "seconds" if when.second else "minutes"
    return DateText(when.isoformat(" ", detail))
