"""The clock on which a schedule is replayed: straight, or wrapped round a cycle."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from operator import itemgetter
from typing import TypeVar

from batchloom.plant.tolerances import TIME

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Timeline:
    """The span [0, length], whose ends are the same instant if it wraps."""

    length: float
    wraps: bool

    def clock(self, time: float) -> float:
        """What the clock shows at a time. The end of a cycle is its instant 0."""
        if not self.wraps:
            return time
        time %= self.length
        return time - self.length if time >= self.length - TIME else time

    def together(self, one: float, other: float) -> bool:
        """Whether two times are the same instant."""
        return abs(self.clock(one - other)) <= TIME

    def instants(self, events: Iterable[tuple[float, T]]) -> list[tuple[float, list[T]]]:
        """Events in clock order, gathered by instant. The first instant is always 0."""
        if self.wraps:
            events = ((self.clock(time), event) for time, event in events)
        gathered: list[T] = []
        instants = [(0.0, gathered)]
        latest = 0.0
        for time, event in sorted(events, key=itemgetter(0)):
            if time > latest:
                if time > latest + TIME:
                    gathered = []
                    instants.append((time, gathered))
                latest = time
            gathered.append(event)
        return instants

    def pieces(self, start: float, end: float) -> list[tuple[float, float]]:
        """A span as it lies on the clock: in two pieces if it runs over a cycle's end."""
        if not self.wraps:
            return [(start, end)] if end > start else []
        begin = start % self.length
        finish = begin + min(end - start, self.length)
        pieces = (begin, min(finish, self.length)), (0.0, finish - self.length)
        return [piece for piece in pieces if piece[1] > piece[0]]

    def overloads(
        self, spans: Iterable[tuple[float, float, float, T]], limit: float
    ) -> Iterator[tuple[float, float, T]]:
        """Where (start, end, amount, user) spans add up to too much: (time, sum, last user)."""
        steps = []
        for start, end, amount, user in spans:
            for begin, finish in self.pieces(start, end - TIME):
                steps += [(begin, amount, user), (finish, -amount, user)]
        steps.sort(key=itemgetter(0, 1))
        total = 0.0
        for time, amount, user in steps:
            total += amount
            if amount > 0 and total > limit:
                yield time, total, user
