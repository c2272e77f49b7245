"""Each resource's capacity and price over time."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

from batchloom.model.recipes import Recipe
from batchloom.plant.clock import Window, closed_windows
from batchloom.plant.problem import Problem, Resource


class Spell(NamedTuple):
    """A period, and an amount or a price that holds throughout it."""

    start: float
    end: float
    value: float


class Resources:
    """`capacities` are the highest that each resource ever has, and `prices` the lowest.

    Levels are stated against those, as shortages and as surcharges.
    """

    def __init__(self, problem: Problem, resources: Iterable[Resource]) -> None:
        self.problem = problem
        self.given = {resource.name: resource for resource in resources}
        self.capacities = {name: max(_values(r, "capacity")) for name, r in self.given.items()}
        self.prices = {name: min(_values(r, "price")) for name, r in self.given.items()}
        self._facts: dict[str, list[Spell]] = defaultdict(list)
        self._known: dict[tuple[str, float], tuple[list[Spell], list[Spell]]] = {}

    def shortages(self, name: str, until: float) -> list[Spell]:
        """What is missing of a resource's highest capacity, by its levels or for the facts."""
        return self._spells(name, until)[0]

    def surcharges(self, name: str, until: float) -> list[Spell]:
        """What a resource costs above its lowest price."""
        return self._spells(name, until)[1]

    def times(self, until: float) -> list[float]:
        """When any capacity or price changes."""
        spells = (s for name in self.given for kind in self._spells(name, until) for s in kind)
        return [time for spell in spells for time in spell[:2]]

    def reserve(self, name: str, spell: Spell) -> None:
        """Take an amount that a fact holds out of a capacity."""
        self._facts[name].append(spell)
        self._known.clear()

    def set_aside(self, fact: Recipe) -> Recipe:
        """Take what a fact holds out of the capacities, and return it with the cost instead."""
        wash, cost = fact.wash, fact.cost
        release = fact.duration + fact.linger
        times = (0.0, *fact.marks(0.0, 0.0), fact.duration, release, release + fact.wash_hours)
        running = wash is not None and wash.outlet is not None
        for name, amount, first, last in fact.holdings:
            if running or first <= len(fact.steps):
                start, end = times[first], times[last]
                self.reserve(name, Spell(start, end, amount))
                dearer = (s for s in self.surcharges(name, end) if s.end > start)
                cost += amount * self.prices[name] * (end - start)
                cost += amount * sum(s.value * (s.end - max(s.start, start)) for s in dearer)
        return replace(
            fact,
            cost=cost,
            uses={},
            steps=tuple(replace(step, uses={}) for step in fact.steps),
            wash=replace(wash, uses={}) if wash and running else wash,
        )

    def _spells(self, name: str, until: float) -> tuple[list[Spell], list[Spell]]:
        if not (self.given[name].levels or self._facts[name]):
            return [], []
        if (name, until) not in self._known:
            shortages, surcharges = self._known[name, until] = list[Spell](), list[Spell]()
            for start, end, capacity, price in self._pieces(name, until):
                _extend(shortages, Spell(start, end, self.capacities[name] - capacity))
                _extend(surcharges, Spell(start, end, price - self.prices[name]))
        return self._known[name, until]

    def _pieces(self, name: str, until: float) -> Iterator[tuple[float, float, float, float]]:
        """Each period up to a time in which nothing changes, with what is left and its price."""
        resource, facts = self.given[name], self._facts[name]
        closed = [closed_windows(self.problem, each.calendar, 0, until) for each in resource.levels]
        times = {time for windows in closed for window in windows for time in window}
        times |= {time for fact in facts for time in fact[:2]}
        for start, end in pairwise(sorted({0.0, until, *(t for t in times if 0 < t < until)})):
            levels = zip(resource.levels, closed, strict=True)
            level = next((each for each, windows in levels if _is_open(windows, start)), resource)
            capacity = resource.capacity if level.capacity is None else level.capacity
            capacity -= sum(fact.value for fact in facts if fact.start <= start < fact.end)
            price = resource.price if level.price is None else level.price
            yield start, end, max(capacity, 0.0), price


def _values(resource: Resource, field: str) -> list[float]:
    values = (getattr(each, field) for each in (resource, *resource.levels))
    return [value for value in values if value is not None]


def _is_open(closed: list[Window], time: float) -> bool:
    place = bisect_right(closed, time, key=itemgetter(0))
    return place == 0 or closed[place - 1][1] <= time


def _extend(spells: list[Spell], spell: Spell) -> None:
    if spells and (spells[-1].end, spells[-1].value) == (spell.start, spell.value):
        spells[-1] = spells[-1]._replace(end=spell.end)
    elif spell.value > 0:
        spells.append(spell)
