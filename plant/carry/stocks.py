"""The stocks at a snapshot, with their ages."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from batchloom.plant.carry.snapshot import Snapshot, tidy
from batchloom.plant.problem import Material, OlderStock, Receipt
from batchloom.plant.tolerances import slack
from batchloom.plant.verifier.ageing import Event, Shelf, ageing_events
from batchloom.plant.verifier.stocks import movements


def _past_movements(snapshot: Snapshot) -> Iterator[tuple[str, float]]:
    yield from _of_started_batches(snapshot)
    for time, (name, change, batch) in movements(snapshot.replay):
        if batch is None and snapshot.is_past(time):
            yield name, change
    for waste in snapshot.replay.schedule.waste:
        if snapshot.is_past(waste.time):
            yield waste.material, -waste.amount


def _of_started_batches(snapshot: Snapshot) -> Iterator[tuple[str, float]]:
    for run in filter(snapshot.has_started, snapshot.replay.runs.values()):
        if not run.running:
            for name, fraction in run.task.inputs.items():
                yield name, -fraction * run.batch.size
        for _, name, amount in run.deliveries:
            if snapshot.is_ready(run, name):
                yield name, amount
        for name, amount in snapshot.held(run).items():
            yield name, -amount


def _changes(snapshot: Snapshot) -> dict[str, list[float]]:
    changes: dict[str, list[float]] = defaultdict(list)
    for name, change in _past_movements(snapshot):
        changes[name].append(change)
    return changes


def levels_at(snapshot: Snapshot) -> dict[str, float]:
    """What the movements leave of each stock, which may be outside its limits."""
    changes, materials = _changes(snapshot), snapshot.replay.problem.materials
    return {m.name: m.initial + sum(changes[m.name]) for m in materials if not m.unlimited}


def stocks_at(snapshot: Snapshot) -> tuple[tuple[Material, ...], list[Receipt]]:
    """The materials, and as receipts what has just been made and has no room in storage."""
    changes = _changes(snapshot)
    ageing = {material.name: events for material, events in ageing_events(snapshot.replay)}
    materials, overflow = [], []
    for material in snapshot.replay.problem.materials:
        moved, level = changes[material.name], material.initial
        if moved and not material.unlimited:
            level = max(0.0, tidy(material.initial + sum(moved)))
            if material.capacity is not None and level > material.capacity:
                excess, level = tidy(level - material.capacity), material.capacity
                if excess > slack(max(map(abs, moved))):
                    overflow.append(Receipt(material=material.name, amount=excess))
        older = material.older_stock
        if material.name in ageing:
            older = tuple(_older_stock(snapshot, material, ageing[material.name], level))
        materials.append(replace(material, initial=level, older_stock=older))
    return tuple(materials), overflow


def _older_stock(
    snapshot: Snapshot, material: Material, events: list[Event], level: float
) -> Iterator[OlderStock]:
    """The parts of the stock that were ready before the snapshot, oldest first."""
    shelf = Shelf(material)
    past = ((event.time, event) for event in events if snapshot.is_past(event.time))
    for _, instant in snapshot.replay.timeline.instants(past):
        shelf.follow(instant)
    amounts: dict[float, float] = defaultdict(float)
    for ready, amount in sorted(shelf.portions):
        if snapshot.is_past(ready):
            amounts[snapshot.shifted(ready)] += amount
    for ready, amount in amounts.items():
        amount = min(tidy(amount), level)
        if amount > snapshot.replay.margins[material.name]:
            level = tidy(level - amount)
            yield OlderStock(amount=amount, ready=ready)


def coming_receipts(snapshot: Snapshot) -> Iterator[Receipt]:
    """The receipts that have not arrived yet."""
    for receipt in snapshot.replay.problem.receipts:
        if not snapshot.is_past(receipt.time):
            yield replace(receipt, time=snapshot.upcoming(receipt.time))
