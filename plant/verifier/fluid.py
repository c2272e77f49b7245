"""Rules 5 and 10: the temperature of a vessel's fluid, with its heat loss integrated exactly.

The equation is linear. So the temperature is that of an idle vessel, plus what is still held of
the heat that batches have added, and each of the two fades at the `loss_rate`.
"""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass
from itertools import pairwise
from math import ceil, copysign, exp, expm1, inf, isfinite, log1p, sqrt

from batchloom.plant.problem import AMBIENT, Vessel
from batchloom.plant.result import Profile

_DRAWING_ERROR = 0.02  # K, between a straight line of a profile and the curve
_MOST_ADDED_POINTS = 10_000  # in one profile
_NO_DECAY = 1e-100  # a smaller exponent has no effect, and dividing by it loses digits


@dataclass(frozen=True, slots=True)
class Fluid:
    """What a vessel is filled with."""

    vessel: Vessel
    start: float  # °C
    capacity: float  # energy per K
    margin: float  # without capacity, the heat that counts as none

    def temperature(self, time: float, held: float) -> float:
        """The temperature at a time, with so much held of the heat that batches have added."""
        return idle_temperature(self.vessel, self.start, time) + self.rise(held)

    def rise(self, heat: float) -> float:
        """By how much some heat warms it."""
        if self.capacity > 0:
            return heat / self.capacity
        # Without fluid, heat can only pass straight through.
        return 0.0 if abs(heat) <= self.margin else copysign(inf, heat)

    def held_after(self, held: float, power: float, hours: float) -> float:
        """What it holds after some hours in which batches add heat at a steady rate."""
        if not (rate := self.vessel.loss_rate):
            return held + power * hours
        hours = max(0.0, hours)
        return held * exp(-rate * hours) + power * _faded_hours(rate, hours)


def idle_temperature(vessel: Vessel, start: float, time: float) -> float:
    """The temperature of a vessel to which no batch has been connected."""
    if not vessel.loss_rate:
        return start
    ambient = AMBIENT if vessel.ambient is None else vessel.ambient
    return start + (start - ambient) * expm1(-vessel.loss_rate * max(0.0, time))


def temperature_at(vessel: Vessel, switches: Profile, time: float) -> float:
    """The exact temperature, from those at the times at which the connections change."""
    times, values = switches.times, switches.values
    after = bisect_right(times, time)
    if after == len(times):
        return values[-1]
    since, rate = times[after - 1], vessel.loss_rate
    share = _faded_hours(rate, time - since) / _faded_hours(rate, times[after] - since)
    return values[after - 1] + share * (values[after] - values[after - 1])


def drawn(vessel: Vessel, switches: Profile) -> Profile:
    """The temperatures at the switches, with enough between them to be joined by straight lines."""
    if not (rate := vessel.loss_rate):
        return switches
    spans = list(pairwise(switches.times))
    wanted = [
        _lines_needed(rate * (end - start), later - earlier)
        for (start, end), (earlier, later) in zip(spans, pairwise(switches.values), strict=True)
    ]
    scale = _MOST_ADDED_POINTS / max(_MOST_ADDED_POINTS, sum(wanted))
    points = dict(zip(switches.times, switches.values, strict=True))
    for (start, end), needed in zip(spans, wanted, strict=True):
        lines, reach = ceil(needed * scale), expm1(-rate * (end - start) / 2)
        for line in range(1, lines):
            time = start - 2 * log1p(reach * line / lines) / rate
            points[time] = temperature_at(vessel, switches, time)
    times = sorted(points)
    return Profile(
        name=switches.name, times=tuple(times), values=tuple(map(points.__getitem__, times))
    )


def _lines_needed(exponent: float, change: float) -> float:
    """Lines that take equal steps in exp(-rate × time / 2) are all about equally far off."""
    if exponent < _NO_DECAY or not isfinite(change):
        return 0.0
    distance = abs(change) / -expm1(-exponent)  # from where the temperature would settle
    return -expm1(-exponent / 2) * sqrt(distance / _DRAWING_ERROR)


def _faded_hours(rate: float, hours: float) -> float:
    """The integral of exp(-rate × time) over some hours."""
    return hours if rate * hours < _NO_DECAY else -expm1(-rate * hours) / rate
