"""Warnings that would come for cell after cell, gathered into one of each kind."""

from __future__ import annotations

from collections.abc import Collection, Hashable

from batchloom.plant.findings import Fault
from batchloom.plant.validation.log import Log


class Remarks:
    def __init__(self) -> None:
        self._kinds: dict[Hashable, tuple[Fault, dict[str, None]]] = {}

    def add(self, kind: Hashable, warning: Fault, in_short: str) -> None:
        """The first of a kind is given in full, and the others in short."""
        self._kinds.setdefault(kind, (warning, {}))[1][in_short] = None

    def report(self, log: Log) -> None:
        for first, shorts in self._kinds.values():
            others = list(shorts)[1:]
            likewise = f"; likewise {listed(others)}" if others else ""
            log.warn(first.path, first.message + likewise, first.place)
        self._kinds.clear()


def listed(words: Collection[str], most: int = 8) -> str:
    """Such as "a, b and c", or "a, b and 5 more"."""
    shown = list(words)[:most]
    if len(words) > most:
        shown.append(f"{len(words) - most:,} more")
    *others, last = shown
    return f"{', '.join(others)} and {last}" if others else last
