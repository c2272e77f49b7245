"""Rule 9: how old stock is when it leaves, and what is thrown away."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from heapq import heappop, heappush
from typing import NamedTuple

from batchloom.plant.problem import Material
from batchloom.plant.result import Batch
from batchloom.plant.tolerances import TIME
from batchloom.plant.verifier.discharges import ready_time
from batchloom.plant.verifier.orders import shipped_orders
from batchloom.plant.verifier.state import Replay, Run, figure

Portion = tuple[float, float]  # when it was ready, and how much

_ARRIVAL, _WASTE, _USE = range(3)  # in this order at one instant


class Event(NamedTuple):
    """Something that enters or leaves a stock."""

    kind: int
    time: float
    amount: float
    ready: float | None = None  # of what arrives, or is fed straight from a unit
    batch: Batch | None = None
    order: str = ""


class Shelf:
    """A material's stock by age. The oldest leaves first."""

    def __init__(self, material: Material) -> None:
        self.portions: list[Portion] = []  # a heap
        self._owed = 0.0  # what was taken beyond the stock
        for each in material.older_stock:
            self._add(each.ready, each.amount)
        self._add(0.0, material.initial - sum(each.amount for each in material.older_stock))

    def follow(self, instant: Iterable[Event]) -> list[tuple[Event, list[Portion]]]:
        """Carry out one instant, and return what each draw and shipment gets."""
        uses = []
        for event in sorted(instant, key=lambda event: event[:2]):
            if event.ready is None:
                taken = self._take(event.amount)
                if event.kind == _USE:
                    uses.append((event, taken))
            elif event.kind == _USE:
                uses.append((event, [(event.ready, event.amount)]))
            else:
                self._add(event.ready, event.amount)
        return uses

    def _add(self, ready: float, amount: float) -> None:
        amount, self._owed = amount - self._owed, max(0.0, self._owed - amount)
        if amount > 0:
            heappush(self.portions, (ready, amount))

    def _take(self, amount: float) -> list[Portion]:
        taken = []
        while amount > 0 and self.portions:
            ready, there = heappop(self.portions)
            if there > amount:
                heappush(self.portions, (ready, there - amount))
            taken.append((ready, min(there, amount)))
            amount -= there
        self._owed += max(0.0, amount)
        return taken


def check_waste(replay: Replay) -> None:
    """Check that all waste is allowed. Whether the stock holds it is for rule 2."""
    materials = {each.name: each for each in replay.problem.materials}
    for waste in replay.schedule.waste:
        material = materials[waste.material]
        text = f"the waste of {figure(waste.amount)} of {material.name}"
        if material.waste_cost is None:
            replay.broken(9, f"{text} needs a waste_cost", time=waste.time)
        elif material.unlimited:
            replay.broken(9, f"{text} needs a stock, but that is unlimited", time=waste.time)
        if waste.amount < 0:
            replay.broken(9, f"{text} is negative", time=waste.time)
        if not -TIME <= waste.time <= replay.timeline.length + TIME:
            replay.broken(9, f"{text} lies outside the schedule", time=waste.time)


def check_ages(replay: Replay) -> None:
    """Check each `max_wait`."""
    for material, events in ageing_events(replay):
        shelf, length = Shelf(material), replay.timeline.length
        for _, instant in replay.timeline.instants((event.time, event) for event in events):
            for use, portions in shelf.follow(instant):
                if stale := _too_old(replay, material, portions, use.time):
                    who = "it draws" if use.batch else f"order {use.order} takes"
                    replay.broken(9, f"{who} {stale}", use.batch, use.time)
        if stale := _too_old(replay, material, shelf.portions, length):
            replay.broken(9, f"the final stock holds {stale}", time=length)


def ageing_events(replay: Replay) -> list[tuple[Material, list[Event]]]:
    """Each material with a `max_wait`, and all that happens to its stock."""
    problem = replay.problem
    aged = {m.name: m for m in problem.materials if m.max_wait is not None and not m.unlimited}
    if not aged:
        return []
    events: dict[str, list[Event]] = {name: [] for name in aged}
    for name, event in _all_events(replay, aged):
        if name in aged:
            events[name].append(event)
    return [(aged[name], own) for name, own in events.items()]


def _all_events(replay: Replay, aged: dict[str, Material]) -> Iterator[tuple[str, Event]]:
    for run in replay.runs.values():
        for name, fraction in () if run.running else run.task.inputs.items():
            if name in aged and not aged[name].feeds_from_unit:
                yield name, Event(_USE, run.batch.start, fraction * run.batch.size, None, run.batch)
        yield from _outputs(replay, run, aged)
    for receipt in replay.problem.receipts:
        if receipt.time <= replay.timeline.length + TIME:
            yield receipt.material, Event(_ARRIVAL, receipt.time, receipt.amount, receipt.time)
    for waste in replay.schedule.waste:
        yield waste.material, Event(_WASTE, waste.time, waste.amount)
    for shipment, order in shipped_orders(replay):
        yield order.material, Event(_USE, shipment.time, order.amount, order=shipment.order)


def _outputs(replay: Replay, run: Run, aged: dict[str, Material]) -> Iterator[tuple[str, Event]]:
    fed = set()
    for part in run.batch.discharges:
        name = part.material
        if name in aged and aged[name].feeds_from_unit and name in run.task.outputs:
            # It goes to the batch that it names, however old other stock is.
            fed.add(name)
            target = replay.runs[part.to_batch].batch if part.to_batch else None
            kind = _USE if target else _ARRIVAL
            yield name, Event(kind, part.time, part.amount, ready_time(run, name), target)
    for time, name, amount in run.deliveries:
        if name in aged and name not in fed:
            yield name, Event(_ARRIVAL, time, amount, ready_time(run, name))


def _too_old(replay: Replay, material: Material, portions: list[Portion], time: float) -> str:
    """What is too old among these at a time, in words; or nothing."""
    assert material.max_wait is not None
    stale = [each for each in portions if time - each[0] > material.max_wait + TIME]
    amount = sum(amount for _, amount in stale)
    if not stale or amount <= replay.margins.get(material.name, 0.0):
        return ""
    age, limit = figure(time - min(stale)[0]), figure(material.max_wait)
    return (
        f"{figure(amount)} of {material.name} that is up to {age} h old, "
        f"above its max_wait of {limit} h"
    )
