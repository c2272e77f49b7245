"""Lengths of time as people write them: 1.5, `90 min`, `1 h 30 min`, `1:30`, `PT1H30M`."""

from __future__ import annotations

import math
import re
from datetime import datetime, time, timedelta
from fractions import Fraction

from batchloom.plant.files.scalars import Numbers, number_text
from batchloom.plant.files.tree import Unreadable, Value
from batchloom.plant.validation.wording import quoted

SECONDS = {
    **dict.fromkeys(("w", "wk", "week", "weeks", "woche", "wochen"), 604_800),
    **dict.fromkeys(("d", "day", "days", "tag", "tage"), 86_400),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "std", "stunde", "stunden"), 3600),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes", "minuten"), 60),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1),
}
_PART = re.compile(r"([\d.,]++) *+([a-z]++)\.?,? *+", re.ASCII)
_PARTS = re.compile(f"(?:{_PART.pattern})+", re.ASCII)
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?h)?", re.ASCII)
_ISO = re.compile(r"p((?:[\d.,]+[wd])*)(?:t((?:[\d.,]+[hms])+))?", re.ASCII)
_HOUR = timedelta(hours=1)


def read_duration(value: Value, numbers: Numbers) -> float:
    """Hours."""
    match value.content:
        case timedelta() as length:
            return length / _HOUR
        case time() as clock:
            return (datetime.combine(datetime.min, clock) - datetime.min) / _HOUR
        case str():
            return _parse(number_text(value), value.dialect, numbers)
    return numbers.read(value)


def could_be_time_of_day(value: Value) -> bool:
    if isinstance(value.content, str):
        return re.fullmatch(r"([01]?\d|2[0-3]):\d\d(:\d\d)?", number_text(value)) is not None
    return isinstance(value.content, time)


def _parse(text: str, dialect: str, numbers: Numbers) -> float:
    sign = -1 if text.startswith("-") else 1
    words = text.lower().removeprefix("+" if sign > 0 else "-")
    if clock := _CLOCK.fullmatch(words):
        seconds = int(clock[1]) * 3600 + int(clock[2]) * 60 + Fraction(clock[3] or 0)
        return float(sign * seconds / 3600)
    if iso := _ISO.fullmatch(words):
        words = iso[1] + (iso[2] or "")
    elif re.fullmatch(r"\d+ ?h ?[0-5]\d", words):
        words += "min"
    parts = _PART.findall(words) if _PARTS.fullmatch(words) else []
    if parts and all(unit in SECONDS for _, unit in parts):
        # Exact arithmetic, so that "0.1 h" is the very number that 0.1 is.
        amounts = (Fraction(repr(numbers.parse(amount, dialect))) for amount, _ in parts)
        exact = sum(x * SECONDS[unit] for x, (_, unit) in zip(amounts, parts, strict=True))
        return float(sign * exact / 3600)
    if re.fullmatch(r"[-+\d.,' _]+(e[-+]?\d+)?", words):
        return numbers.parse(text, dialect)
    if words.lstrip(".") in ("nan", "inf", "infinity"):
        return math.nan if "nan" in words else math.inf
    raise Unreadable(
        f"must be a number of hours, or written like '90 min' or '1:30', not {quoted(text)}"
    )
