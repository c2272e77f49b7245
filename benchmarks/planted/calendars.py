"""Calendars that are only just open for the planted schedule."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from random import Random
from zoneinfo import ZoneInfo

from batchloom.plant import Downtime, Unit
from batchloom.plant.clock import Window, merged
from batchloom.plant.periods import DAY, WEEK
from batchloom.plant.problem import Calendar
from benchmarks.planted.design import Design, draw_pause
from benchmarks.planted.figures import down, up
from benchmarks.planted.plan import Plan

# A Monday morning, and a Sunday evening, after which the week begins anew.
_PLAIN_STARTS = (
    (datetime(2027, 3, 1, 6, tzinfo=UTC), ""),
    (datetime(2027, 6, 6, 23, tzinfo=UTC), "America/Chicago"),
)
# A few hours before the clocks go forward, and before they go back.
_CHANGING_STARTS = (
    (datetime(2027, 3, 27, 21, tzinfo=UTC), "Europe/Berlin"),
    (datetime(2027, 10, 30, 21, tzinfo=UTC), "Europe/Berlin"),
)
_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def add_shifts(chance: Random, design: Design) -> Design:
    """Pauses that the batches must wait for. They become calendars later."""
    if chance.random() < 0.5 or any(unit.downtime for unit in design.problem.units):
        return design
    pause = (draw_pause(chance),)
    units = (
        replace(u, downtime=pause) if chance.random() < 0.7 else u for u in design.problem.units
    )
    return design.with_problem(units=tuple(units))


def with_start_time(chance: Random, plan: Plan) -> Plan:
    """The clocks change only where no daily pause would move with them."""
    if plan.problem.start_time:
        return plan
    daily = any(each.repeat_every == DAY for unit in plan.problem.units for each in unit.downtime)
    start, zone = chance.choice(_PLAIN_STARTS if daily else _PLAIN_STARTS + _CHANGING_STARTS)
    return plan.with_problem(start_time=start, time_zone=zone)


def add_calendars(chance: Random, plan: Plan) -> Plan:
    """Units with the same pause share a calendar, and some others get one of their own."""
    plan = with_start_time(chance, plan)
    calendars: dict[str, Calendar] = {}
    units = []
    for unit in plan.problem.units:
        if pause := next((each for each in unit.downtime if each.repeat_every), None):
            calendar = calendars.setdefault("Shifts", _shifts(chance, plan, pause))
            unit = replace(unit, downtime=tuple(each for each in unit.downtime if each != pause))
        elif (busy := _busy(plan, unit)) and chance.random() < 0.6:
            name = f"{unit.name} hours"
            calendar = calendars.setdefault(name, calendar_around(chance, plan, name, busy))
        else:
            calendar = Calendar(name="")
        units.append(replace(unit, calendar=calendar.name))
    return plan.with_problem(units=tuple(units), calendars=tuple(calendars.values()))


def _busy(plan: Plan, unit: Unit) -> list[Window]:
    """A fact needs no open calendar."""
    fact = [(run.start, run.free) for run in plan.runs if run.fact and run.mode.unit == unit.name]
    return merged((max(0.0, span[0]), span[1]) for span in plan.busy(unit) if span not in fact)


def _shifts(chance: Random, plan: Plan, pause: Downtime) -> Calendar:
    period = pause.repeat_every
    assert period
    if (
        plan.problem.start_time,
        plan.problem.time_zone,
    ) in _CHANGING_STARTS or chance.random() < 0.3:
        return Calendar(name="Shifts", closed=(pause,))
    starts = (shift * period for shift in range(round(DAY / period)))
    spans = ((_local(plan, pause.end + h), _local(plan, pause.start + h + period)) for h in starts)
    return Calendar(name="Shifts", open=tuple(f"{start:%H:%M}-{end:%H:%M}" for start, end in spans))


def calendar_around(chance: Random, plan: Plan, name: str, spans: list[Window]) -> Calendar:
    """Open during the spans: by weekly periods, by closed ones, or by one with the other in it."""
    kind = chance.choice(["open", "open", "closed", "both"]) if plan.length < WEEK - 2 else "closed"
    if kind == "open":
        return Calendar(name=name, open=tuple(_periods(chance, plan, spans)))
    whole = [(spans[0][0], spans[-1][1])]
    if kind == "closed":
        spans = merged([(-1.0, 0.0), *spans, (up(plan.length + 1, 1), math.inf)])
    closed = (Downtime(start=one[1], end=other[0]) for one, other in pairwise(spans))
    periods = _periods(chance, plan, whole) if kind == "both" else ()
    return Calendar(name=name, open=tuple(periods), closed=tuple(closed))


def _periods(chance: Random, plan: Plan, spans: list[Window]) -> Iterator[str]:
    step = chance.choice([0.05, 0.25])  # whole minutes
    for start, end in merged((down(start, step), up(end, step)) for start, end in spans):
        first, last = _local(plan, start), _local(plan, end)
        if last.fold:  # the clock shows this time twice, and a period means the first
            last = last.replace(minute=0) + timedelta(hours=1)
        day = f"{_DAYS[last.weekday()]} " if end - start >= DAY - 2 or chance.random() < 0.3 else ""
        yield f"{_DAYS[first.weekday()]} {first:%H:%M}-{day}{last:%H:%M}"


def _local(plan: Plan, hours: float) -> datetime:
    start, zone = plan.problem.start_time, plan.problem.time_zone
    assert start
    return (start + timedelta(minutes=round(60 * hours))).astimezone(
        ZoneInfo(zone) if zone else UTC
    )
