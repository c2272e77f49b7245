"""Batches, washes and changeovers that can never have the resources or utilities they need."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from batchloom.plant.causes.calendars import Calendars, highest
from batchloom.plant.causes.commitments import TIME_MARGIN, Fixed, exceeds
from batchloom.plant.causes.peaks import Peaks
from batchloom.plant.causes.recipes import Change, Changes, Recipe, least_water, together
from batchloom.plant.causes.words import Words, number
from batchloom.plant.problem import Wash
from batchloom.plant.result import Requirement
from batchloom.plant.tolerances import slack
from batchloom.plant.verifier import figures


@dataclass(frozen=True)
class Lack:
    """Why something can never run."""

    reason: str
    conflict: tuple[Requirement, ...]
    cure: str
    by_horizon: bool = False  # a longer schedule might not have it


class Lacks:
    """Finds them in one problem."""

    def __init__(self, calendars: Calendars) -> None:
        self.calendars, self.problem = calendars, calendars.problem
        self.words, self.changes = Words(self.problem), Changes(self.problem)
        self.peaks = Peaks(self.problem)
        self._resources = {each.name: place for place, each in enumerate(self.problem.resources)}
        self._tasks = {each.name: place for place, each in enumerate(self.problem.tasks)}

    def of_batch(self, recipe: Recipe) -> Iterator[Lack]:
        """What even the smallest batch lacks."""
        mode, smallest = recipe.mode, figures.smallest_batch(recipe.mode)
        size = max(0.0, smallest - slack(mode.max_batch))
        yield from self._resources_for(recipe.name, "", mode.uses, recipe.duration(size))
        for place, step in enumerate(recipe.task.steps):
            what = f"the step {step.name} of {recipe.name}"
            path = f"tasks[{self._tasks[recipe.task.name]}].steps[{place}].uses"
            hours = step.duration + step.duration_per_mass * size
            yield from self._resources_for(what, path, together(step.uses, mode.uses), hours)
        yield from self.of_wash(recipe, smallest)
        yield from self._utilities_for(recipe)

    def of_wash(self, recipe: Recipe, size: float) -> Iterator[Lack]:
        """What the wash after a batch of that size lacks."""
        if wash := recipe.mode.wash:
            what, path = f"the wash after {recipe.name}", f"{recipe.path}.wash"
            yield from self._resources_for(what, f"{path}.uses", wash.uses, wash.duration)
            yield from self._water_for(what, path, wash, size)

    def of_change(self, change: Change) -> Iterator[Lack]:
        """What a changeover lacks, however small the batch before it."""
        yield from self._resources_for(change.name, change.path, change.uses, change.duration)
        if wash := change.rule.wash:
            yield from self._water_for(change.name, f"{change.path}.wash", wash, 0.0)

    def unreachable(self, unit_place: int, fixed: list[Fixed], tasks: set[str]) -> dict[str, Lack]:
        """The tasks of a unit that only an impossible changeover leads to from its past."""
        unit = self.problem.units[unit_place]
        past = [self.words.occupant(each) for each in fixed if each.batch.start < 0]
        past += [self.words.last_task(unit_place)] if unit.last_task else []
        if not (past and any(rule.uses or rule.wash for rule in unit.changeovers)):
            return {}
        reached = sorted({unit.last_task, *(each.batch.task for each in fixed)} - {""})
        barred: dict[str, list[Lack]] = {task: [] for task in sorted(tasks.difference(reached))}
        for before in reached:  # it grows meanwhile
            for task in list(barred):
                change = self.changes.between(unit.name, before, task)
                if change and (lack := next(self.of_change(change), None)):
                    barred[task].append(lack)
                else:
                    del barred[task]
                    reached.append(task)
        found = {}
        for task, lacks in barred.items():
            conflict = (*past, *(part for lack in lacks for part in lack.conflict))
            found[task] = Lack(
                lacks[0].reason, conflict, lacks[0].cure, any(each.by_horizon for each in lacks)
            )
        return found

    def _resources_for(
        self, what: str, path: str, uses: Mapping[str, float], hours: float
    ) -> Iterator[Lack]:
        for name, amount in uses.items() if hours > TIME_MARGIN else ():
            place = self._resources[name]
            resource, needs = (
                self.problem.resources[place],
                f"{what} uses {number(amount)} of {name}",
            )
            if exceeds(amount, highest(resource)):
                reason = f"{needs}, more than there {'ever ' if resource.levels else ''}is"
                cure, horizon = f"Raise the capacity of {name} to {number(amount)}.", []
            elif (most := self.calendars.longest_stretch(resource, amount)) < hours - TIME_MARGIN:
                there = f"for at most {number(most)} h at a stretch" if most else "at no time"
                reason = f"{needs} for {number(hours)} h, but the schedule has that much {there}"
                cure = f"Provide {number(amount)} of {name} for {number(hours)} h at a stretch."
                horizon = [self.words.horizon()]
            else:
                continue
            levels = (n for n, level in enumerate(resource.levels) if level.capacity is not None)
            limits = [self.words.resource(place, level) for level in (None, *levels)]
            own = [Requirement(path=path, description=needs)] if path else []
            yield Lack(reason, (*own, *limits, *horizon), cure, bool(horizon))

    def _utilities_for(self, recipe: Recipe) -> Iterator[Lack]:
        for duty, load in self.peaks.of_recipe(recipe):
            step = f"the step {duty.part.name} of " if recipe.task.steps else ""
            needs = f"{step}{recipe.name} needs {self.words.load(duty.utility, load)}"
            limit = self.words.peak_limit(duty.utility)
            conflict = Requirement(path=recipe.path, description=needs), limit
            cure = self.words.raise_peak(duty.utility, load)
            yield Lack(f"{needs}, and {limit.description}", conflict, cure)

    def _water_for(self, what: str, path: str, wash: Wash, size: float) -> Iterator[Lack]:
        """The default `max_water` always suffices."""
        needed = least_water(self.problem.measures, wash, size)
        if wash.max_water is not None and exceeds(needed, wash.max_water):
            least, most = self.words.mass(needed), self.words.mass(wash.max_water)
            limit = Requirement(
                path=f"{path}.max_water", description=f"{what} takes at most {most} of water"
            )
            reason = f"{what} needs {least} of water, more than its max_water"
            yield Lack(reason, (limit,), f"Raise max_water for {what} to at least {least}.")
