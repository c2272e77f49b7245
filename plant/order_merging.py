"""A new order book in place of a problem's orders, without those that are over."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import count

from batchloom.plant.findings import Fault
from batchloom.plant.problem import ClosedOrder, Order, Problem, order_ids
from batchloom.plant.tolerances import AMOUNT
from batchloom.plant.validation.wording import quoted

_SAME_DUE = 1 / 120  # h; a date that was written to the minute
_MOST_NAMED = 8


@dataclass(frozen=True)
class MergedOrders:
    """`rows` has each order's index in the book. The warnings' paths have such indices too."""

    orders: tuple[Order, ...]
    rows: tuple[int, ...]
    warnings: tuple[Fault, ...]


def merge_orders(problem: Problem, book: Sequence[Order]) -> MergedOrders:
    """The orders that a problem has once the book replaces its own.

    A row that repeats a closed order is left out. A row without an id takes that of an open order
    which it equals, or else a number that no open or closed order has.
    """
    closed, warnings = _closed_rows(problem, book)
    if closed:
        names = [quoted(order.id) for _, order in sorted(closed.items())]
        more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
        message = f"left out, as shipped or lapsed already: {', '.join(names[:_MOST_NAMED])}{more}"
        warnings.insert(0, Fault(path=f"orders[{min(closed)}]", message=message))
    rows = tuple(row for row in range(len(book)) if row not in closed)
    orders = _with_ids(problem, [book[row] for row in rows])
    return MergedOrders(tuple(orders), rows, tuple(warnings))


def _is_same(one: Order | ClosedOrder, other: Order | ClosedOrder) -> bool:
    """Whether they agree in material, amount and due time."""
    if one.material != other.material or not math.isclose(one.amount, other.amount, rel_tol=AMOUNT):
        return False
    if one.due is None or other.due is None:
        return one.due is other.due
    return abs(one.due - other.due) <= _SAME_DUE


def _closed_rows(
    problem: Problem, book: Sequence[Order]
) -> tuple[dict[int, ClosedOrder], list[Fault]]:
    still_open = {(order.id, order.material) for order in problem.orders}
    by_id = defaultdict(list)
    for past in problem.history.closed_orders:
        by_id[_loosely(past.id)].append(past)
    found, warnings = {}, []
    for row, order in enumerate(book):
        namesakes = by_id.get(_loosely(order.id), []) if order.id else []
        if (order.id, order.material) in still_open:  # whose id may only look like a closed one's
            namesakes = [past for past in namesakes if past.id == order.id]
        if same := next((past for past in namesakes if past.material == order.material), None):
            found[row] = same
            if not math.isclose(order.amount, same.amount, rel_tol=AMOUNT):
                message = (
                    f"{quoted(order.id)} was closed with {same.amount:g} and is left out, though "
                    f"it has {order.amount:g} here; give what is still owed an id of its own"
                )
                warnings.append(Fault(path=f"orders[{row}].amount", message=message))
        elif namesakes:
            message = (
                f"{quoted(order.id)} was closed as an order of {quoted(namesakes[0].material)}, "
                f"so this one of {quoted(order.material)} is taken as a new order"
            )
            warnings.append(Fault(path=f"orders[{row}].id", message=message))
    named = set(found.values())
    unnamed = [past for past in problem.history.closed_orders if past not in named]
    found |= {row: unnamed[at] for row, at in _pairs(book, unnamed).items()}
    return found, warnings


def _with_ids(problem: Problem, book: Sequence[Order]) -> Iterable[Order]:
    stated = {order.id for order in book}
    named = [
        replace(o, id=name) for o, name in zip(problem.orders, order_ids(problem), strict=True)
    ]
    unclaimed = [order for order in named if order.id not in stated]
    kept = _pairs(book, unclaimed)
    taken = stated | {order.id for order in named} | {o.id for o in problem.history.closed_orders}
    number = 0
    for row, order in enumerate(book):
        if row in kept:
            name = unclaimed[kept[row]].id
        elif not (name := order.id):
            number = next(n for n in count(max(number, row) + 1) if str(n) not in taken)
            name = str(number)
        # An order that its position names needs no id.
        yield order if order.id or name == str(row + 1) else replace(order, id=name)


def _pairs(book: Sequence[Order], others: Sequence[Order | ClosedOrder]) -> dict[int, int]:
    """For each row without an id, the index of another order that it equals; each only once."""
    waiting = defaultdict(list)  # by material and the hour in which they are due
    for at, other in enumerate(others):
        waiting[other.material, _hour(other.due, 0)].append(at)
    pairs = {}
    for row, order in enumerate(book):
        hours = () if order.id else {_hour(order.due, -_SAME_DUE), _hour(order.due, _SAME_DUE)}
        for near in (waiting[order.material, hour] for hour in hours):
            equal = next((at for at in near if _is_same(order, others[at])), None)
            if equal is not None:
                pairs[row] = equal
                near.remove(equal)
                break
    return pairs


def _hour(due: float | None, shift: float) -> float | None:
    return None if due is None else (due + shift) // 1


def _loosely(order_id: str) -> str:
    """A spreadsheet drops the zeros in front of a number."""
    return order_id.casefold().lstrip("0")
