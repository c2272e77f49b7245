"""Whether what is said to have happened fits the plant and its plan."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from batchloom.plant.findings import InputError
from batchloom.plant.problem import Problem
from batchloom.plant.replanning import ActualBatch, Actuals, BatchState
from batchloom.plant.result import Batch, Schedule
from batchloom.plant.succession.earlier import SAME_START
from batchloom.plant.tolerances import AMOUNT, TIME
from batchloom.plant.validation.batches import modes_by_unit
from batchloom.plant.validation.fields import stated
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.shape import ProblemValues
from batchloom.plant.validation.wording import quoted


def is_bygone(actual: ActualBatch, planned: Batch | None) -> bool:
    """Whether a batch was over by the plan's time 0, which has taken account of it."""
    if planned is None:
        return any(time is not None and time < -TIME for time in (actual.start, actual.end))
    over = planned.end <= TIME and (actual.end or 0.0) <= TIME
    return over and actual.state is not BatchState.RUNNING


def valid_actuals(problem: Problem, schedule: Schedule, actuals: Actuals, time: float) -> Actuals:
    """The actuals, with the plan's spelling of ids. Raises InputError with every fault."""
    log = Log()
    actuals = ProblemValues(log).message(actuals, Actuals, "actuals")
    if not log.faults:
        actuals = replace(actuals, batches=tuple(_as_in_plan(actuals.batches, schedule)))
        _check_batches(problem, schedule, actuals, time, log)
        _check_stocks(problem, actuals, log)
        _check_breakdowns(problem, actuals, time, log)
    if log.faults:
        raise InputError(log.faults)
    return actuals


def _as_in_plan(batches: Iterable[ActualBatch], schedule: Schedule) -> Iterator[ActualBatch]:
    """An id in another letter case must not pass for a batch that was not planned."""
    alike = defaultdict(list)
    for batch in schedule.batches:
        alike[batch.id.casefold()].append(batch.id)
    for each in batches:
        names = alike[each.id.casefold()]
        yield replace(each, id=names[0]) if len(names) == 1 else each


def _check_batches(
    problem: Problem, schedule: Schedule, actuals: Actuals, time: float, log: Log
) -> None:
    planned = {batch.id: batch for batch in schedule.batches}
    changeovers = {each.id for each in schedule.changeovers}
    tasks, modes = {task.name: task for task in problem.tasks}, modes_by_unit(problem)
    log.unique("actuals.batches", "id", (each.id for each in actuals.batches))
    for place, actual in enumerate(actuals.batches):
        path, batch = f"actuals.batches[{place}]", planned.get(actual.id)
        if not actual.id or is_bygone(actual, batch):
            continue
        if actual.id in changeovers:
            log.fault(f"{path}.id", f"{quoted(actual.id)} is a changeover; list batches only")
            continue
        if not (_fits_plan(path, actual, batch, log) if batch else _is_new(path, actual, log)):
            continue
        task = actual.task or (batch.task if batch else "")
        known = log.refers(f"{path}.task", task, tasks, "task")
        placed = actual.unit and log.refers(f"{path}.unit", actual.unit, modes, "unit")
        if known and placed and task not in modes[actual.unit]:
            log.fault(f"{path}.unit", f"task {quoted(task)} has no mode in {quoted(actual.unit)}")
        if known:
            _check_yield(path, actual, tasks[task].outputs, log)
        _check_times(path, actual, batch, time, log)
        _check_state(path, actual, batch, time, log)


def _is_new(path: str, actual: ActualBatch, log: Log) -> bool:
    if lacking := [n for n in ("task", "unit", "start", "size") if n not in stated(actual, n)]:
        log.fault(
            f"{path}.id",
            f"the plan has no batch {quoted(actual.id)}; for one that was not planned, "
            f"give its {' and '.join(lacking)} too",
        )
    return not lacking


def _fits_plan(path: str, actual: ActualBatch, batch: Batch, log: Log) -> bool:
    name, before = quoted(batch.id), len(log.faults)
    if actual.task not in ("", batch.task):
        cure = "postpone it, and give the other a new id"
        log.fault(f"{path}.task", f"batch {name} is {quoted(batch.task)}; {cure}")
    if batch.start < 0:
        was = f"batch {name} was under way when the plan began, in {quoted(batch.unit)}"
        if actual.postponed or actual.unit not in ("", batch.unit):
            log.fault(f"{path}.{'postponed' if actual.postponed else 'unit'}", was)
        elif actual.start is not None and abs(actual.start - batch.start) > SAME_START:
            log.fault(f"{path}.start", f"{was}, since {batch.start:g} h; leave this out")
        elif batch.end <= TIME:
            log.fault(f"{path}.end", f"batch {name} had ended when the plan began")
    return len(log.faults) == before


def _check_yield(path: str, actual: ActualBatch, outputs: Mapping[str, float], log: Log) -> None:
    if actual.output is not None and actual.output_factor is not None:
        log.fault(f"{path}.output", "says the same as output_factor; give one of the two")
    elif actual.output and not any(outputs.values()):
        log.fault(f"{path}.output", "its task has no outputs")
    elif (factor := actual.output_factor or 0.0) >= 10:
        log.fault(f"{path}.output_factor", f"is a share; for {factor:g}%, write {factor / 100:g}")


def _check_times(
    path: str, actual: ActualBatch, batch: Batch | None, time: float, log: Log
) -> None:
    start = batch.start if actual.start is None and batch else actual.start or 0.0
    if actual.postponed:
        for name in stated(actual, "start end size output_factor output"):
            log.fault(f"{path}.{name}", "is not for a batch that is postponed")
    elif start >= time - TIME:
        how = "by the plan it starts" if actual.start is None else "its start is"
        for name in stated(actual, "end output_factor output"):
            message = f"is only for a batch that has started, but {how} at {start:g} h"
            log.fault(f"{path}.{name}", f"{message}, and it is now {time:g} h")
    elif actual.end is not None and actual.end <= start + TIME:
        cure = "; give its start too" if actual.start is None else ""
        log.fault(f"{path}.end", f"{actual.end:g} h is not after its start ({start:g} h){cure}")


def _check_state(
    path: str, actual: ActualBatch, batch: Batch | None, time: float, log: Log
) -> None:
    start = batch.start if actual.start is None and batch else actual.start or 0.0
    started, objection = start < time - TIME and not actual.postponed, ""
    if actual.state is BatchState.NOT_STARTED:
        if started and (start < 0 or stated(actual, "start end output_factor output")):
            objection = f"it has started, at {start:g} h"
    elif actual.state is not BatchState.UNSPECIFIED:
        if not started:
            objection = f"it has no start before {time:g} h, which is now"
        elif actual.end is not None and (actual.end > time + TIME) != (
            actual.state is BatchState.RUNNING
        ):
            objection = f"its end is at {actual.end:g} h, and it is now {time:g} h"
    if objection:
        words = actual.state.name.lower().replace("_", " ")
        log.fault(f"{path}.state", f"is {words}, but {objection}")


def _check_stocks(problem: Problem, actuals: Actuals, log: Log) -> None:
    materials = {each.name: each for each in problem.materials}
    log.unique("actuals.stocks", "material", (each.material for each in actuals.stocks))
    for place, counted in enumerate(actuals.stocks):
        path, name = f"actuals.stocks[{place}]", counted.material
        if not name or not log.refers(f"{path}.material", name, materials, "material"):
            continue
        capacity = materials[name].capacity
        if materials[name].unlimited:
            log.fault(f"{path}.material", f"{quoted(name)} is unlimited, so it has no stock")
        elif capacity is not None and counted.amount > capacity * (1 + AMOUNT):
            cure = "for what waits in a unit, give its batch's output"
            message = f"{counted.amount:g} is above the capacity of {capacity:g}"
            log.fault(f"{path}.amount", f"{message}; {cure}")


def _check_breakdowns(problem: Problem, actuals: Actuals, time: float, log: Log) -> None:
    units = dict.fromkeys(unit.name for unit in problem.units)
    for place, each in enumerate(actuals.breakdowns):
        path, start = f"actuals.breakdowns[{place}]", time if each.start is None else each.start
        log.refers(f"{path}.unit", each.unit, units, "unit")
        if each.end <= start:
            log.fault(f"{path}.end", f"must say when the unit is back, after {start:g} h")
