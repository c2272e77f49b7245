"""Elapsed hours, local dates, downtime and calendars."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, time, timedelta, tzinfo
from itertools import count, pairwise
from zoneinfo import ZoneInfo

from batchloom.plant.findings import Fault, InputError
from batchloom.plant.periods import WEEK, read_period
from batchloom.plant.problem import Calendar, Downtime, Problem, Unit

Window = tuple[float, float]

_HOUR = timedelta(hours=1)
_LARGEST_CLOCK_CHANGE = 26.0  # h; a zone may even move across the date line


def to_datetime(problem: Problem, hours: float) -> datetime:
    """The local date and time, to the millisecond, at so many hours after time 0."""
    # Rounding keeps 03:00 from becoming 02:59:59.999999, an hour off on the day clocks change.
    exact = _time_zero(problem) + timedelta(hours=hours, microseconds=500)
    rounded = exact.replace(microsecond=exact.microsecond // 1000 * 1000)
    return rounded.astimezone(_zone(problem))


def to_hours(problem: Problem, when: datetime) -> float:
    """The hours elapsed since time 0. A time without an offset is on the plant's clock."""
    if when.tzinfo is None:
        when = when.replace(tzinfo=_zone(problem))
    return (when.astimezone(UTC) - _time_zero(problem)) / _HOUR


def downtime_windows(problem: Problem, unit: Unit | str, until: float) -> list[Window]:
    """When a unit is down or closed in (0, until), merged and sorted, and not cut to that span."""
    if isinstance(unit, str):
        unit = {each.name: each for each in problem.units}[unit]
    windows = [window for each in unit.downtime for window in occurrences(problem, each, 0, until)]
    if unit.calendar:
        windows += closed_windows(problem, unit.calendar, 0, until)
    return merged(windows)


def closed_windows(problem: Problem, name: str, since: float, until: float) -> list[Window]:
    """When a calendar is closed in (since, until), merged and sorted, and not cut to that span."""
    calendar = next(each for each in problem.calendars if each.name == name)
    closed = [w for each in calendar.closed for w in occurrences(problem, each, since, until)]
    opened = merged(_open_periods(problem, calendar, since, until))
    closed += [(earlier[1], later[0]) for earlier, later in pairwise(opened)]
    return [window for window in merged(closed) if window[1] > since and window[0] < until]


def _open_periods(
    problem: Problem, calendar: Calendar, since: float, until: float
) -> Iterator[Window]:
    """Its weekly periods, with two weeks to spare on either side."""
    parts = [part for text in calendar.open for part in read_period(text)]
    if not parts:
        return
    zero = to_datetime(problem, 0).replace(tzinfo=None)
    monday = datetime.combine(zero.date() - timedelta(days=zero.weekday()), time())

    def elapsed(hours: float) -> float:
        try:
            return to_hours(problem, monday + timedelta(hours=hours))
        except OverflowError:  # beyond the calendar, no clock changes
            return hours - (zero - monday) / _HOUR

    for week in range(math.floor(since / WEEK) - 2, math.ceil(until / WEEK) + 3):
        for start, end in parts:
            yield elapsed(week * WEEK + start), elapsed(week * WEEK + end)


def occurrences(
    problem: Problem, downtime: Downtime, since: float, until: float
) -> Iterator[Window]:
    """The occurrences of one downtime that touch (since, until), in order."""
    period = downtime.repeat_every
    if not period:
        if downtime.end > since and downtime.start < until:
            yield downtime.start, downtime.end
        return
    local = keeps_local_clock(problem, downtime)
    margin = _LARGEST_CLOCK_CHANGE if local else 0.0
    for repeat in count(max(0, math.floor((since - downtime.end - margin) / period))):
        shift = repeat * period
        start, end = downtime.start + shift, downtime.end + shift
        if local and repeat:
            start, end = _on_local_clock(problem, downtime, shift)
        if start >= until:
            return
        if end > since:
            yield start, end


def keeps_local_clock(problem: Problem, downtime: Downtime) -> bool:
    """Whether a downtime recurs by the local clock, which daylight saving moves."""
    dated = problem.start_time is not None and bool(problem.time_zone)
    return dated and downtime.repeat_every is not None and downtime.repeat_every % 24 == 0


def merged(windows: Iterable[Window]) -> list[Window]:
    """The same periods, sorted, with those that overlap or touch made one."""
    result: list[Window] = []
    for start, end in sorted(windows):
        if result and start <= result[-1][1]:
            result[-1] = result[-1][0], max(result[-1][1], end)
        elif end > start:
            result.append((start, end))
    return result


def _on_local_clock(problem: Problem, downtime: Downtime, shift: float) -> Window:
    try:
        start, end = (
            to_hours(problem, to_datetime(problem, hours) + timedelta(hours=shift))
            for hours in (downtime.start, downtime.end)
        )
    except OverflowError:  # beyond the calendar, no clock changes
        return downtime.start + shift, downtime.end + shift
    if end <= start:  # it lies in the hour that the clocks skip, but the work is still done
        end = start + downtime.end - downtime.start
    return start, end


def _zone(problem: Problem) -> tzinfo:
    return ZoneInfo(problem.time_zone) if problem.time_zone else UTC


def _time_zero(problem: Problem) -> datetime:
    start = problem.start_time
    if start is None:
        raise InputError([Fault(path="start_time", message="a date needs the start_time")])
    return start.replace(tzinfo=UTC) if start.tzinfo is None else start.astimezone(UTC)
