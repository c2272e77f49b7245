"""Where each amount of material in a schedule comes from and goes to, oldest first."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from batchloom.plant.problem import Material, order_ids
from batchloom.plant.shelf import Demand, Passage, Portion, Shelf
from batchloom.plant.tolerances import TIME
from batchloom.plant.turns import Turns
from batchloom.plant.verifier.discharges import ready_time
from batchloom.plant.verifier.orders import shipped_orders
from batchloom.plant.verifier.state import Replay

__all__ = ["Passage", "Tracing"]

Events = list[tuple[float, Portion | Demand]]


class Tracing:
    """The passages of a replayed schedule.

    Materials without a stock have none: those that are `unlimited`, and a cycle's feeds and
    products. In a cycle, times are on its clock, and the start stock has no giver.
    """

    def __init__(self, replay: Replay) -> None:
        self._replay = replay
        self.turns = Turns(replay)
        events: dict[str, Events] = defaultdict(list)
        for name, portion in self._portions():
            events[name].append((portion.entered, portion))
        for name, demand in self._demands():
            events[name].append((demand.time, demand))
        stocked = (each for each in replay.problem.materials if each.name in replay.margins)
        self.passages = [
            passage for each in stocked for passage in self._follow(each, events[each.name])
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

    def _portions(self) -> Iterator[tuple[str, Portion]]:
        replay, timeline = self._replay, self._replay.timeline
        for material in replay.problem.materials:
            whole, older = material.initial, material.older_stock
            if timeline.wraps:
                whole, older = replay.schedule.start_stock.get(material.name, 0.0), ()
            for part in older:
                yield material.name, Portion(part.amount, part.amount, part.ready, 0.0)
            yield material.name, Portion(whole - sum(p.amount for p in older), whole, 0.0, 0.0)
        for receipt in replay.problem.receipts:
            if (time := receipt.time) <= timeline.length + TIME:
                yield receipt.material, Portion(receipt.amount, receipt.amount, time, time)
        for name, run in replay.runs.items():
            listed = {part.material for part in run.batch.discharges}
            parts = [(p.time, p.material, p.amount, p.to_batch) for p in run.batch.discharges]
            parts += [(*each, "") for each in run.deliveries if each[1] not in listed]
            for time, output, amount, taker in parts:
                if share := run.task.outputs.get(output):
                    entered, whole = timeline.clock(time), share * run.batch.size
                    times = ready_time(run, output) + (entered - time), entered
                    yield output, Portion(amount, whole, *times, name, run.batch.unit, taker)

    def _demands(self) -> Iterator[tuple[str, Demand]]:
        replay, timeline = self._replay, self._replay.timeline
        for waste in replay.schedule.waste:
            yield waste.material, Demand(waste.amount, waste.time, wasted=True)
        for name, run in replay.runs.items():
            for material, share in () if run.running else run.task.inputs.items():
                time = timeline.clock(run.batch.start)
                yield material, Demand(share * run.batch.size, time, name, run.batch.unit)
        for shipment, order in shipped_orders(replay):
            yield order.material, Demand(order.amount, shipment.time, order=shipment.order)

    @cached_property
    def _undated(self) -> dict[str, list[Demand]]:
        """The orders that each final stock covers."""
        replay, found = self._replay, defaultdict(list)
        missed, end = set(replay.schedule.missed_orders), replay.timeline.length
        for name, order in zip(order_ids(replay.problem), replay.problem.orders, strict=True):
            if order.due is None and name not in missed:
                found[order.material].append(Demand(order.amount, end, order=name))
        return dict(found)

    def _follow(self, material: Material, events: Events) -> Iterator[Passage]:
        timeline = self._replay.timeline
        shelf = Shelf(material, self._replay.margins[material.name])
        for time, instant in timeline.instants(events):
            new = [each for each in instant if isinstance(each, Portion)]
            demands = [each for each in instant if isinstance(each, Demand)]
            yield from shelf.follow(new, demands, self.turns.at(time))
        rest = Demand(float("inf"), timeline.length)
        yield from shelf.follow([], [*self._undated.get(material.name, ()), rest])
