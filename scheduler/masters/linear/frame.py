"""The master's batches, and what its rules share."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Sequence

from batchloom.model.algebra import INF, ONE, Expr, total
from batchloom.model.recipes import Recipe
from batchloom.scheduler.masters.linear.timeline import Flow, Option, Role, Slot, Timeline
from batchloom.scheduler.masters.scope import Scope


class Frame:
    """A variable for each slot, and the lists that the rules add to."""

    def __init__(self, timeline: Timeline, scope: Scope) -> None:
        self.timeline, self.scope = timeline, scope
        self.plant, self.model = timeline.plant, timeline.model
        self.random = random.Random(scope.seed)
        self.earnings = [self.plant.orders_worth({})]
        self.shortfalls: list[Expr] = []
        self.hints: dict[int, float] = {}
        self.points: dict[int, int] = {}
        self.priorities: dict[int, int] = {}
        self.options = [self._option(slot) for slot in timeline.slots]
        self.by_recipe: dict[int, list[Option]] = defaultdict(list)
        for option in self.options:
            self.by_recipe[option.slot.recipe].append(option)
        for number, recipe in enumerate(self.plant.recipes):
            if recipe.pin:
                self.model.equal(total(option.on for option in self.by_recipe[number]), 1.0)

    def recipe(self, option: Option) -> Recipe:
        """The recipe that an option runs."""
        return self.plant.recipes[option.slot.recipe]

    def choice(self, was_chosen: bool, point: int) -> Expr:
        """A binary variable at a point, with its value in the structure being improved."""
        on = self.model.binary()
        self.hints[on.index] = float(was_chosen)
        self.points[on.index] = point
        return on

    def demanded(self, amount: float) -> Expr:
        """An amount that the problem sets, less what is let off under `soft_demands`."""
        if not self.scope.soft_demands or amount == 0:
            return Expr(amount)
        missing = self.model.variable(0.0, 1.0)
        self.shortfalls.append(missing)
        return (1 - missing) * amount

    def keep_level(
        self,
        initial: Expr,
        gives: Sequence[Flow],
        takes: Sequence[Flow],
        capacity: float = INF,
        clocked: bool = True,
    ) -> Expr:
        """Keep an account within [0, capacity] after each instant. Returns its final level."""
        given, taken = self.timeline.by_point(gives), self.timeline.by_point(takes)
        together = self.timeline.order(given, taken, capacity < INF) if clocked else {}
        scale = max((flow.most for flow in [*gives, *takes]), default=1.0) or 1.0
        points = sorted(given.keys() | taken.keys())
        level, changes = initial, []
        for point, following in zip(points, [*points[1:], None], strict=False):
            changes += [flow.amount for flow in given.get(point, ())]
            if point in together:
                most = _most_at_once(given[point])
                self.model.at_most(total([level, *changes]), together[point] * most + capacity)
            changes += [-flow.amount for flow in taken.get(point, ())]
            trough = point in taken and (following is None or following in given)
            peak = point in given and (following is None or following in taken) and capacity < INF
            if trough or peak:
                level, changes = self._within(total([level, *changes]), capacity, scale), []
        return total([level, *changes])

    def _within(self, level: Expr, capacity: float, scale: float) -> Expr:
        """A level that is kept within its limits; as a variable of its own, to keep rows short."""
        if len(level.terms) <= 1:
            self.model.between(0.0, level, capacity)
            return level
        own = self.model.variable(0.0, capacity, scale)
        self.model.equal(own, level)
        return own

    def _option(self, slot: Slot) -> Option:
        forced = slot.role >= Role.FORCED
        on = ONE if forced else self.choice(slot.origin is not None, slot.first)
        if slot.least >= slot.most:
            size = on * slot.most
        else:
            size = self.model.variable(slot.least if forced else 0.0, slot.most)
            if not forced:
                self.model.at_most(size, on * slot.most)
                self.model.at_least(size, on * slot.least)
        fixed, per_mass = self.plant.margin(self.plant.recipes[slot.recipe])
        self.earnings += [on * fixed, size * per_mass]
        return Option(slot, on, size, *self.timeline.place(slot))


def _most_at_once(flows: list[Flow]) -> float:
    """Of the flows at one moment, only the largest counts."""
    rising = sorted(flows, key=lambda flow: flow.most)
    return sum({flow.moment: flow.most for flow in rising}.values())
