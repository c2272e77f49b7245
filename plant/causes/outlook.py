"""The best case for each mode: when it can first start, and how much it can make in time."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from heapq import heapify, heappop, heappush
from itertools import islice
from math import floor, inf

from batchloom.plant.causes.calendars import LOOK_AHEAD, MOST_OCCURRENCES, Calendars
from batchloom.plant.causes.commitments import TIME_MARGIN, Fixed, fixed_batches
from batchloom.plant.causes.lacks import Lack, Lacks
from batchloom.plant.causes.recipes import Recipe, recipes_of
from batchloom.plant.clock import Window, merged, occurrences
from batchloom.plant.problem import Mode, Problem, Task, Unit
from batchloom.plant.tolerances import BATCH_DRIFT, OCCUPATION_DRIFT, TIME, TOTALS, slack
from batchloom.plant.verifier import figures
from batchloom.plant.verifier.goals import length_range


@dataclass(eq=False)
class FreeMode:
    """A mode on one unit, for batches that are not fixed."""

    recipe: Recipe
    windows: list[Window]  # the open periods of its unit that are long enough for it
    lack: Lack | None
    margin: float  # what the tolerances on time can add up to, along a chain of tasks
    earliest: float = inf

    @property
    def task(self) -> Task:
        return self.recipe.task

    @property
    def mode(self) -> Mode:
        return self.recipe.mode

    @cached_property
    def shortest(self) -> float:
        return self.recipe.shortest

    @property
    def hours_per_mass(self) -> float:
        """The unit's time that it takes, in full batches."""
        hours = self.recipe.occupation(self.mode.max_batch)
        # `exceeds` allows for the tolerances of all but short batches.
        return min(hours, max(hours * (1 + TOTALS / 2) - self.drift, TIME)) / self.mode.max_batch

    @property
    def drift(self) -> float:
        """The time that each batch can gain within the tolerances."""
        return OCCUPATION_DRIFT if self.mode.wash else BATCH_DRIFT

    def lead_time(self, material: str) -> float:
        """The least time from a start until an output is ready."""
        shortest = self.recipe.duration(figures.smallest_batch(self.mode))
        return self.task.ready_after.get(material, shortest)

    def spans(self, deadline: float, end: float) -> list[Window]:
        """When batches can hold the unit that deliver by `deadline` and leave it by `end`."""
        size = self.mode.max_batch
        soonest = min(self.task.ready_after.values(), default=self.recipe.duration(size))
        end = min(end, deadline + self.recipe.occupation(size) - soonest)
        spans = ((max(start, self.earliest), min(stop, end)) for start, stop in self.windows)
        least = self.shortest - self.margin
        return [(start, stop) for start, stop in spans if stop - start >= least]

    def most_started(self, deadline: float) -> float:
        """The most mass in the batches that start by `deadline`."""
        last = deadline + self.margin
        end = last + self.recipe.occupation(self.mode.max_batch)
        spans = ((max(start, self.earliest), min(stop, end)) for start, stop in self.windows)
        return self.most_mass([(start, stop) for start, stop in spans if start <= min(last, stop)])

    def most_mass(self, spans: list[Window]) -> float:
        """The most that it can process within the spans."""
        total, shortest = 0.0, self.shortest
        for start, stop in spans:
            if stop == inf:
                return inf
            batches = floor((stop - start + self.margin) / max(shortest - self.drift, TIME))
            hours = max(stop - start, (stop - start) * (1 - TOTALS / 4) + self.margin)
            total += min(batches * self.mode.max_batch, hours / self.hours_per_mass)
        return total


class Outlook:
    """A plant in which no two modes get in each other's way."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.margin = TIME_MARGIN + BATCH_DRIFT * len(problem.tasks)
        self.fixed = fixed_batches(problem)
        self.unlimited = {each.name for each in problem.materials if each.unlimited}
        # (time, material, amount) of all that is there without a new batch
        self.arrivals = [(0.0, each.name, each.initial) for each in problem.materials]
        self.arrivals += [(each.time, each.material, each.amount) for each in problem.receipts]
        self.arrivals += [output for fixed in self.fixed for output in fixed.outputs()]
        self.calendars = Calendars(problem)
        self.open_periods = self._open_periods()
        self.options = self._options()
        self.makers: dict[str, list[FreeMode]] = defaultdict(list)
        for option in self.options:
            for name in filter(option.task.outputs.get, option.task.outputs):
                self.makers[name].append(option)
        self.first_there: dict[str, float] = {}
        self._find_earliest_starts()
        self.leeway = self._leeway()

    def supply(self, deadline: float) -> dict[str, float]:
        """What there is of each material by a time, without a new batch."""
        amounts: dict[str, float] = defaultdict(float)
        for time, name, amount in self.arrivals:
            if time <= deadline + TIME_MARGIN:
                amounts[name] += amount
        return amounts

    def first_delivery(self, material: str, end: float) -> float:
        """The earliest time at which a new batch that is over by `end` can deliver a material."""
        times = (
            option.earliest + option.lead_time(material)
            for option in self.makers[material]
            if option.earliest + option.shortest <= end + option.margin
        )
        return min(times, default=inf)

    def _leeway(self) -> dict[str, float]:
        """How far each stock may fall below 0, by the largest movement that it can have."""
        largest = self.supply(inf)
        for option in self.options:
            for name, share in option.task.outputs.items() if option.earliest < inf else ():
                largest[name] = max(largest[name], share * option.mode.max_batch)
        for order in self.problem.orders:
            largest[order.material] = max(largest[order.material], order.amount)
        return defaultdict(float, {name: slack(amount) for name, amount in largest.items()})

    def _open_periods(self) -> dict[str, list[Window]]:
        problem = self.problem
        closed: dict[str, list[Window]] = defaultdict(list)
        for fixed in self.fixed:
            closed[fixed.batch.unit].append((fixed.batch.start, fixed.free))
        recurring = sum(bool(d.repeat_every) for unit in problem.units for d in unit.downtime)
        most = max(1, MOST_OCCURRENCES // max(1, recurring))
        until = LOOK_AHEAD * length_range(problem.goal)[1]
        periods = {}
        for unit in problem.units:
            closed[unit.name] += self.calendars.closed(unit.calendar)
            for downtime in unit.downtime:
                closed[unit.name] += islice(occurrences(problem, downtime, 0.0, until), most)
            edges = [0.0, *(max(0.0, t) for window in merged(closed[unit.name]) for t in window)]
            periods[unit.name] = list(zip(edges[::2], [*edges[1::2], inf], strict=True))
        return periods

    def _options(self) -> list[FreeMode]:
        recipes, lacks = list(recipes_of(self.problem)), Lacks(self.calendars)
        tasks: dict[str, set[str]] = defaultdict(set)
        fixed: dict[str, list[Fixed]] = defaultdict(list)
        for recipe in recipes:
            tasks[recipe.mode.unit].add(recipe.task.name)
        for each in self.fixed:
            fixed[each.batch.unit].append(each)
        units = {
            unit.name: (unit, lacks.unreachable(place, fixed[unit.name], tasks[unit.name]))
            for place, unit in enumerate(self.problem.units)
        }
        options = []
        for recipe in recipes:
            unit, unreachable = units[recipe.mode.unit]
            lack = next(lacks.of_batch(recipe), unreachable.get(recipe.task.name))
            options.append(FreeMode(recipe, self._windows(unit, recipe), lack, self.margin))
        return options

    def _windows(self, unit: Unit, recipe: Recipe) -> list[Window]:
        needed = recipe.shortest - TIME_MARGIN
        last = self.calendars.closed_for_good(unit, needed)
        windows = ((start, min(stop, last)) for start, stop in self.open_periods[unit.name])
        return [(start, stop) for start, stop in windows if stop - start >= needed and stop > start]

    def _find_earliest_starts(self) -> None:
        """Dijkstra's search over materials: a mode can start once all of its inputs exist."""
        queue = [(time, name) for time, name, amount in self.arrivals if amount > 0]
        queue += [(0.0, name) for name in self.unlimited]
        for task in self.problem.tasks:  # netting lets such an output feed its own batch
            queue += [
                (0.0, name) for name, after in task.ready_after.items() if after <= TIME_MARGIN
            ]
        heapify(queue)
        users: dict[str, list[FreeMode]] = defaultdict(list)
        missing = {
            option: set(filter(option.task.inputs.get, option.task.inputs))
            for option in self.options
        }
        for option, names in missing.items():
            for name in names:
                users[name].append(option)
            if not names:
                _start(option, 0.0, queue)
        while queue:
            time, name = heappop(queue)
            if name in self.first_there:
                continue
            self.first_there[name] = time
            for option in users[name]:
                missing[option].remove(name)
                if not missing[option]:
                    _start(option, time, queue)


def _start(option: FreeMode, fed: float, queue: list[tuple[float, str]]) -> None:
    """Start a mode as soon as it can after it is fed, and queue its outputs."""
    if option.lack:
        return
    needed = option.shortest - option.margin
    starts = (max(start, fed) for start, stop in option.windows if stop - max(start, fed) >= needed)
    option.earliest = next(starts, inf)
    if option.earliest < inf:
        for name in filter(option.task.outputs.get, option.task.outputs):
            heappush(queue, (option.earliest + option.lead_time(name), name))
