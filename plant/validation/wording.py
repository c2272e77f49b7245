"""The pieces of a fault's message."""

from __future__ import annotations

import difflib
from collections.abc import Collection, Mapping, Sequence

_LONGEST_QUOTE = 60
_MOST_LISTED = 8
_MOST_NAMED = 5
_MOST_CAUSES = 3


def quoted(text: str) -> str:
    """A user's text in quotes, cut short and with control characters escaped."""
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "…")


def closest(word: str, known: Collection[str]) -> str | None:
    """The known word that was most likely meant."""
    by_lower = {candidate.casefold(): candidate for candidate in known}
    matches = difflib.get_close_matches(word[:200].casefold(), by_lower, n=1, cutoff=0.65)
    return by_lower[matches[0]] if matches else None


def suggestion(word: str, known: Collection[str]) -> str:
    """The end of a message about an unknown word: what was meant, or what there is."""
    if (meant := closest(word, known)) is not None:
        return f"; did you mean {quoted(meant)}?"
    if 0 < len(known) <= _MOST_LISTED:
        return "; choose from " + ", ".join(map(quoted, known))
    return ""


def named(names: Sequence[str]) -> str:
    """The first few of some names, and how many more there are."""
    *first, last = distinct = list(dict.fromkeys(names))
    if len(distinct) > _MOST_NAMED:
        first, last = first[:_MOST_NAMED], f"{len(distinct) - _MOST_NAMED:,} more"
    return f"{', '.join(first)}{' and ' * bool(first)}{last}"


def with_causes(causes: Mapping[str, str]) -> str:
    """Every name, and the first few with their causes."""
    parts = (f"{n} ({c})" if p < _MOST_CAUSES else n for p, (n, c) in enumerate(causes.items()))
    return ", ".join(parts)


def child(path: str, name: str) -> str:
    """The path of a field or a map's key."""
    return f"{path}.{name}" if path else name
