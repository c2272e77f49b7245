"""A result as frozen dataclasses. `result.proto` documents each field and its unit."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from enum import Enum

from batchloom.plant.problem import History


class Status(Enum):
    """What is known about a problem after a solve."""

    UNSPECIFIED = 0
    OPTIMAL = 1
    FEASIBLE = 2
    INFEASIBLE = 3
    NO_SCHEDULE_FOUND = 4


class StopReason(Enum):
    """Why a search ended."""

    UNSPECIFIED = 0
    GAP_CLOSED = 1
    TIME_LIMIT = 2
    CANCELLED = 3
    SEARCH_EXHAUSTED = 4
    PROVED_INFEASIBLE = 5
    SOLVER_FAILED = 6


class OrderState(Enum):
    """Whether an order is on time."""

    UNSPECIFIED = 0
    ON_TIME = 1
    LATE = 2
    MISSED = 3
    AFTER_HORIZON = 4


@dataclass(frozen=True, kw_only=True)
class OrderOutcome:
    """How one order fares, and which batches serve it."""

    order: str
    state: OrderState = OrderState.UNSPECIFIED
    material: str = ""
    amount: float = 0.0
    due: float | None = None
    ready: float | None = None
    shipped: float | None = None
    hours_late: float = 0.0
    batches: tuple[str, ...] = ()
    from_stock: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Totals:
    """The account of a schedule; for a cycle, of one repeat."""

    profit: float = 0.0
    steam: float = 0.0
    cooling: float = 0.0
    fresh_water: float = 0.0
    effluent: float = 0.0
    free_heat: float = 0.0
    material_value: float = 0.0
    batch_cost: float = 0.0
    changeover_cost: float = 0.0
    late_cost: float = 0.0
    missed_cost: float = 0.0
    waste_cost: float = 0.0
    resource_cost: float = 0.0
    steam_cost: float = 0.0
    cooling_cost: float = 0.0
    vessel_cost: float = 0.0
    regeneration_cost: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Saving:
    """The use of one utility, against that with no integration and the pinch target."""

    without_integration: float = 0.0
    saved: float = 0.0
    target: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Unrecovered:
    """Duties or washes of one kind that recover nothing, for one reason."""

    task: str = ""
    step: str = ""
    batches: tuple[str, ...] = ()
    amount: float = 0.0
    reason: str = ""
    contaminant: str = ""


@dataclass(frozen=True, kw_only=True)
class Savings:
    """What a schedule saves against the same batches and washes with no integration."""

    steam: Saving = Saving()
    cooling: Saving = Saving()
    fresh_water: Saving = Saving()
    duties: tuple[Unrecovered, ...] = ()
    washes: tuple[Unrecovered, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Discharge:
    """A part of an output leaving its unit."""

    material: str
    time: float = 0.0
    amount: float = 0.0
    to_batch: str = ""


@dataclass(frozen=True, kw_only=True)
class StepRun:
    """One step of a batch."""

    name: str
    start: float = 0.0
    end: float = 0.0
    steam: float = 0.0
    cooling: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Batch:
    """One run of a task in a unit."""

    id: str
    task: str
    unit: str
    start: float = 0.0
    end: float = 0.0
    size: float = 0.0
    discharges: tuple[Discharge, ...] = ()
    steam: float = 0.0
    cooling: float = 0.0
    steps: tuple[StepRun, ...] = ()


@dataclass(frozen=True, kw_only=True)
class ChangeoverRun:
    """The change of a unit from one task to the next."""

    id: str
    unit: str
    next_batch: str = ""
    start: float = 0.0
    end: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Waste:
    """Stock that is thrown away."""

    material: str
    time: float = 0.0
    amount: float = 0.0


@dataclass(frozen=True, kw_only=True)
class HeatMatch:
    """Heat passed between two batches that run at the same time."""

    hot: str
    cold: str
    energy: float = 0.0
    hot_step: str = ""
    cold_step: str = ""


@dataclass(frozen=True, kw_only=True)
class Exchange:
    """Heat passed between a batch and a vessel, evenly over the batch."""

    batch: str
    energy: float = 0.0
    step: str = ""


@dataclass(frozen=True, kw_only=True)
class VesselUse:
    """The size and use of a heat storage vessel."""

    name: str
    mass: float = 0.0
    start_temperature: float = 0.0
    exchanges: tuple[Exchange, ...] = ()
    end_temperature: float = 0.0
    steam: float = 0.0
    cooling: float = 0.0
    loss: float = 0.0


@dataclass(frozen=True, kw_only=True)
class WashRun:
    """The wash after a batch, or in a changeover."""

    batch: str
    start: float = 0.0
    end: float = 0.0
    fresh: float = 0.0
    water: float = 0.0
    effluent: float = 0.0
    inlet: Mapping[str, float] = field(default_factory=dict)
    outlet: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class WaterTransfer:
    """Used water on its way from one source to one target."""

    from_wash: str = ""
    from_tank: str = ""
    to_wash: str = ""
    to_tank: str = ""
    amount: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Regeneration:
    """One run of a regenerator."""

    regenerator: str
    start: float = 0.0
    end: float = 0.0
    amount: float = 0.0
    outlet: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class TankStart:
    """A tank at clock 0 of a cycle, before the transfers of that instant."""

    name: str
    start_amount: float = 0.0
    start_concentration: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Shipment:
    """An order leaving stock."""

    order: str
    time: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """What the plant is to do."""

    length: float = 0.0
    batches: tuple[Batch, ...] = ()
    heat_matches: tuple[HeatMatch, ...] = ()
    vessels: tuple[VesselUse, ...] = ()
    washes: tuple[WashRun, ...] = ()
    water_transfers: tuple[WaterTransfer, ...] = ()
    start_stock: Mapping[str, float] = field(default_factory=dict)
    tanks: tuple[TankStart, ...] = ()
    shipments: tuple[Shipment, ...] = ()
    missed_orders: tuple[str, ...] = ()
    waste: tuple[Waste, ...] = ()
    changeovers: tuple[ChangeoverRun, ...] = ()
    regenerations: tuple[Regeneration, ...] = ()
    released: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Campaign:
    """The repeating part of a campaign."""

    cycle: Schedule = field(default_factory=Schedule)
    repeats: int = 0
    first_cycle_start: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Iteration:
    """One structure from the master, and what the continuous stage made of it."""

    number: int = 0
    seconds: float = 0.0
    master: str = ""
    master_value: float | None = None
    nlp_value: float | None = None
    bound: float | None = None
    cut: str = ""
    improved: bool = False


@dataclass(frozen=True, kw_only=True)
class CycleOption:
    """The best cycle found at one length."""

    length: float = 0.0
    objective: float = 0.0
    schedule: Schedule = field(default_factory=Schedule)


@dataclass(frozen=True, kw_only=True)
class Requirement:
    """A part of the problem that takes part in a conflict."""

    path: str = ""
    description: str = ""


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """Why there is no schedule."""

    summary: str = ""
    conflict: tuple[Requirement, ...] = ()
    alternatives: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Profile:
    """One quantity over time."""

    name: str
    times: tuple[float, ...] = ()
    values: tuple[float, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Profiles:
    """The plant's state over time."""

    stocks: tuple[Profile, ...] = ()
    vessel_temperatures: tuple[Profile, ...] = ()
    tank_levels: tuple[Profile, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Result:
    """The answer to a problem."""

    status: Status = Status.UNSPECIFIED
    objective: float | None = None
    bound: float | None = None
    totals: Totals | None = None
    schedule: Schedule | None = None
    campaign: Campaign | None = None
    stop_reason: StopReason = StopReason.UNSPECIFIED
    iterations: tuple[Iteration, ...] = ()
    warnings: tuple[str, ...] = ()
    cycle_options: tuple[CycleOption, ...] = ()
    explanation: Explanation | None = None
    profiles: Profiles | None = None
    solve_seconds: float = 0.0
    start_time: datetime | None = None
    savings: Savings | None = None
    orders: tuple[OrderOutcome, ...] = ()
    history: History = field(default_factory=History)
    move_cost: float = 0.0
    time_zone: str = ""


def relative_gap(objective: float, bound: float) -> float:
    """The distance between an objective and its bound, as a share of the larger."""
    distance = abs(bound - objective)
    return 0.0 if distance < 1e-9 else distance / max(abs(objective), abs(bound))
