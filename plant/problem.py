"""A problem as frozen dataclasses. `problem.proto` documents each field and its unit."""

from __future__ import annotations

from collections.abc import Container, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime

from batchloom.plant.tolerances import TIME

KG_PER_MASS = {"kg": 1.0, "t": 1000.0}
KJ_PER_ENERGY = {"kWh": 3600.0, "MJ": 1e3, "kJ": 1.0, "GJ": 1e6, "MWh": 3.6e6}
ANY_TASK = "*"
AMBIENT = 20.0  # °C


@dataclass(frozen=True, kw_only=True)
class Measures:
    """The measures in which amounts and prices are stated."""

    mass: str = "kg"
    energy: str = "kWh"


@dataclass(frozen=True, kw_only=True)
class OlderStock:
    """A part of a material's initial stock, with its age."""

    amount: float = 0.0
    ready: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Material:
    """A feed, an intermediate or a product, with its storage."""

    name: str
    initial: float = 0.0
    unlimited: bool = False
    capacity: float | None = None
    may_wait_in_unit: bool = False
    price: float = 0.0
    surplus_sold: bool = False
    make_to_order: bool = False
    max_wait: float | None = None
    waste_cost: float | None = None
    feeds_from_unit: bool = False
    older_stock: tuple[OlderStock, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Downtime:
    """A period in which a unit is out of use, or a calendar closed."""

    start: float = 0.0
    end: float = 0.0
    repeat_every: float | None = None


@dataclass(frozen=True, kw_only=True)
class Calendar:
    """The times at which something is open."""

    name: str
    open: tuple[str, ...] = ()
    closed: tuple[Downtime, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Contaminant:
    """Something that a wash removes, and how much of it the water may hold."""

    name: str
    load: float = 0.0
    load_per_mass: float = 0.0
    max_inlet: float = 0.0
    max_outlet: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Wash:
    """The cleaning of a unit after a batch, or in a changeover."""

    duration: float = 0.0
    max_water: float | None = None
    contaminants: tuple[Contaminant, ...] = ()
    uses: Mapping[str, float] = field(default_factory=dict)
    min_water: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Changeover:
    """A rule for two consecutive batches of one unit."""

    from_task: str
    to_task: str
    duration: float = 0.0
    cost: float = 0.0
    forbidden: bool = False
    uses: Mapping[str, float] = field(default_factory=dict)
    wash: Wash | None = None


@dataclass(frozen=True, kw_only=True)
class RunningChangeover:
    """A changeover that began before time 0, and that no batch has followed yet."""

    id: str
    to_task: str
    start: float = 0.0
    water: float = 0.0
    outlet: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Unit:
    """A piece of equipment that holds one batch at a time."""

    name: str
    downtime: tuple[Downtime, ...] = ()
    changeovers: tuple[Changeover, ...] = ()
    last_task: str = ""
    idle_since: float = 0.0
    calendar: str = ""
    group: str = ""
    last_size: float | None = None
    running_changeover: RunningChangeover | None = None


@dataclass(frozen=True, kw_only=True)
class Temperatures:
    """The temperatures of a hot or cold task or step."""

    inlet: float = 0.0
    outlet: float | None = None
    cp: float = 0.0
    price: float | None = None


@dataclass(frozen=True, kw_only=True)
class Mode:
    """How one unit runs a task."""

    unit: str
    min_batch: float | None = None
    max_batch: float = 0.0
    duration: float = 0.0
    duration_per_mass: float = 0.0
    cost: float = 0.0
    cost_per_mass: float = 0.0
    duty: float = 0.0
    duty_per_mass: float = 0.0
    duty_at_max_batch: float = 0.0
    wash: Wash | None = None
    uses: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Step:
    """A part of a batch, with its own duty and heat partner."""

    name: str
    duration: float = 0.0
    duration_per_mass: float = 0.0
    cooling: Temperatures | None = None
    heating: Temperatures | None = None
    duty: float = 0.0
    duty_per_mass: float = 0.0
    uses: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Task:
    """Something that a unit does to a batch."""

    name: str
    inputs: Mapping[str, float] = field(default_factory=dict)
    outputs: Mapping[str, float] = field(default_factory=dict)
    ready_after: Mapping[str, float] = field(default_factory=dict)
    cooling: Temperatures | None = None
    heating: Temperatures | None = None
    modes: tuple[Mode, ...] = ()
    family: str = ""
    steps: tuple[Step, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Order:
    """An amount that must be made."""

    material: str
    amount: float = 0.0
    exact: bool = False
    id: str = ""
    due: float | None = None
    late_cost: float | None = None
    missed_cost: float | None = None
    labels: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class ForbiddenMatch:
    """Two tasks that may not exchange heat directly."""

    hot_task: str
    cold_task: str


@dataclass(frozen=True, kw_only=True)
class Vessel:
    """A well-mixed mass of fluid that stores heat."""

    name: str
    cp: float = 0.0
    min_mass: float = 0.0
    max_mass: float = 0.0
    min_temperature: float = 0.0
    max_temperature: float = 0.0
    start_temperature: float | None = None
    free_start: bool = False
    connections: int | None = None
    end_temperature: float | None = None
    partial_exchange: bool = False
    loss_rate: float = 0.0
    ambient: float | None = None
    cost_per_mass_hour: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Tariff:
    """The prices of utilities while a calendar is open."""

    calendar: str
    steam_price: float | None = None
    cooling_price: float | None = None


@dataclass(frozen=True, kw_only=True)
class Heat:
    """Utility prices and the ways in which heat may be recovered."""

    steam_price: float = 0.0
    cooling_price: float = 0.0
    min_approach: float = 0.0
    direct: bool = False
    any_rate: bool = False
    forbidden_matches: tuple[ForbiddenMatch, ...] = ()
    vessels: tuple[Vessel, ...] = ()
    overlapping: bool = False
    tariffs: tuple[Tariff, ...] = ()
    max_steam: float | None = None
    max_cooling: float | None = None


@dataclass(frozen=True, kw_only=True)
class Tank:
    """A well-mixed store of used wash water."""

    name: str
    capacity: float = 0.0
    start_amount: float = 0.0
    start_concentration: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class RunningRegeneration:
    """A regenerator's run that is under way at time 0."""

    start: float = 0.0
    amount: float = 0.0
    outlet: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Regenerator:
    """Cleans used water on its way from one tank to another."""

    name: str
    from_tank: str
    to_tank: str
    rate: float = 0.0
    removal: Mapping[str, float] = field(default_factory=dict)
    cost_per_mass: float = 0.0
    min_amount: float | None = None
    max_amount: float | None = None
    running: RunningRegeneration | None = None


@dataclass(frozen=True, kw_only=True)
class Water:
    """Water prices and the ways in which wash water may be reused."""

    fresh_price: float = 0.0
    effluent_price: float = 0.0
    reuse: bool = False
    washes_may_wait: bool = False
    tanks: tuple[Tank, ...] = ()
    regenerators: tuple[Regenerator, ...] = ()


@dataclass(frozen=True, kw_only=True)
class MaxProfit:
    """The most profit in a fixed time."""

    horizon: float = 0.0


@dataclass(frozen=True, kw_only=True)
class MinMakespan:
    """The shortest schedule that meets the orders, and then the most profit."""

    max_horizon: float | None = None


@dataclass(frozen=True, kw_only=True)
class MaxProfitRate:
    """The schedule that meets the orders at the most profit per hour."""

    max_horizon: float = 0.0


@dataclass(frozen=True, kw_only=True)
class CycleGoal:
    """A schedule that repeats for ever."""

    min_length: float = 0.0
    max_length: float = 0.0


@dataclass(frozen=True, kw_only=True)
class CampaignGoal:
    """A start-up, one cycle repeated at least once, and a shut-down."""

    horizon: float = 0.0
    min_cycle: float = 0.0
    max_cycle: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Goal:
    """What to optimise. Exactly one field is set."""

    max_profit: MaxProfit | None = None
    min_makespan: MinMakespan | None = None
    max_profit_rate: MaxProfitRate | None = None
    cycle: CycleGoal | None = None
    campaign: CampaignGoal | None = None


@dataclass(frozen=True, kw_only=True)
class Receipt:
    """A delivery into stock."""

    material: str
    time: float = 0.0
    amount: float = 0.0


@dataclass(frozen=True, kw_only=True)
class ResourceLevel:
    """A resource's capacity or price while a calendar is open."""

    calendar: str
    capacity: float | None = None
    price: float | None = None


@dataclass(frozen=True, kw_only=True)
class Resource:
    """Something limited that running batches share."""

    name: str
    capacity: float = 0.0
    price: float = 0.0
    levels: tuple[ResourceLevel, ...] = ()


@dataclass(frozen=True, kw_only=True)
class RunningWash:
    """A wash that took its water before time 0 and gives it up at or after time 0."""

    start: float = 0.0
    water: float = 0.0
    outlet: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class FixedBatch:
    """A batch that the schedule must hold exactly so."""

    id: str
    task: str
    unit: str
    start: float = 0.0
    size: float = 0.0
    partner_batch: str = ""
    partner_vessel: str = ""
    held: Mapping[str, float] = field(default_factory=dict)
    wash: RunningWash | None = None
    end: float | None = None
    output_factor: float | None = None
    as_of: float = 0.0
    feeds: tuple[str, ...] = ()
    had_partner: bool = False
    frozen: bool = False


@dataclass(frozen=True, kw_only=True)
class ClosedOrder:
    """An order that was shipped or has lapsed."""

    id: str
    material: str
    amount: float = 0.0
    due: float = 0.0


@dataclass(frozen=True, kw_only=True)
class History:
    """What is handed on from plan to plan."""

    next_id: int = 0
    elapsed: float = 0.0
    postponed: tuple[str, ...] = ()
    closed_orders: tuple[ClosedOrder, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Problem:
    """A plant, its state at time 0, and the goal."""

    name: str = ""
    measures: Measures = Measures()
    materials: tuple[Material, ...] = ()
    units: tuple[Unit, ...] = ()
    tasks: tuple[Task, ...] = ()
    orders: tuple[Order, ...] = ()
    heat: Heat = Heat()
    water: Water = Water()
    goal: Goal = Goal()
    start_time: datetime | None = None
    time_zone: str = ""
    receipts: tuple[Receipt, ...] = ()
    resources: tuple[Resource, ...] = ()
    fixed_batches: tuple[FixedBatch, ...] = ()
    calendars: tuple[Calendar, ...] = ()
    no_swaps: bool = False
    history: History = History()


def order_ids(problem: Problem) -> list[str]:
    """The name by which shipments refer to each order."""
    return [order.id or str(place) for place, order in enumerate(problem.orders, 1)]


def is_after_horizon(problem: Problem, order: Order) -> bool:
    """Whether an order is due so late that it is outside the plan."""
    goal = problem.goal.max_profit or problem.goal.campaign
    return goal is not None and order.due is not None and order.due > goal.horizon + TIME


def released(problem: Problem, ids: Container[str] | None = None) -> Problem:
    """The problem without those frozen batches, or without any."""
    kept = (b for b in problem.fixed_batches if not (b.frozen and (ids is None or b.id in ids)))
    return replace(problem, fixed_batches=tuple(kept))


def is_fact(batch: FixedBatch) -> bool:
    """Whether a fixed batch says what really happened, and so may break some limits."""
    return batch.end is not None or batch.output_factor is not None
