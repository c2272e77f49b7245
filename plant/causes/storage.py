"""Orders and arrivals for which the storage is too small, or that leave too much behind."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from math import inf

from batchloom.plant.causes.commitments import TIME_MARGIN, exceeds, fixed_batches, planned_orders
from batchloom.plant.causes.expiry import expiry_conflicts
from batchloom.plant.causes.recipes import recipes_of
from batchloom.plant.causes.words import Words, explanation
from batchloom.plant.problem import Material, Order, Problem
from batchloom.plant.result import Explanation, Requirement
from batchloom.plant.verifier import figures
from batchloom.plant.verifier.goals import length_range


@dataclass(frozen=True)
class _Arrival:
    time: float  # at the latest
    amount: float
    certain: bool  # a receipt counts only if the schedule lasts until then
    cause: Callable[[], Requirement]
    in_parts: bool = False


@dataclass
class _Storage:
    """One material, and everything that can move it."""

    place: int
    material: Material
    orders: dict[int, Order] = field(default_factory=dict)
    arrivals: list[_Arrival] = field(default_factory=list)
    received: float = 0.0
    # For each unit, the most that it gives and takes at one instant.
    gives: dict[str, float] = field(default_factory=dict)
    takes: dict[str, float] = field(default_factory=dict)
    smallest_output: float = inf

    @property
    def capacity(self) -> float:
        return inf if self.material.capacity is None else self.material.capacity

    @property
    def required(self) -> dict[int, Order]:
        return {place: order for place, order in self.orders.items() if order.missed_cost is None}

    @property
    def final_orders(self) -> dict[int, Order]:
        """Those that the final stock must cover."""
        return {place: order for place, order in self.required.items() if order.due is None}

    def may_give(self, giver: str, amount: float) -> None:
        self.gives[giver] = max(self.gives.get(giver, 0.0), amount)

    def exceeds(self, amount: float, limit: float) -> bool:
        """As `exceeds`, at the scale of the material's largest movement."""
        return exceeds(amount, limit) and exceeds(amount, limit, self._largest_movement())

    def _largest_movement(self) -> float:
        amounts = [each.amount for each in self.arrivals] + [o.amount for o in self.orders.values()]
        return max([*amounts, *self.gives.values(), *self.takes.values()], default=0.0)


def storage_conflicts(problem: Problem) -> Iterator[Explanation]:
    """Each way in which a stock must leave its limits, or grow too old."""
    words = Words(problem)
    for storage in _storages(words):
        yield from _final_stock_too_large(words, storage)
        yield from _shipment_too_large(words, storage)
        if storage.material.waste_cost is None:
            yield from _overflow(words, storage)
            yield from _exact_order_overshot(words, storage)
    yield from expiry_conflicts(problem)


def _storages(words: Words) -> list[_Storage]:
    problem = words.problem
    storages = {each.name: _Storage(place, each) for place, each in enumerate(problem.materials)}
    for place, order in planned_orders(problem).items():
        storages[order.material].orders[place] = order
    _add_batches(problem, storages)
    shortest, longest = length_range(problem.goal)
    for place, receipt in enumerate(problem.receipts):
        if receipt.time <= longest + TIME_MARGIN:
            storage, cause = storages[receipt.material], partial(words.receipt, place)
            certain = receipt.time <= shortest
            storage.arrivals.append(_Arrival(receipt.time, receipt.amount, certain, cause))
            storage.received += receipt.amount
    for fixed in fixed_batches(problem):
        for ready, name, amount in fixed.outputs():
            storage, cause = storages[name], partial(words.fixed, fixed.place)
            waits = storage.material.may_wait_in_unit
            if fixed.batch.start < 0:  # a fact may make more than any new batch
                storage.may_give(fixed.batch.unit, amount)
            storage.arrivals.append(
                _Arrival(longest if waits else ready, amount, True, cause, waits)
            )
    return [storage for storage in storages.values() if not storage.material.unlimited]


def _add_batches(problem: Problem, storages: dict[str, _Storage]) -> None:
    for recipe in recipes_of(problem):
        task, mode = recipe.task, recipe.mode
        for name, fraction in task.inputs.items():
            takes = storages[name].takes
            takes[mode.unit] = max(takes.get(mode.unit, 0.0), fraction * mode.max_batch)
        for name, fraction in task.outputs.items():
            storage, most = storages[name], fraction * mode.max_batch
            # An output that is ready at once can arrive together with the previous batch's.
            at_once = task.ready_after.get(name, inf) <= TIME_MARGIN
            if at_once:
                storage.may_give(f"{mode.unit}\0at once", most)
            if not at_once or storage.material.may_wait_in_unit:
                storage.may_give(mode.unit, most)
            least = fraction * figures.smallest_batch(mode)
            storage.smallest_output = min(storage.smallest_output, least)


def _final_stock_too_large(words: Words, storage: _Storage) -> Iterator[Explanation]:
    ordered = sum(order.amount for order in storage.final_orders.values())
    if storage.exceeds(ordered, storage.capacity):
        name, capacity = storage.material.name, words.mass(storage.capacity)
        yield explanation(
            f"The final stock must cover orders for {words.mass(ordered)} of {name}, "
            f"but its storage holds {capacity}.",
            [*map(words.order, storage.final_orders), words.capacity(storage.place)],
            [
                f"Give due dates to the orders for {name} beyond {capacity}, "
                "so that they leave the storage when they are shipped.",
                f"Raise the capacity for {name} to {words.mass(ordered)}.",
            ],
        )


def _shipment_too_large(words: Words, storage: _Storage) -> Iterator[Explanation]:
    most = (
        max(storage.capacity, storage.material.initial)
        + sum(storage.gives.values())
        + storage.received
    )
    together: dict[tuple[float, int | None], list[int]] = defaultdict(list)
    for place, order in storage.required.items():
        if order.due is not None:
            together[order.due, None if order.late_cost is None else place].append(place)
    for places in together.values():
        amount, name = sum(storage.orders[place].amount for place in places), storage.material.name
        if storage.exceeds(amount, most):
            yield explanation(
                f"{words.mass(amount)} of {name} must leave at one time, but its storage and all "
                f"that can arrive at that instant come to {words.mass(most)}.",
                [*map(words.order, places), words.capacity(storage.place)],
                [
                    f"Split it into orders of at most {words.mass(most)} with different due dates.",
                    f"Raise the capacity for {name} by at least {words.mass(amount - most)}.",
                ],
            )


def _overflow(words: Words, storage: _Storage) -> Iterator[Explanation]:
    """Follows the lowest level that the stock can have, with each order shipped when due."""
    if storage.capacity == inf:
        return
    dues = sorted((o.due, o.amount) for o in storage.orders.values() if o.due is not None)[::-1]
    arrivals = sorted(
        (each for each in storage.arrivals if each.certain), key=lambda each: each.time
    )
    kept, shipped, drawn = storage.material.initial, 0.0, sum(storage.takes.values())
    for count, arrival in enumerate(arrivals, 1):
        while dues and dues[-1][0] <= arrival.time + TIME_MARGIN:
            shipped += dues.pop()[1]
        if storage.takes and arrival.in_parts:
            continue
        # Batches may have used up all that came earlier.
        kept = arrival.amount - drawn if storage.takes else kept + arrival.amount
        if storage.exceeds(kept - shipped, storage.capacity):
            causes = [arrival] if storage.takes else arrivals[:count]
            name, level = storage.material.name, words.mass(kept - shipped)
            when = "the end" if arrival.time == inf else words.time(arrival.time)
            yield explanation(
                f"At {when}, at least {level} of {name} must be stored, "
                f"but its storage holds {words.mass(storage.capacity)}.",
                [*(each.cause() for each in causes), words.capacity(storage.place)],
                [f"Raise the capacity for {name} to at least {level}, or let less arrive."],
            )


def _exact_order_overshot(words: Words, storage: _Storage) -> Iterator[Explanation]:
    if storage.takes or not any(order.exact for order in storage.final_orders.values()):
        return
    name, ordered = storage.material.name, sum(order.amount for order in storage.orders.values())
    required = sum(order.amount for order in storage.required.values())
    certain = [each for each in storage.arrivals if each.certain]
    there = storage.material.initial + sum(each.amount for each in certain)
    if storage.exceeds(there, ordered):
        least, reason = there, "no task uses it up"
    elif (
        len(certain) == len(storage.arrivals)
        and storage.gives
        and storage.exceeds(required, there)
        and storage.exceeds(there + storage.smallest_output, ordered)
    ):
        least = there + storage.smallest_output
        reason = f"the smallest batch makes {words.mass(storage.smallest_output)}"
    else:
        return
    limit = "Exactly" if required == ordered else "At most"
    stock = [words.initial(storage.place)] if storage.material.initial else []
    yield explanation(
        f"{limit} {words.mass(ordered)} of {name} is ordered, "
        f"but there will be at least {words.mass(least)}: {reason}.",
        [*map(words.order, storage.orders), *stock, *(each.cause() for each in certain)],
        [f"Order {words.mass(least)} of {name} in all, or drop `exact`."],
    )
