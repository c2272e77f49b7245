"""Which of some batches follows which, as a circuit."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise, permutations
from typing import NamedTuple

from batchloom.model.algebra import ONE, Expr
from batchloom.model.intervals import IntervalModel

_FIRST, _LAST = 0, 1


class Visit(NamedTuple):
    """Something that has its turn at `time` if `on` is 1, and leaves `gap` until the next."""

    on: Expr
    time: Expr
    gap: float
    ordered: bool


class Succession(NamedTuple):
    """Where `on` is 1, one visit comes right after another. None is the begin or the end."""

    earlier: int | None
    later: int | None
    on: Expr


Allowed = Callable[[int | None, int | None], bool]


def successions(
    model: IntervalModel, visits: Sequence[Visit], allowed: Allowed
) -> list[Succession]:
    """Literals for the successions that times and `allowed` leave possible. It ties no times."""
    return _Circuit(model, visits, allowed).build()


class _Circuit:
    """Visits that are sure and keep their order cut the round into gaps, for the others to fill."""

    def __init__(self, model: IntervalModel, visits: Sequence[Visit], allowed: Allowed) -> None:
        self.model, self.visits, self.allowed = model, visits, allowed
        order = sorted(range(len(visits)), key=lambda n: model.guess(visits[n].time))
        self.kept = [n for n in order if visits[n].ordered and not visits[n].on.terms]
        made = (n for n in order if model.guess(visits[n].on) > 1 / 2)
        self.guessed = set(pairwise([None, *made, None]))
        self.spans = [(model.least(visit.time), model.most(visit.time)) for visit in visits]
        self.ranks = {n: rank for rank, n in enumerate(order) if visits[n].ordered}
        self.nodes = {n: 2 + place for place, n in enumerate(sorted(set(order) - set(self.kept)))}
        self.arcs = [(node, node, 1 - visits[n].on) for n, node in self.nodes.items()]
        self.found: list[Succession] = []

    def build(self) -> list[Succession]:
        self.arcs.append((_LAST, _FIRST, ONE))
        gaps = [(*ends, self._between(*ends)) for ends in pairwise([None, *self.kept, None])]
        self._fill(gaps)
        together = (pair for _, _, inside in gaps for pair in permutations(inside, 2))
        for earlier, later in dict.fromkeys(together):
            if self._fits(earlier, later):
                self._offer(earlier, later, self.nodes[earlier], self.nodes[later])
        if not any(inside for _, _, inside in gaps):
            self.arcs.append((_FIRST, _LAST, ONE))
        if self.nodes:
            self.model.circuit(self.arcs)
        return self.found

    def _fill(self, gaps: list[tuple[int | None, int | None, list[int]]]) -> None:
        """The arcs across each gap, into it and out of it."""
        final = max((place for place, gap in enumerate(gaps) if gap[2]), default=-1)
        node = _FIRST
        for place, (before, after, inside) in enumerate(gaps):
            if not inside:
                # Visits that nothing can come between are one node.
                self.model.contradicted |= not self.allowed(before, after)
                self.found.append(Succession(before, after, ONE))
                continue
            following = _LAST if place == final else max(node, len(self.nodes) + 1) + 1
            self._offer(before, after, node, following)
            for n in inside:
                self._offer(before, n, node, self.nodes[n])
                self._offer(n, after, self.nodes[n], following)
            node = following

    def _between(self, before: int | None, after: int | None) -> list[int]:
        return [n for n in self.nodes if self._fits(before, n) and self._fits(n, after)]

    def _fits(self, earlier: int | None, later: int | None) -> bool:
        if earlier is None or later is None:
            return True
        ranks, spans = self.ranks, self.spans
        in_order = earlier not in ranks or later not in ranks or ranks[earlier] < ranks[later]
        return in_order and spans[earlier][0] + self.visits[earlier].gap <= spans[later][1]

    def _offer(self, earlier: int | None, later: int | None, tail: int, head: int) -> None:
        if self.allowed(earlier, later):
            on = self.model.choice((earlier, later) in self.guessed)
            self.found.append(Succession(earlier, later, on))
            self.arcs.append((tail, head, on))
