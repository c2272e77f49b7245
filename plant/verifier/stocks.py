"""Rule 2: stocks within their limits at every instant, and right at the end."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from math import inf

from batchloom.plant.problem import Material, Problem, order_ids
from batchloom.plant.result import Batch, Profile
from batchloom.plant.tolerances import TIME, slack
from batchloom.plant.verifier.state import Replay, figure

# The material, the change in its stock, and the batch, unless it is a receipt or a shipment.
Movement = tuple[str, float, Batch | None]


@dataclass(slots=True)
class _Stock:
    material: Material
    start: float
    level: float
    capacity: float
    margin: float = 0.0
    within_limits: bool = True
    times: list[float] = field(default_factory=list)
    levels: list[float] = field(default_factory=list)


def intermediates(problem: Problem) -> set[str]:
    """The materials of which a cycle keeps stock."""
    made = {name for task in problem.tasks for name in task.outputs}
    used = {name for task in problem.tasks for name in task.inputs}
    return made & used & {each.name for each in problem.materials if not each.unlimited}


def movements(replay: Replay) -> Iterator[tuple[float, Movement]]:
    """Everything that enters or leaves stock, with its time."""
    for run in replay.runs.values():
        batch = run.batch
        if not run.running:
            for material, fraction in run.task.inputs.items():
                yield batch.start, (material, -fraction * batch.size, batch)
        for time, material, amount in run.deliveries:
            yield time, (material, amount, batch)
    for receipt in replay.problem.receipts:
        if receipt.time <= replay.timeline.length + TIME:
            yield receipt.time, (receipt.material, receipt.amount, None)
    orders = dict(zip(order_ids(replay.problem), replay.problem.orders, strict=True))
    for shipment in replay.schedule.shipments:
        if order := orders.get(shipment.order):
            yield shipment.time, (order.material, -order.amount, None)


def check_stocks(replay: Replay) -> None:
    """Replay every stock."""
    stocks = _opening_stocks(replay)
    moves = [(time, move) for time, move in movements(replay) if move[0] in stocks]
    _set_margins(stocks, moves)
    swaps: dict[tuple[str, ...], list[float]] = defaultdict(list)
    for place, (time, instant) in enumerate(replay.timeline.instants(moves)):
        if units := _swapping_units(stocks, instant):
            swaps[units].append(time)
        for name, change, _ in instant:
            stocks[name].level += change
        for name in {move[0]: None for move in instant} if place else stocks:
            _check_level(replay, stocks[name], time, instant)
    if replay.timeline.wraps:
        _check_return(replay, stocks)
    else:
        _check_orders(replay, stocks)
    replay.warnings += [_swap_warning(units, times) for units, times in swaps.items()]
    replay.stocks = [
        Profile(name=name, times=tuple(stock.times), values=tuple(stock.levels))
        for name, stock in stocks.items()
    ]


def _opening_stocks(replay: Replay) -> dict[str, _Stock]:
    problem = replay.problem
    if replay.timeline.wraps:
        levels = {
            name: replay.schedule.start_stock.get(name, 0.0) for name in intermediates(problem)
        }
    else:
        levels = {each.name: each.initial for each in problem.materials if not each.unlimited}
    stocks = {}
    for material in problem.materials:
        if (level := levels.get(material.name)) is not None:
            capacity = inf if material.capacity is None else material.capacity
            stocks[material.name] = _Stock(material, level, level, capacity)
    return stocks


def _set_margins(stocks: dict[str, _Stock], moves: list[tuple[float, Movement]]) -> None:
    largest = dict.fromkeys(stocks, 0.0)
    for _, (name, change, _) in moves:
        largest[name] = max(largest[name], abs(change))
    for name, stock in stocks.items():
        stock.margin = slack(largest[name] or stock.start)


def _check_level(replay: Replay, stock: _Stock, time: float, instant: list[Movement]) -> None:
    level, name = stock.level, stock.material.name
    stock.times.append(time)
    stock.levels.append(level)
    was_within = stock.within_limits
    stock.within_limits = -stock.margin <= level <= stock.capacity + stock.margin
    if stock.within_limits or not was_within:
        return
    if level < 0:
        text = f"the stock of {name} falls to {figure(level)}"
    else:
        text = f"the stock of {name} is {figure(level)}, above its capacity of {stock.capacity:g}"
    causes = (batch for moved, change, batch in instant if moved == name and change * level > 0)
    replay.broken(2, text, next(causes, None), time)


def _check_return(replay: Replay, stocks: dict[str, _Stock]) -> None:
    for name, stock in stocks.items():
        start, surplus = figure(stock.start), stock.level - stock.start
        if not -stock.margin <= stock.start <= stock.capacity + stock.margin:
            replay.broken(7, f"the start stock of {name}, {start}, is outside its limits", time=0.0)
        if surplus < -stock.margin or (surplus > stock.margin and not stock.material.surplus_sold):
            text = f"{name} starts the cycle at {start}, but ends it at {figure(stock.level)}"
            replay.broken(7, text, time=replay.timeline.length)


def _check_orders(replay: Replay, stocks: dict[str, _Stock]) -> None:
    ordered: dict[str, float] = defaultdict(float)
    exact = set()
    for order in replay.problem.orders:
        if order.due is None and order.material in stocks:
            ordered[order.material] += order.amount
            if order.exact:
                exact.add(order.material)
    for name, amount in ordered.items():
        stock = stocks[name]
        surplus = stock.level - amount
        if surplus < -stock.margin or (surplus > stock.margin and name in exact):
            wanted = f"exactly {figure(amount)}" if name in exact else figure(amount)
            text = f"the final stock of {name} is {figure(stock.level)}, but {wanted} is ordered"
            replay.broken(2, text, time=replay.timeline.length)


def _swapping_units(stocks: dict[str, _Stock], instant: list[Movement]) -> tuple[str, ...]:
    """The units that can be emptied and refilled at this instant only into each other."""
    givers = {batch.unit for _, change, batch in instant if batch and change > 0}
    if len(givers) < 2:
        return ()
    takers = {batch.unit for _, change, batch in instant if batch and change < 0}
    full: dict[str, dict[str, float]] = {unit: defaultdict(float) for unit in givers & takers}
    room = {name: stocks[name].capacity - stocks[name].level for name, _, _ in instant}
    for name, change, batch in instant:
        if batch and batch.unit in full:
            full[batch.unit][name] += change
        elif change < 0:
            room[name] -= change

    def fits(unit: str) -> bool:
        return all(net <= room[name] + stocks[name].margin for name, net in full[unit].items())

    while (unit := next(filter(fits, sorted(full)), None)) is not None:
        for name, net in full.pop(unit).items():
            room[name] -= net
    return tuple(sorted(full)) if len(full) > 1 else ()


def _swap_warning(units: tuple[str, ...], times: list[float]) -> str:
    names = f"{', '.join(units[:-1])} and {units[-1]}"
    again = f" ({len(times)} times in all)" if len(times) > 1 else ""
    return (
        f"{names} swap their contents at {figure(times[0])} h{again}, with no room in storage; "
        "a real plant needs a spare vessel for that."
    )
