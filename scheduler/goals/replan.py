"""What a solve has to keep of an earlier plan: its frozen batches, its ids and its places."""

from __future__ import annotations

import math
from collections.abc import Iterator

from batchloom.model.anchors import Anchor, Anchors
from batchloom.model.restating import compile_problem
from batchloom.plant.causes.frozen import without_evident_conflicts
from batchloom.plant.options import SolveOptions
from batchloom.plant.problem import Problem, released
from batchloom.plant.result import Result
from batchloom.plant.succession.earlier import SAME_START
from batchloom.plant.succession.successor import Successor
from batchloom.plant.validation.options import require_options_for
from batchloom.plant.validation.wording import with_causes
from batchloom.scheduler.search.state import State
from batchloom.scheduler.tuning.goals import GOALS


class Replan:
    """`plant` has the frozen batches as fixed ones, but for those that are evidently impossible.

    With `thaw`, which says why, none is fixed, and each costs so much to move that few do.
    """

    def __init__(self, problem: Problem, options: SolveOptions, thaw: str = "") -> None:
        require_options_for(problem.goal, options)
        solved, self._impossible = without_evident_conflicts(problem)
        solved = released(solved) if thaw else solved
        self.successor = Successor(problem, solved, options.warm_start, options.move_cost)
        self.plant = plant = compile_problem(solved)
        self._move_cost, self._thaw, self._thaw_cost = options.move_cost, thaw, 0.0
        if thaw and not problem.goal.campaign:
            earned = State(plant, options.gap, options.seed, False).money
            self._thaw_cost = GOALS.thaw_factor * (max(earned, options.move_cost) or 1.0)
        self.plant = plant.anchored(Anchors(self._anchors()))

    @property
    def has_frozen(self) -> bool:
        """Whether more could be released."""
        return any(each.frozen for each in self.plant.stated.fixed_batches)

    @property
    def warnings(self) -> Iterator[str]:
        """Why frozen batches are released."""
        if self._impossible:
            yield f"Released, as it cannot run as frozen: batch {with_causes(self._impossible)}."
        if self._thaw:
            yield f"{self._thaw} As many as the search could keep are kept."

    def cost(self, result: Result) -> float:
        """What a result's moves count against its profit."""
        thawed = result.schedule.released if result.schedule else ()
        return result.move_cost + self._thaw_cost * len(set(thawed) - self._impossible.keys())

    def _anchors(self) -> Iterator[Anchor]:
        modes = {key: number for number, key in enumerate(self.plant.modes)}
        for name, batch in self.successor.planned.items():
            cost = self._thaw_cost if name in self.successor.thawed else self._move_cost
            number = modes.get((batch.task, batch.unit))
            possible = name not in self._impossible and batch.start > -SAME_START
            if cost and possible and number is not None and self._fits(number, batch.start):
                yield Anchor(number, max(batch.start, 0.0), cost)

    def _fits(self, number: int, start: float) -> bool:
        """A cost that every plan pays would only keep the search from meeting its bound."""
        plant, recipe = self.plant, self.plant.recipes[number]
        first = start + SAME_START
        last = start + recipe.hours(recipe.min_size) + recipe.wash_hours - SAME_START
        down = plant.downtime(recipe.unit, plant.longest) if plant.longest < math.inf else []
        return last <= plant.longest and not any(a < last and b > first for a, b in down)
