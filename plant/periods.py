"""Weekly periods as people type them, such as `Mon-Fri 06:00-18:00`."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from enum import Enum, auto
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

DAY, WEEK = 24, 168

Span = tuple[float, float]

_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_SETS = {"daily": range(7), "weekday": range(5), "weekend": range(5, 7)}
_NOON = DAY // 2

# Each pattern is replaced in turn, which leaves one spelling for each thing.
_SPELLINGS = {
    r"[\r\n]+": ";",
    r"[\s()]+": " ",
    r"(?<=[a-z])\.": "",
    r"\b(?:every ?day|each day|all week|always|24 ?[/x] ?7)\b": "daily",
    r"\b(?:from|on|every) ": "",
    r"\bweds\b": "wed",
    r"\b(?:12 )?(?:noon|midday)\b": "12pm",
    r"\b(?:12 )?midnight\b": "12am",
    r" ?[-\u2010-\u2015\u2212~]+ ?| (?:to|until|till|through|thru) ": "-",
    r"\ball[ -]day\b|(?<![-\d])24 ?h(?:rs|ours)?\b(?!-)": "00-24",
    r"[,/&+]| and |(?<=[a-z]) ?:": ",",
}
_CLOCK = r"\d{1,2}(?:[:.h]?\d\d)?(?::00)?(?: ?(?:am|pm|hrs|h))?(?![a-z\d:.])"
_ITEM = re.compile(
    rf"(?P<first_day>[a-z]++)[ ,]*(?P<since>{_CLOCK})-(?P<last_day>[a-z]++)[ ,]*(?P<until>{_CLOCK})"
    rf"|(?P<start>{_CLOCK})-(?P<end>{_CLOCK})"
    r"|(?P<days>[a-z]++(?:-[a-z]++)?)(?![^ ,;\d])"
    r"|(?P<stray>[^ ,;]+)",
    re.ASCII,
)
_CLOCK_PARTS = re.compile(r"(\d{1,2})(?:[:.h]?(\d\d))?(?::00)? ?(?:(am|pm)|hrs|h)?")
# Times that a 12-hour clock could show, and those of them that are not written like 06:00 or 10:00.
_EITHER_HALF = re.compile(r"(?:1[0-2]|[1-9])(?:[:.]?\d\d)?")
_SHORT = re.compile(r"1[0-2]|[1-9](?:[:.]?\d\d)?")


class PeriodError(ValueError):
    """Why a period cannot be read."""


class _Kind(Enum):
    DAYS = auto()  # Mon-Fri
    TIMES = auto()  # 06:00-18:00
    ACROSS_DAYS = auto()  # Sun 22:00-Fri 22:00


class _Item(NamedTuple):
    """Its spans are in hours from Monday 00:00 or, for times, from the start of a day."""

    kind: _Kind
    spans: list[Span]


@lru_cache(maxsize=1024)
def read_period(text: str) -> tuple[Span, ...]:
    """The start and the end of each of its parts, in hours from Monday 00:00.

    An end may lie in the next week.
    """
    runs = [
        _Item(kind, [span for item in items for span in item.spans])
        for kind, items in groupby(_items(text), lambda item: item.kind)
    ]
    if not runs:
        raise PeriodError("it needs days, a range of times, or both")
    if [run.kind for run in runs] == [_Kind.TIMES]:
        runs.append(_Item(_Kind.DAYS, _days("daily")))
    if runs[0].kind is _Kind.TIMES:  # as in `6-18 Mon-Fri`
        runs.reverse()
    return tuple(sorted(set(_parts(runs))))


def has_days(text: str) -> bool:
    """Whether a readable period names its days."""
    return any(item.kind is not _Kind.TIMES for item in _items(text))


def has_times(text: str) -> bool:
    """Whether a readable period names its times."""
    return any(item.kind is not _Kind.DAYS for item in _items(text))


def _parts(runs: list[_Item]) -> Iterator[Span]:
    """Times hold on the days that stand before them. Days without times are whole."""
    days: list[Span] = []
    for kind, spans in runs:
        if kind is _Kind.TIMES and not days:
            raise PeriodError("some of its times have no days")
        if kind is _Kind.TIMES:
            yield from ((day + start, day + end) for day, _ in days for start, end in spans)
        elif kind is _Kind.ACROSS_DAYS:
            yield from (*days, *spans)
        days = sorted(set(spans)) if kind is _Kind.DAYS else []
    yield from days


def _items(text: str) -> Iterator[_Item]:
    plain = unicodedata.normalize("NFKC", text).lower().strip()
    for pattern, spelling in _SPELLINGS.items():
        plain = re.sub(pattern, spelling, plain)
    if re.match(r"[0-7]-[0-7] \d", plain):
        raise PeriodError("name the days in words")
    if re.search(r"(?:^|;)[^\d;]*[a-z] ?; ?[a-z].*\d", plain):
        raise PeriodError("give the days before ';' their own times, or join days with commas")
    for found in _ITEM.finditer(plain.removesuffix(".")):
        if found["stray"]:
            raise PeriodError(f"{found['stray'][:40]!r} is neither days nor a range of times")
        if found["days"]:
            yield _Item(_Kind.DAYS, _days(found["days"]))
        elif found["start"]:
            yield _Item(_Kind.TIMES, [_times(found["start"], found["end"])])
        else:
            yield _Item(_Kind.ACROSS_DAYS, [_across_days(found)])


def _days(text: str) -> list[Span]:
    numbers = _SETS.get(text.removesuffix("s"))
    if numbers is None:
        first, last = _day(text.partition("-")[0]), _day(text.rpartition("-")[2])
        numbers = range(first, first + (last - first) % len(_NAMES) + 1)
    return [(number * DAY % WEEK, number * DAY % WEEK + DAY) for number in numbers]


def _day(word: str) -> int:
    for number, name in enumerate(_NAMES):
        if len(word) > 1 and f"{name}s".startswith(word):
            return number
    raise PeriodError(f"{word[:40]!r} is no day of the week")


def _across_days(found: re.Match[str]) -> Span:
    _require_one_clock(found["since"], found["until"])
    start = (_day(found["first_day"]) * DAY + _hour(found["since"])) % WEEK
    end = _day(found["last_day"]) * DAY + _hour(found["until"])
    return start, end if end > start else end + WEEK


def _times(first: str, last: str) -> Span:
    """An end that is no later than the start lies on the next day."""
    _require_one_clock(first, last)
    start, end = _hour(first), _hour(last)
    if start == DAY:
        raise PeriodError("a period cannot start at 24:00; start it at 00:00 of the next day")
    # `9-5` is an office day to one reader, and 20 hours to another.
    if end <= start and _EITHER_HALF.fullmatch(first) and _SHORT.fullmatch(last):
        raise PeriodError(
            f"{last!r} may be in the afternoon or on the next morning; "
            "write both times with am or pm, or as 06:00 and 18:00 are written"
        )
    return start, end if end > start else end + DAY


def _require_one_clock(first: str, last: str) -> None:
    for one, other in ((first, last), (last, first)):
        if one.endswith("m") and _EITHER_HALF.fullmatch(other):
            raise PeriodError(f"say whether {other!r} is am or pm")


def _hour(text: str) -> float:
    found = _CLOCK_PARTS.fullmatch(text)
    assert found is not None
    hour, minute, half = int(found[1]), int(found[2] or 0), found[3]
    if minute > 59 or hour + minute / 60 > DAY or (half and not 1 <= hour <= _NOON):
        raise PeriodError(f"{text!r} is no time of day")
    return (hour % _NOON + _NOON * (half == "pm") if half else hour) + minute / 60
