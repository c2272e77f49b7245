"""The ids that Batchloom gives to batches and changeovers. None is given twice."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import count

from batchloom.plant.problem import History
from batchloom.plant.result import Schedule

BATCH, CHANGEOVER = "b", "c"

_NUMBERED = re.compile(rf"[{BATCH}{CHANGEOVER}]([1-9][0-9]{{0,7}})")


def unused_ids(letter: str, first: int, taken: Container[str]) -> Iterator[str]:
    """The ids of one kind from a number on."""
    return (name for number in count(max(first, 1)) if (name := f"{letter}{number}") not in taken)


def next_id_after(names: Iterable[str]) -> int:
    """The first number beyond those in some ids."""
    numbers = (int(match[1]) for name in names if (match := _NUMBERED.fullmatch(name)))
    return 1 + max(numbers, default=0)


def history_after(history: History, schedule: Schedule) -> History:
    """A problem's history as its result has it."""
    names = [each.id for each in schedule.batches] + [each.id for each in schedule.changeovers]
    return replace(history, next_id=max(history.next_id, next_id_after(names)), closed_orders=())


def renamed(schedule: Schedule, names: Mapping[str, str]) -> Schedule:
    """The same schedule, where some batches and changeovers have other ids."""

    def new(name: str) -> str:
        return names.get(name, name)

    return replace(
        schedule,
        batches=tuple(
            replace(
                each,
                id=new(each.id),
                discharges=tuple(replace(d, to_batch=new(d.to_batch)) for d in each.discharges),
            )
            for each in schedule.batches
        ),
        heat_matches=tuple(
            replace(each, hot=new(each.hot), cold=new(each.cold)) for each in schedule.heat_matches
        ),
        vessels=tuple(
            replace(each, exchanges=tuple(replace(e, batch=new(e.batch)) for e in each.exchanges))
            for each in schedule.vessels
        ),
        washes=tuple(replace(each, batch=new(each.batch)) for each in schedule.washes),
        water_transfers=tuple(
            replace(each, from_wash=new(each.from_wash), to_wash=new(each.to_wash))
            for each in schedule.water_transfers
        ),
        changeovers=tuple(
            replace(each, id=new(each.id), next_batch=new(each.next_batch))
            for each in schedule.changeovers
        ),
    )
