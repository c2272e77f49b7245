"""Faults of Batchloom's own in a solve, and the warnings that tell of them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from enum import Enum

_BEGINNING = "part of the search failed"


class FaultKind(Enum):
    """What went wrong. None of them makes a returned schedule invalid."""

    CRASH = "a trial crashed"
    LIBRARY_ERROR = "a solver library gave an error"
    REFUSED_PLAN = "the verifier refused a plan"
    BEATEN_BOUND = "a schedule beat a bound, which was dropped"


def fault_warning(kind: FaultKind, detail: str, count: int) -> str:
    """The warning for all faults of a kind, with the first one's detail."""
    return f"{_BEGINNING}: {kind.value}{f' ({count} times)' * (count > 1)}: {detail}"


def fault_warnings(warnings: Iterable[str]) -> list[str]:
    """Those of a result's warnings that tell of a fault."""
    return [words for words in warnings if words.startswith(_BEGINNING)]


def fault_counts(warnings: Iterable[str]) -> Counter[FaultKind]:
    """How many faults of each kind a result's warnings tell of."""
    counts = Counter[FaultKind]()
    for words in fault_warnings(warnings):
        for kind in FaultKind:
            if found := re.match(rf"{_BEGINNING}: {kind.value}(?: \((\d+) times\))?:", words):
                counts[kind] += int(found[1] or 1)
    return counts
