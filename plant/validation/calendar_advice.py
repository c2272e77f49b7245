"""Warnings about calendars, and about the levels of resources."""

from __future__ import annotations

from itertools import pairwise

from batchloom.plant.clock import closed_windows
from batchloom.plant.periods import DAY, WEEK, has_days, has_times, read_period
from batchloom.plant.problem import Calendar, Problem, Resource
from batchloom.plant.validation.calendar import calendar_uses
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
            log.warn(path, f"no unit, level or tariff has the calendar {name}, so it has no effect")
        elif not (calendar.open or calendar.closed):
            log.warn(path, f"{name} has neither open nor closed periods, so it is always open")
        elif longest is not None and _never_open(problem, calendar, longest):
            log.warn(path, f"{name} is never open within {longest:g} h")
    always_open = {each.name for each in problem.calendars if not (each.open or each.closed)}
    for index, resource in enumerate(problem.resources):
        _levels_count(resource, always_open, f"resources[{index}].levels", log)
    weekly = any(calendar.open for calendar in problem.calendars)
    if weekly and not problem.time_zone and problem.start_time and problem.start_time.utcoffset():
        log.warn(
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
            log.warn(
                f"{path}[{index + 1}]",
                f"{quoted(following)} holds on every day, not only on those of {quoted(one)}; "
                "name its days, or write 'Daily' before it",
            )
        elif not has_times(one) and has_times(following):
            log.warn(
                f"{path}[{index}]",
                f"{quoted(one)} is open all day, not only at the times of {quoted(following)}; "
                "name its times, or write 'all day' after it",
            )
    for index, text in enumerate(calendar.open):
        if any(round(-end % DAY * _MINUTES) == 1 for _, end in read_period(text)):
            message = "closes a minute before midnight; write 24:00 to let batches run on"
            log.warn(f"{path}[{index}]", message)


def _levels_count(resource: Resource, always_open: set[str], path: str, log: Log) -> None:
    for index, level in enumerate(resource.levels):
        earlier = (each.calendar for each in resource.levels[:index])
        if hiding := next((n for n in earlier if n == level.calendar or n in always_open), None):
            log.warn(
                f"{path}[{index}]",
                f"never counts, as the earlier level for {quoted(hiding)} is open whenever it is",
            )
        elif level.capacity is None and level.price is None and index == len(resource.levels) - 1:
            log.warn(f"{path}[{index}]", "has no effect without a capacity or a price")
