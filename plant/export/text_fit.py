"""How much room text takes in a cell. A spreadsheet does not work that out on opening a file."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from functools import lru_cache

_NARROW = frozenset(" .,:;'!|()[]-/ijlftrI")
_BROAD = frozenset("mwMW@%&")


@lru_cache(maxsize=2**14)
def width_of(text: str) -> float:
    """In widths of a digit. It errs on the wide side, as fonts differ."""
    return sum(map(_letter_width, text))


def wrapped(text: str, width: float) -> list[str]:
    """The lines of a text without line breaks. Joined, they are the text again."""
    if width_of(text) <= width:
        return [text]
    lines, used = [""], 0.0
    for word in text.split(" "):
        if used and used + width_of(word) > width:
            lines.append("")
            used = 0.0
        for piece in word if width_of(word) > width else [word]:
            if used and used + width_of(piece) > width:
                lines.append("")
                used = 0.0
            lines[-1] += piece
            used += width_of(piece)
        lines[-1] += " "
        used += width_of(" ")
    lines[-1] = lines[-1][:-1]
    return lines


def shared_out(total: float, least: Sequence[float], wanted: Sequence[float]) -> list[float]:
    """Widths that add up to the total. Each has its least, and the rest goes by what they lack."""
    spare = max(0.0, total - sum(least))
    lacks = [max(0.0, want - has) for has, want in zip(least, wanted, strict=True)]
    if sum(lacks) <= spare:
        return [
            has + lack + (spare - sum(lacks)) / len(least)
            for has, lack in zip(least, lacks, strict=True)
        ]
    return [has + spare * lack / sum(lacks) for has, lack in zip(least, lacks, strict=True)]


def _letter_width(letter: str) -> float:
    if letter in _NARROW:
        return 0.65
    if unicodedata.east_asian_width(letter) in "WF":
        return 2.1
    if letter in _BROAD:
        return 1.75
    return 1.3 if letter.isupper() or not letter.isascii() else 1.0
