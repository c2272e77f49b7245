"""When calendars are closed and what resources then have, as far ahead as is quick to work out."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from itertools import pairwise
from math import inf, nextafter
from operator import itemgetter

from batchloom.plant.causes.commitments import TIME_MARGIN, exceeds
from batchloom.plant.clock import Window, closed_windows, keeps_local_clock, merged
from batchloom.plant.periods import WEEK, read_period
from batchloom.plant.problem import Calendar, Problem, Resource, Unit
from batchloom.plant.verifier.goals import length_range

MOST_OCCURRENCES = 5_000  # of all that recurs; leaving some out only weakens a proof
LOOK_AHEAD = 10  # horizons, to say what would do
_YEAR = 8760.0  # h; stands in for a horizon where there is none
_CLOCK_CHANGE = 2.0  # h


class Calendars:
    """After `until`, every unit counts as open and every resource as at its highest."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._given = {calendar.name: calendar for calendar in problem.calendars}
        users = Counter(unit.calendar for unit in problem.units)
        users.update(level.calendar for each in problem.resources for level in each.levels)
        rate = sum(users[each.name] * _periods_per_hour(each) for each in problem.calendars)
        self._end = length_range(problem.goal)[1]
        wanted = LOOK_AHEAD * self._end if self._end < inf else _YEAR
        self.until = min(wanted, MOST_OCCURRENCES / rate) if rate else wanted
        self._closed: dict[str, list[Window]] = {"": []}
        self._capacities: dict[str, list[tuple[float, float]]] = {}
        self._stretches: dict[tuple[str, float], float] = {}

    def closed(self, name: str) -> list[Window]:
        """When a calendar is closed, in order. Without a name, it never is."""
        if name not in self._closed:
            self._closed[name] = closed_windows(self.problem, name, 0.0, self.until)
        return self._closed[name]

    def closed_for_good(self, unit: Unit, needed: float) -> float:
        """From when a unit is never again open for so many hours at a stretch."""
        calendar = self._given.get(unit.calendar)
        if calendar and calendar.open and self._longest_period(calendar) < needed:
            return 0.0
        starts = [inf]
        for downtime in (*unit.downtime, *(calendar.closed if calendar else ())):
            if downtime.repeat_every:
                gap = downtime.repeat_every - (downtime.end - downtime.start)
                if gap + _CLOCK_CHANGE * keeps_local_clock(self.problem, downtime) < needed:
                    starts.append(downtime.start)
        return min(starts)

    def _longest_period(self, calendar: Calendar) -> float:
        """A change of the clocks may lengthen a weekly period, or skip the gap between two."""
        change = _CLOCK_CHANGE * bool(self.problem.time_zone)
        parts = [part for text in calendar.open for part in read_period(text)]
        periods = merged(
            (start + shift, end + shift + change + TIME_MARGIN)
            for start, end in parts
            for shift in (0, WEEK)
        )
        longest = max(end - start for start, end in periods) - TIME_MARGIN
        return longest if longest < WEEK else inf

    def capacities(self, resource: Resource) -> list[tuple[float, float]]:
        """(from when, how much) of each capacity that a resource has, in order."""
        if resource.name not in self._capacities:
            closed = (window for each in resource.levels for window in self.closed(each.calendar))
            times = sorted({0.0, *(t for window in closed for t in window if 0 < t < self.until)})
            found = [(time, self._capacity(resource, time)) for time in times]
            self._capacities[resource.name] = [*found, (self.until, highest(resource))]
        return self._capacities[resource.name]

    def level_at(self, resource: Resource, time: float) -> int | None:
        """The place of the level that sets a resource's capacity at a time, if one does."""
        for place, level in enumerate(resource.levels):
            if not overlap(self.closed(level.calendar), time, nextafter(time, inf)):
                return None if level.capacity is None else place
        return None

    def _capacity(self, resource: Resource, time: float) -> float:
        place = self.level_at(resource, time)
        return resource.capacity if place is None else resource.levels[place].capacity or 0.0

    def longest_stretch(self, resource: Resource, amount: float) -> float:
        """The most hours for which there is so much, from any time within the schedule on."""
        if (resource.name, amount) not in self._stretches:
            spells = pairwise([*self.capacities(resource), (inf, 0.0)])
            stretches = merged(
                (start, end + TIME_MARGIN)
                for (start, capacity), (end, _) in spells
                if not exceeds(amount, capacity)
            )
            hours = (end - TIME_MARGIN - start for start, end in stretches if start < self._end)
            self._stretches[resource.name, amount] = max(hours, default=0.0)
        return self._stretches[resource.name, amount]


def highest(resource: Resource) -> float:
    """The most that there ever is of a resource."""
    return max([resource.capacity, *(level.capacity or 0.0 for level in resource.levels)])


def overlap(windows: list[Window], since: float, until: float) -> Window | None:
    """The first of some merged windows that reaches into a span."""
    place = bisect_right(windows, since, key=itemgetter(1))
    return windows[place] if place < len(windows) and windows[place][0] < until else None


def _periods_per_hour(calendar: Calendar) -> float:
    weekly = sum(len(read_period(text)) for text in calendar.open) / WEEK
    return weekly + sum(1 / each.repeat_every for each in calendar.closed if each.repeat_every)
