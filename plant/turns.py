"""With `no_swaps`: the order in which to serve units that are emptied and refilled at once."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from dataclasses import dataclass
from math import inf

from batchloom.plant.tolerances import TIME
from batchloom.plant.verifier.state import Replay
from batchloom.plant.verifier.stocks import movements
from batchloom.plant.verifier.swaps import Movement, swapping_units

Room = dict[str, float]  # for each material with a capacity


@dataclass(frozen=True)
class Round:
    """An instant at which the `units` take turns. Those that are `only_emptied` come after them."""

    time: float
    units: tuple[str, ...]
    only_emptied: frozenset[str]

    def turn(self, unit: str) -> int:
        """From 1 on. Whatever only takes material is ready before that, and has 0."""
        if unit in self.units:
            return self.units.index(unit) + 1
        return len(self.units) + 1 if unit in self.only_emptied else 0


class Turns:
    """The rounds of a valid schedule. Without `no_swaps` it has none."""

    def __init__(self, replay: Replay) -> None:
        self._replay = replay
        self._rounds: list[tuple[float, Round]] = []  # with the last time of the instant
        if replay.problem.no_swaps:
            self._find_rounds()

    def at(self, time: float) -> Round | None:
        """The round of that instant, if it has one."""
        place = bisect_right(self._rounds, time + TIME, key=lambda each: each[1].time)
        if place and time <= self._rounds[place - 1][0] + TIME:
            return self._rounds[place - 1][1]
        return None

    def _find_rounds(self) -> None:
        replay = self._replay
        room = {
            each.name: each.capacity - each.initial + replay.margins[each.name]
            for each in replay.problem.materials
            if each.capacity is not None and not each.unlimited
        }
        timed = list(movements(replay))
        timed += [(w.time, (w.material, -w.amount, None)) for w in replay.schedule.waste]
        for time, instant in replay.timeline.instants((each[0], each) for each in timed):
            moves = [move for _, move in instant]
            if found := self._round(time, moves, room):
                self._rounds.append((max(when for when, _ in instant), found))
            room = _after(room, moves)

    def _round(self, time: float, moves: list[Movement], room: Room) -> Round | None:
        takers = {batch.unit: batch for _, change, batch in moves if batch and change < 0}
        givers = [batch for _, change, batch in moves if batch and change > 0]
        refilled = {each.unit for each in givers if takers.get(each.unit, each) is not each}
        if not refilled:
            return None
        waiting: dict[str, list[Movement]] = defaultdict(list)
        ready = []
        for move in moves:
            _, change, batch = move
            if batch and batch.unit in refilled and (change < 0 or batch is not takers[batch.unit]):
                waiting[batch.unit].append(move)
            elif change < 0:
                ready.append(move)
        room, units = _after(room, ready), []
        while waiting:
            units.append(self._next(waiting, room))
            room = _after(room, waiting.pop(units[-1]))
        return Round(time, tuple(units), frozenset(each.unit for each in givers) - takers.keys())

    def _next(self, waiting: dict[str, list[Movement]], room: Room) -> str:
        """A unit whose outputs fit, and after which the verifier finds an order for the rest."""
        wanted = {name for moves in waiting.values() for name, change, _ in moves if change < 0}

        def feeds_another(unit: str) -> bool:
            return any(change > 0 and name in wanted for name, change, _ in waiting[unit])

        fitting = []
        for unit in sorted(waiting, key=feeds_another):  # downstream first, which spares storage
            left = _after(room, waiting[unit])
            if all(left.get(name, inf) >= 0 for name, change, _ in waiting[unit] if change > 0):
                rest = [m for u in waiting if u != unit for m in waiting[u] if m[0] in room]
                if swapping_units(self._replay, rest, left.__getitem__) is None:
                    return unit
                fitting.append(unit)
        return (fitting or list(waiting))[0]  # among more than 16 units, its search may give up


def _after(room: Room, moves: list[Movement]) -> Room:
    room = dict(room)
    for name, change, _ in moves:
        if name in room:
            room[name] -= change
    return room
