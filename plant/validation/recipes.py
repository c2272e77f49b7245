"""Rules 1 to 3: materials, tasks and their modes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from batchloom.plant.problem import (
    KG_PER_MASS,
    KJ_PER_ENERGY,
    Mode,
    Problem,
    Task,
)
from batchloom.plant.validation.limits import MAX_HOURS, MAX_MODES, MIN_HOURS
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.wording import quoted

# No yield is this high, so fractions that add up to it are percentages or amounts.
_IMPOSSIBLE_YIELD = 10.0
_SUM_TOLERANCE = 1e-6
_DUTY_FIELDS = ("duty", "duty_per_mass", "duty_at_max_batch")


def modes_of(problem: Problem) -> Iterator[tuple[str, Task, Mode]]:
    """Every mode, with its path and its task."""
    for t, task in enumerate(problem.tasks):
        for m, mode in enumerate(task.modes):
            yield f"tasks[{t}].modes[{m}]", task, mode


def smallest_batch(mode: Mode) -> float:
    return mode.max_batch / 100 if mode.min_batch is None else mode.min_batch


def batch_duration(task: Task, mode: Mode, size: float) -> float:
    return sum(part.duration + part.duration_per_mass * size for part in task.steps or (mode,))


def occupation(task: Task, mode: Mode, size: float) -> float:
    """The least time for which a batch holds its unit."""
    return batch_duration(task, mode, size) + (mode.wash.duration if mode.wash else 0.0)


def check_measures(problem: Problem, log: Log) -> None:
    for field, known in (("mass", KG_PER_MASS), ("energy", KJ_PER_ENERGY)):
        if (measure := getattr(problem.measures, field)) not in known:
            message = f"{quoted(measure)} is not a measure of {field}; use " + ", ".join(known)
            log.fault(f"measures.{field}", message)


def check_names(problem: Problem, log: Log) -> None:
    for field in ("materials", "units", "tasks", "resources"):
        log.unique(field, "name", (entry.name for entry in getattr(problem, field)))
    for field in ("units", "tasks"):
        if not getattr(problem, field):
            log.fault(field, "is missing or empty; a plant needs at least one")


def check_materials(problem: Problem, log: Log) -> None:
    for index, material in enumerate(problem.materials):
        if not material.unlimited and material.capacity is not None:
            log.in_order(f"materials[{index}]", material, "initial", "capacity")


def check_tasks(problem: Problem, log: Log) -> None:
    materials = dict.fromkeys(material.name for material in problem.materials)
    for index, task in enumerate(problem.tasks):
        path = f"tasks[{index}]"
        for side, fractions in (("inputs", task.inputs), ("outputs", task.outputs)):
            for name in fractions:
                log.refers(f"{path}.{side}.{name}", name, materials, "material")
            _fractions_add_up(fractions, f"{path}.{side}", log)
        if not log.is_unreadable(f"{path}.outputs"):
            _ready_within_batch(task, path, log)
        _temperatures_run_the_right_way(task, path, log)
        if not task.modes:
            log.fault(f"{path}.modes", f"task {quoted(task.name)} has no modes, so no unit runs it")


def check_modes(problem: Problem, log: Log) -> None:
    if (count := sum(len(task.modes) for task in problem.tasks)) > MAX_MODES:
        log.give_up("tasks", f"have {count:,} modes in all; the limit is {MAX_MODES:,}")
    units = dict.fromkeys(
        name for unit in problem.units for name in (unit.name, unit.group) if name
    )
    resources = {resource.name: resource.capacity for resource in problem.resources}
    for index, task in enumerate(problem.tasks):
        log.unique(f"tasks[{index}].modes", "unit", (mode.unit for mode in task.modes))
    for path, task, mode in modes_of(problem):
        if mode.unit:
            log.refers(f"{path}.unit", mode.unit, units, "unit")
        log.in_order(path, mode, "min_batch", "max_batch")
        _takes_time(task, mode, path, log)
        _duty_fits_task(task, mode, path, log)
        for name, amount in mode.uses.items():
            here = f"{path}.uses.{name}"
            if log.refers(here, name, resources, "resource") and amount > resources[name]:
                log.warn(here, f"is above the capacity ({resources[name]:g}); this mode never runs")


def _fractions_add_up(fractions: Mapping[str, float], path: str, log: Log) -> None:
    total = sum(fractions.values())
    if total >= _IMPOSSIBLE_YIELD:
        log.fault(
            path,
            f"the fractions add up to {total:g}, like percentages or amounts; "
            "write each as a fraction of the batch size, such as 0.4 for 40%",
        )
    elif not fractions:
        log.warn(path, "there are none")
    elif abs(total - 1) > _SUM_TOLERANCE:
        log.warn(path, f"the fractions add up to {total:.7g}, not 1: a yield loss or gain")


def _ready_within_batch(task: Task, path: str, log: Log) -> None:
    for name, hours in task.ready_after.items():
        here = f"{path}.ready_after.{name}"
        if name not in task.outputs:
            hint = log.suggest(name, task.outputs)
            log.fault(here, f"{quoted(name)} is not an output of this task{hint}")
        elif mode := next((m for m in task.modes if hours > batch_duration(task, m, 0)), None):
            log.fault(
                here,
                f"{hours:g} h is beyond the duration in {quoted(mode.unit)} ({mode.duration:g} h)",
            )


def _temperatures_run_the_right_way(task: Task, path: str, log: Log) -> None:
    hot, cold = task.cooling, task.heating
    if hot and cold:
        log.fault(f"{path}.heating", "a task has cooling or heating, not both; split it in two")
    if hot and hot.outlet is not None and hot.outlet > hot.inlet:
        log.fault(
            f"{path}.cooling.outlet",
            f"a task with cooling cannot warm up from {hot.inlet:g} to {hot.outlet:g} °C; "
            "swap inlet and outlet, or use heating",
        )
    if cold and cold.outlet is not None and cold.outlet < cold.inlet:
        log.fault(
            f"{path}.heating.outlet",
            f"a task with heating cannot cool down from {cold.inlet:g} to {cold.outlet:g} °C; "
            "swap inlet and outlet, or use cooling",
        )


def _takes_time(task: Task, mode: Mode, path: str, log: Log) -> None:
    if batch_duration(task, mode, smallest_batch(mode)) < MIN_HOURS:
        cure = "a duration or a larger min_batch" if mode.duration_per_mass else "a duration"
        log.fault(
            f"{path}.duration",
            f"a batch would take no time (under {MIN_HOURS:g} h); give {cure}",
        )
    elif (longest := batch_duration(task, mode, mode.max_batch)) > MAX_HOURS:
        log.fault(
            f"{path}.duration_per_mass",
            f"a full batch would take {longest:g} h; the limit is {MAX_HOURS:g} h",
        )


def _duty_fits_task(task: Task, mode: Mode, path: str, log: Log) -> None:
    temperatures = task.cooling or task.heating
    if temperatures is None:
        for field in _DUTY_FIELDS:
            if getattr(mode, field) > 0:
                log.fault(f"{path}.{field}", "a duty needs cooling or heating on its task")
        return
    change = 0.0 if temperatures.outlet is None else temperatures.outlet - temperatures.inlet
    unreadable = log.is_unreadable(f"{path.rpartition('.')[0]}.{_side(task)}")
    stated = any(getattr(mode, field) for field in _DUTY_FIELDS)
    if not (stated or temperatures.cp * change or unreadable):
        log.fault(
            path,
            f"task {quoted(task.name)} has {_side(task)} but no duty in this unit; give duty, "
            "duty_per_mass or duty_at_max_batch, or a cp and an outlet that differs from the inlet",
        )
    if mode.duty > 0 and mode.min_batch is None:
        log.fault(
            f"{path}.min_batch",
            "must be stated with a fixed duty, or an almost empty batch would be run for its heat",
        )
    elif mode.duty > 0 and mode.min_batch == 0:
        log.warn(f"{path}.min_batch", "is 0, so an empty batch may be run for its fixed duty")


def _side(task: Task) -> str:
    return "cooling" if task.cooling else "heating"
