"""The order in which units are served at one instant, so that none swap their contents."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping

from batchloom.model.plant import CompiledPlant
from batchloom.model.states import stock_changes
from batchloom.model.structure import Structure, instants
from batchloom.model.tolerances import ESTIMATE_NOISE, SAME_TIME
from batchloom.model.tuning import SOLVERS

_Amounts = dict[str, float]


class Turns:
    """A unit that is both emptied and refilled at an instant has a turn from 1 on.

    Units that are only filled go before those, and units that are only emptied after them.
    """

    def __init__(self, plant: CompiledPlant, structure: Structure) -> None:
        self._units = [plant.recipes[run.recipe].unit for run in structure.runs]
        self._turns: dict[str, list[tuple[float, int]]] = defaultdict(list)
        changes = stock_changes(plant, structure)
        moves = [(name, change) for name in plant.stocks for change in changes[name]]
        room = {name: stock.capacity - stock.initial for name, stock in plant.stocks.items()}
        noise = {
            name: ESTIMATE_NOISE * max((abs(change.amount) for change in changes[name]), default=0)
            for name in plant.stocks
        }
        for group in instants([change.time for _, change in moves]):
            now = [
                (n, c.amount, None if c.run is None else self._units[c.run])
                for n, c in (moves[p] for p in group)
            ]
            for turn, unit in enumerate(_serving_order(now, room, noise), 1):
                self._turns[unit].append((moves[group[0]][1].time, turn))
            for name, amount, _ in now:
                room[name] -= amount

    def of_draw(self, place: int, time: float) -> int:
        """The turn in which a run draws at a time."""
        turns = self._turns[self._units[place]]
        return next((turn for at, turn in turns if abs(at - time) <= 2 * SAME_TIME), 0)

    def of_delivery(self, place: int, time: float) -> float:
        """The turn in which a run delivers at a time."""
        return self.of_draw(place, time) or math.inf


def _serving_order(
    moves: list[tuple[str, float, str | None]], room: _Amounts, noise: _Amounts
) -> list[str]:
    givers = {unit for _, amount, unit in moves if amount > 0}
    takers = {unit for _, amount, unit in moves if amount < 0}
    nets = {unit: defaultdict[str, float](float) for unit in givers & takers if unit is not None}
    free = {name: room[name] + noise[name] for name, _, _ in moves}
    for name, amount, unit in moves:
        if unit in nets:
            nets[unit][name] += amount
        elif amount < 0:
            free[name] -= amount
    return _longest_order(dict(sorted(nets.items())), free)


def _longest_order(nets: Mapping[str, _Amounts], room: _Amounts) -> list[str]:
    """As many units as can be served one after another, and then the rest."""
    stack: list[tuple[list[str], _Amounts]] = [([], room)]
    best, seen = list[str](), set[frozenset[str]]()
    while stack and len(best) < len(nets) and len(seen) < SOLVERS.serving_orders:
        order, left = stack.pop()
        best = max(best, order, key=len)
        for unit in (unit for unit in nets if unit not in order):
            fits = all(net <= left[name] for name, net in nets[unit].items())
            if fits and (served := frozenset([*order, unit])) not in seen:
                seen.add(served)
                after = {name: left[name] - net for name, net in nets[unit].items()}
                stack.append(([*order, unit], left | after))
    return best + [unit for unit in nets if unit not in best]
