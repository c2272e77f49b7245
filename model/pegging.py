"""Which batch feeds which, first in first out, and where a draft's stocks do not add up."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from batchloom.model.plant import CompiledPlant
from batchloom.model.states import StockChange, least_start, stock_changes
from batchloom.model.structure import Structure, instants
from batchloom.model.tolerances import SAME_AMOUNT, SAME_TIME


class Peg(NamedTuple):
    """An amount that goes from one run to another, and when it is drawn on the giver's clock.

    Without a giver it comes from stock or a receipt, and without a taker it is shipped.
    """

    material: str
    giver: int | None
    taker: int | None
    amount: float
    drawn: float


class Imbalance(NamedTuple):
    """An amount that is lacking at a time or, where it is negative, has no room."""

    time: float
    material: str
    lacking: float


@dataclass
class Pegging:
    """`left` is what nothing draws, and `final` each material's stock at the end."""

    pegs: list[Peg] = field(default_factory=list)
    left: list[Peg] = field(default_factory=list)
    imbalances: list[Imbalance] = field(default_factory=list)
    final: dict[str, float] = field(default_factory=dict)


def peg(plant: CompiledPlant, structure: Structure) -> Pegging:
    """Follow every stock through a structure. Its imbalances come in time order."""
    pegging = Pegging()
    changes = stock_changes(plant, structure)
    for name, stock in plant.stocks.items():
        own = changes[name]
        noise = SAME_AMOUNT * max((abs(change.amount) for change in own), default=0.0)
        level = least_start(own) if plant.cyclic else stock.initial
        queue = deque([StockChange(0.0, level)] if level > 0 else [])
        if plant.cyclic:  # a first repeat shows whose output the start stock is
            _follow(plant, name, own, queue, noise, Pegging())
            queue = deque(give._replace(lap=give.lap + structure.length) for give in queue)
        level = _follow(plant, name, own, queue, noise, pegging)
        level -= _expire(name, queue, structure.length - stock.max_wait, noise, pegging)
        for give in (give for give in queue if give.amount > noise and not plant.cyclic):
            pegging.left.append(Peg(name, give.run, None, give.amount, structure.length))
        pegging.final[name] = level
        least, most = plant.final_limits(name, structure.missed)
        if not plant.cyclic and not least - noise <= level <= most + noise:
            target = least if level < least else most
            pegging.imbalances.append(Imbalance(structure.length, name, target - level))
    pegging.imbalances.sort()
    return pegging


def _follow(
    plant: CompiledPlant,
    name: str,
    changes: list[StockChange],
    queue: deque[StockChange],
    noise: float,
    into: Pegging,
) -> float:
    stock = plant.stocks[name]
    level = sum(give.amount for give in queue)
    for group in instants([change.time for change in changes]):
        now = [changes[place] for place in group]
        queue += [change for change in now if change.amount > 0]
        level -= _expire(name, queue, now[0].time - stock.max_wait, noise, into)
        for take in (change for change in now if change.amount < 0):
            if stock.feeds:
                _sort(queue, partial(_meant_for_another, take))
            for give in _draw(queue, -take.amount):
                if give.amount > noise:
                    drawn = take.time + give.lap
                    into.pegs.append(Peg(name, give.run, take.run, give.amount, drawn))
        level += sum(change.amount for change in now)
        kept = min(max(level, 0.0), stock.capacity)
        if abs(kept - level) > noise:
            into.imbalances.append(Imbalance(now[0].time, name, kept - level))
        _draw(queue, level - kept)
        level = kept
    return level


def _expire(
    name: str, queue: deque[StockChange], since: float, noise: float, into: Pegging
) -> float:
    """Put the oldest first, and take out what was ready before a time. Returns how much that is.

    It counts as having had no room when it came.
    """
    if since == -math.inf:
        return 0.0
    _sort(queue, lambda give: give.ready)
    expired = []
    while queue and queue[0].ready < since - SAME_TIME:
        expired.append(queue.popleft())
    into.imbalances += [Imbalance(g.time, name, -g.amount) for g in expired if g.amount > noise]
    return sum(give.amount for give in expired)


def _meant_for_another(take: StockChange, give: StockChange) -> bool:
    return give.taker != take.run


def _sort(queue: deque[StockChange], key: Callable[[StockChange], float]) -> None:
    ordered = sorted(queue, key=key)
    queue.clear()
    queue += ordered


def _draw(queue: deque[StockChange], amount: float) -> list[StockChange]:
    """Take an amount from the front of a queue, as far as it reaches."""
    parts = []
    while queue and amount > 0:
        give = queue.popleft()
        parts.append(give._replace(amount=min(give.amount, amount)))
        if give.amount > amount:
            queue.appendleft(give._replace(amount=give.amount - amount))
        amount -= give.amount
    return parts
