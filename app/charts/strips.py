"""The quantities that are drawn under the Gantt chart, on the same time axis."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from batchloom.charts import style, wording
from batchloom.plant.occupation import clock_spans
from batchloom.plant.operations import Operations
from batchloom.plant.problem import Problem
from batchloom.plant.result import Profile, Profiles, Schedule
from batchloom.plant.tolerances import TIME
from batchloom.plant.verifier.calendars import levels_of
from batchloom.plant.verifier.loads import Load, Utility, loads_of, prices_of
from batchloom.plant.verifier.resources import holders_of
from batchloom.plant.verifier.timeline import Timeline as Clock

_POWER = {"kWh": "kW", "MWh": "MW"}
_COLOURS = {"steam": style.RED, "cooling": style.BLUE}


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
    changing_limit: Profile | None = None
    waste: Profile | None = None  # the amounts that are thrown away
    noise: float = wording.NEGLIGIBLE  # a smaller value is drawn as 0


def stock_strips(operations: Operations, profiles: Profiles) -> list[Strip]:
    """Each material that is ever in stock or thrown away, against its capacity."""
    problem, schedule = operations.problem, operations.schedule
    capacities = {material.name: material.capacity for material in problem.materials}
    waste = _waste(schedule)
    return [
        replace(
            _level(problem, schedule, stock, style.TEAL, capacities[stock.name]),
            waste=waste.get(stock.name),
        )
        for stock in profiles.stocks
        if stock.name in waste or any(value > wording.NEGLIGIBLE for value in stock.values)
    ]


def resource_strips(operations: Operations, _: Profiles) -> list[Strip]:
    """What is held of each resource, against its capacity at each time."""
    problem, schedule = operations.problem, operations.schedule
    held = defaultdict(list)
    for holder in holders_of(operations.replay) if problem.resources else ():
        for name, amount in holder.uses.items():
            held[name].append((holder.start, holder.end, amount))
    strips = []
    for resource in problem.resources:
        use = _sum_over_time(problem, schedule, resource.name, held[resource.name])
        levels = [
            level
            for level in levels_of(operations.replay, resource)
            if level.start < schedule.length or not level.start
        ]
        capacity = Profile(
            name=resource.name,
            times=(*(level.start for level in levels), schedule.length),
            values=(*(level.capacity for level in levels), levels[-1].capacity),
        )
        strip = Strip(resource.name, "in use", style.INK, *_to_the_end(use, schedule))
        strips.append(replace(strip, changing_limit=capacity))
    return strips


def heat_strips(operations: Operations, profiles: Profiles) -> list[Strip]:
    """Each vessel's temperature, and the load on steam and cooling with its tariff."""
    problem, schedule = operations.problem, operations.schedule
    vessels = {vessel.name: vessel for vessel in problem.heat.vessels}
    strips = []
    for profile in profiles.vessel_temperatures:
        vessel = vessels[profile.name]
        limits = (vessel.min_temperature, vessel.max_temperature)
        times, values = _to_the_end(profile, schedule)
        strips.append(Strip(vessel.name, "°C", style.INK, times, values, limits, stepped=False))
    loads = loads_of(operations.replay)
    strips += _utility_strips(operations, loads, "steam", problem.heat.max_steam)
    strips += _utility_strips(operations, loads, "cooling", problem.heat.max_cooling)
    return strips


def _utility_strips(
    operations: Operations, loads: list[Load], utility: Utility, limit: float | None
) -> Iterator[Strip]:
    """Duties with a price of their own are apart, as limits and tariffs are not for them."""
    problem, schedule = operations.problem, operations.schedule
    energy, name = problem.measures.energy, utility.title()
    power, colour = _POWER.get(energy, f"{energy}/h"), _COLOURS[utility]

    def strip(title: str, own: bool) -> Strip:
        chosen = (e for e in loads if e.utility == utility and (e.own_price is not None) == own)
        load = _sum_over_time(problem, schedule, title, ((e.start, e.end, e.rate) for e in chosen))
        return Strip(title, power, colour, *_to_the_end(load, schedule))

    shared, apart = strip(name, own=False), strip(f"{name}, own price", own=True)
    if any(shared.values) or limit is not None:
        yield replace(shared, limits=() if limit is None else (limit,))
        prices = prices_of(operations.replay, utility)
        if any(getattr(tariff, f"{utility}_price") is not None for tariff in problem.heat.tariffs):
            shown = [each for each in prices if each[0] < schedule.length or not each[0]]
            times, values = zip(*shown, strict=True)
            tariff = _to_the_end(Profile(name=name, times=times, values=values), schedule)
            yield Strip(f"{name} price", f"per {energy}", style.GREY, *tariff, noise=0.0)
    if any(apart.values):
        yield apart


def water_strips(operations: Operations, profiles: Profiles) -> list[Strip]:
    """Each tank's level, against its capacity."""
    problem, schedule = operations.problem, operations.schedule
    capacities = {tank.name: tank.capacity for tank in problem.water.tanks}
    return [
        _level(problem, schedule, tank, style.BLUE, capacities[tank.name])
        for tank in profiles.tank_levels
    ]


def _sum_over_time(
    problem: Problem, schedule: Schedule, name: str, amounts: Iterable[tuple[float, float, float]]
) -> Profile:
    """The sum of amounts that each last from a start to an end."""
    changes = [
        change
        for since, until, amount in amounts
        for start, end in clock_spans(problem, schedule, since, until)
        for change in ((start, amount), (end, -amount))
    ]
    times, values, total = [], [], 0.0
    # By instant, as what is handed over within the tolerance on times must not count twice.
    for time, instant in Clock(schedule.length, wraps=False).instants(changes):
        total += sum(instant)
        if not time or time < schedule.length - TIME:
            times.append(time)
            values.append(max(0.0, round(total, 7)))
    return Profile(name=name, times=tuple(times), values=tuple(values))


def _waste(schedule: Schedule) -> dict[str, Profile]:
    amounts: dict[str, dict[float, float]] = defaultdict(lambda: defaultdict(float))
    for waste in sorted(schedule.waste, key=lambda waste: waste.time):
        amounts[waste.material][round(waste.time, 5)] += waste.amount
    return {
        name: Profile(name=name, times=tuple(by_time), values=tuple(by_time.values()))
        for name, by_time in amounts.items()
    }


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
