"""A campaign that is nothing but the repeats of a planted cycle."""

from dataclasses import replace
from typing import Any, TypeVar

from batchloom.plant import Campaign, CampaignGoal, Goal, Problem, Schedule
from benchmarks.planted.figures import tidy

T = TypeVar("T")

_TIMES = ("start", "end", "time")
_BATCHES = ("id", "batch", "hot", "cold", "from_wash", "to_wash")


def repeated(problem: Problem, cycle: Schedule, repeats: int) -> tuple[Problem, Schedule, Campaign]:
    """Nothing may run across the cycle's end. Its vessels start the horizon as they start it."""
    lengths, horizon = problem.goal.cycle, tidy(repeats * cycle.length)
    assert lengths
    longest = min(lengths.max_length, horizon)
    goal = CampaignGoal(horizon=horizon, min_cycle=lengths.min_length, max_cycle=longest)

    def each_time(parts: tuple[T, ...]) -> tuple[T, ...]:
        return tuple(_later(part, n, cycle.length) for n in range(repeats) for part in parts)

    schedule = Schedule(
        length=horizon,
        batches=each_time(cycle.batches),
        heat_matches=each_time(cycle.heat_matches),
        vessels=tuple(replace(use, exchanges=each_time(use.exchanges)) for use in cycle.vessels),
        washes=each_time(cycle.washes),
        water_transfers=each_time(cycle.water_transfers),
        regenerations=each_time(cycle.regenerations),
    )
    starts = {use.name: use.start_temperature for use in cycle.vessels}
    vessels = (replace(v, start_temperature=starts.get(v.name)) for v in problem.heat.vessels)
    heat = replace(problem.heat, vessels=tuple(vessels))
    problem = replace(problem, heat=heat, goal=Goal(campaign=goal))
    return problem, schedule, Campaign(cycle=cycle, repeats=repeats)


def _later(part: Any, repeat: int, length: float) -> Any:
    """A part of the cycle as it is in a repeat."""
    values = {}
    for name, value in vars(part).items():
        if name in _TIMES:
            values[name] = tidy(value + repeat * length)
        elif name in _BATCHES and value:
            values[name] = f"{value}-{repeat + 1}"
        elif name == "discharges":
            values[name] = tuple(_later(each, repeat, length) for each in value)
    return replace(part, **values)
