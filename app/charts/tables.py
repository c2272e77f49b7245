"""A table, as the terminal summary and the page share it."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Table:
    """Rows of text. The first `text_columns` are aligned left, the others right."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1

    def without_empty(self, optional: Collection[str]) -> Table:
        """The table without those of the `optional` columns that no row fills."""
        kept = [
            place
            for place, header in enumerate(self.headers)
            if header not in optional or any(row[place] for row in self.rows)
        ]
        headers, *rows = ([row[place] for place in kept] for row in (self.headers, *self.rows))
        return Table(self.title, headers, rows, sum(place < self.text_columns for place in kept))


def filled(*tables: Table) -> list[Table]:
    """The tables that have rows."""
    return [table for table in tables if table.rows]


def by_time(rows: Iterable[tuple[float, list[str]]]) -> list[list[str]]:
    """Rows in the order of the times that come with them."""
    return [row for _, row in sorted(rows, key=lambda timed: round(timed[0], 5))]
