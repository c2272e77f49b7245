"""Time in whole ticks."""

from __future__ import annotations

import math

from batchloom.model.plant import CompiledPlant
from batchloom.model.resolution import common_step, durations, exact_step
from batchloom.model.tolerances import SOLVER_NOISE, steps_within
from batchloom.scheduler.tuning.masters import MASTERS

_DECIMAL = 10  # people write times in decimals


class Ticks:
    """Where `exact`, rounding any schedule's times down to ticks keeps it valid."""

    def __init__(self, plant: CompiledPlant, horizon: float) -> None:
        free_cycle = plant.cyclic and plant.free_length
        anchors = [anchor.start for anchor in plant.anchors.all if anchor.start <= horizon]
        step = exact_step(plant, horizon, [horizon] if plant.cyclic and not free_cycle else anchors)
        # A regenerator's runs take any time, but set no makespan.
        any_time = free_cycle or bool(plant.regenerators and not plant.makespan)
        self.exact = step is not None and not any_time and horizon / step < MASTERS.most_ticks
        self.hours = step if step and self.exact else _fine_tick(plant, horizon)
        self._times: dict[int, float] = {}
        for time in [*plant.set_times(horizon), *anchors]:
            self.at(time)

    def at(self, time: float) -> int:
        """The tick of a point in time, which from now on stands for just that time."""
        tick = self.near(time)
        self._times.setdefault(tick, time)
        return tick

    def near(self, hours: float) -> int:
        """The nearest whole number of ticks."""
        return math.floor(hours / self.hours + 1 / 2 + SOLVER_NOISE)

    def span(self, since: float, hours: float) -> int:
        """Some hours in ticks, rounded as they are when they begin at a time."""
        return self.near(since + hours) - self.near(since)

    def within(self, hours: float) -> int:
        """The whole ticks that fit in some hours."""
        return steps_within(hours, self.hours)

    def time(self, tick: float) -> float:
        """The time of a tick."""
        return self._times.get(round(tick), round(tick) * self.hours)


def _fine_tick(plant: CompiledPlant, horizon: float) -> float:
    """A small tick that divides as many of the problem's own times as it can."""
    recipes = list(plant.modes.values())
    spans = [hours for r in recipes for hours in (r.duration, r.wash_hours) if hours]
    spans += [step.duration for recipe in recipes for step in recipe.steps]
    spans += [rule.duration for rules in plant.changeovers.values() for rule in rules.values()]
    tick = common_step([*spans, *plant.set_times(horizon)]) or common_step(spans) or 1.0
    wanted = min(durations(plant, pins=False), default=1.0) / MASTERS.ticks_per_batch
    while tick > wanted and horizon / tick < MASTERS.most_ticks / _DECIMAL:
        tick /= _DECIMAL
    return max(tick, horizon / MASTERS.most_ticks)
