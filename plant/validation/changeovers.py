"""Changeovers, and what a unit did last."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from batchloom.plant.problem import ANY_TASK, Changeover, Mode, Problem, RunningChangeover, Unit
from batchloom.plant.spelling import spelled_out
from batchloom.plant.tolerances import TIME
from batchloom.plant.validation.batches import modes_by_unit
from batchloom.plant.validation.integration import contaminant_names
from batchloom.plant.validation.limits import MAX_TASK_PAIRS, MIN_HOURS
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.wording import quoted

_Modes = Mapping[str, Mapping[str, Mode]]


def check_changeovers(problem: Problem, log: Log) -> None:
    modes = modes_by_unit(problem)
    family_of = {task.name: task.family for task in problem.tasks}
    _few_enough_pairs(problem, modes, log)
    for index, unit in enumerate(problem.units):
        path = f"units[{index}]"
        _rules_name_tasks(unit, family_of, modes[unit.name], f"{path}.changeovers", log)
        for place, rule in enumerate(unit.changeovers):
            _takes_its_time_once(rule, f"{path}.changeovers[{place}]", log)
        _last_task(unit, family_of, path, log)
    _first_changeovers(problem, modes, log)
    _running_changeovers_stand_alone(problem, log)


def _few_enough_pairs(problem: Problem, modes: _Modes, log: Log) -> None:
    tasks = {task.name for task in problem.tasks}
    shared = {ANY_TASK, *(task.family for task in problem.tasks)} - tasks
    pairs = 0
    for index, unit in enumerate(problem.units):
        if any({rule.from_task, rule.to_task} & shared for rule in unit.changeovers):
            pairs += len(modes[unit.name]) ** 2
        if pairs > MAX_TASK_PAIRS:
            log.give_up(
                f"units[{index}].changeovers",
                f"rules for families and '*' pass the limit of {MAX_TASK_PAIRS:,} pairs of tasks "
                "here",
            )


def _rules_name_tasks(
    unit: Unit, family_of: Mapping[str, str], runs: Mapping[str, Mode], path: str, log: Log
) -> None:
    if not unit.changeovers:
        return
    families = dict.fromkeys(filter(None, family_of.values()))
    known = dict.fromkeys([*family_of, *families, ANY_TASK])
    later = {*runs, *(family_of[task] for task in runs)}
    earlier = {*later, unit.last_task, family_of.get(unit.last_task, "")}
    kinds = {family_of.get(task) or task for task in (*runs, unit.last_task) if task}
    first: dict[tuple[str, str], int] = {}
    for index, rule in enumerate(unit.changeovers):
        here, pair = f"{path}[{index}]", (rule.from_task, rule.to_task)
        for field, name, met in (("from_task", pair[0], earlier), ("to_task", pair[1], later)):
            is_known = log.refers(
                f"{here}.{field}", name, known, "task", "family" if families else ""
            )
            if is_known and name not in met and (name != ANY_TASK or name in family_of):
                never = f"{quoted(unit.name)} does not run {quoted(name)}, so this never applies"
                log.advise(
                    f"{here}.{field}",
                    never,
                    "tasks in changeovers are not run by the unit, so those rules never apply",
                )
        if ANY_TASK in pair and ANY_TASK not in family_of and len(kinds) == 1:
            log.advise(
                here,
                f"never applies: '*' holds only between families, and {quoted(unit.name)} runs "
                f"only {quoted(min(kinds))}; name that on both sides for a rule within it",
                "changeovers never apply, as '*' holds between families and the unit runs one",
            )
        if first.setdefault(pair, index) != index and all(pair):
            log.fault(
                here,
                f"duplicate changeover from {quoted(pair[0])} to {quoted(pair[1])}: "
                f"{path}[{first[pair]}] has it already",
            )


def _takes_its_time_once(rule: Changeover, path: str, log: Log) -> None:
    if rule.wash and rule.duration > 0:
        log.fault(
            f"{path}.duration", "a changeover with a wash lasts as long as that; leave this out"
        )
    elif rule.forbidden and (rule.wash or rule.uses):
        log.advise(
            f"{path}.forbidden",
            "this change is never made, so uses and wash have no effect",
            "changeovers are forbidden, so their uses and wash have no effect",
        )
    elif rule.uses and not rule.wash and rule.duration < MIN_HOURS:
        log.fault(
            f"{path}.duration", "a changeover that uses a resource needs a duration or a wash"
        )


def _last_task(unit: Unit, tasks: Mapping[str, str], path: str, log: Log) -> None:
    if unit.last_task:
        log.refers(f"{path}.last_task", unit.last_task, tasks, "task")
    elif unit.last_size is not None:
        log.advise(
            f"{path}.last_size",
            "has no effect without last_task",
            "units have a last_size, which has no effect without last_task",
        )
    if unit.idle_since > 0:
        log.fault(
            f"{path}.idle_since",
            f"{unit.idle_since:g} h is after time 0; a unit that is still busy needs a fixed batch",
        )
    elif unit.idle_since < 0 and not unit.last_task:
        log.advise(
            f"{path}.idle_since",
            "has no effect without last_task",
            "units have an idle_since, which has no effect without last_task",
        )


def _first_changeovers(problem: Problem, modes: _Modes, log: Log) -> None:
    """Those from each unit's last task: the one that is running, or any that may come."""
    tasks = dict.fromkeys(task.name for task in problem.tasks)
    open_cases = {
        f"units[{index}]": unit
        for index, unit in enumerate(problem.units)
        if unit.running_changeover
        or (unit.last_task in tasks and unit.last_task not in modes[unit.name])
    }
    if not open_cases:
        return
    spelled = spelled_out(replace(problem, units=tuple(open_cases.values())))
    contaminants = contaminant_names(problem)
    for path, unit in zip(open_cases, spelled.units, strict=True):
        rules = {
            rule.to_task: rule
            for rule in unit.changeovers
            if rule.from_task == unit.last_task and rule.to_task in modes[unit.name]
        }
        if (running := unit.running_changeover) is None:
            _last_size_is_known(unit, rules, path, log)
            continue
        here = f"{path}.running_changeover"
        _began_in_the_past(unit, running, here, log)
        for name in running.outlet:
            log.refers(f"{here}.outlet.{name}", name, contaminants, "contaminant")
        if not unit.last_task:
            log.fault(
                f"{path}.last_task", "is missing: name the task before the running_changeover"
            )
        elif (
            log.refers(f"{here}.to_task", running.to_task, tasks, "task")
            and unit.last_task in tasks
        ):
            _follows_its_rule(unit, running, rules.get(running.to_task), here, log)


def _last_size_is_known(unit: Unit, rules: Mapping[str, Changeover], path: str, log: Log) -> None:
    washes = (rule.wash for rule in rules.values() if rule.wash and not rule.forbidden)
    by_size = any(entry.load_per_mass > 0 for wash in washes for entry in wash.contaminants)
    if by_size and unit.last_size is None:
        log.fault(
            f"{path}.last_size",
            f"is missing: the wash after {quoted(unit.last_task)} has a load_per_mass, and that "
            f"task has no mode in {quoted(unit.name)} whose max_batch could stand in",
        )


def _began_in_the_past(unit: Unit, running: RunningChangeover, path: str, log: Log) -> None:
    if running.start >= 0:
        log.fault(
            f"{path}.start", "must be before time 0; leave out a changeover that is still owed"
        )
    elif unit.idle_since < 0 and running.start < unit.idle_since - 2 * TIME:
        log.fault(
            f"{path}.start", f"{running.start:g} h is before idle_since ({unit.idle_since:g} h)"
        )


def _follows_its_rule(
    unit: Unit, running: RunningChangeover, rule: Changeover | None, path: str, log: Log
) -> None:
    change = f"from {quoted(unit.last_task)} to {quoted(running.to_task)}"
    if rule and rule.forbidden:
        log.fault(f"{path}.to_task", f"the change {change} is forbidden in {quoted(unit.name)}")
    elif rule is None or not (rule.uses or rule.wash):
        log.fault(
            f"{path}.to_task",
            f"{quoted(unit.name)} has no changeover with uses or a wash {change}; "
            "any other runs from idle_since on, and is not stated",
        )
    elif rule.wash is None and (running.water > 0 or running.outlet):
        field = "water" if running.water else "outlet"
        log.fault(f"{path}.{field}", f"the changeover {change} has no wash")
    elif rule.wash and running.water > 0 and running.start + rule.wash.duration < -TIME:
        log.advise(
            f"{path}.water",
            "has no effect, as the wash ended before time 0",
            "running changeovers have water to no effect, as the wash ended before time 0",
        )


def _running_changeovers_stand_alone(problem: Problem, log: Log) -> None:
    owners = {batch.id: f"fixed_batches[{n}]" for n, batch in enumerate(problem.fixed_batches)}
    busy = {batch.unit: batch.id for batch in problem.fixed_batches if batch.start < 0}
    for index, unit in enumerate(problem.units):
        if (running := unit.running_changeover) is None:
            continue
        path = f"units[{index}].running_changeover"
        if not running.id:
            log.fault(f"{path}.id", "is missing")
        elif (owner := owners.setdefault(running.id, path)) != path:
            log.fault(f"{path}.id", f"duplicate {quoted(running.id)}: {owner} has it already")
        if unit.name in busy:
            log.fault(
                path,
                f"batch {quoted(busy[unit.name])} is under way in {quoted(unit.name)}, "
                "so no changeover can be",
            )
