"""Rule 8: the time zone, downtime, changeovers, orders and receipts."""

from __future__ import annotations

import zoneinfo
from collections.abc import Collection, Mapping
from datetime import UTC, tzinfo

from batchloom.plant.problem import ANY_TASK, Downtime, Material, Order, Problem, Unit, order_ids
from batchloom.plant.validation.goals import longest_schedule
from batchloom.plant.validation.limits import MAX_DOWNTIME_WINDOWS
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.wording import closest, quoted


def zone_named(name: str) -> tzinfo | None:
    """The time zone of that IANA name, if there is one."""
    if name == "localtime":  # would differ from one machine to the next
        return None
    try:
        return zoneinfo.ZoneInfo(name) if name else UTC
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        return None


def check_time_zone(problem: Problem, log: Log) -> None:
    if zone_named(problem.time_zone) is None:
        meant = closest(problem.time_zone, sorted(zoneinfo.available_timezones() - {"localtime"}))
        hint = f"did you mean {quoted(meant)}?" if meant else "write it like 'Europe/Berlin'"
        log.fault("time_zone", f"{quoted(problem.time_zone)} is not an IANA time zone; {hint}")


def check_units(problem: Problem, log: Log) -> None:
    tasks = {task.name: {mode.unit for mode in task.modes} for task in problem.tasks}
    families = {ANY_TASK, *(task.family for task in problem.tasks if task.family)}
    for index, unit in enumerate(problem.units):
        path = f"units[{index}]"
        for place, downtime in enumerate(unit.downtime):
            _downtime_is_a_period(downtime, f"{path}.downtime[{place}]", log)
        _changeovers(unit, tasks, families, path, log)
        _last_task(unit, tasks, path, log)
    _few_enough_windows(problem, log)


def check_orders(problem: Problem, log: Log) -> None:
    materials = {material.name: material for material in problem.materials}
    log.unique("orders", "id", order_ids(problem))
    for index, order in enumerate(problem.orders):
        path = f"orders[{index}]"
        _has_a_stock(order.material, materials, path, log)
        _due_date(order, path, log)


def check_receipts(problem: Problem, log: Log) -> None:
    materials = {material.name: material for material in problem.materials}
    for index, receipt in enumerate(problem.receipts):
        path = f"receipts[{index}]"
        _has_a_stock(receipt.material, materials, path, log)
        if receipt.time < 0:
            log.fault(
                f"{path}.time",
                f"{receipt.time:g} h is before time 0; add what has arrived to the initial stock",
            )


def _downtime_is_a_period(downtime: Downtime, path: str, log: Log) -> None:
    length = downtime.end - downtime.start
    if length <= 0:
        log.fault(f"{path}.end", f"{downtime.end:g} h must be after start ({downtime.start:g} h)")
    elif downtime.repeat_every is not None and downtime.repeat_every <= length:
        log.fault(
            f"{path}.repeat_every",
            f"{downtime.repeat_every:g} h must be longer than the downtime itself ({length:g} h), "
            "or the unit never comes back",
        )


def _few_enough_windows(problem: Problem, log: Log) -> None:
    # With no horizon, a year stands in for it.
    horizon = longest_schedule(problem.goal) or 8760.0
    windows = 0.0
    for u, unit in enumerate(problem.units):
        for d, downtime in enumerate(unit.downtime):
            if downtime.repeat_every is not None and downtime.start < horizon:
                windows += (horizon - max(downtime.start, 0.0)) / downtime.repeat_every
            if windows > MAX_DOWNTIME_WINDOWS:
                log.fault(
                    f"units[{u}].downtime[{d}].repeat_every",
                    f"downtime passes the limit of {MAX_DOWNTIME_WINDOWS:,} periods here",
                )
                return


def _changeovers(
    unit: Unit, tasks: Mapping[str, Collection[str]], families: Collection[str], path: str, log: Log
) -> None:
    first: dict[tuple[str, str], int] = {}
    for index, changeover in enumerate(unit.changeovers):
        here = f"{path}.changeovers[{index}]"
        pair = (changeover.from_task, changeover.to_task)
        for field, name in zip(("from_task", "to_task"), pair, strict=True):
            known = name not in families and log.refers(f"{here}.{field}", name, tasks, "task")
            came_before = field == "from_task" and name == unit.last_task
            if known and not {unit.name, unit.group} & set(tasks[name]) and not came_before:
                log.warn(
                    f"{here}.{field}",
                    f"{quoted(unit.name)} does not run {quoted(name)}, so this never applies",
                )
        if first.setdefault(pair, index) != index and all(pair):
            log.fault(
                here,
                f"duplicate changeover from {quoted(pair[0])} to {quoted(pair[1])}: "
                f"{path}.changeovers[{first[pair]}] has it already",
            )


def _last_task(unit: Unit, tasks: Collection[str], path: str, log: Log) -> None:
    if unit.last_task:
        log.refers(f"{path}.last_task", unit.last_task, tasks, "task")
    if unit.idle_since > 0:
        log.fault(
            f"{path}.idle_since",
            f"{unit.idle_since:g} h is after time 0; a unit that is still busy needs a fixed batch",
        )
    elif unit.idle_since < 0 and not unit.last_task:
        log.warn(f"{path}.idle_since", "has no effect without last_task")


def _has_a_stock(name: str, materials: Mapping[str, Material], path: str, log: Log) -> None:
    here = f"{path}.material"
    if log.refers(here, name, materials, "material") and materials[name].unlimited:
        log.fault(here, f"{quoted(name)} is unlimited, so it has no stock to add to or take from")


def _due_date(order: Order, path: str, log: Log) -> None:
    if order.amount == 0 and not order.exact:
        log.warn(f"{path}.amount", "is missing or 0, so the order asks for nothing")
    if order.due is None:
        if order.late_cost is not None:
            log.fault(f"{path}.late_cost", "needs a due time")
        return
    if order.due < 0 and order.late_cost is None:
        log.fault(f"{path}.due", f"{order.due:g} h is before time 0; a late order needs late_cost")
    if order.exact:
        log.warn(f"{path}.exact", "has no effect with a due time")
