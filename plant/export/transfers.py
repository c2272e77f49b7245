"""What an operator moves for a batch: each draw with its source, and each output with its goal."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from batchloom.plant.operations import Operations
from batchloom.plant.result import Batch
from batchloom.plant.tolerances import TIME
from batchloom.plant.tracing import Passage
from batchloom.plant.verifier.discharges import ready_time


class Draw(NamedTuple):
    """A part of a batch's input. Without a `giver` it comes from stock."""

    material: str
    amount: float
    giver: Batch | None = None


@dataclass(frozen=True)
class Output:
    """A part of a batch's output, which leaves the unit at `time`. A cycle's are unwrapped."""

    material: str
    amount: float
    ready: float
    time: float
    destination: str = "stock"  # or "unit", "order" or "waste"
    taker: Batch | None = None
    order: str = ""
    feeds_until: float | None = None

    @property
    def held(self) -> bool:
        """Whether it waits in the unit from time 0 on."""
        return self.time > max(0.0, self.ready) + TIME


def draws_of(operations: Operations, batch: Batch) -> Iterator[Draw]:
    """They add up to each input."""
    passages = operations.tracing.drawn_by.get(batch.id, ())
    for material, whole in operations.inputs(batch).items():
        parts: dict[str, float] = defaultdict(float)
        for each in passages:
            if each.material == material:
                parts[each.giver if each.direct else ""] += each.amount
        for giver, amount in (parts or {"": whole}).items():
            source = operations.runs[giver].batch if giver else None
            yield Draw(material, amount if len(parts) > 1 else whole, source)


def outputs_of(operations: Operations, batch: Batch) -> list[Output]:
    """All that leaves the unit from time 0 on, in order of time."""
    run = operations.runs[batch.id]
    parts = [
        Output(material, amount, ready_time(run, material), time)
        for time, material, amount in run.deliveries
        if material not in operations.replay.margins
    ]
    parts += [_output(operations, each) for each in operations.tracing.given_by.get(batch.id, ())]
    joined: dict[object, Output] = {}
    for part in parts:
        key = part.material, part.time, part.destination, part.taker and part.taker.id, part.order
        known = joined.get(key)
        joined[key] = replace(known, amount=known.amount + part.amount) if known else part
    return sorted(joined.values(), key=lambda part: part.time)


def _output(operations: Operations, passage: Passage) -> Output:
    run, material = operations.runs[passage.giver], passage.material
    ready = ready_time(run, material)
    output = Output(material, passage.amount, ready, ready + (passage.entered - passage.ready))
    if passage.direct:
        taker = operations.runs[passage.taker].batch
        feeds = any(p.material == material and p.to_batch == taker.id for p in run.batch.discharges)
        until = taker.end if feeds else None
        return replace(output, destination="unit", taker=taker, feeds_until=until)
    if passage.wasted and not passage.stored:
        return replace(output, destination="waste")
    if passage.order and not passage.stored and operations.orders[passage.order].due is not None:
        return replace(output, destination="order", order=passage.order)
    return output
