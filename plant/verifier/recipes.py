"""Which mode and which changeover apply, with groups and families looked up."""

from __future__ import annotations

from collections import defaultdict

from batchloom.plant.problem import ANY_TASK, Changeover, Mode, Problem, Task


class Recipes:
    """A problem's tasks, modes and changeovers, by name."""

    def __init__(self, problem: Problem) -> None:
        self.tasks = {task.name: task for task in problem.tasks}
        members: dict[str, list[str]] = defaultdict(list)
        for unit in problem.units:
            members[unit.group].append(unit.name)
        self.modes: dict[tuple[str, str], Mode] = {
            (task.name, unit): mode
            for task in problem.tasks
            for mode in task.modes
            for unit in members.get(mode.unit, (mode.unit,))
        }
        self._changeovers = {
            (unit.name, each.from_task, each.to_task): each
            for unit in problem.units
            for each in unit.changeovers
        }

    def changeover(self, unit: str, before: Task, after: Task) -> Changeover | None:
        """The most specific rule for two consecutive batches of a unit."""
        related = before is after or (before.family != "" and before.family == after.family)
        wild = () if related or ANY_TASK in self.tasks else (ANY_TASK,)
        for earlier in (before.name, before.family, *wild):
            for later in (after.name, after.family, *wild):
                if rule := self._changeovers.get((unit, earlier, later)):
                    return rule
        return None

    def max_batch(self, task: Task, unit: str) -> float:
        """A task's `max_batch` in a unit. For a `last_task` with no mode there, its largest."""
        if mode := self.modes.get((task.name, unit)):
            return mode.max_batch
        return max(each.max_batch for each in task.modes)
