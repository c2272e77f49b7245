"""Rules 2 and 8 in the continuous program: stocks, orders, receipts and shared resources.

Only what must be ordered is ordered: each draw after the deliveries that it may need, and each
delivery after the draws that may have to make room for it.
"""

from __future__ import annotations

import math
from collections import defaultdict
from typing import NamedTuple

from batchloom.model.algebra import INF, ZERO, Expr, total
from batchloom.model.plant import Stock
from batchloom.model.shortfall import lateness_weight
from batchloom.model.states import StockChange, least_start
from batchloom.model.tolerances import APART, ROUNDING, SAME_TIME, SOLVER_NOISE
from batchloom.nlp.program import Event, Program


class Movement(NamedTuple):
    """An amount that enters or leaves an account, with its present value and its range."""

    event: Event
    amount: Expr
    estimate: float
    least: float
    most: float


def add_stocks(program: Program) -> dict[int, Expr]:
    """Keep every stock within its limits. Returns the time of each shipment."""
    gives: dict[str, list[Movement]] = defaultdict(list)
    takes: dict[str, list[Movement]] = defaultdict(list)
    for batch in program.batches:
        recipe, start = batch.recipe, program.wrapped(batch.start)
        for name, share in recipe.inputs.items():
            sizes = batch.run.size * share, recipe.min_size * share, recipe.max_size * share
            move = Movement(start, batch.size * share, *sizes)
            takes[name].append(_demanded(program, move) if recipe.pin else move)
        for name, event, amount, estimate in batch.outflows:
            most = recipe.max_size * recipe.outputs[name] if amount.terms else estimate
            least = 0.0 if amount.terms else estimate
            move = Movement(program.wrapped(event), amount, estimate, least, most)
            gives[name].append(_demanded(program, move) if recipe.pin else move)
    _add_receipts(program, gives, takes)
    shipments = _add_shipments(program, takes)
    for name, stock in program.plant.stocks.items():
        _balance(program, stock, gives[name], takes[name])
    batches = ((batch.recipe, batch.size) for batch in program.batches)
    for margin in program.plant.pace_rows(batches, program.length):
        program.at_least(margin, -program.let_off(max(program.magnitude(margin), ROUNDING)))
    return shipments


def add_resources(program: Program) -> None:
    """A resource is a stock that batches draw at their start and return at their end."""
    for resource in program.plant.problem.resources:
        gives, takes, idle = [], [], resource.capacity
        for batch in program.batches:
            if amount := batch.recipe.uses.get(resource.name):
                end = program.wrapped(batch.end)
                takes.append(_constant(program.wrapped(batch.start), amount))
                gives.append(_constant(end, amount))
                idle -= amount if end.at < batch.end.at else 0.0
        _cover(program, takes, gives, Expr(idle), idle)


def _constant(event: Event, amount: float) -> Movement:
    return Movement(event, Expr(amount), amount, amount, amount)


def _demanded(program: Program, move: Movement) -> Movement:
    """A move that the problem sets, less what is let off."""
    missing = program.let_off(move.most)
    if not missing.terms:
        return move
    program.at_most(missing, move.amount)
    return move._replace(amount=move.amount - missing, least=0.0)


def _add_receipts(
    program: Program, gives: dict[str, list[Movement]], takes: dict[str, list[Movement]]
) -> None:
    for receipt in program.plant.problem.receipts:
        if receipt.time > program.structure.length + SAME_TIME:
            program.at_most(program.length, max(receipt.time - APART, program.structure.length))
            continue
        program.at_least(program.length, receipt.time)
        move = _constant(Event(receipt.time, Expr(receipt.time)), abs(receipt.amount))
        (gives if receipt.amount >= 0 else takes)[receipt.material].append(_demanded(program, move))


def _add_shipments(program: Program, takes: dict[str, list[Movement]]) -> dict[int, Expr]:
    times = {}
    for place, order, due in program.plant.due_orders:
        at = program.structure.shipments[place]
        time = Expr(due)
        if order.late_cost is not None:
            time = program.near(at, max(due, 0.0), program.latest, 1.0)
            program.earnings.append((due - time) * order.late_cost)
        elif program.freedom.soft_demands and at > due + SAME_TIME:
            time += program.let_off(1 / lateness_weight(program.plant))
        program.at_most(time, program.length)
        takes[order.material].append(_demanded(program, _constant(Event(at, time), order.amount)))
        times[place] = time
    return times


def _balance(program: Program, stock: Stock, gives: list[Movement], takes: list[Movement]) -> None:
    net = total(move.amount for move in gives) - total(move.amount for move in takes)
    initial, estimate = Expr(stock.initial), stock.initial
    if not program.plant.cyclic:
        lacking = program.let_off(stock.least)
        excess = program.let_off(stock.most or _scale(gives + takes)) if stock.most < INF else ZERO
        program.between(stock.least, initial + net + lacking - excess, stock.most)
    elif gives or takes:
        changes = [StockChange(move.event.at, move.estimate) for move in gives]
        changes += [StockChange(move.event.at, -move.estimate) for move in takes]
        estimate = least_start(changes)
        initial = program.near(estimate, 0.0, stock.capacity, _scale(gives + takes))
        program.between(0.0, net, INF if stock.surplus_sold else 0.0)
        for move in gives + takes if stock.surplus_sold else ():
            program.keep_in_lap(move.event)
    _cover(program, takes, gives, initial, estimate)
    if math.isfinite(stock.capacity):
        _cover(program, gives, takes, stock.capacity - initial, stock.capacity - estimate)


def _scale(movements: list[Movement]) -> float:
    return max((move.most for move in movements), default=0.0) or 1.0


def _cover(
    program: Program, takes: list[Movement], gives: list[Movement], level: Expr, estimate: float
) -> None:
    """Keep a level from going below zero, whatever order is left open.

    Each take waits for the first so many gives. At any time, the takes that have happened are
    among those up to the latest of them in this order, whose gives have all happened.
    """
    if not takes:
        return
    loose, scale = program.freedom.loose, _scale(takes + gives)
    gives = sorted(gives, key=lambda move: move.event.at)
    waited = _a_repeat_earlier(program, gives)
    assumed, actual = (0.0 if level.terms and not loose else estimate), estimate
    counted, changes = 0, [level]
    for take in sorted(takes, key=lambda move: move.event.at):
        before, first = actual, counted
        actual -= take.estimate
        assumed -= take.estimate if loose else take.most
        while counted < len(gives) and assumed < -SOLVER_NOISE * scale:
            give = gives[counted]
            if give.event.at > take.event.at + SAME_TIME:
                break
            actual += give.estimate
            assumed += give.estimate if loose else give.least
            counted += 1
        if counted > first and len(changes) > 1:
            level = program.near(before, 0.0, INF, scale)
            program.equal(level, total(changes))
            changes = [level]
        changes += [*(give.amount for give in gives[first:counted]), -take.amount]
        waited = _latest(program, waited + [give.event for give in gives[first:counted]])
        if waited:
            program.at_least(take.event.time, waited[0].time)
    program.at_least(total(changes), 0.0)


def _a_repeat_earlier(program: Program, gives: list[Movement]) -> list[Event]:
    """In a cycle, every take follows the gives of the repeat before."""
    if not program.plant.cyclic:
        return []
    lap = program.structure.length
    return [Event(give.event.at - lap, give.event.time - program.length) for give in gives]


def _latest(program: Program, events: list[Event]) -> list[Event]:
    """One event no earlier than any of these."""
    if len(events) < 2:
        return events
    at = max(event.at for event in events)
    latest = program.clock(at)
    for event in events:
        program.at_least(latest, event.time)
    return [Event(at, latest)]
