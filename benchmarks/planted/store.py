"""The temperature of a planted vessel, worked out apart from the verifier."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

from batchloom.plant import Vessel
from batchloom.plant.problem import AMBIENT
from benchmarks.planted.duties import Duty, span_of
from benchmarks.planted.figures import down, tidy

_MARGIN = 0.01  # K; so that rounding breaks no limit
_HALVINGS = 10


@dataclass(frozen=True)
class Store:
    """A vessel with its exchanges."""

    vessel: Vessel
    capacity: float  # energy for each kelvin
    start: float  # °C
    length: float
    approach: float
    energies: Mapping[Duty, float] = field(default_factory=dict)

    @cached_property
    def temperatures(self) -> dict[float, float]:
        """At each time at which a connection changes. In between, it only rises or only falls."""
        marks = {time for duty in self.energies for window in duty.windows for time in window}
        rate, ambient = self.vessel.loss_rate, ambient_of(self.vessel)
        points = {0.0: self.start}
        for since, until in pairwise(sorted({0.0, self.length, *marks})):
            power = sum(
                (energy if duty.hot else -energy) / duty.hours
                for duty, energy in self.energies.items()
                if duty.runs_at(since)
            )
            slope = power / self.capacity - rate * (points[since] - ambient)
            hours = -math.expm1(-rate * (until - since)) / rate if rate else until - since
            points[until] = points[since] + slope * hours
        return points

    @property
    def end(self) -> float:
        return self.temperatures[self.length]

    @property
    def holds(self) -> bool:
        """Whether the limits on its temperature and on each exchange are kept."""
        low, high = self.vessel.min_temperature, self.vessel.max_temperature
        return all(low <= each <= high for each in self.temperatures.values()) and all(
            energy <= self._most(duty) for duty, energy in self.energies.items()
        )

    @property
    def uses_part_of_a_range(self) -> bool:
        return any(self._room(duty) < span_of(duty.temperatures) - 1 for duty in self.energies)

    def passed(self, hot: bool) -> float:
        """What it gets from hot batches, or gives to cold ones."""
        return sum(energy for duty, energy in self.energies.items() if duty.hot == hot)

    def connected(self, duty: Duty) -> Store:
        """With as much of another duty as it can take, if that is worth a connection."""
        starts = [start for each in (duty, *self.energies) for start, _ in each.windows]
        others = (
            sum(e.runs_at(time) for e in self.energies) for time in starts if duty.runs_at(time)
        )
        if max(others) >= (self.vessel.connections or 1):
            return self
        best, whole = self, duty.rate * duty.hours
        low, high, share = 0.0, 1.0, 1.0
        for _ in range(_HALVINGS):
            trial = self._with({duty: down(share * whole, 0.01)})
            best, low, high = (trial, share, high) if trial.holds else (best, low, share)
            share = (low + high) / 2
        return best if low * whole > max(0.1, whole / 20) else self

    def balanced(self) -> Store | None:
        """With so much less heat that it ends as it began, to within rounding."""
        for share in (1, 0.8, 0.6, 0.4):
            store = self._scaled(list(self.energies), share)
            surplus = [duty for duty in self.energies if duty.hot == (store.end > store.start)]
            # The second pass puts what rounding has left into one exchange.
            for duties in (surplus, surplus[:1]) if surplus else ():
                idle = store._scaled(duties, 0).end
                if idle != store.end:
                    store = store._scaled(duties, (store.start - idle) / (store.end - idle))
            if surplus and min(store.energies.values()) > 0 and store.holds:
                return store
        return None

    def _scaled(self, duties: list[Duty], share: float) -> Store:
        return self._with({duty: tidy(share * self.energies[duty]) for duty in duties})

    def _with(self, energies: Mapping[Duty, float]) -> Store:
        return replace(self, energies={**self.energies, **energies})

    def _room(self, duty: Duty) -> float:
        """The kelvins from a duty's inlet that the vessel can reach throughout the exchange."""
        met = [
            temperature
            for time, temperature in self.temperatures.items()
            if any(start <= time <= end for start, end in duty.windows)
        ]
        inlet = duty.temperatures.inlet
        return (inlet - max(met) if duty.hot else min(met) - inlet) - self.approach - _MARGIN

    def _most(self, duty: Duty) -> float:
        room = self._room(duty)
        if room < span_of(duty.temperatures) and not self.vessel.partial_exchange:
            return 0.0
        return duty.rate_within(room) * duty.hours


def ambient_of(vessel: Vessel) -> float:
    return AMBIENT if vessel.ambient is None else vessel.ambient
