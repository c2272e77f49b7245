"""Which batch of a new plan is which of an old one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from heapq import heapify, heappop, heappush

from batchloom.plant.result import Batch, OrderOutcome
from batchloom.plant.succession.earlier import has_moved

Pair = tuple[Batch, Batch]


def paired(
    old: Sequence[Batch],
    new: Sequence[Batch],
    old_orders: Iterable[OrderOutcome],
    new_orders: Iterable[OrderOutcome],
) -> list[Pair]:
    """Batches of the same task: first those for the same order, and then the nearest in time.

    Either way, one that has not moved goes first. Both plans are on one clock.
    """
    pairing = _Pairing(old, new)
    served = {each.order: each.batches for each in old_orders}
    groups = [(served[each.order], each.batches) for each in new_orders if each.order in served]
    everything = [([each.id for each in old], [each.id for each in new])]
    for scope in (groups, everything):
        for match in (_unmoved, _nearest):
            for before, after in scope:
                for olds, news in pairing.by_task(before, after):
                    pairing.add(match(olds, news))
    return pairing.pairs


class _Pairing:
    def __init__(self, old: Sequence[Batch], new: Sequence[Batch]) -> None:
        self.pairs: list[Pair] = []
        self._open = [{batch.id: batch for batch in side} for side in (old, new)]

    def by_task(self, *sides: Iterable[str]) -> Iterator[list[list[Batch]]]:
        """For each task, those of the named batches that have no pair yet, in order of start."""
        found: dict[str, list[list[Batch]]] = defaultdict(lambda: [[], []])
        for side, (names, unpaired) in enumerate(zip(sides, self._open, strict=True)):
            for batch in filter(None, map(unpaired.get, names)):
                found[batch.task][side].append(batch)
        for both in found.values():
            yield [sorted(each, key=lambda batch: (batch.start, batch.unit)) for each in both]

    def add(self, pairs: Iterable[Pair]) -> None:
        for old, new in pairs:
            del self._open[0][old.id], self._open[1][new.id]
            self.pairs.append((old, new))


def _unmoved(old: list[Batch], new: list[Batch]) -> list[Pair]:
    units = {batch.unit for batch in old}
    pairs = (
        pair
        for unit in sorted(units)
        for pair in _nearest(*([b for b in side if b.unit == unit] for side in (old, new)))
    )
    return [pair for pair in pairs if not has_moved(*pair)]


def _nearest(old: list[Batch], new: list[Batch]) -> list[Pair]:
    """The nearest two make a pair, and then the nearest of the rest."""
    line = sorted(
        [(batch.start, side, batch) for side, own in enumerate((old, new)) for batch in own],
        key=lambda entry: entry[:2],
    )
    before, after = list(range(-1, len(line))), list(range(1, len(line) + 2))

    def gap(left: int, right: int) -> list[tuple[float, int, int]]:
        if left < 0 or right >= len(line) or line[left][1] == line[right][1]:
            return []
        return [(line[right][0] - line[left][0], left, right)]

    gaps = [each for place in range(len(line)) for each in gap(place, place + 1)]
    heapify(gaps)
    gone: set[int] = set()
    pairs = []
    while gaps:
        _, left, right = heappop(gaps)
        if gone.isdisjoint((left, right)):
            gone.update((left, right))
            first, second = line[left][2], line[right][2]
            pairs.append((second, first) if line[left][1] else (first, second))
            left, right = before[left], after[right]
            after[left], before[right] = right, left
            for each in gap(left, right):
                heappush(gaps, each)
    return pairs
