"""Lays out time points and their slots, for a whole schedule or around a focus."""

from __future__ import annotations

import random
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from batchloom.model.plant import CompiledPlant
from batchloom.scheduler.masters.linear.focus import Focus
from batchloom.scheduler.masters.linear.timeline import Role, Slot
from batchloom.scheduler.masters.points.numbering import number_points
from batchloom.scheduler.masters.points.timeline import TimePoints


@dataclass(frozen=True)
class PointPlan:
    """How many points to have or, around a focus, to add; and how many a batch may span."""

    count: int
    span: int


def lay_points(
    plant: CompiledPlant, horizon: float, plan: PointPlan, focus: Focus | None, seed: int
) -> TimePoints:
    """The time points, with their slots."""
    kept: list[Slot] = []
    count, window = plan.count, range(plan.count)
    if focus:
        kept, window = _around(plant, focus, plan.count, random.Random(seed))
        count = max([window.stop, *(slot.free for slot in kept)])
    timeline = TimePoints(plant, count, horizon, focus.base if focus else None)
    numbers = sorted(focus.recipes if focus else range(len(plant.modes)))
    timeline.slots += [*kept, *_new_slots(timeline, numbers, kept, window, plan.span)]
    _offer_releases(timeline, window)
    return timeline


def _new_slots(
    timeline: TimePoints, numbers: list[int], kept: list[Slot], window: range, span: int
) -> Iterator[Slot]:
    """Slots for some recipes and all fixed batches, clear of the kept ones that must run."""
    plant, count = timeline.plant, timeline.count
    forced = [slot for slot in kept if slot.role >= Role.FORCED]
    busy: dict[str, set[int]] = defaultdict(set)
    for slot in forced:
        busy[plant.recipes[slot.recipe].unit].update(range(slot.first, slot.last))
    known, placed = {slot[:3] for slot in kept}, {slot.recipe for slot in forced}
    for number in numbers + [n for n in plant.pins if n not in placed]:
        recipe = plant.recipes[number]
        starts, most = (range(1), count) if recipe.past else (window, span)
        for slot in _slots(plant, number, starts, most, count):
            if slot[:3] not in known and busy[recipe.unit].isdisjoint(range(slot.first, slot.last)):
                yield slot


def _offer_releases(timeline: TimePoints, window: range) -> None:
    recipes = timeline.plant.recipes
    for number in {slot.recipe for slot in timeline.slots if recipes[slot.recipe].waiting}:
        own = (range(s.last, s.free + 1) for s in timeline.slots if s.recipe == number)
        points = {*window, window.stop, *(point for points in own for point in points)}
        timeline.release_points[number] = sorted({timeline.wrap(point) for point in points})


def _slots(
    plant: CompiledPlant, number: int, starts: range, span: int, count: int
) -> Iterator[Slot]:
    recipe = plant.recipes[number]
    for first in starts:
        for last in range(first + 1, min(first + span, count + first * plant.cyclic) + 1):
            ready = tuple(
                last if part.after is None or part.material in recipe.waiting else first + 1
                for part in recipe.parts
            )
            yield Slot(number, first, last, ready, last, last, recipe.min_size, recipe.max_size)


def _around(
    plant: CompiledPlant, focus: Focus, extra: int, chance: random.Random
) -> tuple[list[Slot], range]:
    """The slots of the old batches, and the points at which new ones may start."""
    slots, runs = number_points(plant, focus.base), focus.base.runs
    opened = [slot for slot, role in zip(slots, focus.roles, strict=True) if role == Role.OPEN]
    earlier = (slot.free for slot, run in zip(slots, runs, strict=True) if run.free <= focus.begin)
    first = min((slot.first for slot in opened), default=max(earlier, default=0))
    last = max((slot.first + 1 for slot in opened), default=first)
    # A gap at p goes between the ends at p and the starts at p.
    gaps = sorted(chance.randint(first, last) for _ in range(extra))

    def moved(slot: Slot, role: Role) -> Slot:
        def ending(point: int) -> int:
            return point + bisect_left(gaps, point)

        recipe = plant.recipes[slot.recipe]
        start = 0 if recipe.past else ending(slot.first + 1) - 1
        size = runs[slot.origin or 0].size
        least, most = (size, size) if role == Role.FROZEN else (slot.least, slot.most)
        points = ending(slot.last), tuple(map(ending, slot.ready)), ending(slot.release)
        return Slot(slot.recipe, start, *points, ending(slot.free), least, most, role, slot.origin)

    kept = [moved(slot, role) for slot, role in zip(slots, focus.roles, strict=True)]
    return kept, range(first, last + extra)
