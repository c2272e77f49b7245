"""Each task in each unit, with its groups, families and steps resolved and its field's path."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from batchloom.plant.problem import Changeover, Measures, Mode, Problem, Task, Wash
from batchloom.plant.spelling import groups_of
from batchloom.plant.verifier import figures
from batchloom.plant.verifier.changeovers import duration_of
from batchloom.plant.verifier.recipes import Recipes


@dataclass(frozen=True, eq=False)
class Recipe:
    """A mode on one unit. The durations of a task's steps are added up in it."""

    path: str
    task: Task
    mode: Mode

    @property
    def name(self) -> str:
        return f"{self.task.name} in {self.mode.unit}"

    @property
    def shortest(self) -> float:
        """The least time for which a batch holds the unit."""
        return self.occupation(figures.smallest_batch(self.mode))

    def duration(self, size: float) -> float:
        return figures.duration(self.mode, size)

    def occupation(self, size: float) -> float:
        """The least time for which a batch of that size holds the unit."""
        return self.duration(size) + (self.mode.wash.duration if self.mode.wash else 0.0)


@dataclass(frozen=True)
class Change:
    """The rule between two tasks of a unit."""

    path: str
    unit: str
    rule: Changeover

    @property
    def name(self) -> str:
        return f"the change from {self.rule.from_task} to {self.rule.to_task} in {self.unit}"

    @property
    def duration(self) -> float:
        return duration_of(self.rule)

    @property
    def uses(self) -> Mapping[str, float]:
        return together(self.rule.uses, self.rule.wash.uses if self.rule.wash else {})


def recipes_of(problem: Problem) -> Iterator[Recipe]:
    """One for each unit of each mode."""
    members = groups_of(problem)
    for t, task in enumerate(problem.tasks):
        for m, mode in enumerate(task.modes):
            parts = task.steps or (mode,)
            fixed = sum(part.duration for part in parts)
            growing = sum(part.duration_per_mass for part in parts)
            for name in members.get(mode.unit, [mode.unit]):
                own = replace(mode, unit=name, duration=fixed, duration_per_mass=growing)
                yield Recipe(f"tasks[{t}].modes[{m}]", task, own)


class Changes:
    """Looks up the changeovers of a problem as the verifier does."""

    def __init__(self, problem: Problem) -> None:
        self._recipes = Recipes(problem)
        self._paths = {
            (unit.name, rule.from_task, rule.to_task): f"units[{u}].changeovers[{c}]"
            for u, unit in enumerate(problem.units)
            for c, rule in enumerate(unit.changeovers)
        }

    def between(self, unit: str, before: str, after: str) -> Change | None:
        tasks = self._recipes.tasks
        if (rule := self._recipes.changeover(unit, tasks[before], tasks[after])) is None:
            return None
        path = self._paths[unit, rule.from_task, rule.to_task]
        return Change(path, unit, replace(rule, from_task=before, to_task=after))


def together(one: Mapping[str, float], other: Mapping[str, float]) -> dict[str, float]:
    """The resources that are held by either."""
    return {name: one.get(name, 0.0) + other.get(name, 0.0) for name in {**one, **other}}


def least_water(measures: Measures, wash: Wash, size: float) -> float:
    """The water that a wash needs even if all of it is fresh."""
    needs = (figures.load(measures, each, size) / each.max_outlet for each in wash.contaminants)
    return max([wash.min_water, *needs])
