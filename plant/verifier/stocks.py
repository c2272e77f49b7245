"""Rule 2: stocks within their limits at every instant, and right at the end."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from math import inf

from batchloom.plant.problem import Material, Problem
from batchloom.plant.result import Profile
from batchloom.plant.tolerances import TIME, slack
from batchloom.plant.verifier.orders import shipped_orders, undated_orders
from batchloom.plant.verifier.state import Replay, figure
from batchloom.plant.verifier.swaps import Movement, report_swaps, swapping_units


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
    """Everything that enters or leaves stock, but for waste, with its time."""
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
    for shipment, order in shipped_orders(replay):
        yield shipment.time, (order.material, -order.amount, None)


def check_stocks(replay: Replay) -> None:
    """Replay every stock."""
    stocks = _opening_stocks(replay)
    moves = [(time, move) for time, move in movements(replay) if move[0] in stocks]
    _set_margins(stocks, moves)
    replay.margins = {name: stock.margin for name, stock in stocks.items()}
    waste = (each for each in replay.schedule.waste if each.material in stocks)
    moves += [(each.time, (each.material, -each.amount, None)) for each in waste]
    limited = {name: stock for name, stock in stocks.items() if stock.capacity < inf}

    def room(name: str) -> float:
        return limited[name].capacity - limited[name].level + limited[name].margin

    swaps = []
    for place, (time, instant) in enumerate(replay.timeline.instants(moves)):
        tight = [move for move in instant if move[0] in limited] if limited else []
        if len(tight) > 1 and (swap := swapping_units(replay, tight, room)):
            swaps.append((time, swap))
        for name, change, _ in instant:
            stocks[name].level += change
        for name in {move[0]: None for move in instant} if place else stocks:
            _check_level(replay, stocks[name], time, instant)
    if replay.timeline.wraps:
        _check_return(replay, stocks)
    else:
        _check_orders(replay, stocks)
    report_swaps(replay, swaps)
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
        if abs(change) > largest[name]:
            largest[name] = abs(change)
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
    for order in undated_orders(replay):
        if order.material in stocks:
            ordered[order.material] += order.amount
            if order.exact:
                exact.add(order.material)
    for name, amount in ordered.items():
        stock = stocks[name]
        surplus = stock.level - amount
        replay.ordered[name] = max(0.0, min(stock.level, amount))
        if surplus < -stock.margin or (surplus > stock.margin and name in exact):
            wanted = f"exactly {figure(amount)}" if name in exact else figure(amount)
            text = f"the final stock of {name} is {figure(stock.level)}, but {wanted} is ordered"
            replay.broken(2, text, time=replay.timeline.length)
