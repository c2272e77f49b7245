"""Names, yes or no, and numbers, as people write them."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from datetime import date, datetime, time, timedelta

from batchloom.plant.files.tree import Unreadable, Value, tidy
from batchloom.plant.validation.wording import quoted

_YES = ("true", "yes", "y", "on", "1", "x", "wahr", "ja", "vrai", "oui", "verdadero", "sí", "si")
_NO = ("false", "no", "n", "off", "0", "falsch", "nein", "faux", "non", "falso")

LONGEST_NUMBER = 100
_TYPOGRAPHY = str.maketrans("−–－．’\u202f\u2009０１２３４５６７８９", "---.'  0123456789")
_SIMPLE = re.compile(r"[-+]?(?=[.,]?\d)\d*(?P<mark>[.,])?\d*(?:[eE][-+]?\d+)?", re.ASCII)
_DOUBTFUL = re.compile(r"[-+]?[1-9]\d{0,2}(?P<mark>[.,])\d{3}", re.ASCII)
_GROUPED = re.compile(
    r"[-+]?[1-9]\d{0,2}(?P<gap>[ '_.,])\d{3}(?:(?P=gap)\d{3})*(?:(?!(?P=gap))(?P<mark>[.,])\d+)?",
    re.ASCII,
)
_NOT_FINITE = re.compile(r"[-+]?\.?(?:nan|inf|infinity)", re.IGNORECASE)


def read_text(value: Value) -> str:
    match value.content:
        case Unreadable() as cause:
            raise cause
        case str(text):
            return tidy(text)
        case bool(flag):
            raise Unreadable(f"must be text, not {str(flag).lower()}; {_as_text(value)}")
        case int(number) | float(number):
            return repr(number).removesuffix(".0")
    raise Unreadable(f"must be text, not a date or time; {_as_text(value)}")


def read_label(value: Value) -> str:
    """Text, also where a spreadsheet or JSON has made a date or a truth value of it."""
    match value.content:
        case bool(flag):
            return str(flag).lower()
        case datetime() as when:
            return str(when).removesuffix(":00").removesuffix(" 00:00")
        case time() | timedelta() as clock:
            return str(clock).removesuffix(":00")
        case date() as day:
            return str(day)
    return read_text(value)


def read_flag(value: Value) -> bool:
    if isinstance(value.content, bool):
        return value.content
    word = read_text(value) if isinstance(value.content, str | int | float | Unreadable) else ""
    if word.casefold() not in _YES + _NO:
        raise Unreadable(f"must be true or false (or yes or no), not {quoted(str(value.content))}")
    return word.casefold() in _YES


def number_text(value: Value) -> str:
    """A text that should hold a number, with typographic signs and spaces made plain."""
    text = read_text(value).translate(_TYPOGRAPHY)
    if len(text) > LONGEST_NUMBER:
        raise Unreadable(f"must be a number, not {quoted(text)}")
    return text


class Numbers:
    """Reads numbers, and learns from them which decimal mark a file uses.

    `1,234` can be read only once other numbers have shown that, so a file is read twice.
    """

    def __init__(self) -> None:
        self._marks: dict[str, set[str]] = defaultdict(set)

    def read(self, value: Value) -> float:
        match value.content:
            case bool(flag):
                raise Unreadable(f"must be a number, not {str(flag).lower()}")
            case int(number) | float(number):
                return float(str(number))  # an endless integer becomes infinity
            case date() | time() | timedelta():
                raise Unreadable(
                    f"must be a number, but the cell holds a date or time ({value.content}); "
                    "format the cell as a number and type it again"
                )
        return self.parse(number_text(value), value.dialect)

    def parse(self, text: str, dialect: str) -> float:
        marks = self._marks[dialect]
        if doubtful := _DOUBTFUL.fullmatch(text):
            self._require_decimal_mark(text, doubtful["mark"], dialect)
        elif simple := _SIMPLE.fullmatch(text):
            marks.update(simple["mark"] or "")
        elif grouped := _GROUPED.fullmatch(text):
            marks.update(grouped["mark"] or {",": ".", ".": ","}.get(grouped["gap"], ""))
            text = text.replace(grouped["gap"], "")
        elif _NOT_FINITE.fullmatch(text):
            return math.nan if "nan" in text.lower() else math.inf
        else:
            raise Unreadable(f"must be a number, not {quoted(text)}{_cure(text)}")
        return float(text.replace(",", "."))

    def _require_decimal_mark(self, text: str, mark: str, dialect: str) -> None:
        marks = self._marks[dialect]
        if mark == "." and not dialect:  # YAML and JSON define it so
            marks.add(mark)
            return
        usual_here = mark == "." and dialect != ";" and not marks
        if marks != {mark} and not usual_here:
            raise Unreadable(
                f"{quoted(text)} is ambiguous: {quoted(mark)} may separate thousands or decimals; "
                f"write {text.replace(mark, '')} or {text}0"
            )


def _as_text(value: Value) -> str:
    return "format the cell as text and type it again" if value.dialect else "put it in quotes"


def _cure(text: str) -> str:
    if text.casefold() in ("-", "n/a", "na", "none", "null", "unlimited"):
        return "; leave it empty where there is no value"
    return ""
