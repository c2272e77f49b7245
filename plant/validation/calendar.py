"""The time zone, downtime and calendars."""

from __future__ import annotations

import zoneinfo
from collections.abc import Iterator
from datetime import UTC, tzinfo

from batchloom.plant.periods import WEEK, PeriodError, read_period
from batchloom.plant.problem import Calendar, Downtime, Problem
from batchloom.plant.validation.goals import longest_schedule
from batchloom.plant.validation.limits import MAX_DOWNTIME_WINDOWS
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.wording import closest, quoted

_YEAR = 8760.0  # h; it stands in for a horizon where there is none


def zone_named(name: str) -> tzinfo | None:
    """The time zone of that IANA name, if there is one."""
    if name == "localtime":  # would differ from one machine to the next
        return None
    try:
        return zoneinfo.ZoneInfo(name) if name else UTC
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        return None


def check_time_zone(problem: Problem, log: Log) -> None:
    if zone_named(problem.time_zone) is None:
        meant = closest(problem.time_zone, sorted(zoneinfo.available_timezones() - {"localtime"}))
        hint = f"did you mean {quoted(meant)}?" if meant else "write it like 'Europe/Berlin'"
        log.fault("time_zone", f"{quoted(problem.time_zone)} is not an IANA time zone; {hint}")


def check_downtime_and_calendars(problem: Problem, log: Log) -> None:
    horizon = longest_schedule(problem.goal) or _YEAR
    for u, unit in enumerate(problem.units):
        for d, downtime in enumerate(unit.downtime):
            path = f"units[{u}].downtime[{d}]"
            _is_a_period(downtime, path, "the unit never comes back", log)
    periods = {
        calendar.name: _calendar(problem, calendar, horizon, f"calendars[{index}]", log)
        for index, calendar in enumerate(problem.calendars)
    }
    counts = dict(_recurring_downtime(problem, horizon))
    for path, name in calendar_uses(problem):
        if log.refers(path, name, periods, "calendar"):
            counts[path] = periods[name]
    _few_enough_periods(counts, log)


def calendar_uses(problem: Problem) -> Iterator[tuple[str, str]]:
    """Each path at which a calendar is named, with that name."""
    for u, unit in enumerate(problem.units):
        if unit.calendar:
            yield f"units[{u}].calendar", unit.calendar
    for r, resource in enumerate(problem.resources):
        for index, level in enumerate(resource.levels):
            yield f"resources[{r}].levels[{index}].calendar", level.calendar
    for index, tariff in enumerate(problem.heat.tariffs):
        yield f"heat.tariffs[{index}].calendar", tariff.calendar


def _calendar(problem: Problem, calendar: Calendar, horizon: float, path: str, log: Log) -> float:
    """Checks it, and gives about the number of its periods in the horizon."""
    if calendar.open and problem.start_time is None and not log.is_unreadable("start_time"):
        log.fault(f"{path}.open", "needs the problem's start_time, which gives time 0 its weekday")
    weekly = 0
    for index, text in enumerate(calendar.open):
        try:
            weekly += len(read_period(text))
        except PeriodError as cause:
            log.fault(
                f"{path}.open[{index}]",
                f"{quoted(text)} is no period like 'Mon-Fri 06:00-18:00': {cause}",
            )
    for index, closed in enumerate(calendar.closed):
        _is_a_period(closed, f"{path}.closed[{index}]", "the calendar never opens again", log)
    closures = sum(1 + _repeats(closed, horizon) for closed in calendar.closed)
    return weekly * (horizon / WEEK + 1) + closures


def _is_a_period(downtime: Downtime, path: str, otherwise: str, log: Log) -> None:
    length = downtime.end - downtime.start
    if length <= 0:
        log.fault(f"{path}.end", f"{downtime.end:g} h must be after start ({downtime.start:g} h)")
    elif downtime.repeat_every is not None and downtime.repeat_every <= length:
        log.fault(
            f"{path}.repeat_every",
            f"{downtime.repeat_every:g} h must be longer than the period itself ({length:g} h), "
            f"or {otherwise}",
        )


def _recurring_downtime(problem: Problem, horizon: float) -> Iterator[tuple[str, float]]:
    for u, unit in enumerate(problem.units):
        for d, downtime in enumerate(unit.downtime):
            yield f"units[{u}].downtime[{d}].repeat_every", _repeats(downtime, horizon)


def _repeats(downtime: Downtime, horizon: float) -> float:
    if downtime.repeat_every is not None and downtime.start < horizon:
        return (horizon - max(downtime.start, 0.0)) / downtime.repeat_every
    return 0.0


def _few_enough_periods(counts: dict[str, float], log: Log) -> None:
    total = 0.0
    for path, count in counts.items():
        total += count
        if total > MAX_DOWNTIME_WINDOWS:
            limit = f"the limit of {MAX_DOWNTIME_WINDOWS:,} periods"
            log.fault(path, f"downtime and calendars pass {limit} here")
            return
