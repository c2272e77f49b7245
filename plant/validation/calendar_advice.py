"""Warnings about calendars, and about the levels and tariffs that have them."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from batchloom.plant.clock import Window, closed_windows, merged
from batchloom.plant.periods import DAY, WEEK, has_days, has_times, read_period
from batchloom.plant.problem import Calendar, Problem, ResourceLevel, Tariff
from batchloom.plant.validation.calendar import calendar_uses
from batchloom.plant.validation.fields import fields_of, stated
from batchloom.plant.validation.goals import longest_schedule
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.wording import quoted

_MINUTES = 60


def advise_on_calendars(problem: Problem, log: Log) -> None:
    used = {name for _, name in calendar_uses(problem)}
    longest = longest_schedule(problem.goal)
    for index, calendar in enumerate(problem.calendars):
        path, name = f"calendars[{index}]", quoted(calendar.name)
        _periods_stand_alone(calendar, f"{path}.open", log)
        if calendar.name not in used:
            log.advise(
                path,
                f"no unit, level or tariff has the calendar {name}, so it has no effect",
                "calendars have no effect, as no unit, level or tariff has them",
            )
        elif not (calendar.open or calendar.closed):
            log.advise(
                path,
                f"{name} has neither open nor closed periods, so it is always open",
                "calendars have neither open nor closed periods, so they are always open",
            )
        elif longest is not None and _never_open(problem, calendar, longest):
            log.advise(
                path,
                f"{name} is never open within {longest:g} h",
                f"calendars are never open within {longest:g} h",
            )
    for index, resource in enumerate(problem.resources):
        _each_counts(problem, resource.levels, f"resources[{index}].levels", log)
    _each_counts(problem, problem.heat.tariffs, "heat.tariffs", log)
    weekly = any(calendar.open for calendar in problem.calendars)
    if weekly and not problem.time_zone and problem.start_time and problem.start_time.utcoffset():
        log.advise(
            "start_time",
            "has an offset from UTC, but without a time_zone the calendars keep to UTC",
        )


def _never_open(problem: Problem, calendar: Calendar, longest: float) -> bool:
    # Most open in their first week, which spares working out a long horizon.
    return all(
        any(
            start <= 0 and end >= until
            for start, end in closed_windows(problem, calendar.name, 0, until)
        )
        for until in (min(WEEK, longest), longest)
    )


def _periods_stand_alone(calendar: Calendar, path: str, log: Log) -> None:
    """In YAML's brackets, a comma splits `Mon, Wed 06:00-18:00` into two periods."""
    for index, (one, following) in enumerate(pairwise(calendar.open)):
        if has_days(one) and not has_days(following):
            log.advise(
                f"{path}[{index + 1}]",
                f"{quoted(following)} holds on every day, not only on those of {quoted(one)}; "
                "name its days, or write 'Daily' before it",
                "periods hold on every day, not only on the days of the period before them",
            )
        elif not has_times(one) and has_times(following):
            log.advise(
                f"{path}[{index}]",
                f"{quoted(one)} is open all day, not only at the times of {quoted(following)}; "
                "name its times, or write 'all day' after it",
                "periods are open all day, not only at the times of the period after them",
            )
    for index, text in enumerate(calendar.open):
        if any(round(-end % DAY * _MINUTES) == 1 for _, end in read_period(text)):
            message = "closes a minute before midnight; write 24:00 to let batches run on"
            log.advise(
                f"{path}[{index}]",
                message,
                "periods close a minute before midnight, where 24:00 would let batches run on",
            )


def _each_counts(
    problem: Problem, entries: Sequence[ResourceLevel | Tariff], path: str, log: Log
) -> None:
    """Of levels and of tariffs, only the first whose calendar is open counts."""
    always_open = {each.name for each in problem.calendars if not (each.open or each.closed)}
    names = [entry.calendar for entry in entries]
    hidden = _hidden(problem, names)
    for index, (entry, name) in enumerate(zip(entries, names, strict=True)):
        here, noun = f"{path}[{index}]", "tariff" if isinstance(entry, Tariff) else "level"
        values = [field for field in fields_of(type(entry)) if field != "calendar"]
        if hiding := next((n for n in names[:index] if n == name or n in always_open), None):
            cause = f"the earlier {noun} for {quoted(hiding)} is open whenever it is"
            log.advise(
                here,
                f"never counts, as {cause}",
                f"{noun}s never count, as an earlier one is open whenever they are",
            )
        elif index in hidden:
            cause = f"an earlier {noun} is open whenever {quoted(name)} is"
            log.advise(
                here,
                f"never counts in this plan, as {cause}; list the narrowest first",
                f"{noun}s never count in this plan, as earlier ones are open whenever they are",
            )
        elif index == len(entries) - 1 and not stated(entry, " ".join(values)):
            log.advise(
                here,
                f"has no effect without a {' or a '.join(values)}",
                f"{noun}s have no effect without a {' or a '.join(values)}",
            )


def _hidden(problem: Problem, names: list[str]) -> set[int]:
    """The places of the calendars that are open only while earlier ones are."""
    longest = longest_schedule(problem.goal)
    if longest is None or not names[1:]:
        return set()
    # Most count in their first week, which spares working out a long horizon.
    hidden = _hidden_until(problem, names, min(WEEK, longest))
    return hidden and hidden & _hidden_until(problem, names[: max(hidden) + 1], longest)


def _hidden_until(problem: Problem, names: list[str], until: float) -> set[int]:
    hidden = set()
    taken: list[Window] = []
    for index, name in enumerate(names):
        closed = closed_windows(problem, name, 0, until)
        edges = [0.0, *(min(max(time, 0.0), until) for window in closed for time in window), until]
        opened = merged(zip(edges[::2], edges[1::2], strict=True))
        before, taken = taken, merged([*taken, *opened])
        if opened and taken == before:
            hidden.add(index)
    return hidden
