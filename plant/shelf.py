"""One material's stock as `tracing` follows it: who put each portion in, and who takes it."""

from __future__ import annotations

from bisect import insort
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from batchloom.plant.problem import Material
from batchloom.plant.tolerances import TIME
from batchloom.plant.turns import Round

_SLIVER = 1e-3  # of an amount; below this, a rest of it may be a solver's rounding


@dataclass(frozen=True, slots=True)
class Passage:
    """An amount that was `ready`, `entered` stock, and `left` it again.

    Without a `giver` it is initial stock or a receipt. It goes to a `taker`, an `order` or to
    waste; or else it is final stock, and leaves at the end. Givers and takers are batch ids.
    A `parked` amount waits in storage within one instant, until the taker's unit is empty.
    """

    material: str
    amount: float
    giver: str
    ready: float
    entered: float
    left: float
    taker: str = ""
    order: str = ""
    wasted: bool = False
    parked: bool = False

    @property
    def stored(self) -> bool:
        """Whether it spends any time in storage."""
        return self.parked or self.left > self.entered + TIME

    @property
    def direct(self) -> bool:
        """Whether it goes from one unit to the next without being stored."""
        return bool(self.giver and self.taker) and not self.stored


@dataclass(slots=True, eq=False)
class Portion:
    """What is left of an amount that has entered stock. It is part of a `whole`."""

    amount: float
    whole: float
    ready: float
    entered: float
    giver: str = ""
    unit: str = ""
    meant_for: str = ""


class Demand(NamedTuple):
    """An amount that leaves stock."""

    amount: float
    time: float
    taker: str = ""
    unit: str = ""
    order: str = ""
    wasted: bool = False


class Shelf:
    """A stock from which the oldest leaves first. `margin` is the rules' tolerance on it."""

    def __init__(self, material: Material, margin: float) -> None:
        self._material, self._margin = material, margin
        self._portions: deque[Portion] = deque()
        self._round: Round | None = None

    def follow(
        self, new: list[Portion], demands: list[Demand], turns: Round | None = None
    ) -> Iterator[Passage]:
        """Carry out one instant."""
        self._round = turns
        new = [each for each in new if each.amount > self._noise(each.whole)]
        fed = {each.meant_for for each in new} - {""}
        for demand in (each for each in demands if each.taker in fed):
            own = (each for each in new if each.meant_for == demand.taker)
            yield from (self._passage(each, each.amount, demand) for each in own)
        new = [each for each in new if not each.meant_for]
        demands = [each for each in demands if each.taker not in fed]
        if turns and self._goes_by_turns(demands):
            yield from self._by_turns(new, demands, turns)
        else:
            yield from self._by_age(new, demands)

    def _goes_by_turns(self, demands: list[Demand]) -> bool:
        """Where room is limited, and the age of what leaves cannot break a `max_wait`."""
        capacity = self._material.capacity
        all_is_used = capacity == 0 and not any(each.wasted for each in demands)
        return capacity is not None and (self._material.max_wait is None or all_is_used)

    def _by_turns(
        self, new: list[Portion], demands: list[Demand], turns: Round
    ) -> Iterator[Passage]:
        """What comes first goes to what is ready first, so that the rest fits in storage."""
        self._portions.extend(sorted(new, key=lambda each: turns.turn(each.unit) or float("inf")))
        for demand in sorted(demands, key=lambda each: turns.turn(each.unit)):
            yield from self._take(demand)
        self._portions = deque(sorted(self._portions, key=_age))

    def _by_age(self, new: list[Portion], demands: list[Demand]) -> Iterator[Passage]:
        spare = sum(each.amount for each in new) - sum(each.amount for each in demands)
        all_goes_on = not self._portions and spare <= self._margin
        for portion in new:
            insort(self._portions, portion, key=_age)
        for demand in (each for each in demands if each.wasted):
            yield from self._take(demand)
        demands = [each for each in demands if not each.wasted]
        for demand, portion in self._of_one_size(demands) if all_goes_on else ():
            demands.remove(demand)
            self._portions.remove(portion)
            yield self._passage(portion, portion.amount, demand)
        for demand in demands:
            yield from self._take(demand)

    def _of_one_size(self, demands: list[Demand]) -> list[tuple[Demand, Portion]]:
        """Draws that a whole portion meets, so that it is not split; in its own unit if it can."""
        pairs = [
            (demand, portion)
            for demand in demands
            for portion in self._portions
            if demand.taker and abs(portion.amount - demand.amount) <= self._noise(demand.amount)
        ]
        found: dict[Portion, Demand] = {}
        served = set()
        for demand, portion in sorted(pairs, key=lambda pair: pair[0].unit != pair[1].unit):
            if portion not in found and demand not in served:
                found[portion] = demand
                served.add(demand)
        return [(demand, portion) for portion, demand in found.items()]

    def _take(self, demand: Demand) -> Iterator[Passage]:
        lacking, noise = demand.amount, self._noise(demand.amount)
        while lacking > noise and self._portions:
            portion = self._portions[0]
            amount = min(portion.amount, lacking)
            portion.amount, lacking = portion.amount - amount, lacking - amount
            if portion.amount <= self._noise(portion.whole):
                self._portions.popleft()
            yield self._passage(portion, amount, demand)

    def _noise(self, whole: float) -> float:
        """What is nobody's. The margin goes by the largest movement, and may hide a small one."""
        return min(self._margin, _SLIVER * max(whole, self._margin))

    def _passage(self, portion: Portion, amount: float, demand: Demand) -> Passage:
        turns = self._round
        at_once = demand.time <= portion.entered + TIME
        parked = bool(turns and at_once and 0 < turns.turn(portion.unit) < turns.turn(demand.unit))
        return Passage(
            self._material.name,
            amount,
            portion.giver,
            portion.ready,
            portion.entered,
            demand.time,
            demand.taker,
            demand.order,
            demand.wasted,
            parked,
        )


def _age(portion: Portion) -> tuple[float, bool]:
    return portion.ready, bool(portion.giver)
