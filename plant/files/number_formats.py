"""What a cell's number format makes a person see: a date, a time, a measure or a scale."""

from __future__ import annotations

import operator
import re
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.datetime import from_excel

from batchloom.plant.files.tree import Shown, Unreadable
from batchloom.plant.validation.wording import quoted

_TOKEN = re.compile(
    r"""(?P<text>"[^"]*"?|\\.|\[\$[^\]]*\])
    |(?P<elapsed>\[(?:h+|m+|s+)\])
    |\[(?P<condition>[<>=]{1,2}\ *-?\d+\.?\d*)\]
    |(?P<padding>[_*].|\[[^\]]*\])
    |(?P<clock>am/pm|a/p|s+\.0+|y+|m+|d+|h+|s+)
    |(?P<digits>general|@|\.?[0\#?][0\#?.,]*(?:e[-+][0\#]+|/[\d\#?]+)?)
    |(?P<other>.)""",
    re.IGNORECASE | re.VERBOSE | re.DOTALL,
)
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
# Text around a number that says nothing about its size.
_ORNAMENT = re.compile(
    r"\b(?:ca|approx|about)\b\.?|,(?=[-–])|[-+−–±~≈≤≥<>()▲▼\u200e\u200f]", re.IGNORECASE
)
# These show the computer's own currency, whatever sign openpyxl has for them.
_LOCAL_CURRENCY = {BUILTIN_FORMATS[number]: '0 "¤"' for number in (5, 6, 7, 8, 42, 44)}
# A smaller number is no date of a plan in either date system, and a larger one is no duration.
_FIRST_DATE = 10_000
_DAY_IN_MS = 86_400_000


class _Section(NamedTuple):
    """One of a format's parts between semicolons."""

    condition: str
    clock: str  # its codes of date and time, in lower case
    has_digits: bool
    power: int  # of ten, by which the shown number differs from the one that is held
    text: str
    is_broken_up: bool  # as by 00":"00


def interpreted(
    number: float, code: str, epoch: datetime
) -> tuple[object, Shown | Unreadable | None]:
    """What a cell holds, and what its format adds for whoever takes it as a number."""
    section = _section_for(number, _LOCAL_CURRENCY.get(code, code))
    if section.clock:
        return _date_or_time(number, section.clock, epoch)
    if section.is_broken_up:
        message = f"holds {number:g}, which its format {quoted(code)} shows as something else"
        return number, Unreadable(f"{message}; format the cell as a number")
    text = section.text
    if not section.has_digits:  # such as "-" for 0, or [=1]"1 day"
        spelled = re.fullmatch(rf"{re.escape(f'{abs(number):g}')} ?(\D+)", text)
        text = spelled[1] if spelled else ""
    if not text and not section.power:
        return number, None
    shown = float(Decimal(repr(number)).scaleb(section.power))
    return number, Shown(shown, text, f"{shown:g} {text}".strip())


def _date_or_time(
    days: float, clock: str, epoch: datetime
) -> tuple[object, Shown | Unreadable | None]:
    has_date = "y" in clock or "mmm" in clock or "ddd" in clock
    has_date |= "m" in re.sub(r"h+\]?m+|m+\]?s+|\[m+|am/pm", "", clock)  # a month, not minutes
    try:
        if abs(days) >= _FIRST_DATE and "[" not in clock:
            return from_excel(days, epoch), None
        length = timedelta(milliseconds=round(days * _DAY_IN_MS))
    except (OverflowError, ValueError):
        return Unreadable(f"is formatted as a date or time, but holds {days:g}"), None
    if has_date:
        message = f"holds the number {days:g}, but shows it as a date of long ago"
        return days, Unreadable(f"{message}; format the cell as a number, or type the date")
    if "[" in clock or "d" in clock or "h" not in clock or days < 0:
        return length, None
    on_the_clock = (datetime.min + length).time()
    if not length.days:
        return on_the_clock, None
    return length, Shown(length / timedelta(hours=1), "h", f"{on_the_clock:%H:%M}")


def _section_for(number: float, code: str) -> _Section:
    sections = _sections(code)[:3]
    usual = (">=0",) if len(sections) == 2 else (">0", "<0")
    for section, default in zip(sections[:-1], usual, strict=False):
        if _holds(section.condition or default, number):
            return section
    return sections[-1]


def _holds(condition: str, number: float) -> bool:
    limit = condition.lstrip("<>=")
    compare = _COMPARISONS.get(condition.removesuffix(limit))
    return compare is not None and compare(number, float(limit))


@lru_cache(maxsize=256)
def _sections(code: str) -> list[_Section]:
    parts: list[list[tuple[str, str]]] = [[]]
    for match in _TOKEN.finditer(code):
        if match[0] == ";":
            parts.append([])
        elif match.lastgroup:
            parts[-1].append((match.lastgroup, match[match.lastgroup]))
    if len(parts) > 1 and ("digits", "@") in parts[-1]:  # that one is for text
        parts.pop()
    return [_section(tokens) for tokens in parts]


def _section(tokens: list[tuple[str, str]]) -> _Section:
    condition = next((token for kind, token in tokens if kind == "condition"), "")
    digits = [at for at, (kind, token) in enumerate(tokens) if kind == "digits" and token != "@"]
    clock = "".join(token for kind, token in tokens if kind in ("clock", "elapsed")).lower()
    if clock and (not digits or "[" in clock):
        return _Section(condition, clock, False, 0, "", False)
    texts = [_text(kind, token) for kind, token in tokens]
    power = 2 * tokens.count(("other", "%"))
    between = ""
    if digits:
        first, last = digits[0], digits[-1]
        # Each comma after the last digit, or before the decimal point, divides by 1000.
        power -= 3 * sum(map(len, re.findall(r",+(?=\.|$)", tokens[last][1])))
        between = "".join(texts[first:last]).strip(" '’\xa0\u202f")
        texts[first:last] = []
    text = " ".join(_ORNAMENT.sub(" ", "".join(texts)).split())
    return _Section(condition, "", bool(digits), power, text, bool(between))


def _text(kind: str, token: str) -> str:
    if kind == "text" and token.startswith("[$"):  # a currency, and after a dash the language
        return token[2:-1].partition("-")[0]
    if kind == "text":
        return token[1:] if token[0] == "\\" else token.strip('"')
    return {"digits": " ", "other": token, "clock": token}.get(kind, "")
