"""Which part of the solver can deal with which feature, and how faithfully.

What a row does not name is unsupported. So a new feature switches off every master, bound and
check that has not been taught it.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, Flag, auto

from batchloom.plant.features import Feature


class Method(Flag):
    """A way to find schedules, to bound them, or to show that there are none."""

    LOTS = auto()
    GRID = auto()
    POINTS = auto()
    DISPATCH = auto()
    EXCERPTS = auto()
    REPEATS = auto()
    TOTALS = auto()
    COUNTS = auto()
    EXACT_GRID = auto()
    ALL_LOTS = auto()
    FIXED_CHECK = auto()
    STORAGE_CHECK = auto()
    SUPPLY_CHECK = auto()


class Support(Enum):
    """How a method treats a feature."""

    EXACT = "allows just what the rules do"
    RESTRICTED = "its schedules are valid, but it misses some"
    RELAXED = "allows all that the rules do, and more"
    UNSUPPORTED = "is not used"


_NONE = Method(0)


@dataclass(frozen=True)
class Treatment:
    """The methods that support a feature, by how they do."""

    exact: Method = _NONE
    restricted: Method = _NONE
    relaxed: Method = _NONE


_LOTS, _GRID, _POINTS = Method.LOTS, Method.GRID, Method.POINTS
_DISPATCH, _EXCERPTS, _REPEATS = Method.DISPATCH, Method.EXCERPTS, Method.REPEATS
_TOTALS, _COUNTS = Method.TOTALS, Method.COUNTS
_EXACT_GRID, _ALL_LOTS = Method.EXACT_GRID, Method.ALL_LOTS
_CHECKS = Method.FIXED_CHECK | Method.STORAGE_CHECK | Method.SUPPLY_CHECK

_MASTERS = _LOTS | _GRID | _POINTS
_SHORTCUTS = _DISPATCH | _EXCERPTS | _REPEATS
_FULL_MODELS = _EXACT_GRID | _ALL_LOTS
_SUMS = _TOTALS | _COUNTS | _CHECKS

# A rule about amounts or order, which every master states as it is.
_STATED = Treatment(exact=_MASTERS | _FULL_MODELS, restricted=_SHORTCUTS, relaxed=_SUMS)
# A rule about times, which a grid rounds unless its step divides them.
_TIMED = Treatment(
    exact=_LOTS | _POINTS | _FULL_MODELS, restricted=_GRID | _SHORTCUTS, relaxed=_SUMS
)
# Links change no makespan, so "all lots" loses nothing by leaving them out.
_LINKED = Treatment(exact=_FULL_MODELS, restricted=_MASTERS | _SHORTCUTS, relaxed=_SUMS)
# The exact grid pools a shared vessel's heat, and takes used water as clean as it could be.
_MIXED = Treatment(exact=_ALL_LOTS, restricted=_MASTERS | _SHORTCUTS, relaxed=_EXACT_GRID | _SUMS)
# Recurring times leave no long period for a cycle to be repeated in.
_RECURRING = Treatment(_TIMED.exact, _GRID | _DISPATCH | _EXCERPTS, _SUMS)
# A rule that only the master of lots states.
_LOTS_ONLY = Treatment(exact=_LOTS, relaxed=_SUMS)
# A rule about links that only lots estimate. The other masters' drafts do without it.
_ESTIMATED = Treatment(_ALL_LOTS, _MASTERS | _DISPATCH | _REPEATS, _SUMS)

RULE_TABLE: dict[Feature, Treatment] = {
    Feature.BATCHES: Treatment(_FULL_MODELS, _MASTERS | _SHORTCUTS, _SUMS),
    Feature.GROWING_DURATIONS: Treatment(_POINTS, _LOTS | _GRID | _SHORTCUTS | _ALL_LOTS, _SUMS),
    Feature.STOCKS: _STATED,
    Feature.STORAGE_LIMITS: _STATED,
    Feature.NO_STORAGE: Treatment(_MASTERS | _FULL_MODELS, _EXCERPTS | _REPEATS, _SUMS),
    Feature.WAITING: _STATED,
    Feature.EARLY_OUTPUTS: _TIMED,
    Feature.ORDERS: _STATED,
    Feature.DUTIES: _STATED,
    Feature.MATCHES: _LINKED,
    Feature.VESSELS: _LINKED,
    Feature.SHARED_VESSELS: _MIXED,
    Feature.WASHES: _TIMED,
    Feature.REUSE: _MIXED,
    Feature.MAX_PROFIT: Treatment(_MASTERS | _EXACT_GRID, _SHORTCUTS, _SUMS),
    Feature.MIN_MAKESPAN: Treatment(_MASTERS | _FULL_MODELS, _DISPATCH, _SUMS),
    Feature.MAX_PROFIT_RATE: Treatment(_MASTERS, _DISPATCH, _EXACT_GRID | _SUMS),
    Feature.CYCLE: Treatment(_MASTERS | _EXACT_GRID, relaxed=_TOTALS | _CHECKS),
    Feature.FREE_CYCLE: Treatment(_LOTS | _POINTS, _GRID, _TOTALS | _CHECKS),
    # Restoring the vessel may gain from an exchange that is off the grid.
    Feature.CYCLE_WITH_VESSEL: Treatment(_NONE, _MASTERS | _EXACT_GRID, _TOTALS | _CHECKS),
    # The masters solve a campaign in parts: its cycle, and its ends as `max_profit`.
    Feature.CAMPAIGN: Treatment(_NONE, _MASTERS | _REPEATS, _TOTALS | _CHECKS),
    Feature.DUE_DATES: _TIMED,
    Feature.RECEIPTS: _TIMED,
    Feature.DOWNTIME: _TIMED,
    Feature.RECURRING_DOWNTIME: _RECURRING,
    Feature.CHANGEOVERS: _TIMED,
    Feature.RESOURCES: _STATED,
    Feature.FIXED_BATCHES: _TIMED,
    Feature.MAKE_TO_ORDER: Treatment(_MASTERS | _FULL_MODELS, _DISPATCH, _SUMS),
    Feature.MISSED_ORDERS: _LOTS_ONLY,
    Feature.CALENDARS: _RECURRING,
    Feature.RESOURCE_PRICES: _STATED,
    Feature.RESOURCE_LEVELS: Treatment(_LOTS | _ALL_LOTS, relaxed=_SUMS),
    Feature.GROUPS: _STATED,
    Feature.STEPS: Treatment(_LOTS | _ALL_LOTS, _REPEATS, _SUMS),
    Feature.MAX_WAIT: Treatment(restricted=_LOTS, relaxed=_EXACT_GRID | _SUMS),
    Feature.WASTE: _LOTS_ONLY,
    Feature.FEEDING: _LOTS_ONLY,
    Feature.NO_SWAPS: Treatment(restricted=_LOTS, relaxed=_FULL_MODELS | _SUMS),
    Feature.WASH_RESOURCES: _LOTS_ONLY,
    Feature.MIN_WATER: _STATED,
    Feature.PLACED_CHANGEOVERS: _LOTS_ONLY,
    Feature.FACTS: _LOTS_ONLY,
    # Bounds are on the profit, which the cost is no part of.
    Feature.MOVE_COST: Treatment(_LOTS, _GRID | _POINTS | _DISPATCH, _FULL_MODELS | _SUMS),
    Feature.PARTIAL_EXCHANGE: _ESTIMATED,
    Feature.OVERLAPPING: _ESTIMATED,
    Feature.OWN_PRICES: _STATED,
    Feature.TARIFFS: Treatment(_ALL_LOTS, _MASTERS | _DISPATCH, _SUMS),
    Feature.PEAK_LIMITS: Treatment(restricted=_LOTS | _REPEATS, relaxed=_SUMS),
    Feature.VESSEL_LOSS: _ESTIMATED,
    Feature.VESSEL_COST: _ESTIMATED,
    # The ends must keep the repeats' links just as they are.
    Feature.REPEATED_LINKS: Treatment(restricted=_LOTS | _REPEATS, relaxed=_SUMS),
    Feature.REGENERATORS: _ESTIMATED,
}

GAINS_OF_LOTS = frozenset(
    [Feature.TARIFFS, *(feature for feature, row in RULE_TABLE.items() if row is _ESTIMATED)]
)
"""The features that only the master of lots makes the most of."""


def support(method: Method, feature: Feature) -> Support:
    """One cell of the table."""
    row = RULE_TABLE.get(feature, Treatment())
    kinds = {
        Support.EXACT: row.exact,
        Support.RESTRICTED: row.restricted,
        Support.RELAXED: row.relaxed,
    }
    return next((kind for kind, methods in kinds.items() if method in methods), Support.UNSUPPORTED)


def supports(method: Method, features: Iterable[Feature]) -> bool:
    """Whether a method may be used on a problem with these features."""
    return all(support(method, feature) is not Support.UNSUPPORTED for feature in features)


def proves(method: Method, features: Iterable[Feature]) -> bool:
    """Whether what a method rules out is impossible under the rules too."""
    return all(support(method, feature) in (Support.EXACT, Support.RELAXED) for feature in features)
