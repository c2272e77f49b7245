"""Whether feeds and unit time can cover what is needed by a deadline, in the best case.

This is a material balance over all routes and recycles. Its proof is a set of prices at which
no mode adds more value than the time that it takes, and the needs are worth more than all there is.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from math import inf

from batchloom.plant.causes.commitments import exceeds
from batchloom.plant.causes.outlook import FreeMode, Outlook
from batchloom.plant.causes.prices import Effort, Row, shadow_prices
from batchloom.plant.clock import Window, merged

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Need:
    """An amount that an order or a fixed batch takes from stock."""

    material: str
    amount: float
    deadline: float
    order: int | None = None  # its place, or else that of the fixed batch
    fixed: int = 0


@dataclass
class Limit:
    """A stock or a unit's time, with what each option takes of it for each mass processed."""

    amount: float
    material: str = ""
    unit: str = ""
    takes: dict[FreeMode, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Shortage:
    """A proof that some needs cannot all be met."""

    needs: list[Need]
    limits: list[tuple[Limit, float]]  # those that have a price, with it
    gap: float  # what the needs are worth, less what there is

    def price(self, material: str) -> float:
        return next(price for limit, price in self.limits if limit.material == material)


def find_shortage(
    outlook: Outlook, needs: list[Need], deadline: float, end: float, effort: Effort
) -> Shortage | None:
    """A proof that the needs cannot be met by `deadline` in a schedule that is over by `end`."""
    wanted: dict[str, float] = defaultdict(float)
    for need in needs:
        wanted[need.material] += need.amount
    options = _contributing(outlook, list(wanted))
    spans = {
        option: spans
        for option in options
        if option.earliest < inf and (spans := option.spans(deadline, end))
    }
    effort.left -= 2 * (len(needs) + len(outlook.arrivals))
    effort.left -= sum(50 + 5 * len(option.windows) for option in options)
    limits = [*_stocks(outlook, wanted, list(spans), deadline), *_unit_times(spans)]
    prices = _prices(limits, wanted, list(spans), effort)
    if prices is None:
        return None
    priced = [(limit, price) for limit, price in zip(limits, prices, strict=True) if price > 0]
    return _proof(priced, needs, outlook.leeway) if _no_option_gains(priced) else None


def _contributing(outlook: Outlook, materials: list[str]) -> list[FreeMode]:
    """The options that lead to any of the materials."""
    found: dict[FreeMode, None] = {}
    seen = set(outlook.unlimited)
    while materials:
        if (name := materials.pop()) not in seen:
            seen.add(name)
            for option in outlook.makers[name]:
                found[option] = None
                materials += option.task.inputs
    return list(found)


def _stocks(
    outlook: Outlook, wanted: dict[str, float], options: list[FreeMode], deadline: float
) -> list[Limit]:
    supply = outlook.supply(deadline)
    names = {*wanted, *(name for option in options for name in option.task.inputs)}
    stocks = {
        name: Limit(supply[name], material=name) for name in sorted(names - outlook.unlimited)
    }
    for option in options:
        task = option.task
        for name in {*task.inputs, *task.outputs} & stocks.keys():
            stocks[name].takes[option] = task.inputs.get(name, 0.0) - task.outputs.get(name, 0.0)
    return list(stocks.values())


def _unit_times(spans: dict[FreeMode, list[Window]]) -> list[Limit]:
    limits = []
    by_unit: dict[str, list[FreeMode]] = defaultdict(list)
    for option, periods in spans.items():
        by_unit[option.mode.unit].append(option)
        limits.append(Limit(option.most_mass(periods), unit=option.mode.unit, takes={option: 1.0}))
    for unit, options in by_unit.items():
        if len(options) > 1:
            periods = merged(period for option in options for period in spans[option])
            hours = sum(stop - start for start, stop in periods)
            takes = {option: option.hours_per_mass for option in options}
            limits.append(Limit(hours, unit=unit, takes=takes))
    return [limit for limit in limits if limit.amount < inf]


def _prices(
    limits: list[Limit], wanted: dict[str, float], options: list[FreeMode], effort: Effort
) -> list[float] | None:
    """Variable 0 is the share of the needs that is met; the others are masses processed."""
    scale = max(wanted.values())
    columns = {option: place for place, option in enumerate(options, 1)}
    rows: list[Row] = []
    for limit in limits:
        row = {columns[option]: amount for option, amount in limit.takes.items() if amount}
        if limit.material in wanted:
            row[0] = wanted[limit.material] / scale
        rows.append(row)
    return shadow_prices(rows, [limit.amount / scale for limit in limits], effort)


def _no_option_gains(priced: list[tuple[Limit, float]]) -> bool:
    terms: dict[FreeMode, list[float]] = defaultdict(list)
    for limit, price in priced:
        for option, amount in limit.takes.items():
            terms[option].append(price * amount)
    return all(sum(each) >= -_ROUNDING * max(map(abs, each)) for each in terms.values())


def _proof(
    priced: list[tuple[Limit, float]], needs: list[Need], leeway: dict[str, float]
) -> Shortage | None:
    """The fewest needs that are worth more than all there is."""
    there = sum(limit.amount * price for limit, price in priced)
    margin = sum(leeway[limit.material] * price for limit, price in priced)
    prices = {limit.material: price for limit, price in priced}
    needs = sorted(needs, key=lambda need: -need.amount * prices.get(need.material, 0.0))
    worth = 0.0
    for count, need in enumerate(needs, 1):
        worth += need.amount * prices.get(need.material, 0.0)
        if exceeds(worth, there + margin):
            return Shortage(needs[:count], priced, worth - there)
    return None
