"""What a problem can use. Every field of a problem belongs to one feature."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, is_dataclass
from enum import Enum
from functools import cache
from typing import Any

from batchloom.plant.problem import Problem


@dataclass(frozen=True)
class Definition:
    """A feature's name for readers, and its fields by class.

    It is in use where one of its fields differs from its default or, if given, where `used` holds.
    """

    words: str
    owned: dict[str, str]
    used: Callable[[Problem], bool] | None = None

    @property
    def field_names(self) -> set[str]:
        """Its fields, each as `Class.field`."""
        return {f"{kind}.{name}" for kind, names in self.owned.items() for name in names.split()}


def _durations_grow(problem: Problem) -> bool:
    return any(
        mode.duration_per_mass or any(step.duration_per_mass for step in task.steps)
        for task in problem.tasks
        for mode in task.modes
        if mode.min_batch != mode.max_batch
    )


def _lacks_storage(problem: Problem) -> bool:
    return any(each.capacity == 0 and not each.unlimited for each in problem.materials)


def _shares_a_vessel(problem: Problem) -> bool:
    return any((vessel.connections or 1) > 1 for vessel in problem.heat.vessels)


def _loses_heat(problem: Problem) -> bool:
    return any(vessel.loss_rate for vessel in problem.heat.vessels)


def has_timed_links(problem: Problem) -> bool:
    """Whether what a heat link can pass depends on more than rules 4 and 5 say."""
    vessels = problem.heat.vessels
    return problem.heat.overlapping or any(v.partial_exchange or v.loss_rate for v in vessels)


def _downtime_recurs(problem: Problem) -> bool:
    return any(period.repeat_every for unit in problem.units for period in unit.downtime)


def _cycle_is_free(problem: Problem) -> bool:
    cycle = problem.goal.cycle
    return cycle is not None and cycle.min_length < cycle.max_length


def _cycle_has_a_vessel(problem: Problem) -> bool:
    return bool(problem.goal.cycle and problem.heat.vessels)


class Feature(Enum):
    """In the order of the rules. One without fields is a special case of others."""

    BATCHES = Definition(
        "Batches",
        {
            "Problem": "name measures units tasks goal start_time time_zone history",
            "History": "next_id elapsed postponed closed_orders",
            "ClosedOrder": "id material amount due",
            "Measures": "mass energy",
            "Unit": "name",
            "Task": "name modes",
            "Mode": "unit min_batch max_batch duration cost cost_per_mass",
        },
    )
    GROWING_DURATIONS = Definition(
        "Durations that grow", {"Mode": "duration_per_mass"}, _durations_grow
    )
    STOCKS = Definition(
        "Stocks",
        {
            "Problem": "materials",
            "Material": "name initial unlimited price",
            "Task": "inputs outputs",
        },
    )
    STORAGE_LIMITS = Definition("Storage limits", {"Material": "capacity"})
    NO_STORAGE = Definition("A material without storage", {}, _lacks_storage)
    WAITING = Definition("Waiting in a unit", {"Material": "may_wait_in_unit"})
    EARLY_OUTPUTS = Definition("Outputs that are ready early", {"Task": "ready_after"})
    ORDERS = Definition("Orders", {"Problem": "orders", "Order": "material amount exact id labels"})
    DUTIES = Definition(
        "Duties",
        {
            "Problem": "heat",
            "Heat": "steam_price cooling_price min_approach",
            "Task": "cooling heating",
            "Temperatures": "inlet outlet cp",
            "Mode": "duty duty_per_mass duty_at_max_batch",
        },
    )
    MATCHES = Definition(
        "Direct matches",
        {"Heat": "direct any_rate forbidden_matches", "ForbiddenMatch": "hot_task cold_task"},
    )
    VESSELS = Definition(
        "Vessels",
        {
            "Heat": "vessels",
            "Vessel": "name cp min_mass max_mass min_temperature max_temperature "
            "start_temperature free_start end_temperature",
        },
    )
    SHARED_VESSELS = Definition(
        "Several connections to a vessel", {"Vessel": "connections"}, _shares_a_vessel
    )
    WASHES = Definition(
        "Washes",
        {
            "Problem": "water",
            "Water": "fresh_price effluent_price",
            "Mode": "wash",
            "Wash": "duration max_water contaminants",
            "Contaminant": "name load load_per_mass max_inlet max_outlet",
        },
    )
    REUSE = Definition(
        "Water reuse and tanks",
        {
            "Water": "reuse washes_may_wait tanks",
            "Tank": "name capacity start_amount start_concentration",
        },
    )
    MAX_PROFIT = Definition("`max_profit`", {"Goal": "max_profit", "MaxProfit": "horizon"})
    MIN_MAKESPAN = Definition(
        "`min_makespan`", {"Goal": "min_makespan", "MinMakespan": "max_horizon"}
    )
    MAX_PROFIT_RATE = Definition(
        "`max_profit_rate`", {"Goal": "max_profit_rate", "MaxProfitRate": "max_horizon"}
    )
    CYCLE = Definition(
        "`cycle`",
        {"Goal": "cycle", "CycleGoal": "min_length max_length", "Material": "surplus_sold"},
        lambda problem: problem.goal.cycle is not None,
    )
    FREE_CYCLE = Definition("A range of cycle lengths", {}, _cycle_is_free)
    CYCLE_WITH_VESSEL = Definition("A cycle with a vessel", {}, _cycle_has_a_vessel)
    CAMPAIGN = Definition(
        "`campaign`", {"Goal": "campaign", "CampaignGoal": "horizon min_cycle max_cycle"}
    )
    DUE_DATES = Definition("Due dates", {"Order": "due late_cost"})
    RECEIPTS = Definition("Receipts", {"Problem": "receipts", "Receipt": "material time amount"})
    DOWNTIME = Definition("Downtime", {"Unit": "downtime", "Downtime": "start end"})
    RECURRING_DOWNTIME = Definition(
        "Recurring downtime", {"Downtime": "repeat_every"}, _downtime_recurs
    )
    CHANGEOVERS = Definition(
        "Changeovers",
        {
            "Unit": "changeovers last_task last_size idle_since",
            "Changeover": "from_task to_task duration cost forbidden",
        },
    )
    RESOURCES = Definition(
        "Resources", {"Problem": "resources", "Resource": "name capacity", "Mode": "uses"}
    )
    FIXED_BATCHES = Definition(
        "Fixed batches",
        {
            "Problem": "fixed_batches",
            "FixedBatch": "id task unit start size partner_batch partner_vessel held wash frozen",
            "RunningWash": "start water outlet",
        },
    )
    MAKE_TO_ORDER = Definition("Make to order", {"Material": "make_to_order"})
    MISSED_ORDERS = Definition("Orders that may be missed", {"Order": "missed_cost"})
    CALENDARS = Definition(
        "Calendars", {"Problem": "calendars", "Calendar": "name open closed", "Unit": "calendar"}
    )
    RESOURCE_PRICES = Definition("Resource prices", {"Resource": "price"})
    RESOURCE_LEVELS = Definition(
        "Resource levels", {"Resource": "levels", "ResourceLevel": "calendar capacity price"}
    )
    GROUPS = Definition("Groups and families", {"Unit": "group", "Task": "family"})
    STEPS = Definition(
        "Steps",
        {
            "Task": "steps",
            "Step": "name duration duration_per_mass cooling heating duty duty_per_mass uses",
        },
    )
    MAX_WAIT = Definition(
        "A longest wait", {"Material": "max_wait older_stock", "OlderStock": "amount ready"}
    )
    WASTE = Definition("Waste", {"Material": "waste_cost"})
    FEEDING = Definition(
        "Feeding from a unit", {"Material": "feeds_from_unit", "FixedBatch": "feeds"}
    )
    NO_SWAPS = Definition("No swaps", {"Problem": "no_swaps"})
    WASH_RESOURCES = Definition("Washes that hold resources", {"Wash": "uses"})
    MIN_WATER = Definition("A wash's least water", {"Wash": "min_water"})
    PLACED_CHANGEOVERS = Definition(
        "Changeovers with resources or a wash",
        {
            "Changeover": "uses wash",
            "Unit": "running_changeover",
            "RunningChangeover": "id to_task start water outlet",
        },
    )
    FACTS = Definition("What really happened", {"FixedBatch": "end output_factor as_of"})
    MOVE_COST = Definition("A cost on batches that move", {}, lambda problem: False)  # an option
    PARTIAL_EXCHANGE = Definition("Part of a temperature range", {"Vessel": "partial_exchange"})
    OVERLAPPING = Definition(
        "Matches that only overlap", {"Heat": "overlapping", "FixedBatch": "had_partner"}
    )
    OWN_PRICES = Definition("A duty's own price", {"Temperatures": "price"})
    TARIFFS = Definition(
        "Tariffs", {"Heat": "tariffs", "Tariff": "calendar steam_price cooling_price"}
    )
    PEAK_LIMITS = Definition("Peak limits", {"Heat": "max_steam max_cooling"})
    VESSEL_LOSS = Definition("Vessels that lose heat", {"Vessel": "loss_rate ambient"}, _loses_heat)
    VESSEL_COST = Definition("Vessels that cost money", {"Vessel": "cost_per_mass_hour"})
    REPEATED_LINKS = Definition(
        "A campaign with overlaps, parts of ranges or losses",
        {},
        lambda problem: problem.goal.campaign is not None and has_timed_links(problem),
    )
    REGENERATORS = Definition(
        "Regenerators",
        {
            "Water": "regenerators",
            "Regenerator": "name from_tank to_tank rate removal cost_per_mass min_amount "
            "max_amount running",
            "RunningRegeneration": "start amount outlet",
        },
    )

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        # Workers get a feature by its name, as its definition may hold a function.
        return getattr, (Feature, self.name)


def features_of(problem: Problem) -> frozenset[Feature]:
    """The features that a problem uses."""
    stated = set(_stated_fields(problem))

    def in_use(definition: Definition) -> bool:
        if definition.used:
            return definition.used(problem)
        return not stated.isdisjoint(definition.field_names)

    return frozenset(feature for feature in Feature if in_use(feature.value))


def _stated_fields(message: Any) -> Iterator[str]:
    kind: type = type(message)
    for name, label, default in _defaults(kind):
        value = getattr(message, name)
        if value == default or value in ((), [], {}):
            continue
        yield label
        for part in value if isinstance(value, tuple | list) else (value,):
            if is_dataclass(part):
                yield from _stated_fields(part)


@cache
def _defaults(kind: type) -> list[tuple[str, str, object]]:
    """A caller's subclass counts as the class that it extends."""
    own = next(base for base in kind.__mro__ if base.__module__ == Problem.__module__)
    return [(field.name, f"{own.__name__}.{field.name}", field.default) for field in fields(own)]
