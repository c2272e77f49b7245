"""Lays out time points and their slots, for a whole schedule or around a focus."""

from __future__ import annotations

import random
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from batchloom.model.plant import CompiledPlant
from batchloom.model.structure import Structure, instants
from batchloom.scheduler.masters.linear.focus import Focus
from batchloom.scheduler.masters.linear.timeline import Role, Slot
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
    numbers = sorted(focus.recipes if focus else range(len(plant.modes)))
    if focus:
        kept, window = _around(plant, focus, plan.count, random.Random(seed))
        count = max([window.stop, *(slot.free for slot in kept)])
    timeline = TimePoints(plant, count, horizon, focus.base if focus else None)
    timeline.slots += kept
    busy: dict[str, set[int]] = defaultdict(set)
    for slot in (slot for slot in kept if slot.role >= Role.FORCED):
        busy[plant.recipes[slot.recipe].unit].update(range(slot.first, slot.last))
    known = {slot[:3] for slot in kept}
    placed = {slot.recipe for slot in kept if slot.role >= Role.FORCED}
    pins = [n for n, recipe in enumerate(plant.recipes) if recipe.pin and n not in placed]
    for number in numbers + pins:
        recipe = plant.recipes[number]
        starts = range(1) if recipe.past else window
        span = count if recipe.past else plan.span
        for slot in _slots(plant, number, starts, span, count):
            if slot[:3] not in known and busy[recipe.unit].isdisjoint(range(slot.first, slot.last)):
                timeline.slots.append(slot)
    for number in {slot.recipe for slot in timeline.slots if plant.recipes[slot.recipe].waiting}:
        own = (range(s.last, s.free + 1) for s in timeline.slots if s.recipe == number)
        points = {*window, window.stop, *(point for points in own for point in points)}
        timeline.release_points[number] = sorted({timeline.wrap(point) for point in points})
    return timeline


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


@dataclass
class _Event:
    """Something that needs a point: no earlier than what it follows, by so many points."""

    time: float
    follows: list[tuple[_Event, int]] = field(default_factory=list)
    gives: list[object] = field(default_factory=list)
    takes: list[object] = field(default_factory=list)
    point: int = 0


def number_points(plant: CompiledPlant, structure: Structure) -> list[Slot]:
    """Slots for a structure's runs, on as few points as keep its events in order."""
    events = [_Event(r.time, gives=[r.material]) for r in plant.problem.receipts]
    orders = plant.problem.orders
    events += [_Event(t, takes=[orders[p].material]) for p, t in structure.shipments.items()]
    own = []
    for run in structure.runs:
        recipe = plant.recipes[run.recipe]
        shared: list[object] = [("resource", name) for name in recipe.uses]
        shared += [] if run.vessel is None else [run.vessel]
        start = _Event(run.start, takes=[*recipe.inputs, *shared, ("unit", recipe.unit)])
        end = _Event(run.end, [(start, 1)], gives=shared)
        parts = []
        for material, time, _ in run.deliveries:
            waits = material in recipe.waiting
            parts.append(
                _Event(
                    max(time, run.end) if waits else time,
                    [(end, 0) if waits else (start, 1)],
                    [material],
                )
            )
        prompt = [
            e
            for e, d in zip(parts, run.deliveries, strict=True)
            if d.material not in recipe.waiting
        ]
        end.follows += [(part, 0) for part in prompt]
        emptied = max([run.end, *(part.time for part in parts)])
        free = _Event(emptied, [(end, 0), *((part, 0) for part in parts)], [("unit", recipe.unit)])
        events += [start, end, *parts, free]
        own.append((start, end, prompt, free))
    _assign(plant, events)
    slots = []
    for place, (run, (start, end, prompt, free)) in enumerate(
        zip(structure.runs, own, strict=True)
    ):
        recipe, early = plant.recipes[run.recipe], iter(prompt)
        last = (
            max(end.point, start.point + 1) if recipe.waiting else max(free.point, start.point + 1)
        )
        points = [last if p.material in recipe.waiting else next(early).point for p in recipe.parts]
        ready = tuple(
            last if p.after is None else at for p, at in zip(recipe.parts, points, strict=True)
        )
        release = max(last, free.point)
        sizes = recipe.min_size, recipe.max_size
        slots.append(
            Slot(run.recipe, start.point, last, ready, release, release, *sizes, origin=place)
        )
    return slots


def _assign(plant: CompiledPlant, events: list[_Event]) -> None:
    """Give each instant the earliest point that its accounts allow."""
    for_give: dict[object, int] = defaultdict(int)
    for_take: dict[object, int] = defaultdict(int)
    touched: dict[object, int] = defaultdict(lambda: -1)
    finite = {name for name, stock in plant.stocks.items() if stock.capacity < float("inf")}
    for group in instants([event.time for event in events]):
        now = [events[place] for place in group]
        gives = {account for event in now for account in event.gives}
        takes = {account for event in now for account in event.takes}
        # Movements that net at one instant may rely on that, and get a point to themselves.
        netted = gives & takes & finite
        needs = [for_give[account] for account in gives] + [for_take[account] for account in takes]
        needs += [touched[account] + 1 for account in netted]
        ids = set(map(id, now))
        needs += [e.point + gap for event in now for e, gap in event.follows if id(e) not in ids]
        point = max(needs, default=0)
        for event in now:
            event.point = point
        for account in gives | takes:
            touched[account] = max(touched[account], point)
            if account in gives:
                for_take[account] = max(for_take[account], point + (account in netted))
            if account in takes:
                for_give[account] = max(for_give[account], point + 1)
