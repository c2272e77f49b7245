"""Warnings about what is allowed but probably not meant."""

from __future__ import annotations

from batchloom.plant.problem import Problem, is_after_horizon, order_ids
from batchloom.plant.validation.goals import longest_schedule
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.recipes import modes_of, occupation, smallest_batch
from batchloom.plant.validation.wording import quoted

_ROUNDING = 1e-9


def advise(problem: Problem, log: Log) -> None:
    """Warn about a problem that has no faults."""
    _unused(problem, log)
    _unlimited_keeps_no_stock(problem, log)
    _tasks_that_cannot_fit(problem, log)
    _nothing_to_earn(problem, log)
    _orders_after_the_horizon(problem, log)


def _orders_after_the_horizon(problem: Problem, log: Log) -> None:
    for index, (name, order) in enumerate(zip(order_ids(problem), problem.orders, strict=True)):
        if is_after_horizon(problem, order):
            log.warn(
                f"orders[{index}].due",
                f"order {quoted(name)} is due at {order.due:g} h, after the horizon "
                f"({longest_schedule(problem.goal):g} h), so it is outside the plan",
            )


def _unused(problem: Problem, log: Log) -> None:
    busy = {mode.unit for _, _, mode in modes_of(problem)}
    for index, unit in enumerate(problem.units):
        if unit.name not in busy and unit.group not in busy:
            log.warn(f"units[{index}]", f"no task runs in {quoted(unit.name)}")
    moved = {name for task in problem.tasks for name in (*task.inputs, *task.outputs)}
    moved.update(order.material for order in problem.orders)
    for index, material in enumerate(problem.materials):
        if material.name not in moved:
            log.warn(f"materials[{index}]", f"no task makes or uses {quoted(material.name)}")


def _unlimited_keeps_no_stock(problem: Problem, log: Log) -> None:
    for index, material in enumerate(problem.materials):
        if material.unlimited and (material.initial or material.capacity is not None):
            log.warn(
                f"materials[{index}].unlimited",
                "no stock is kept, so initial and capacity have no effect",
            )


def _tasks_that_cannot_fit(problem: Problem, log: Log) -> None:
    longest = longest_schedule(problem.goal)
    if longest is None:
        return
    under_way = {batch.task for batch in problem.fixed_batches}
    for index, task in enumerate(problem.tasks):
        shortest = min(occupation(task, mode, smallest_batch(mode)) for mode in task.modes)
        if shortest > longest + _ROUNDING and task.name not in under_way:
            log.warn(
                f"tasks[{index}]",
                f"{quoted(task.name)} takes at least {shortest:g} h, "
                f"so it never runs within {longest:g} h",
            )


def _nothing_to_earn(problem: Problem, log: Log) -> None:
    prices = {material.name: material.price for material in problem.materials}
    earns = any(
        any(prices[name] > 0 for name in task.outputs)
        or any(prices[name] < 0 for name in task.inputs)
        for task in problem.tasks
    )
    if not (earns or problem.orders or problem.fixed_batches):
        log.warn("materials", "no product has a price or an order, so it is best to make nothing")
