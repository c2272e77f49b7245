"""Which batch feeds which, first in first out, and where a draft's stocks do not add up."""

from __future__ import annotations

from collections import defaultdict, deque
from dataclasses import dataclass, field
from typing import NamedTuple

from batchloom.model.plant import CompiledPlant
from batchloom.model.recipes import SAME_TIME
from batchloom.model.structure import Structure, instants, lap_of, lowest_level

_CRUMB = 1e-6
"""The share of a material's largest movement that is only noise."""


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


class _Move(NamedTuple):
    time: float
    change: float
    run: int | None = None
    lap: float = 0.0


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
    moves = _moves(plant, structure)
    for name, stock in plant.stocks.items():
        own = moves[name]
        crumb = _CRUMB * max((abs(move.change) for move in own), default=0.0)
        level = lowest_level([move[:2] for move in own]) if plant.cyclic else stock.initial
        queue = deque([_Move(0.0, level)] if level > 0 else [])
        if plant.cyclic:  # a first repeat shows whose output the start stock is
            _follow(plant, name, own, queue, crumb, Pegging())
            queue = deque(give._replace(lap=give.lap + structure.length) for give in queue)
        level = _follow(plant, name, own, queue, crumb, pegging)
        for give in (give for give in queue if give.change > crumb and not plant.cyclic):
            pegging.left.append(Peg(name, give.run, None, give.change, structure.length))
        pegging.final[name] = level
        if not plant.cyclic and not stock.least - crumb <= level <= stock.most + crumb:
            target = stock.least if level < stock.least else stock.most
            pegging.imbalances.append(Imbalance(structure.length, name, target - level))
    pegging.imbalances.sort()
    return pegging


def _moves(plant: CompiledPlant, structure: Structure) -> dict[str, list[_Move]]:
    moves: dict[str, list[_Move]] = defaultdict(list)
    for place, run in enumerate(structure.runs):
        for name, share in plant.recipes[run.recipe].inputs.items():
            moves[name].append(_Move(run.start, -share * run.size, place))
        for name, time, amount in run.deliveries:
            lap = lap_of(time, structure.length) * structure.length if plant.cyclic else 0.0
            moves[name].append(_Move(time - lap, amount, place, lap))
    for receipt in plant.problem.receipts:
        if receipt.time <= structure.length + SAME_TIME:
            moves[receipt.material].append(_Move(receipt.time, receipt.amount))
    for place, order, _ in plant.due_orders:
        moves[order.material].append(_Move(structure.shipments[place], -order.amount))
    return moves


def _follow(
    plant: CompiledPlant,
    name: str,
    moves: list[_Move],
    queue: deque[_Move],
    crumb: float,
    into: Pegging,
) -> float:
    stock = plant.stocks[name]
    level = sum(give.change for give in queue)
    for group in instants([move.time for move in moves]):
        now = [moves[place] for place in group]
        queue += [move for move in now if move.change > 0]
        for take in (move for move in now if move.change < 0):
            for give in _draw(queue, -take.change):
                if give.change > crumb:
                    drawn = take.time + give.lap
                    into.pegs.append(Peg(name, give.run, take.run, give.change, drawn))
        level += sum(move.change for move in now)
        kept = min(max(level, 0.0), stock.capacity)
        if abs(kept - level) > crumb:
            into.imbalances.append(Imbalance(now[0].time, name, kept - level))
        _draw(queue, level - kept)
        level = kept
    return level


def _draw(queue: deque[_Move], amount: float) -> list[_Move]:
    """Take an amount from the front of a queue, as far as it reaches."""
    parts = []
    while queue and amount > 0:
        give = queue.popleft()
        parts.append(give._replace(change=min(give.change, amount)))
        if give.change > amount:
            queue.appendleft(give._replace(change=give.change - amount))
        amount -= give.change
    return parts
