"""Rules 1 and 2: tasks, their modes and their steps, and the names of groups and families."""

from __future__ import annotations

from collections.abc import Mapping

from batchloom.plant.problem import ANY_TASK, KG_PER_MASS, KJ_PER_ENERGY, Mode, Problem, Task
from batchloom.plant.spelling import groups_of
from batchloom.plant.validation.batches import (
    batch_duration,
    modes_of,
    smallest_batch,
    units_of,
)
from batchloom.plant.validation.limits import MAX_HOURS, MAX_MODES, MIN_HOURS, ROUNDING
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.wording import quoted

# No yield is this high, so fractions that add up to it are percentages or amounts.
_IMPOSSIBLE_YIELD = 10.0


def check_measures(problem: Problem, log: Log) -> None:
    for field, known in (("mass", KG_PER_MASS), ("energy", KJ_PER_ENERGY)):
        if (measure := getattr(problem.measures, field)) not in known:
            message = f"{quoted(measure)} is not a measure of {field}; use " + ", ".join(known)
            log.fault(f"measures.{field}", message)


def check_names(problem: Problem, log: Log) -> None:
    for field in ("materials", "units", "tasks", "resources", "calendars"):
        log.unique(field, "name", (entry.name for entry in getattr(problem, field)))
    for field in ("units", "tasks"):
        if not getattr(problem, field):
            log.fault(field, "is missing or empty; a plant needs at least one")
    for field, noun, shared in (("units", "unit", "group"), ("tasks", "task", "family")):
        names = {entry.name for entry in getattr(problem, field)}
        for index, entry in enumerate(getattr(problem, field)):
            path, name = f"{field}[{index}].{shared}", getattr(entry, shared)
            if name and name in names:
                log.fault(path, f"{quoted(name)} is a {noun}; give the {shared} another name")
            elif shared == "family" and name == ANY_TASK:
                log.fault(path, "'*' stands for any task; give the family another name")


def check_tasks(problem: Problem, log: Log) -> None:
    materials = dict.fromkeys(material.name for material in problem.materials)
    for index, task in enumerate(problem.tasks):
        path = f"tasks[{index}]"
        for side, fractions in (("inputs", task.inputs), ("outputs", task.outputs)):
            for name in fractions:
                log.refers(f"{path}.{side}.{name}", name, materials, "material")
            _are_fractions(fractions, f"{path}.{side}", log)
        if not (log.is_unreadable(f"{path}.outputs") or log.is_unreadable(f"{path}.steps")):
            _ready_within_batch(task, path, log)
        log.unique(f"{path}.steps", "name", (step.name for step in task.steps))
        _steps_take_time(task, path, log)
        if not task.modes:
            log.fault(f"{path}.modes", f"task {quoted(task.name)} has no modes, so no unit runs it")


def check_modes(problem: Problem, log: Log) -> None:
    groups = groups_of(problem)
    if (count := sum(len(units_of(mode, groups)) for *_, mode in modes_of(problem))) > MAX_MODES:
        counted = ", counting each unit of a group" if groups else ""
        log.give_up("tasks", f"have {count:,} modes in all{counted}; the limit is {MAX_MODES:,}")
    known = dict.fromkeys([*(unit.name for unit in problem.units), *groups])
    for index, task in enumerate(problem.tasks):
        log.unique(f"tasks[{index}].modes", "unit", (mode.unit for mode in task.modes))
        _one_mode_on_each_unit(task, groups, f"tasks[{index}].modes", log)
    for path, task, mode in modes_of(problem):
        if mode.unit:
            log.refers(f"{path}.unit", mode.unit, known, "unit", "group" if groups else "")
        log.in_order(path, mode, "min_batch", "max_batch")
        if task.steps:
            _steps_give_the_duration(task, mode, path, log)
        elif not log.is_unreadable(f"{path.rpartition('.')[0]}.steps"):
            _takes_time(task, mode, path, log)


def _are_fractions(fractions: Mapping[str, float], path: str, log: Log) -> None:
    total = sum(fractions.values())
    if total >= _IMPOSSIBLE_YIELD:
        log.fault(
            path,
            f"the fractions add up to {total:g}, like percentages or amounts; "
            "write each as a fraction of the batch size, such as 0.4 for 40%",
        )


def _ready_within_batch(task: Task, path: str, log: Log) -> None:
    if task.steps:
        limits = {"of the steps": sum(step.duration for step in task.steps)}
    else:
        limits = {f"in {quoted(mode.unit)}": mode.duration for mode in task.modes}
    for name, hours in task.ready_after.items():
        here = f"{path}.ready_after.{name}"
        if name not in task.outputs:
            hint = log.suggest(name, task.outputs)
            log.fault(here, f"{quoted(name)} is not an output of this task{hint}")
        elif where := next((key for key in limits if hours > limits[key] + ROUNDING), None):
            log.fault(here, f"{hours:g} h is beyond the duration {where} ({limits[where]:g} h)")


def _one_mode_on_each_unit(
    task: Task, groups: Mapping[str, list[str]], path: str, log: Log
) -> None:
    named = {mode.unit: index for index, mode in enumerate(task.modes)}
    for group in filter(named.__contains__, groups):
        for unit in filter(named.__contains__, groups[group]):
            log.fault(
                f"{path}[{named[unit]}].unit",
                f"{quoted(unit)} has a mode already, through its group {quoted(group)} in "
                f"{path}[{named[group]}]; name the group's units one by one",
            )


def _steps_take_time(task: Task, path: str, log: Log) -> None:
    smallest = min(map(smallest_batch, task.modes), default=1.0)
    for index, step in enumerate(task.steps):
        if step.duration + step.duration_per_mass * smallest < MIN_HOURS:
            _no_time("the step", step.duration_per_mass, f"{path}.steps[{index}]", log)


def _steps_give_the_duration(task: Task, mode: Mode, path: str, log: Log) -> None:
    for field in ("duration", "duration_per_mass"):
        if getattr(mode, field) > 0:
            log.fault(
                f"{path}.{field}",
                f"task {quoted(task.name)} has steps, which give its duration; leave this out",
            )
    _not_too_long(task, mode, f"{path}.max_batch", log)


def _takes_time(task: Task, mode: Mode, path: str, log: Log) -> None:
    if batch_duration(task, mode, smallest_batch(mode)) < MIN_HOURS:
        _no_time("a batch", mode.duration_per_mass, path, log)
    else:
        _not_too_long(task, mode, f"{path}.duration_per_mass", log)


def _no_time(what: str, duration_per_mass: float, path: str, log: Log) -> None:
    cure = "a duration or a larger min_batch" if duration_per_mass else "a duration"
    log.fault(f"{path}.duration", f"{what} would take no time (under {MIN_HOURS:g} h); give {cure}")


def _not_too_long(task: Task, mode: Mode, path: str, log: Log) -> None:
    if (longest := batch_duration(task, mode, mode.max_batch)) > MAX_HOURS:
        log.fault(path, f"a full batch would take {longest:g} h; the limit is {MAX_HOURS:g} h")
