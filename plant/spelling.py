"""A problem with its groups and families spelled out, so that it names only units and tasks."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from batchloom.plant.problem import ANY_TASK, Changeover, Problem, Task, Unit


def spelled_out(problem: Problem) -> Problem:
    """The same valid problem, with one mode for each unit and one rule for each pair of tasks."""
    members = groups_of(problem)
    tasks = tuple(_on_members(task, members) for task in problem.tasks)
    units = tuple(_between_tasks(unit, tasks) for unit in problem.units)
    return replace(problem, tasks=tasks, units=units)


def groups_of(problem: Problem) -> dict[str, list[str]]:
    """The units of each group. A name that a unit has too means that unit."""
    names = {unit.name for unit in problem.units}
    groups: dict[str, list[str]] = {}
    for unit in problem.units:
        if unit.group and unit.group not in names:
            groups.setdefault(unit.group, []).append(unit.name)
    return groups


def _on_members(task: Task, members: dict[str, list[str]]) -> Task:
    if not any(mode.unit in members for mode in task.modes):
        return task
    modes = (replace(m, unit=unit) for m in task.modes for unit in members.get(m.unit, [m.unit]))
    return replace(task, modes=tuple(modes))


def _between_tasks(unit: Unit, tasks: tuple[Task, ...]) -> Unit:
    rules = {(rule.from_task, rule.to_task): rule for rule in unit.changeovers}
    names = {task.name for task in tasks}
    if all(names.issuperset(pair) for pair in rules):
        return unit
    own = [
        task
        for task in tasks
        if task.name == unit.last_task or any(mode.unit == unit.name for mode in task.modes)
    ]
    spelled = (
        replace(rule, from_task=before.name, to_task=after.name)
        for before, after in product(own, own)
        if (rule := next(_fitting(rules, before, after, ANY_TASK not in names), None))
    )
    return replace(unit, changeovers=tuple(spelled))


def _fitting(
    rules: dict[tuple[str, str], Changeover], before: Task, after: Task, wildcard: bool
) -> Iterator[Changeover]:
    """The rules for two tasks, the most specific first."""
    related = (before.family or before.name) == (after.family or after.name)
    any_task = [ANY_TASK] if wildcard and not related else []
    names = ([task.name, task.family, *any_task] for task in (before, after))
    return (rules[first, second] for first, second in product(*names) if (first, second) in rules)
