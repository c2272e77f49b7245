"""Where each amount of material in a schedule comes from and goes to, oldest first."""

from __future__ import annotations

from bisect import insort
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from batchloom.plant.problem import order_ids
from batchloom.plant.tolerances import TIME
from batchloom.plant.verifier.discharges import ready_time
from batchloom.plant.verifier.orders import shipped_orders
from batchloom.plant.verifier.state import Replay


@dataclass(frozen=True, slots=True)
class Passage:
    """An amount that was `ready`, `entered` stock, and `left` it again.

    Without a `giver` it is initial stock or a receipt. It goes to a `taker`, an `order` or to
    waste; or else it is final stock, and leaves at the end. Givers and takers are batch ids.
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

    @property
    def direct(self) -> bool:
        """Whether it goes from one unit to the next without being stored."""
        return bool(self.giver and self.taker) and self.left <= self.entered + TIME


@dataclass(slots=True)
class _Portion:
    amount: float
    giver: str
    ready: float
    entered: float
    meant_for: str = ""


class _Demand(NamedTuple):
    amount: float
    time: float
    taker: str = ""
    order: str = ""
    wasted: bool = False


class Tracing:
    """The passages of a replayed schedule. Materials that are `unlimited` have none."""

    def __init__(self, replay: Replay) -> None:
        self._replay = replay
        events: dict[str, list[tuple[float, _Portion | _Demand]]] = defaultdict(list)
        for name, portion in self._portions():
            events[name].append((portion.entered, portion))
        for name, demand in self._demands():
            events[name].append((demand.time, demand))
        self.passages = [
            passage for name in replay.margins for passage in self._follow(name, events[name])
        ]

    @cached_property
    def drawn_by(self) -> dict[str, list[Passage]]:
        """What each batch draws."""
        return self._by("taker")

    @cached_property
    def given_by(self) -> dict[str, list[Passage]]:
        """Where each batch's outputs go."""
        return self._by("giver")

    @cached_property
    def ordered_by(self) -> dict[str, list[Passage]]:
        """What each order takes."""
        return self._by("order")

    @cached_property
    def batches_of(self) -> dict[str, list[str]]:
        """The batches that serve each order, at every stage, in order of start."""
        starts = {name: (run.batch.start, name) for name, run in self._replay.runs.items()}
        return {
            order: sorted(self._upstream(passages), key=starts.__getitem__)
            for order, passages in self.ordered_by.items()
        }

    @cached_property
    def orders_of(self) -> dict[str, list[str]]:
        """The orders that each batch serves, as the problem lists them."""
        found = defaultdict(list)
        for order in order_ids(self._replay.problem):
            for batch in self.batches_of.get(order, ()):
                found[batch].append(order)
        return dict(found)

    def _by(self, field: str) -> dict[str, list[Passage]]:
        found = defaultdict(list)
        for passage in self.passages:
            if name := getattr(passage, field):
                found[name].append(passage)
        return dict(found)

    @cached_property
    def _givers(self) -> dict[str, list[str]]:
        """Also the units that have fed a batch before time 0."""
        found = defaultdict(list)
        for passage in self.passages:
            if passage.giver and passage.taker:
                found[passage.taker].append(passage.giver)
        for name, run in self._replay.runs.items():
            for fed in run.running.feeds if run.running else ():
                found[fed].append(name)
        return dict(found)

    def _upstream(self, passages: list[Passage]) -> set[str]:
        """A recycle is followed once round, or every order would need all earlier batches."""
        found: set[str] = set()
        paths = [(each.giver, frozenset[str]()) for each in passages if each.giver]
        for name, tasks in paths:
            task = self._replay.runs[name].task.name
            if name not in found and task not in tasks:
                found.add(name)
                paths += [(giver, tasks | {task}) for giver in self._givers.get(name, ())]
        return found

    def _portions(self) -> Iterator[tuple[str, _Portion]]:
        replay, timeline = self._replay, self._replay.timeline
        for material in replay.problem.materials:
            level = material.initial
            if timeline.wraps:
                level = replay.schedule.start_stock.get(material.name, 0.0)
            for part in material.older_stock:
                level -= part.amount
                yield material.name, _Portion(part.amount, "", part.ready, 0.0)
            yield material.name, _Portion(level, "", 0.0, 0.0)
        for receipt in replay.problem.receipts:
            if receipt.time <= timeline.length + TIME:
                yield receipt.material, _Portion(receipt.amount, "", receipt.time, receipt.time)
        for name, run in replay.runs.items():
            listed = {part.material for part in run.batch.discharges}
            parts = [(p.time, p.material, p.amount, p.to_batch) for p in run.batch.discharges]
            parts += [(*each, "") for each in run.deliveries if each[1] not in listed]
            for time, output, amount, taker in parts:
                if output in run.task.outputs:
                    entered = timeline.clock(time)
                    ready = ready_time(run, output) + entered - time
                    yield output, _Portion(amount, name, ready, entered, taker)

    def _demands(self) -> Iterator[tuple[str, _Demand]]:
        """At one instant they are served in this order."""
        replay, timeline = self._replay, self._replay.timeline
        for waste in replay.schedule.waste:
            yield waste.material, _Demand(waste.amount, waste.time, wasted=True)
        for name, run in replay.runs.items():
            for material, share in () if run.running else run.task.inputs.items():
                time = timeline.clock(run.batch.start)
                yield material, _Demand(share * run.batch.size, time, taker=name)
        for shipment, order in shipped_orders(replay):
            yield order.material, _Demand(order.amount, shipment.time, order=shipment.order)
        missed = set(replay.schedule.missed_orders)
        for name, order in zip(order_ids(replay.problem), replay.problem.orders, strict=True):
            if order.due is None and name not in missed and not timeline.wraps:
                yield order.material, _Demand(order.amount, timeline.length, order=name)

    def _follow(
        self, material: str, events: list[tuple[float, _Portion | _Demand]]
    ) -> Iterator[Passage]:
        shelf = _Shelf(material, self._replay.margins[material])
        for _, instant in self._replay.timeline.instants(events):
            shelf.add([each for each in instant if isinstance(each, _Portion)])
            demands = [each for each in instant if isinstance(each, _Demand)]
            yield from shelf.serve(sorted(demands, key=lambda each: not each.wasted))
        yield from shelf.serve([_Demand(float("inf"), self._replay.timeline.length)])


class _Shelf:
    """One material's stock, oldest first. Amounts within `noise` are nobody's."""

    def __init__(self, material: str, noise: float) -> None:
        self._material, self._noise = material, noise
        self._portions: deque[_Portion] = deque()
        self._new: list[_Portion] = []

    def add(self, portions: list[_Portion]) -> None:
        self._new = sorted((p for p in portions if p.amount > self._noise), key=_age)

    def serve(self, demands: list[_Demand]) -> Iterator[Passage]:
        unserved = []
        for demand in demands:
            lacking = demand.amount
            for portion in self._own(demand, demands):
                self._new.remove(portion)
                lacking -= portion.amount
                yield self._passage(portion, portion.amount, demand)
            unserved.append((demand, lacking))
        for portion in self._new:
            insort(self._portions, portion, key=_age)
        self._new = []
        for demand, lacking in unserved:
            yield from self._take(demand, lacking)

    def _own(self, demand: _Demand, demands: list[_Demand]) -> list[_Portion]:
        """What names the batch. Or, where all that comes goes on at once, a portion of its size."""
        if not demand.taker:
            return []
        if named := [each for each in self._new if each.meant_for == demand.taker]:
            return named
        spare = sum(each.amount for each in self._new) - sum(each.amount for each in demands)
        if self._portions or spare > self._noise:
            return []
        free = (each for each in self._new if not each.meant_for)
        return [each for each in free if abs(each.amount - demand.amount) <= self._noise][:1]

    def _take(self, demand: _Demand, lacking: float) -> Iterator[Passage]:
        least = min(self._noise, demand.amount / 2)
        while lacking > least and self._portions:
            portion = self._portions[0]
            amount = min(portion.amount, lacking)
            portion.amount, lacking = portion.amount - amount, lacking - amount
            if portion.amount <= self._noise:
                self._portions.popleft()
            yield self._passage(portion, amount, demand)

    def _passage(self, portion: _Portion, amount: float, demand: _Demand) -> Passage:
        times = portion.ready, portion.entered, demand.time
        fate = demand.taker, demand.order, demand.wasted
        return Passage(self._material, amount, portion.giver, *times, *fate)


def _age(portion: _Portion) -> tuple[float, bool]:
    return portion.ready, bool(portion.giver)
