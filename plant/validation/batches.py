"""What the checks need to know of batches: where they run, how large they are and how long."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from batchloom.plant.problem import Mode, Problem, Task, Wash
from batchloom.plant.spelling import groups_of


def modes_of(problem: Problem) -> Iterator[tuple[str, Task, Mode]]:
    """Every mode as it is written, with its path and its task."""
    for t, task in enumerate(problem.tasks):
        for m, mode in enumerate(task.modes):
            yield f"tasks[{t}].modes[{m}]", task, mode


def washes_of(problem: Problem) -> Iterator[tuple[str, Wash]]:
    """The washes of modes and of changeovers, with their paths."""
    for path, _, mode in modes_of(problem):
        if mode.wash:
            yield f"{path}.wash", mode.wash
    for u, unit in enumerate(problem.units):
        for c, rule in enumerate(unit.changeovers):
            if rule.wash:
                yield f"units[{u}].changeovers[{c}].wash", rule.wash


def units_of(mode: Mode, groups: Mapping[str, list[str]]) -> list[str]:
    return groups.get(mode.unit, [mode.unit])


def modes_by_unit(problem: Problem) -> dict[str, dict[str, Mode]]:
    """For each unit, the mode of each task that it runs."""
    groups = groups_of(problem)
    found: dict[str, dict[str, Mode]] = {unit.name: {} for unit in problem.units}
    for _, task, mode in modes_of(problem):
        for unit in units_of(mode, groups):
            found.setdefault(unit, {})[task.name] = mode
    return found


def smallest_batch(mode: Mode) -> float:
    return mode.max_batch / 100 if mode.min_batch is None else mode.min_batch


def step_durations(task: Task, mode: Mode, size: float) -> list[float]:
    """A batch without steps is one step."""
    return [part.duration + part.duration_per_mass * size for part in task.steps or (mode,)]


def batch_duration(task: Task, mode: Mode, size: float) -> float:
    return sum(step_durations(task, mode, size))


def occupation(task: Task, mode: Mode, size: float) -> float:
    """The least time for which a batch holds its unit."""
    return batch_duration(task, mode, size) + (mode.wash.duration if mode.wash else 0.0)
