"""The shortest makespan for batches of fixed size, on CP-SAT's intervals.

Where no size is a decision, the batches are known and only their order is open, as in a job
shop. Intervals then do far better than any grid or time points. Heat and water do not change a
makespan, and are left to the search for the most profit at that makespan.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

from batchloom.model.algebra import total
from batchloom.model.mathopt import solve_integer
from batchloom.model.plant import Plant
from batchloom.model.resolution import exact_step
from batchloom.model.structure import Structure
from batchloom.scheduler.bounds.totals import Totals
from batchloom.scheduler.decomposition.checking import Refinement
from batchloom.scheduler.runtime.jobs import Outcome

_MOST_BATCHES = 2_000


def is_shop(plant: Plant) -> bool:
    """Whether the goal is the makespan, and each task has one batch size."""
    sizes: dict[str, set[float]] = defaultdict(set)
    for recipe in plant.recipes:
        sizes[recipe.task] |= {recipe.min_size, recipe.max_size}
    problem = plant.problem
    dated = problem.fixed_batches or problem.receipts or plant.due_orders
    return plant.makespan and not dated and all(len(own) == 1 for own in sizes.values())


@dataclass(frozen=True)
class Shop:
    """One run of the interval model, from `start`, which need not have any batches."""

    plant: Plant
    start: Structure
    seconds: float
    seed: int
    label: str = "CP-SAT, intervals, whole schedule"

    def run(self) -> Iterator[Outcome]:
        """Report the best plan found."""
        from batchloom.scheduler.masters.intervals import Intervals  # slow to import

        plant = self.plant
        counts = _batch_counts(plant, -1.0)
        if counts is None or counts.total() > _MOST_BATCHES:
            yield Outcome(finished=True)
            return
        slowest = {
            task: max(r.longest_occupation for r in plant.recipes if r.task == task)
            for task in counts
        }
        pause = max(
            (c.duration for rules in plant.changeovers.values() for c in rules.values()),
            default=0.0,
        )
        serial = sum(count * (slowest[task] + pause) for task, count in counts.items())
        down = any(unit.downtime for unit in plant.units.values())
        horizon = min(plant.longest, max(serial, self.start.length) if down else serial)
        tick = exact_step(plant, horizon)
        model = Intervals(plant, counts, horizon, tick or max(slowest.values(), default=1.0) / 1e4)
        draft, finished, least = model.solve(self.start, self.seconds, self.seed)
        bound = math.inf
        if tick and _only_these_batches(plant, counts):
            bound = -least if horizon >= plant.longest else -min(least, horizon)
        outcome = Outcome()
        if draft:
            outcome = next(Refinement(plant, draft, self.label, 10.0).run())
            outcome = replace(outcome, estimate=-draft.length)
        yield replace(outcome, finished=finished, bound=bound)


def _batch_counts(plant: Plant, sense: float) -> Counter[str] | None:
    """The fewest (sense -1) or the most (sense 1) batches with which the materials balance."""
    totals = Totals(plant)
    totals.objective = total(totals.counts) * sense
    answer = solve_integer(totals, 5.0, 0.0)
    if answer.values is None or not answer.finished:
        return None
    counts: Counter[str] = Counter()
    for recipe, count in zip(plant.recipes, totals.counts, strict=True):
        counts[recipe.task] += round(count.at(answer.values))
    return +counts


def _only_these_batches(plant: Plant, counts: Counter[str]) -> bool:
    """Whether every schedule has just these batches, and the model leaves nothing out.

    With one maker and one user for each material there is a least set of batches, so that equal
    totals mean equal sets. A waiting output leaves whole, which only a single batch must.
    """
    tasks = {recipe.task: recipe for recipe in plant.recipes}
    for name, stock in plant.stocks.items():
        makers = [task for task, recipe in tasks.items() if name in recipe.outputs]
        users = [task for task, recipe in tasks.items() if name in recipe.inputs]
        if len(makers) > 1 or len(users) > 1:
            return False
        waits = any(name in tasks[task].waiting for task in makers)
        in_parts = stock.capacity > 0 or any(counts[task] > 1 for task in makers + users)
        if waits and math.isfinite(stock.capacity) and in_parts:
            return False
    return _batch_counts(plant, 1.0) == counts
