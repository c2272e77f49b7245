"""Batches that are decided or already under way, and what really happened to them.

The checks have the rules' own tolerances, so that a verified schedule can be carried forward.
"""

from __future__ import annotations

from collections.abc import Mapping

from batchloom.plant.problem import Problem, RunningWash, is_fact
from batchloom.plant.spelling import groups_of
from batchloom.plant.tolerances import AMOUNT, TIME
from batchloom.plant.validation.batches import modes_by_unit, smallest_batch
from batchloom.plant.validation.fields import stated
from batchloom.plant.validation.integration import contaminant_names
from batchloom.plant.validation.limits import MAX_HOURS
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.partners import check_partners
from batchloom.plant.validation.under_way import Fixed
from batchloom.plant.validation.wording import quoted

_RUNNING_ONLY = "partner_batch partner_vessel had_partner held wash end output_factor as_of feeds"


def check_fixed_batches(problem: Problem, log: Log) -> None:
    log.unique("fixed_batches", "id", (batch.id for batch in problem.fixed_batches))
    found = _with_modes(problem, log)
    by_id: dict[str, Fixed | None] = dict.fromkeys(batch.id for batch in problem.fixed_batches)
    by_id |= {fixed.batch.id: fixed for fixed in found}
    may_wait = {material.name for material in problem.materials if material.may_wait_in_unit}
    feeding = {material.name for material in problem.materials if material.feeds_from_unit}
    contaminants = contaminant_names(problem)
    for fixed in found:
        _size_fits_unit(fixed, log)
        if fixed.batch.start >= 0:
            for field in stated(fixed.batch, _RUNNING_ONLY):
                log.fault(f"{fixed.path}.{field}", "is only for a batch that started before time 0")
            continue
        if fixed.batch.frozen:
            log.fault(f"{fixed.path}.frozen", "is only for a batch that has not started")
        _real_end(fixed, log)
        _held_outputs(fixed, may_wait, log)
        _feeds(fixed, by_id, feeding, log)
        if wash := fixed.batch.wash:
            _running_wash(fixed, wash, log)
            for name in wash.outlet:
                log.refers(f"{fixed.path}.wash.outlet.{name}", name, contaminants, "contaminant")
    check_partners(problem, found, log)


def _with_modes(problem: Problem, log: Log) -> list[Fixed]:
    tasks = {task.name: task for task in problem.tasks}
    units = dict.fromkeys(unit.name for unit in problem.units)
    groups, modes = groups_of(problem), modes_by_unit(problem)
    found = []
    for index, batch in enumerate(problem.fixed_batches):
        path = f"fixed_batches[{index}]"
        task_known = log.refers(f"{path}.task", batch.task, tasks, "task")
        if members := groups.get(batch.unit):
            message = (
                f"{quoted(batch.unit)} is a group; name its unit, such as {quoted(members[0])}"
            )
            log.fault(f"{path}.unit", message)
        elif not (log.refers(f"{path}.unit", batch.unit, units, "unit") and task_known):
            continue
        elif mode := modes[batch.unit].get(batch.task):
            found.append(Fixed(path, batch, tasks[batch.task], mode))
        else:
            hint = log.suggest(batch.unit, [unit for unit in modes if batch.task in modes[unit]])
            message = f"task {quoted(batch.task)} has no mode in {quoted(batch.unit)}{hint}"
            log.fault(f"{path}.unit", message)
    return found


def _size_fits_unit(fixed: Fixed, log: Log) -> None:
    batch, least, most = fixed.batch, smallest_batch(fixed.mode), fixed.mode.max_batch
    if not (batch.size < least - AMOUNT * most or batch.size > most * (1 + AMOUNT)):
        return
    if not is_fact(batch):
        cure = "; if it really is so, give its end or output_factor" if batch.start < 0 else ""
        log.fault(
            f"{fixed.path}.size",
            f"{batch.size:g} is outside the batch sizes of {quoted(batch.task)} in "
            f"{quoted(batch.unit)}, {least:g} to {most:g}{cure}",
        )
    elif batch.size == 0:
        log.fault(f"{fixed.path}.size", "is missing or 0; it must be above 0")
    elif (hours := fixed.computed[-1] - batch.start) > MAX_HOURS:
        message = f"a batch of this size takes {hours:g} h; the limit is {MAX_HOURS:g} h"
        log.fault(f"{fixed.path}.size", message)


def _real_end(fixed: Fixed, log: Log) -> None:
    batch, path = fixed.batch, fixed.path
    step, hours = fixed.stretched_step()
    if batch.as_of > 0:
        log.fault(f"{path}.as_of", f"{batch.as_of:g} h is after time 0")
    elif batch.end is None:
        if batch.as_of:
            log.advise(
                f"{path}.as_of",
                "has no effect without end",
                "batches have an as_of, which has no effect without end",
            )
    elif batch.as_of < batch.start - TIME:
        log.fault(f"{path}.as_of", f"{batch.as_of:g} h is before start ({batch.start:g} h)")
    elif batch.end <= batch.start:
        log.unreadable(f"{path}.end", f"{batch.end:g} h must be after start ({batch.start:g} h)")
    elif batch.end > 0 and hours <= TIME:
        log.unreadable(
            f"{path}.end",
            f"{batch.end:g} h leaves no time for {quoted(step.name)}, which is under way, as the "
            f"later steps keep their durations; it must be after {batch.end - hours:g} h",
        )
    elif batch.end > 0:
        _outputs_moved_into_the_past(fixed, log)


def _outputs_moved_into_the_past(fixed: Fixed, log: Log) -> None:
    for name, hours in fixed.task.ready_after.items():
        if fixed.batch.start + hours > TIME >= (ready := fixed.ready(name)):
            log.advise(
                f"{fixed.path}.end",
                f"it moves {quoted(name)} to {ready:g} h, so that output is past; "
                "count it in the material's initial or the batch's held",
                "outputs are past, as the batch's end moves them, and belong in initial or held",
                quoted(name),
            )


def _held_outputs(fixed: Fixed, may_wait: set[str], log: Log) -> None:
    batch, task = fixed.batch, fixed.task
    for name, amount in batch.held.items():
        path = f"{fixed.path}.held.{name}"
        if name not in task.outputs:
            hint = log.suggest(name, task.outputs)
            log.fault(path, f"{quoted(name)} is not an output of {quoted(task.name)}{hint}")
            continue
        # The factor may have raised this output before an earlier replanning.
        made = task.outputs[name] * batch.size * max(batch.output_factor or 0.0, 1.0)
        if name not in may_wait:
            log.fault(path, f"{quoted(name)} cannot be held without may_wait_in_unit")
        elif (ready := fixed.ready(name)) > TIME:
            log.fault(path, f"{quoted(name)} is not ready until {ready:g} h, so none is held yet")
        elif amount > made + AMOUNT * max(made, task.outputs[name] * fixed.mode.max_batch):
            log.fault(path, f"{amount:g} is more than the batch made ({made:g})")


def _feeds(fixed: Fixed, by_id: Mapping[str, Fixed | None], feeding: set[str], log: Log) -> None:
    first: dict[str, int] = {}
    for index, name in enumerate(fixed.batch.feeds):
        path = f"{fixed.path}.feeds[{index}]"
        if not log.refers(path, name, by_id, "fixed batch") or (fed := by_id[name]) is None:
            continue
        if first.setdefault(name, index) != index:
            log.fault(path, f"duplicate {quoted(name)}")
        elif objection := _feeding_objection(fixed, fed, feeding):
            log.fault(path, objection)


def _feeding_objection(fixed: Fixed, fed: Fixed, feeding: set[str]) -> str | None:
    name, wash = quoted(fed.batch.id), fixed.batch.wash
    passed = feeding.intersection(fixed.task.outputs, fed.task.inputs)
    if fed.batch.start >= 0:
        return f"batch {name} has not started; name only those that started before time 0"
    if fed.batch.unit == fixed.batch.unit:
        return f"batch {name} is in the same unit, which cannot feed itself"
    if not passed:
        return f"batch {name} draws no output of {quoted(fixed.task.name)} with feeds_from_unit"
    if (ready := min(map(fixed.ready, passed))) > TIME:
        return f"what batch {name} draws is not ready until {ready:g} h, so it was not fed yet"
    if wash and wash.start < min(fed.end - TIME, 0):
        return f"the unit's wash began at {wash.start:g} h, before {name} ends ({fed.end:g} h)"
    return None


def _running_wash(fixed: Fixed, wash: RunningWash, log: Log) -> None:
    path = f"{fixed.path}.wash"
    if fixed.mode.wash is None:
        log.fault(path, f"{quoted(fixed.task.name)} has no wash in {quoted(fixed.batch.unit)}")
    elif wash.start >= 0:
        log.fault(f"{path}.start", "must be before time 0; leave out a wash that is still owed")
    elif wash.start < fixed.end - TIME:
        log.fault(f"{path}.start", f"{wash.start:g} h is before the batch ends ({fixed.end:g} h)")
    elif wash.start + fixed.mode.wash.duration < -TIME:
        log.fault(
            f"{path}.start",
            "this wash ended before time 0; leave the batch out, and give the unit a last_task",
        )
    elif any(amount > 0 for amount in fixed.batch.held.values()):
        log.fault(path, "a unit cannot be washed while it holds material")
