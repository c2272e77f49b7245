"""Actuals and differences as frozen dataclasses. `replanning.proto` documents each field."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

from batchloom.plant.result import Batch


class BatchState(Enum):
    """How far a batch has come."""

    UNSPECIFIED = 0
    NOT_STARTED = 1
    RUNNING = 2
    FINISHED = 3


@dataclass(frozen=True, kw_only=True)
class ActualBatch:
    """What happened to one batch. An absent field is as planned."""

    id: str
    task: str = ""
    unit: str = ""
    start: float | None = None
    end: float | None = None
    size: float | None = None
    output_factor: float | None = None
    output: float | None = None
    postponed: bool = False
    state: BatchState = BatchState.UNSPECIFIED


@dataclass(frozen=True, kw_only=True)
class CountedStock:
    """What is in storage, without what waits in units."""

    material: str
    amount: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Breakdown:
    """A period in which a unit is out of use."""

    unit: str
    start: float | None = None
    end: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Actuals:
    """What really happened, where that differs from the plan. Times are on the plan's clock."""

    batches: tuple[ActualBatch, ...] = ()
    stocks: tuple[CountedStock, ...] = ()
    breakdowns: tuple[Breakdown, ...] = ()


@dataclass(frozen=True, kw_only=True)
class BatchChange:
    """A batch in both plans."""

    old: Batch | None = None
    new: Batch | None = None


@dataclass(frozen=True, kw_only=True)
class OrderChange:
    """When each plan meets an order, unless it misses it."""

    order: str
    old_time: float | None = None
    new_time: float | None = None


@dataclass(frozen=True, kw_only=True)
class Difference:
    """How a new plan differs from an old one. All times are on the new plan's clock."""

    added: tuple[BatchChange, ...] = ()
    dropped: tuple[BatchChange, ...] = ()
    moved: tuple[BatchChange, ...] = ()
    resized: tuple[BatchChange, ...] = ()
    unchanged: int = 0
    later_orders: tuple[OrderChange, ...] = ()
    earlier_orders: tuple[OrderChange, ...] = ()
