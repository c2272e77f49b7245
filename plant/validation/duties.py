"""Rule 3: the temperatures and duties of tasks and of steps."""

from __future__ import annotations

from batchloom.plant.problem import Mode, Problem, Step, Task
from batchloom.plant.validation.batches import modes_of
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.wording import quoted

_SIDES = ("cooling", "heating")
_STEP_DUTIES = ("duty", "duty_per_mass")
_MODE_DUTIES = (*_STEP_DUTIES, "duty_at_max_batch")


def check_duties(problem: Problem, log: Log) -> None:
    for t, task in enumerate(problem.tasks):
        if task.steps:
            _steps_have_the_heat(task, f"tasks[{t}]", log)
        else:
            _temperatures_run_the_right_way(task, "task", f"tasks[{t}]", log)
    for path, task, mode in modes_of(problem):
        if task.steps:
            _mode_has_no_duty(task, mode, path, log)
        else:
            _duty_fits_task(task, mode, path, log)


def _steps_have_the_heat(task: Task, path: str, log: Log) -> None:
    for side in _SIDES:
        if getattr(task, side):
            log.fault(f"{path}.{side}", f"a task with steps has no {side}; move it to a step")
    for index, step in enumerate(task.steps):
        here = f"{path}.steps[{index}]"
        _temperatures_run_the_right_way(step, "step", here, log)
        if not (step.cooling or step.heating):
            _refuse_duties(
                step, _STEP_DUTIES, here, "a duty needs cooling or heating on its step", log
            )
        elif not (step.duty or step.duty_per_mass or _has_sensible_heat(step, here, log)):
            log.fault(
                here,
                f"step {quoted(step.name)} has {_side(step)} but no duty; give duty or "
                "duty_per_mass, or a cp and an outlet that differs from the inlet",
            )


def _temperatures_run_the_right_way(part: Task | Step, noun: str, path: str, log: Log) -> None:
    hot, cold = part.cooling, part.heating
    if hot and cold:
        cure = "give it steps" if noun == "task" else "split it in two"
        log.fault(f"{path}.heating", f"a {noun} has cooling or heating, not both; {cure}")
    if hot and hot.outlet is not None and hot.outlet > hot.inlet:
        log.fault(
            f"{path}.cooling.outlet",
            f"a {noun} with cooling cannot warm up from {hot.inlet:g} to {hot.outlet:g} °C; "
            "swap inlet and outlet, or use heating",
        )
    if cold and cold.outlet is not None and cold.outlet < cold.inlet:
        log.fault(
            f"{path}.heating.outlet",
            f"a {noun} with heating cannot cool down from {cold.inlet:g} to {cold.outlet:g} °C; "
            "swap inlet and outlet, or use cooling",
        )


def _mode_has_no_duty(task: Task, mode: Mode, path: str, log: Log) -> None:
    cause = f"task {quoted(task.name)} has steps, which give its duties; move this to a step"
    _refuse_duties(mode, _MODE_DUTIES, path, cause, log)
    if any(step.duty > 0 and (step.cooling or step.heating) for step in task.steps):
        _least_size_is_stated(mode, path, log)


def _duty_fits_task(task: Task, mode: Mode, path: str, log: Log) -> None:
    if not (task.cooling or task.heating):
        _refuse_duties(mode, _MODE_DUTIES, path, "a duty needs cooling or heating on its task", log)
        return
    stated = any(getattr(mode, field) for field in _MODE_DUTIES)
    if not (stated or _has_sensible_heat(task, path.rpartition(".")[0], log)):
        log.fault(
            path,
            f"task {quoted(task.name)} has {_side(task)} but no duty in this unit; give duty, "
            "duty_per_mass or duty_at_max_batch, or a cp and an outlet that differs from the inlet",
        )
    if mode.duty > 0:
        _least_size_is_stated(mode, path, log)


def _refuse_duties(
    part: Mode | Step, fields: tuple[str, ...], path: str, cause: str, log: Log
) -> None:
    for field in fields:
        if getattr(part, field) > 0:
            log.fault(f"{path}.{field}", cause)


def _least_size_is_stated(mode: Mode, path: str, log: Log) -> None:
    if mode.min_batch is None:
        log.fault(
            f"{path}.min_batch",
            "must be stated with a fixed duty, or an almost empty batch would be run for its heat",
        )
    elif mode.min_batch == 0:
        log.advise(
            f"{path}.min_batch",
            "is 0, so an empty batch may be run for its fixed duty",
            "modes have a min_batch of 0, so an empty batch may be run for its fixed duty",
        )


def _has_sensible_heat(part: Task | Step, path: str, log: Log) -> bool:
    """Whether its change of temperature is a duty, or might be if it could be read."""
    given = part.cooling or part.heating
    if given is None or given.outlet is None:
        return log.is_unreadable(f"{path}.{_side(part)}")
    return given.cp * (given.outlet - given.inlet) != 0


def _side(part: Task | Step) -> str:
    return "cooling" if part.cooling else "heating"
