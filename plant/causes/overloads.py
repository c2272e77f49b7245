"""Times at which fixed batches and running changeovers hold more of a resource than there is."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from batchloom.plant.causes.calendars import Calendars
from batchloom.plant.causes.commitments import TIME_MARGIN, Fixed
from batchloom.plant.causes.words import Words, explanation, number
from batchloom.plant.problem import is_fact
from batchloom.plant.result import Explanation
from batchloom.plant.tolerances import slack


class _Holding(NamedTuple):
    start: float
    end: float
    amount: float
    holder: Fixed


def overloads(calendars: Calendars, batches: list[Fixed]) -> Iterator[Explanation]:
    """Facts may exceed a resource by themselves, but then leave nothing to others."""
    holdings: dict[str, list[_Holding]] = defaultdict(list)
    for fixed in batches:
        for start, end, uses in fixed.holdings():
            since, until = max(0.0, start), end - TIME_MARGIN
            for name in filter(uses.get, uses) if until > since else ():
                holdings[name].append(_Holding(since, until, uses[name], fixed))
    for place, resource in enumerate(calendars.problem.resources):
        if held := holdings[resource.name]:
            for time, capacity in _too_much(held, calendars.capacities(resource)):
                now = [each for each in held if each.start <= time < each.end]
                yield _explain(calendars, place, time, capacity, now)


def _too_much(
    holdings: list[_Holding], capacities: list[tuple[float, float]]
) -> Iterator[tuple[float, float]]:
    """(time, capacity) wherever more is held for longer than the tolerances could explain."""
    # (time, change in the amount held, change in the number of holders that are no facts)
    steps = [(time, 0.0, 0) for time, _ in capacities]
    for start, end, amount, holder in holdings:
        planned = int(not is_fact(holder.batch))
        steps += [(start, amount, planned), (end, -amount, -planned)]
    changes, held, others, capacity = dict(capacities), 0.0, 0, 0.0
    over: tuple[float, float] | None = None
    for time, instant in groupby(sorted(steps), key=itemgetter(0)):
        if over and time - over[0] > TIME_MARGIN:
            yield over
        for _, amount, count in instant:
            held, others = held + amount, others + count
        capacity = changes.get(time, capacity)
        exceeded = others and held > capacity + 2 * slack(max(held, capacity))
        over = (time, capacity) if exceeded else None


def _explain(
    calendars: Calendars, place: int, time: float, capacity: float, holdings: list[_Holding]
) -> Explanation:
    words, resource = Words(calendars.problem), calendars.problem.resources[place]
    total = number(sum(each.amount for each in holdings))
    changeovers = any(each.holder.is_changeover for each in holdings)
    users = "fixed batches and running changeovers" if changeovers else "fixed batches"
    limit = words.resource(place, calendars.level_at(resource, time))
    return explanation(
        f"At {words.time(time)}, {users} use {total} of {resource.name}, "
        f"whose capacity is {'then ' if resource.levels else ''}{number(capacity)}.",
        [*(words.occupant(each.holder) for each in holdings), limit],
        [f"Raise the capacity of {resource.name} to {total}, or move a batch."],
    )
