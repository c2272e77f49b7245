"""Rule 8: batches that are decided or already under way."""

from __future__ import annotations

from dataclasses import dataclass

from batchloom.plant.problem import FixedBatch, Mode, Problem, RunningWash, Task, is_fact
from batchloom.plant.tolerances import AMOUNT
from batchloom.plant.validation.integration import contaminant_names
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.recipes import batch_duration, smallest_batch
from batchloom.plant.validation.wording import quoted

# The rules' own tolerances, so that a verified schedule can be carried forward as it is.
_TIME = 1e-5
_RUNNING_ONLY = ("partner_batch", "partner_vessel", "held", "wash")


@dataclass(frozen=True)
class _Fixed:
    path: str
    batch: FixedBatch
    task: Task
    mode: Mode

    @property
    def end(self) -> float:
        if self.batch.end is not None:
            return self.batch.end
        return self.batch.start + batch_duration(self.task, self.mode, self.batch.size)


def check_fixed_batches(problem: Problem, log: Log) -> None:
    log.unique("fixed_batches", "id", (batch.id for batch in problem.fixed_batches))
    found = _with_modes(problem, log)
    may_wait = {material.name for material in problem.materials if material.may_wait_in_unit}
    contaminants = contaminant_names(problem)
    for fixed in found:
        if not is_fact(fixed.batch):
            _size_fits_unit(fixed, log)
        if fixed.batch.start >= 0:
            _has_no_past(fixed, log)
            continue
        _held_outputs(fixed, may_wait, log)
        if wash := fixed.batch.wash:
            _running_wash(fixed, wash, log)
            for name in wash.outlet:
                log.refers(f"{fixed.path}.wash.outlet.{name}", name, contaminants, "contaminant")
    _partners(problem, found, log)


def _with_modes(problem: Problem, log: Log) -> list[_Fixed]:
    tasks = {task.name: task for task in problem.tasks}
    units = {unit.name: unit.group for unit in problem.units}
    found = []
    for index, batch in enumerate(problem.fixed_batches):
        path = f"fixed_batches[{index}]"
        task_known = log.refers(f"{path}.task", batch.task, tasks, "task")
        if not (log.refers(f"{path}.unit", batch.unit, units, "unit") and task_known):
            continue
        modes = {mode.unit: mode for mode in tasks[batch.task].modes}
        if mode := modes.get(batch.unit) or modes.get(units[batch.unit]):
            found.append(_Fixed(path, batch, tasks[batch.task], mode))
        else:
            hint = log.suggest(batch.unit, modes)
            message = f"task {quoted(batch.task)} has no mode in {quoted(batch.unit)}{hint}"
            log.fault(f"{path}.unit", message)
    return found


def _size_fits_unit(fixed: _Fixed, log: Log) -> None:
    size, least, most = fixed.batch.size, smallest_batch(fixed.mode), fixed.mode.max_batch
    if size < least - AMOUNT * most or size > most * (1 + AMOUNT):
        log.fault(
            f"{fixed.path}.size",
            f"{size:g} is outside the batch sizes of {quoted(fixed.task.name)} in "
            f"{quoted(fixed.mode.unit)}, {least:g} to {most:g}",
        )


def _has_no_past(fixed: _Fixed, log: Log) -> None:
    for field in _RUNNING_ONLY:
        if getattr(fixed.batch, field):
            log.fault(f"{fixed.path}.{field}", "is only for a batch that started before time 0")


def _held_outputs(fixed: _Fixed, may_wait: set[str], log: Log) -> None:
    batch, task = fixed.batch, fixed.task
    for name, amount in batch.held.items():
        path = f"{fixed.path}.held.{name}"
        if name not in task.outputs:
            hint = log.suggest(name, task.outputs)
            log.fault(path, f"{quoted(name)} is not an output of {quoted(task.name)}{hint}")
            continue
        ready = batch.start + task.ready_after[name] if name in task.ready_after else fixed.end
        made = task.outputs[name] * batch.size
        if name not in may_wait:
            log.fault(path, f"{quoted(name)} cannot be held without may_wait_in_unit")
        elif ready > _TIME:
            log.fault(path, f"{quoted(name)} is not ready until {ready:g} h, so none is held yet")
        elif amount > made + AMOUNT * task.outputs[name] * fixed.mode.max_batch:
            log.fault(path, f"{amount:g} is more than the batch made ({made:g})")


def _running_wash(fixed: _Fixed, wash: RunningWash, log: Log) -> None:
    path = f"{fixed.path}.wash"
    if fixed.mode.wash is None:
        log.fault(path, f"{quoted(fixed.task.name)} has no wash in {quoted(fixed.mode.unit)}")
    elif wash.start >= 0:
        log.fault(f"{path}.start", "must be before time 0; leave out a wash that is still owed")
    elif wash.start < fixed.end - _TIME:
        log.fault(f"{path}.start", f"{wash.start:g} h is before the batch ends ({fixed.end:g} h)")
    elif wash.start + fixed.mode.wash.duration < -_TIME:
        log.fault(
            f"{path}.start",
            "this wash ended before time 0; leave the batch out, and give the unit a last_task",
        )
    elif any(amount > 0 for amount in fixed.batch.held.values()):
        log.fault(path, "a unit cannot be washed while it holds material")


def _partners(problem: Problem, found: list[_Fixed], log: Log) -> None:
    ids = dict.fromkeys(batch.id for batch in problem.fixed_batches)
    vessels = dict.fromkeys(vessel.name for vessel in problem.heat.vessels)
    by_id = {fixed.batch.id: fixed for fixed in found}
    partner_of: dict[str, str] = {}
    for fixed in found:
        batch = fixed.batch
        if batch.start >= 0:
            continue
        if batch.partner_vessel:
            path = f"{fixed.path}.partner_vessel"
            log.refers(path, batch.partner_vessel, vessels, "vessel")
            if not (fixed.task.cooling or fixed.task.heating or fixed.task.steps):
                log.fault(path, f"task {quoted(batch.task)} has neither cooling nor heating")
        path = f"{fixed.path}.partner_batch"
        if not batch.partner_batch or not log.refers(path, batch.partner_batch, ids, "fixed batch"):
            continue
        if other := by_id.get(batch.partner_batch):
            objection = _match_objection(problem, fixed, other)
            if objection := objection or _second_partner(batch, other.batch, partner_of):
                log.fault(path, objection)


def _match_objection(problem: Problem, one: _Fixed, other: _Fixed) -> str | None:
    if one.task.steps or other.task.steps:
        return None
    hot, cold = (one.task, other.task) if one.task.cooling else (other.task, one.task)
    heat = problem.heat
    if not (hot.cooling and cold.heating):
        return "a heat match needs one batch with cooling and one with heating"
    if not heat.direct:
        return "a heat match needs heat.direct"
    if abs(one.batch.start - other.batch.start) > _TIME:
        return f"matched batches start together, but the other starts at {other.batch.start:g} h"
    if any((m.hot_task, m.cold_task) == (hot.name, cold.name) for m in heat.forbidden_matches):
        return f"heat.forbidden_matches forbids {quoted(hot.name)} with {quoted(cold.name)}"
    return None


def _second_partner(one: FixedBatch, other: FixedBatch, partner_of: dict[str, str]) -> str | None:
    for batch, partner in ((one, other), (other, one)):
        if batch.partner_vessel or partner_of.setdefault(batch.id, partner.id) != partner.id:
            return f"batch {quoted(batch.id)} would have two heat partners; it may have one"
    return None
