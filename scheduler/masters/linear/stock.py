"""Rules 2 and 8 in the master: stocks, orders, receipts and shipments."""

from __future__ import annotations

from collections import defaultdict

from batchloom.model.algebra import INF, ONE, Expr, total
from batchloom.model.stocks import Stock
from batchloom.model.tolerances import APART
from batchloom.scheduler.masters.linear.frame import Frame
from batchloom.scheduler.masters.linear.timeline import Flow, Moment
from batchloom.scheduler.masters.linear.units import Occupations

_Flows = dict[str, list[Flow]]


def add_stock(frame: Frame, occupations: Occupations) -> dict[int, Expr]:
    """Keep every stock within its limits. Returns the time of each shipment."""
    gives: _Flows = defaultdict(list)
    takes: _Flows = defaultdict(list)
    for option in frame.options:
        recipe, most = frame.recipe(option), option.slot.most
        repeated = len(recipe.parts) > len(recipe.outputs)
        flows = [(takes, name, share, option.start) for name, share in recipe.inputs.items()]
        for (name, share, _), ready in zip(recipe.parts, option.ready, strict=True):
            flows += [] if name in recipe.waiting else [(gives, name, share, ready)]
        for side, name, share, moment in flows:
            amount = option.size * share
            if recipe.pin and frame.scope.soft_demands:
                amount = _part_of(frame, frame.demanded(most * share), option.on, most * share)
            side[name].append(Flow(moment, amount, option.on, most * share, not repeated))
    for (_, name), discharges in occupations.discharges.items():
        gives[name] += discharges
    _add_receipts(frame, gives, takes)
    shipments = _add_shipments(frame, takes)
    for name, stock in frame.plant.stocks.items():
        _balance(frame, stock, gives[name], takes[name])
    sizes = ((frame.recipe(option), option.size) for option in frame.options)
    for margin in frame.plant.pace_rows(sizes, frame.timeline.length):
        wanted = max(0.0, -margin.constant)
        frame.model.at_least(margin + wanted, frame.demanded(wanted))
    return shipments


def _balance(frame: Frame, stock: Stock, gives: list[Flow], takes: list[Flow]) -> None:
    model = frame.model
    scale = max((flow.most for flow in gives + takes), default=0.0)
    give, capacity = stock.slack, stock.capacity + 2 * stock.slack  # levels count from -slack
    if not frame.plant.cyclic:
        final = frame.keep_level(Expr(stock.initial + give), gives, takes, capacity)
        if stock.least > 0:
            model.at_least(final, frame.demanded(stock.least))
        if stock.most < INF:
            model.at_most(final, stock.most + 2 * give)
    elif scale:
        initial = model.variable(0.0, capacity, scale)
        final = frame.keep_level(initial, gives, takes, capacity)
        model.between(-give, final - initial, INF if stock.surplus_sold else give)


def _add_receipts(frame: Frame, gives: _Flows, takes: _Flows) -> None:
    timeline = frame.timeline
    for receipt in frame.plant.arrivals:
        if receipt.time > timeline.horizon:
            continue
        arrives = ONE
        if frame.plant.free_length and receipt.time > 0:
            arrives = frame.model.binary()
            before = receipt.time - (0.0 if frame.scope.proof else APART)
            frame.model.at_least(timeline.length, arrives * receipt.time)
            frame.model.at_most(timeline.length, arrives * timeline.horizon + before)
        choices, _ = timeline.sometime(receipt.time, receipt.time)
        amount = _part_of(frame, frame.demanded(abs(receipt.amount)), arrives, abs(receipt.amount))
        side = gives if receipt.amount >= 0 else takes
        side[receipt.material] += _spread(frame, choices, amount, abs(receipt.amount))


def _add_shipments(frame: Frame, takes: _Flows) -> dict[int, Expr]:
    timeline, times = frame.timeline, {}
    for place, order, due in frame.plant.due_orders:
        if due > timeline.horizon:
            frame.model.contradicted = True
            continue
        latest = due if order.late_cost is None else timeline.horizon
        choices, times[place] = timeline.sometime(max(due, 0.0), latest)
        frame.model.at_most(times[place], timeline.length)
        frame.earnings.append((due - times[place]) * (order.late_cost or 0.0))
        takes[order.material] += _spread(frame, choices, frame.demanded(order.amount), order.amount)
    return times


def _spread(
    frame: Frame, choices: list[tuple[Moment, Expr]], amount: Expr, most: float
) -> list[Flow]:
    """The flows that move an amount at whichever moment is chosen."""
    if not amount.terms or len(choices) == 1:
        parts = [_part_of(frame, amount, on, most) for _, on in choices]
    else:
        parts = [frame.model.variable(0.0, most) for _ in choices]
        frame.model.equal(total(parts), amount)
        for part, (_, on) in zip(parts, choices, strict=True):
            frame.model.at_most(part, on * most)
    return [Flow(at, part, on, most, False) for (at, on), part in zip(choices, parts, strict=True)]


def _part_of(frame: Frame, amount: Expr, on: Expr, most: float) -> Expr:
    """An amount where `on` is 1, and otherwise nothing."""
    if not on.terms:
        return amount * on.constant
    if not amount.terms:
        return on * amount.constant
    part = frame.model.variable(0.0, most)
    frame.model.at_most(part, on * most)
    frame.model.at_most(part, amount)
    frame.model.at_least(part, amount - (1 - on) * most)
    return part
