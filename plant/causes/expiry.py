"""Stock that must pass its `max_wait`, and orders for which all stock is too old."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import accumulate, islice
from math import inf

from batchloom.plant.causes.commitments import (
    TIME_MARGIN,
    exceeds,
    planned_orders,
    required_orders,
)
from batchloom.plant.causes.outlook import Outlook
from batchloom.plant.causes.words import Words, explanation
from batchloom.plant.problem import Order, Problem
from batchloom.plant.result import Explanation, Requirement
from batchloom.plant.tolerances import slack
from batchloom.plant.verifier.goals import length_range

_MOST_TIMES = 50  # that are looked at for one material


@dataclass(frozen=True)
class _Part:
    """Something that is there without a new batch."""

    ready: float
    amount: float
    cause: Callable[[], Requirement]


def expiry_conflicts(problem: Problem) -> Iterator[Explanation]:
    """Each way in which stock that is there without a new batch grows too old."""
    ageing = [
        (place, material)
        for place, material in enumerate(problem.materials)
        if material.max_wait is not None and not material.unlimited
    ]
    if not ageing or problem.goal.cycle:
        return
    outlook, words = Outlook(problem), Words(problem)
    parts = _parts(outlook, words)
    dues = [order.due or 0.0 for order in required_orders(problem).values()]
    shortest = max([length_range(problem.goal)[0], *dues, *(each.free for each in outlook.fixed)])
    orders: dict[str, dict[int, Order]] = defaultdict(dict)
    for place, order in planned_orders(problem).items():
        orders[order.material][place] = order
    for place, material in ageing:
        if own := sorted(parts[material.name], key=lambda part: part.ready):
            stock = _Ageing(outlook, place, own, orders[material.name], shortest)
            if material.waste_cost is None:
                yield from stock.left_over()
            yield from stock.too_old_for_orders()


def _parts(outlook: Outlook, words: Words) -> dict[str, list[_Part]]:
    parts: dict[str, list[_Part]] = defaultdict(list)
    for place, material in enumerate(outlook.problem.materials):
        own, fresh = parts[material.name], material.initial
        for index, older in enumerate(material.older_stock):
            own.append(_Part(older.ready, older.amount, partial(words.older_stock, place, index)))
            fresh -= older.amount
        if fresh > 0:
            own.append(_Part(0.0, fresh, partial(words.initial, place)))
    for place, receipt in enumerate(outlook.problem.receipts):
        cause = partial(words.receipt, place)
        parts[receipt.material].append(_Part(receipt.time, receipt.amount, cause))
    for fixed in outlook.fixed:
        for _, name, amount in fixed.outputs():
            parts[name].append(_Part(fixed.ready(name), amount, partial(words.occupant, fixed)))
    return parts


class _Ageing:
    """One material. Its parts are in order of age, and no schedule ends before `shortest`."""

    def __init__(
        self,
        outlook: Outlook,
        place: int,
        parts: list[_Part],
        orders: dict[int, Order],
        shortest: float,
    ) -> None:
        self.outlook, self.place, self.parts, self.shortest = outlook, place, parts, shortest
        self.words, material = Words(outlook.problem), outlook.problem.materials[place]
        self.name, self.orders = material.name, orders
        self.expiries = [part.ready + (material.max_wait or 0.0) for part in parts]
        self.sums = [0.0, *accumulate(part.amount for part in parts)]
        self.users = [each for each in outlook.options if each.task.inputs.get(self.name)]
        draws = (each.task.inputs[self.name] * each.mode.max_batch for each in self.users)
        self.leeway = outlook.leeway[self.name] + slack(max(draws, default=0.0))

    def left_over(self) -> Iterator[Explanation]:
        """More expires by some time than orders and batches can take by then."""
        for count, taken in islice(self._doubtful(), _MOST_TIMES):
            if not exceeds(self.sums[count], taken + self.leeway):
                continue
            words, expiry = self.words, self.expiries[count - 1]
            takers = f"can take at most {words.mass(taken)}" if taken else "can take none of it"
            yield explanation(
                f"{words.mass(self.sums[count])} of {self.name} expires by {words.time(expiry)}, "
                f"but orders and batches {takers} by then, and it may not be thrown away.",
                [*(part.cause() for part in self.parts[:count]), words.max_wait(self.place)],
                [
                    f"Give {self.name} a waste_cost, so that it may be thrown away.",
                    f"Raise the max_wait of {self.name}.",
                ],
            )

    def _doubtful(self) -> Iterator[tuple[int, float]]:
        """(how many parts have expired, the most that can have left) where the latter is news."""
        taken = 0.0
        for count, expiry in enumerate(self.expiries, 1):
            if expiry < self.shortest - TIME_MARGIN and self.sums[count] > taken:
                taken = self._most_taken(expiry) if expiry > -TIME_MARGIN else 0.0
                yield count, taken

    def _most_taken(self, time: float) -> float:
        last = time + TIME_MARGIN
        shipped = (o.amount for o in self.orders.values() if o.due is not None and o.due <= last)
        fixed = (
            each.recipe.task.inputs.get(self.name, 0.0) * each.batch.size
            for each in self.outlook.fixed
            if 0 <= each.batch.start <= last
        )
        free = (each.task.inputs[self.name] * each.most_started(time) for each in self.users)
        return sum(shipped) + sum(fixed) + sum(free)

    def too_old_for_orders(self) -> Iterator[Explanation]:
        """Orders that no new batch can serve, and for which too little stock is young enough."""
        words, end = self.words, length_range(self.outlook.problem.goal)[1]
        first = self.outlook.first_delivery(self.name, end)
        for place, order in self.orders.items():
            soonest = self.shortest if order.due is None else max(0.0, order.due)
            latest = end if order.due is None or order.late_cost is not None else order.due
            served = first < inf and first <= latest + self.outlook.margin
            if order.missed_cost is not None or served:
                continue
            old = bisect_left(self.expiries, soonest - TIME_MARGIN)
            young = self.sums[-1] - self.sums[old]
            if old and exceeds(order.amount, young + self.leeway):
                when = words.time(soonest)
                left = f"only {words.mass(young)}" if young else "none"
                yield explanation(
                    f"{words.mass(order.amount)} of {self.name} is needed at {when}, "
                    f"but {left} is young enough by then, and no new batch can deliver in time.",
                    [
                        words.order(place),
                        *(part.cause() for part in self.parts[:old]),
                        words.max_wait(self.place),
                    ],
                    [
                        f"Raise the max_wait of {self.name}.",
                        f"Supply at least {words.mass(order.amount - young)} more of {self.name}.",
                    ],
                )
