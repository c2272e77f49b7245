"""The quantities that are drawn under the Gantt chart, on the same time axis."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from batchloom.charts import style, wording
from batchloom.charts.timeline import clock_spans
from batchloom.plant.problem import Problem
from batchloom.plant.result import Profile, Profiles, Schedule

_POWER = {"kWh": "kW", "MWh": "MW"}


@dataclass(frozen=True)
class Strip:
    """One quantity over time, with the limits that it must keep."""

    name: str
    measure: str
    colour: str
    times: Sequence[float]
    values: Sequence[float]
    limits: tuple[float, ...] = ()
    stepped: bool = True


def stock_strips(problem: Problem, schedule: Schedule, profiles: Profiles) -> list[Strip]:
    """Each material that is ever in stock, against its capacity."""
    capacities = {material.name: material.capacity for material in problem.materials}
    return [
        _level(problem, schedule, stock, style.TEAL, capacities[stock.name])
        for stock in profiles.stocks
        if any(value > wording.NEGLIGIBLE for value in stock.values)
    ]


def heat_strips(problem: Problem, schedule: Schedule, profiles: Profiles) -> list[Strip]:
    """Each vessel's temperature, and the load on steam and cooling."""
    vessels = {vessel.name: vessel for vessel in problem.heat.vessels}
    strips = []
    for profile in profiles.vessel_temperatures:
        vessel = vessels[profile.name]
        limits = (vessel.min_temperature, vessel.max_temperature)
        times, values = _to_the_end(profile, schedule)
        strips.append(Strip(vessel.name, "°C", style.INK, times, values, limits, stepped=False))
    power = _POWER.get(problem.measures.energy, f"{problem.measures.energy}/h")
    for utility, colour in (("steam", style.RED), ("cooling", style.BLUE)):
        load = utility_load(problem, schedule, utility)
        if any(load.values):
            strips.append(Strip(utility.title(), power, colour, *_to_the_end(load, schedule)))
    return strips


def water_strips(problem: Problem, schedule: Schedule, profiles: Profiles) -> list[Strip]:
    """Each tank's level, against its capacity."""
    capacities = {tank.name: tank.capacity for tank in problem.water.tanks}
    return [
        _level(problem, schedule, tank, style.BLUE, capacities[tank.name])
        for tank in profiles.tank_levels
    ]


def utility_load(problem: Problem, schedule: Schedule, utility: str) -> Profile:
    """The "steam" or "cooling" for each hour, with each batch's share spread evenly over it."""
    changes: dict[float, float] = defaultdict(float, {0.0: 0.0})
    for batch in schedule.batches:
        running = batch.end - max(batch.start, 0.0)
        for start, end in clock_spans(problem, schedule, batch.start, batch.end):
            rate = getattr(batch, utility) / running
            changes[round(start, 5)] += rate
            changes[round(end, 5)] -= rate
    times, values, load = [], [], 0.0
    for time in sorted(changes):
        load += changes[time]
        if time < round(schedule.length, 5):
            times.append(time)
            values.append(max(0.0, round(load, 7)))
    return Profile(name=utility, times=tuple(times), values=tuple(values))


def _level(
    problem: Problem, schedule: Schedule, profile: Profile, colour: str, capacity: float | None
) -> Strip:
    limits = () if capacity is None else (capacity,)
    times, values = _to_the_end(profile, schedule)
    return Strip(profile.name, problem.measures.mass, colour, times, values, limits)


def _to_the_end(profile: Profile, schedule: Schedule) -> tuple[Sequence[float], Sequence[float]]:
    if not profile.times or profile.times[-1] >= schedule.length:
        return profile.times, profile.values
    return (*profile.times, schedule.length), (*profile.values, profile.values[-1])
