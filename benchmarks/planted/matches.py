"""Direct matches between planted batches or steps, each as large as the rules let it be."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import product
from random import Random

from batchloom.plant import HeatMatch
from benchmarks.planted.duties import Duty, duties_of
from benchmarks.planted.figures import down
from benchmarks.planted.plan import Plan
from benchmarks.planted.timeline import NoRoom, common, total_hours


def starting_together(plan: Plan) -> tuple[HeatMatch, ...]:
    """Matches between batches or steps that happen to start together."""
    pairs = product([each for each in duties_of(plan) if each.start >= 0], repeat=2)
    return _matched(plan, ((hot, cold) for hot, cold in pairs if hot.start == cold.start))


def add_overlaps(chance: Random, plan: Plan) -> Plan:
    """The first match has different starts. Some batches under way have had their partners."""
    duties = duties_of(plan)
    served = [each for each in duties if each.start < 0 and chance.random() < 0.35]
    for duty in served:
        plan = plan.with_fixed(duty.batch, had_partner=True)
    pairs = [
        (hot, cold)
        for hot, cold in product([each for each in duties if each not in served], repeat=2)
        if _most_energy(plan, hot, cold) > 0
    ]
    pairs.sort(key=lambda pair: -_most_energy(plan, *pair))
    apart = [(hot, cold) for hot, cold in pairs if plan.clock(hot.start) != plan.clock(cold.start)]
    if not apart:
        raise NoRoom
    plan = plan.with_heat(direct=True, overlapping=True)
    return replace(plan, heat_matches=_matched(plan, [apart[0], *pairs]))


def _matched(plan: Plan, pairs: Iterable[tuple[Duty, Duty]]) -> tuple[HeatMatch, ...]:
    """Each duty gets the first partner that can serve it."""
    matches = []
    taken: set[tuple[str, str]] = set()
    for hot, cold in pairs:
        if taken.isdisjoint([hot.key, cold.key]) and (energy := _most_energy(plan, hot, cold)) > 0:
            match = HeatMatch(hot=hot.batch, cold=cold.batch, energy=energy)
            matches.append(replace(match, hot_step=hot.step, cold_step=cold.step))
            taken |= {hot.key, cold.key}
    return tuple(matches)


def _most_energy(plan: Plan, hot: Duty, cold: Duty) -> float:
    if not hot.hot or cold.hot:
        return 0.0
    room = hot.temperatures.inlet - cold.temperatures.inlet - plan.problem.heat.min_approach
    rate = min(hot.rate_within(room), cold.rate_within(room))
    return down(rate * total_hours(common(hot.windows, cold.windows)), 0.01)


def keys_of(match: HeatMatch) -> tuple[tuple[str, str], tuple[str, str]]:
    """Those of its hot and its cold duty."""
    return (match.hot, match.hot_step), (match.cold, match.cold_step)
