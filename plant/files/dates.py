"""Dates and times as people write them, and the instants that they mean."""

from __future__ import annotations

import re
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo

from batchloom.plant.files.scalars import number_text
from batchloom.plant.files.tree import Unreadable, Value
from batchloom.plant.validation.wording import quoted

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_TIME = (
    r"(?:(?:t|,? +)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<part>\d+))?)?"
    r" *(?P<half>[ap]m)? *(?P<offset>z|utc|[-+]\d\d(?::?[0-5]\d)?)?)?"
)
_DATES = [
    re.compile(pattern + _TIME, re.ASCII | re.IGNORECASE)
    for pattern in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<year>2\d{3})(?P<month>[01]\d)(?P<day>[0-3]\d)",  # too many hours to be hours
        r"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?(?P<year>\d{4}|\d\d)",
        r"(?P<first>\d\d?)[-/](?P<other>\d\d?)[-/](?P<year>\d{4}|\d\d)",
        r"(?P<day>\d\d?)\.?[- ](?P<month>[a-z]{3,9})\.?[- ](?P<year>\d{4}|\d\d)",
        r"(?P<month>[a-z]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4})",
    )
]
_EXAMPLE = "2027-03-04 06:00"


def is_date(value: Value) -> bool:
    if isinstance(value.content, str) or (type(value.content) is int and value.content < 10**8):
        return any(pattern.fullmatch(number_text(value)) for pattern in _DATES)
    return isinstance(value.content, date) and value.content.year > 1900


def read_instant(value: Value, zone: tzinfo) -> datetime:
    """The instant in UTC. A date and time without an offset is local to the zone."""
    try:
        when = _written(value)
        return when.astimezone(UTC) if when.tzinfo else _localised(when, zone)
    except Unreadable:
        raise
    except (ValueError, OverflowError) as error:
        raise Unreadable(f"{quoted(str(value.content))} is not a valid date: {error}") from None


def written_offset(value: Value) -> tzinfo | None:
    """The offset from UTC with which a readable date is written."""
    return _written(value).tzinfo


def _written(value: Value) -> datetime:
    if isinstance(value.content, datetime):
        return value.content
    if isinstance(value.content, date):
        return datetime.combine(value.content, time())
    text = number_text(value) if isinstance(value.content, str | Unreadable) else str(value.content)
    match = next(filter(None, (pattern.fullmatch(text) for pattern in _DATES)), None)
    if match is None:
        raise Unreadable(f"must be a date and time such as {_EXAMPLE}, not {quoted(text)}")
    return datetime.combine(_day(match.groupdict(), text), _time_of_day(match.groupdict()))


def _day(parts: dict[str, str], text: str) -> date:
    if len(parts["year"]) < 4:
        raise Unreadable(f"{quoted(text)} is ambiguous: write the year in full, as in {_EXAMPLE}")
    year = int(parts["year"])
    if "month" in parts:
        return date(year, _month(parts["month"]), int(parts["day"]))
    first, other = int(parts["first"]), int(parts["other"])
    if first != other and max(first, other) <= 12:
        raise Unreadable(
            f"{quoted(text)} is ambiguous: the day or the month may come first; "
            f"write {date(year, other, first)} or {date(year, first, other)}"
        )
    return date(year, min(first, other), max(first, other))


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    for number, name in enumerate(_MONTHS, 1):
        if name.startswith(text.lower()):
            return number
    raise ValueError(f"there is no month {quoted(text)}; write it like {_EXAMPLE}")


def _time_of_day(parts: dict[str, str]) -> time:
    hour, minute, second = (int(parts[name] or 0) for name in ("hour", "minute", "second"))
    if half := parts["half"]:
        if not 1 <= hour <= 12:
            raise ValueError(f"with {half}, the hour must be from 1 to 12")
        hour = hour % 12 + (12 if half.lower() == "pm" else 0)
    microsecond = int((parts["part"] or "")[:6].ljust(6, "0"))
    return time(hour, minute, second, microsecond, _offset(parts["offset"]))


def _offset(text: str | None) -> tzinfo | None:
    if text is None:
        return None
    if text[0] not in "+-":
        return UTC
    length = timedelta(hours=int(text[1:3]), minutes=int(text[3:].lstrip(":") or 0))
    return timezone(-length if text[0] == "-" else length)


def _localised(local: datetime, zone: tzinfo) -> datetime:
    early, late = (local.replace(tzinfo=zone, fold=fold) for fold in (0, 1))
    if early.utcoffset() == late.utcoffset():
        return early.astimezone(UTC)
    shown = local.isoformat(" ", "minutes")
    if early.astimezone(UTC) > late.astimezone(UTC):
        raise Unreadable(f"{shown} does not exist in {zone}: the clocks go forward over it")
    raise Unreadable(
        f"{shown} is ambiguous in {zone}: the clocks go back, so it comes twice; "
        f"write {early.isoformat(' ', 'minutes')} or {late.isoformat(' ', 'minutes')}"
    )
