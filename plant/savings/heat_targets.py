"""The least steam and cooling for a schedule's batches: the time-average problem table.

It is written for cooling, and the signs of `Side` mirror it for steam. Heat that is given below
a temperature can only go to what is `min_approach` colder, and utilities take the rest.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from batchloom.plant.problem import AMBIENT, Vessel
from batchloom.plant.savings.duties import COLD, HOT, Duty, Side, duties_of, opposite
from batchloom.plant.savings.ramps import Ramp, cumulated
from batchloom.plant.tolerances import TEMPERATURE
from batchloom.plant.verifier import figures
from batchloom.plant.verifier.state import Replay

Curve = list[tuple[float, float]]  # (heat, temperature)


def heat_target(replay: Replay, duties: list[Duty], side: Side) -> float:
    """The least that this side takes of its utility, at any times and with any links."""
    vessels = replay.problem.heat.vessels
    free = [ramp for vessel in vessels for ramp in _vessel_sinks(replay, vessel, side.sign)]
    return _least_utility(duties, side, replay.problem.heat.min_approach, free)


def composite_curves(replay: Replay) -> tuple[Curve, Curve]:
    """The hot and the cold curve of the batches alone, as near as `min_approach` lets them be."""
    duties = duties_of(replay)
    cooling = _least_utility(duties, HOT, replay.problem.heat.min_approach, [])
    hot, cold = (cumulated(_streams(duties, side)) for side in (HOT, COLD))
    return [(heat, t) for t, heat in hot], [(cooling + heat, t) for t, heat in cold]


def _least_utility(duties: list[Duty], side: Side, approach: float, free: list[Ramp]) -> float:
    sign = side.sign
    given = [Ramp(sign * one, sign * other, heat) for one, other, heat in _streams(duties, side)]
    taken = [
        Ramp(sign * one + approach, sign * other + approach, -heat)
        for one, other, heat in _streams(duties, opposite(side)) + free
    ]
    corners = cumulated([*_within_tolerance(given, taken), *taken])
    return max([0.0, *(total for _, total in corners)])


def _streams(duties: list[Duty], side: Side) -> list[Ramp]:
    """The duties of one side, added up for each range of temperature."""
    energies: dict[tuple[float, float], float] = defaultdict(float)
    for each in duties:
        if each.side is side:
            energies[each.inlet, each.outlet] += each.energy
    return [Ramp(inlet, outlet, energy) for (inlet, outlet), energy in energies.items()]


def _vessel_sinks(replay: Replay, vessel: Vessel, sign: int) -> Iterator[Ramp]:
    """The most that a vessel takes for nothing: to keep, and to lose to its surroundings."""
    measures, limits = replay.problem.measures, (vessel.min_temperature, vessel.max_temperature)
    empty, full = limits[::sign]
    largest = figures.heat_capacity(measures, vessel.max_mass, vessel.cp)
    if vessel.loss_rate:
        ambient = AMBIENT if vessel.ambient is None else vessel.ambient
        per_kelvin = largest * vessel.loss_rate * replay.timeline.length
        yield Ramp(ambient, full, per_kelvin * abs(full - ambient))
    start = empty if vessel.free_start else vessel.start_temperature
    if start is not None and not replay.timeline.wraps:
        end = full if vessel.end_temperature is None else vessel.end_temperature
        rise = sign * (end - start)
        # One that must end emptier than it began adds heat, and the least if it is small.
        least = figures.heat_capacity(measures, vessel.min_mass, vessel.cp)
        yield Ramp(start, end, rise * (largest if rise > 0 else least))


def _within_tolerance(given: list[Ramp], taken: list[Ramp]) -> Iterator[Ramp]:
    """At constant temperatures, the rules' tolerance decides over a whole duty. So allow it."""
    constant = [each.one for each in taken if each.one == each.other]
    for each in given:
        reached = (level for level in constant if 0 < level - each.one <= 2 * TEMPERATURE)
        level = max(reached, default=each.one)
        yield Ramp(level, level, each.amount) if each.one == each.other else each
