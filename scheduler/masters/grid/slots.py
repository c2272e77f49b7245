"""Lays out a grid and its slots, for a whole schedule or around a focus."""

from __future__ import annotations

import math
import random
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from batchloom.model.plant import CompiledPlant
from batchloom.model.recipes import Recipe
from batchloom.model.resolution import stride
from batchloom.model.structure import Run
from batchloom.model.tolerances import APART, SAME_TIME, steps_covering, steps_within, time_key
from batchloom.model.tuning import GRIDS
from batchloom.scheduler.masters.grid.timeline import Grid
from batchloom.scheduler.masters.linear.focus import Focus
from batchloom.scheduler.masters.linear.timeline import Role, Slot


@dataclass(frozen=True)
class GridPlan:
    """A grid's step. A `complete` one offers every start, and with `waits` washes may wait."""

    step: float
    complete: bool = False
    waits: bool = False


def lay_grid(
    plant: CompiledPlant, horizon: float, plan: GridPlan, focus: Focus | None, seed: int
) -> Grid:
    """The grid, with its slots."""
    return _Layout(plant, horizon, plan, focus, seed).fill()


class _Layout:
    def __init__(
        self, plant: CompiledPlant, horizon: float, plan: GridPlan, focus: Focus | None, seed: int
    ) -> None:
        self.plant, self.plan, self.focus = plant, plan, focus
        self.random = random.Random(seed)
        self.begin, self.end = (focus.begin, focus.end) if focus else (0.0, horizon)
        self.numbers = sorted(focus.recipes if focus else range(len(plant.modes)))
        recipes = [plant.recipes[number] for number in self.numbers]
        longest = max((r.longest_occupation for r in recipes), default=0.0)
        self.reach = self.end + longest + plan.step
        self.runs = focus.base.runs if focus else ()
        set_times = plant.set_times(horizon)
        anchors = set_times + [t for r in self.runs for t in (r.start, r.end, r.free)]
        self.spread = (0.0, horizon) if plant.cyclic else (self.begin, min(self.reach, horizon))
        times = self._multiples(plan.step) + anchors + self._other_times()
        self.grid = Grid(plant, horizon, times, focus.base if focus else None)
        self.nearby = sorted(
            {time_key(t): t for t in anchors if self._inside(t, self.end)}.values()
        )
        self.busy: dict[str, list[tuple[float, float]]] = defaultdict(list)

    def fill(self) -> Grid:
        grid, plant = self.grid, self.plant
        for place, run in enumerate(self.runs):
            assert self.focus is not None
            self._keep(run, place, self.focus.roles[place])
        kept = {(slot.recipe, slot.first, slot.last) for slot in grid.slots}
        placed = {slot.recipe for slot in grid.slots}
        for number, recipe in enumerate(plant.recipes):
            if recipe.pin and number not in placed and recipe.pin.start <= grid.horizon:
                slots = self._slots(number, grid.next_point(recipe.pin.start))
                grid.slots += [slot._replace(role=Role.FORCED) for slot in slots]
        for unit in plant.units:
            self.busy[unit] = sorted(self.busy[unit] + plant.downtime(unit, grid.horizon))
        for number in self.numbers:
            for point in self._starts(number):
                slots = (s for s in self._slots(number, point) if s[:3] not in kept)
                grid.slots += filter(self._fits, slots)
        self._offer_releases()
        return grid

    def _other_times(self) -> list[float]:
        """The times of the old plan and of the offers that need a point, but attract no starts."""
        if self.focus is None:
            return []
        times = []
        for run in self.runs:
            times += [run.release, *(delivery.time for delivery in run.deliveries)]
        times += self.focus.base.shipments.values()
        return times + [time for offered in self.focus.offers.values() for time in offered]

    def _multiples(self, step: float) -> list[float]:
        first, last = steps_covering(self.spread[0], step), steps_within(self.spread[1], step)
        return [step * count for count in range(first, last + 1)]

    def _inside(self, time: float, end: float) -> bool:
        into = time - self.begin + SAME_TIME
        if self.plant.cyclic:
            into %= self.grid.horizon
        return 0 <= into <= end - self.begin + 2 * SAME_TIME

    def _starts(self, number: int) -> list[int]:
        grid, plan = self.grid, self.plan
        every = 1 if plan.complete else stride(self.plant.recipes[number], plan.step)
        times = [t for t in self._multiples(plan.step * every) if self._inside(t, self.end)]
        crowded = len(self.nearby) > len(times)
        times += self.nearby[self.random.randrange(every) :: every] if crowded else self.nearby
        if self.focus:
            times = [*(() if self.focus.only_offers else times), *self.focus.offers.get(number, ())]
        if self.plant.period:
            times = [t for t in times if t > self.plant.period[0] - SAME_TIME]
        if closed := self.plant.closed:
            times = [t for t in times if not closed[0] - APART < t < closed[1] - SAME_TIME]
        return sorted({grid.wrap(grid.next_point(time)) for time in times if time >= 0})

    def _slots(self, number: int, first: int) -> Iterator[Slot]:
        """One slot for each duration on offer, with the sizes that need it."""
        grid, recipe = self.grid, self.plant.recipes[number]
        start = grid.hours(first)
        limit = start + grid.horizon if self.plant.cyclic else grid.horizon
        if self.plant.period and not recipe.pin:
            limit = self.plant.period[1]
        room = limit - recipe.linger - recipe.wash_hours
        if start + recipe.hours(recipe.min_size) > room + SAME_TIME:
            return
        shortest = grid.next_point(start + recipe.hours(recipe.min_size))
        longest = grid.next_point(min(room, start + recipe.hours(recipe.max_size)))
        ends = list(range(longest, shortest - 1, -1))
        if len(ends) > GRIDS.bands:
            every = len(ends) / GRIDS.bands
            picks = (int(every * (band + self.random.random())) for band in range(1, GRIDS.bands))
            ends = [longest, *(ends[pick] for pick in picks)]
        least = recipe.min_size
        for last in reversed(ends):
            most = _size_within(recipe, min(room, grid.hours(last)) - start)
            end = start + recipe.hours(most)
            ready = tuple(
                last if part.after is None else grid.next_point(start + part.after)
                for part in recipe.parts
            )
            release = grid.next_point(end + recipe.linger)
            free = grid.next_point(end + recipe.linger + recipe.wash_hours)
            yield Slot(number, first, last, ready, release, free, min(least, most), most)
            least = most

    def _keep(self, run: Run, place: int, role: Role) -> None:
        grid, recipe = self.grid, self.plant.recipes[run.recipe]
        if run.free > grid.horizon + SAME_TIME and not self.plant.cyclic:
            return
        role = max(role, Role.FORCED) if recipe.pin else role
        least, most = recipe.min_size, max(run.size, _size_within(recipe, run.end - run.start))
        prompt = (d.time for d in run.deliveries if d.material not in recipe.waiting)
        ready = []
        for part in recipe.parts:
            due = run.end if part.after is None else run.start + part.after
            ready.append(grid.next_point(due if part.material in recipe.waiting else next(prompt)))
        first, last, release, free = map(
            grid.next_point, (run.start, run.end, run.release, run.free)
        )
        sizes = (run.size, run.size) if role == Role.FROZEN else (least, min(most, recipe.max_size))
        grid.slots.append(
            Slot(run.recipe, first, last, tuple(ready), release, free, *sizes, role, place)
        )
        if role >= Role.FORCED:
            until = run.end if self._may_wait(recipe) else run.free
            laps = (-grid.horizon, 0.0, grid.horizon) if self.plant.cyclic else (0.0,)
            self.busy[recipe.unit] += [(run.start + lap, until + lap) for lap in laps]

    def _fits(self, slot: Slot) -> bool:
        """Whether a slot keeps clear of downtime and of the batches that must run."""
        busy = self.busy[self.plant.recipes[slot.recipe].unit]
        start, free = self.grid.hours(slot.first), self.grid.hours(slot.free)
        before = bisect_right(busy, (free - SAME_TIME, -math.inf))
        return slot.first < slot.free and (before == 0 or busy[before - 1][1] <= start + SAME_TIME)

    def _may_wait(self, recipe: Recipe) -> bool:
        return bool(recipe.waiting) or (self.plan.waits and self.plant.wash_may_wait(recipe))

    def _offer_releases(self) -> None:
        grid = self.grid
        near = {point for point, time in enumerate(grid.times) if self._inside(time, self.reach)}
        for slot in grid.slots:
            if self._may_wait(self.plant.recipes[slot.recipe]):
                own = [slot.last, slot.release]
                if slot.origin is not None:
                    own += [grid.next_point(d.time) for d in self.runs[slot.origin].deliveries]
                if slot.recipe not in grid.release_points:
                    grid.release_points[slot.recipe] = list(near)
                grid.release_points[slot.recipe] += map(grid.wrap, own)
        for number, points in grid.release_points.items():
            grid.release_points[number] = sorted(set(points))


def _size_within(recipe: Recipe, hours: float) -> float:
    if not recipe.duration_per_mass:
        return recipe.max_size
    size = (hours - recipe.duration) / recipe.duration_per_mass
    return max(recipe.min_size, min(recipe.max_size, size))
