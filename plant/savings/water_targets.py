"""The least fresh water for a schedule's washes: a water pinch for each contaminant.

Take any concentration. Water has room for what would bring it up to that, and mixing never adds
room. The washes use up a known least amount of it, which the water at the start, the regenerators
and fresh water must supply.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping

from batchloom.plant.savings.ramps import Ramp, cumulated
from batchloom.plant.verifier import figures
from batchloom.plant.verifier.state import Replay, WashWater

Water = tuple[float, Mapping[str, float]]  # an amount, and its concentrations


def least_water(replay: Replay, each: WashWater) -> float:
    """What a wash needs if all of it is fresh. One that is running has had its water."""
    if each.running or each.recipe is None:
        return 0.0
    measures, least = replay.problem.measures, each.recipe.min_water
    for listed in each.recipe.contaminants:
        least = max(least, figures.load(measures, listed, each.size) / listed.max_outlet)
    return least


def water_target(replay: Replay) -> float:
    """The least fresh water that the washes take, at any times and with any reuse."""
    at_hand = list(_water_at_the_start(replay))
    targets = [0.0]
    if not replay.timeline.wraps:  # in a cycle, the same water may go round for ever
        largest = max((least_water(replay, each) for each in replay.washes.values()), default=0.0)
        targets.append(largest - sum(amount for amount, _ in at_hand))
    for name, loads in _loads(replay).items():
        targets.append(_pinch(name, loads, at_hand) - _most_renewed(replay, name))
    return max(targets)


def _water_at_the_start(replay: Replay) -> Iterator[Water]:
    if replay.timeline.wraps:
        return
    water = replay.problem.water
    yield from ((tank.start_amount, tank.start_concentration) for tank in water.tanks)
    yield from ((w.running.water, w.running.outlet) for w in replay.washes.values() if w.running)
    yield from ((r.running.amount, r.running.outlet) for r in water.regenerators if r.running)


def _loads(replay: Replay) -> dict[str, list[Ramp]]:
    """Each load, over the highest concentrations at which its wash can pick it up."""
    measures, loads = replay.problem.measures, defaultdict(list)
    for each in replay.washes.values():
        if each.running or each.recipe is None or each.most <= 0:
            continue
        for listed in each.recipe.contaminants:
            if (load := figures.load(measures, listed, each.size)) > 0:
                inlet = max(0.0, min(listed.max_inlet, listed.max_outlet - load / each.most))
                outlet = listed.max_outlet
                if each.recipe.min_water:
                    outlet = min(outlet, listed.max_inlet + load / each.recipe.min_water)
                loads[listed.name].append(Ramp(inlet, outlet, load))
    return loads


def _pinch(name: str, loads: list[Ramp], at_hand: list[Water]) -> float:
    top = max(each.other for each in loads)
    room = [
        Ramp(ppm, top, -amount * (top - ppm))
        for amount, mix in at_hand
        if (ppm := mix.get(name, 0.0)) < top
    ]
    corners = cumulated(loads + room)
    return max((total / ppm for ppm, total in corners if ppm > 0), default=0.0)


def _most_renewed(replay: Replay, name: str) -> float:
    """Treated water gains at most the room of `removal` times as much fresh water."""
    regenerators = replay.problem.water.regenerators
    return replay.timeline.length * sum(r.rate * r.removal.get(name, 0.0) for r in regenerators)
