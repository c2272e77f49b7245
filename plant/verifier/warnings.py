"""What to know before running a schedule, with one line for each kind."""

from __future__ import annotations

from collections.abc import Iterator

from batchloom.plant.validation.grouping import one_line


class Warnings:
    """Iterating gives the lines."""

    def __init__(self) -> None:
        self._kinds: dict[str, tuple[str, list[str]]] = {}

    def add(self, alone: str, many: str, name: str) -> None:
        """`alone` is the line if no other has the same `many`, which otherwise follows a count."""
        self._kinds.setdefault(many, (alone, []))[1].append(name)

    def __iter__(self) -> Iterator[str]:
        for many, (alone, names) in self._kinds.items():
            yield f"{one_line(many, names)}." if names[1:] else alone
