"""Which of some batches follows which, as a circuit."""

from __future__ import annotations

from collections import defaultdict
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
    order = sorted(range(len(visits)), key=lambda n: model.guess(visits[n].time))
    kept = [n for n in order if visits[n].ordered and not visits[n].on.terms]
    guessed = set(pairwise([None, *(n for n in order if model.guess(visits[n].on) > 1 / 2), None]))
    spans = [(model.least(visit.time), model.most(visit.time)) for visit in visits]
    ranks = {n: rank for rank, n in enumerate(order) if visits[n].ordered}

    def fits(earlier: int | None, later: int | None) -> bool:
        if earlier is None or later is None:
            return True
        in_order = earlier not in ranks or later not in ranks or ranks[earlier] < ranks[later]
        return in_order and spans[earlier][0] + visits[earlier].gap <= spans[later][1]

    others = sorted(set(order) - set(kept))
    nodes = {n: 2 + place for place, n in enumerate(others)}
    arcs = [(nodes[n], nodes[n], 1 - visits[n].on) for n in others] + [(_LAST, _FIRST, ONE)]
    found, together, node = [], defaultdict(bool), _FIRST
    gaps = [
        (before, after, [n for n in others if fits(before, n) and fits(n, after)])
        for before, after in pairwise([None, *kept, None])
    ]
    final = max((place for place, gap in enumerate(gaps) if gap[2]), default=-1)

    def offer(earlier: int | None, later: int | None, tail: int, head: int) -> None:
        if allowed(earlier, later):
            found.append(Succession(earlier, later, model.choice((earlier, later) in guessed)))
            arcs.append((tail, head, found[-1].on))

    for place, (before, after, inside) in enumerate(gaps):
        if not inside:
            # Visits that nothing can come between are one node.
            model.contradicted |= not allowed(before, after)
            found.append(Succession(before, after, ONE))
            continue
        following = _LAST if place == final else max(node, len(others) + 1) + 1
        offer(before, after, node, following)
        for n in inside:
            offer(before, n, node, nodes[n])
            offer(n, after, nodes[n], following)
        for pair in permutations(inside, 2):
            together[pair] = True
        node = following
    for earlier, later in together:
        if fits(earlier, later):
            offer(earlier, later, nodes[earlier], nodes[later])
    if final < 0:
        arcs.append((_FIRST, _LAST, ONE))
    if others:
        model.circuit(arcs)
    return found
