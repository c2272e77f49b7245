"""Each task in each unit, with its groups, families and steps resolved and its field's path."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from batchloom.plant.problem import Changeover, Measures, Mode, Problem, Task, Wash
from batchloom.plant.spelling import spelled_out
from batchloom.plant.verifier import figures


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
        return self.mode.duration + self.mode.duration_per_mass * size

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
        return self.rule.wash.duration if self.rule.wash else self.rule.duration

    @property
    def uses(self) -> Mapping[str, float]:
        return together(self.rule.uses, self.rule.wash.uses if self.rule.wash else {})


def recipes_of(problem: Problem) -> Iterator[Recipe]:
    """One for each unit of each mode."""
    members = defaultdict(list)
    for unit in (unit for unit in problem.units if unit.group):
        members[unit.group].append(unit.name)
    for t, task in enumerate(problem.tasks):
        for m, mode in enumerate(task.modes):
            parts = task.steps or (mode,)
            fixed = sum(part.duration for part in parts)
            growing = sum(part.duration_per_mass for part in parts)
            for name in members.get(mode.unit, [mode.unit]):
                own = replace(mode, unit=name, duration=fixed, duration_per_mass=growing)
                yield Recipe(f"tasks[{t}].modes[{m}]", task, own)


def changes_in(problem: Problem, unit_place: int) -> dict[tuple[str, str], Change]:
    """A unit's rules by the pair of tasks that they apply to."""
    unit = problem.units[unit_place]
    # Spelling keeps a rule's cost, which no check needs, so that can carry the rule's place.
    numbered = tuple(replace(rule, cost=place) for place, rule in enumerate(unit.changeovers))
    (spelled,) = spelled_out(replace(problem, units=(replace(unit, changeovers=numbered),))).units
    return {
        (rule.from_task, rule.to_task): Change(
            f"units[{unit_place}].changeovers[{int(rule.cost)}]", unit.name, rule
        )
        for rule in spelled.changeovers
    }


def together(one: Mapping[str, float], other: Mapping[str, float]) -> dict[str, float]:
    """The resources that are held by either."""
    return {name: one.get(name, 0.0) + other.get(name, 0.0) for name in {**one, **other}}


def least_water(measures: Measures, wash: Wash, size: float) -> float:
    """The water that a wash needs even if all of it is fresh."""
    needs = (figures.load(measures, each, size) / each.max_outlet for each in wash.contaminants)
    return max([wash.min_water, *needs])
