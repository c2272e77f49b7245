"""Weekly periods as people type them, such as `Mon-Fri 06:00-18:00`."""

from __future__ import annotations

import re
from functools import lru_cache

DAY, WEEK = 24, 168

_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_SETS = {"daily": range(7), "weekdays": range(5), "weekends": range(5, 7), "weekend": range(5, 7)}
_CLOCK = r"\d{1,2}(?:[:.]?\d\d)?(?::00)? ?(?:am|pm|h)?"
_TIMES = rf"{_CLOCK}-{_CLOCK}"
_ON_DAYS = re.compile(rf"(?P<days>[a-z][a-z ,-]*?)?[ ,:]*(?P<times>{_TIMES}(?:, ?{_TIMES})*)?")
_ACROSS_DAYS = re.compile(rf"([a-z]+) ?({_CLOCK})-([a-z]+) ?({_CLOCK})")
_LONGEST = 200  # characters


class PeriodError(ValueError):
    """Why a period cannot be read."""


@lru_cache(maxsize=1024)
def read_period(text: str) -> tuple[tuple[float, float], ...]:
    """The start and the end of each of its parts, in hours from Monday 00:00.

    An end may lie in the next week.
    """
    plain = _plain(text) if len(text) <= _LONGEST else ""
    if across := _ACROSS_DAYS.fullmatch(plain):
        start, end = (_day(across[n]) * DAY + _hour(across[n + 1]) for n in (1, 3))
        return ((start, end if end > start else end + WEEK),)
    if not plain or not (found := _ON_DAYS.fullmatch(plain)):
        raise PeriodError("it needs days, a range of times, or both")
    hours = [_range(each) for each in (found["times"] or "0-24").split(",")]
    days = _days(found["days"] or "daily")
    return tuple((day * DAY + start, day * DAY + end) for day in days for start, end in hours)


def _plain(text: str) -> str:
    """In lower case, with one kind of dash and one way to join a list."""
    text = " ".join(text.lower().split()).replace("every day", "daily")
    text = re.sub(r"(?<=[a-z])\.", "", text)
    text = re.sub(r" ?[-\u2010-\u2015\u2212] ?| (?:to|until|till|through) ", "-", text)
    return re.sub(r" ?[,;/&+] ?| and ", ",", text)


def _days(text: str) -> list[int]:
    days: list[int] = []
    for part in filter(None, re.split("[ ,]", text)):
        first, dash, last = part.partition("-")
        if part in _SETS:
            days += _SETS[part]
        else:
            count = (_day(last) - _day(first)) % len(_NAMES) if dash else 0
            days += [(_day(first) + later) % len(_NAMES) for later in range(count + 1)]
    return sorted(set(days))


def _day(word: str) -> int:
    for number, name in enumerate(_NAMES):
        if len(word) > 1 and f"{name}s".startswith(word):
            return number
    raise PeriodError(
        f"{word!r} is no day of the week" if word else "a range lacks one of its ends"
    )


def _range(text: str) -> tuple[float, float]:
    """An end that is no later than the start lies on the next day."""
    first, last = (each.strip() for each in text.split("-"))
    if last.endswith("m") and not first.endswith("m") and 0 < _hour(first) < 13:
        raise PeriodError(f"say whether {first} is am or pm")
    start, end = _hour(first), _hour(last)
    if start == DAY:
        raise PeriodError("a period cannot start at 24:00; start it at 00:00 of the next day")
    return start, end if end > start else end + DAY


def _hour(text: str) -> float:
    found = re.fullmatch(r"(\d{1,2}?)(?:[:.]?(\d\d))?(?::00)? ?(am|pm|h)?", text)
    assert found is not None
    hour, minute, half = int(found[1]), int(found[2] or 0), found[3] in ("am", "pm")
    if minute > 59 or hour + minute / 60 > DAY or (half and not 1 <= hour <= 12):
        raise PeriodError(f"{text!r} is no time of day")
    return (hour % 12 + 12 * (found[3] == "pm") if half else hour) + minute / 60
