"""Warnings about what is allowed but probably not meant."""

from __future__ import annotations

from batchloom.plant.problem import Problem, is_after_horizon, order_ids
from batchloom.plant.validation.batches import modes_by_unit, modes_of, occupation, smallest_batch
from batchloom.plant.validation.calendar_advice import advise_on_calendars
from batchloom.plant.validation.fields import stated
from batchloom.plant.validation.goals import longest_schedule
from batchloom.plant.validation.heat_advice import advise_on_heat
from batchloom.plant.validation.limits import ROUNDING
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.resources import uses_of
from batchloom.plant.validation.wording import quoted

_SUM_TOLERANCE = 1e-6
# Inputs below this may be stated for one unit of product, with its losses.
_DOUBTFUL_INPUTS = 2.0


def advise(problem: Problem, log: Log) -> None:
    """Warn about a problem that has no faults."""
    _fractions_add_up(problem, log)
    _unused(problem, log)
    _unused_prices_and_levels(problem, log)
    _materials_without_effect(problem, log)
    _names_that_look_alike(problem, log)
    _tasks_that_cannot_fit(problem, log)
    _nothing_to_earn(problem, log)
    advise_on_calendars(problem, log)
    advise_on_heat(problem, log)
    _orders_after_the_horizon(problem, log)


def _fractions_add_up(problem: Problem, log: Log) -> None:
    """A yield below 1 is normal, and so is a fixed batch that only occupies its unit."""
    fixed = {batch.task for batch in problem.fixed_batches}
    for index, task in enumerate(problem.tasks):
        path = f"tasks[{index}]"
        if not (task.inputs or task.outputs):
            if task.name not in fixed:
                message = f"{quoted(task.name)} has neither inputs nor outputs"
                log.advise(path, message, "tasks have neither inputs nor outputs")
            continue
        taken, made = sum(task.inputs.values()), sum(task.outputs.values())
        if not task.inputs:
            log.advise(f"{path}.inputs", "there are none", "tasks have no inputs")
        elif not 1 - _SUM_TOLERANCE <= taken < _DOUBTFUL_INPUTS:
            message = f"the fractions add up to {taken:.7g}, not 1: a yield loss or gain"
            many = "tasks have inputs that do not add up to 1"
            log.advise(f"{path}.inputs", message, many, f"{taken:.7g}")
        if not made:
            log.advise(f"{path}.outputs", "there are none", "tasks have no outputs")
        elif made > max(taken, 1) + _SUM_TOLERANCE:
            message = f"the fractions add up to {made:.7g}, not 1: a yield gain"
            many = "tasks have outputs that exceed their inputs"
            log.advise(f"{path}.outputs", message, many, f"{made:.7g}")


def _unused(problem: Problem, log: Log) -> None:
    modes = modes_by_unit(problem)
    for index, unit in enumerate(problem.units):
        if not modes[unit.name]:
            log.advise(
                f"units[{index}]", f"no task runs in {quoted(unit.name)}", "units run no task"
            )
    moved = {name for task in problem.tasks for name in (*task.inputs, *task.outputs)}
    moved.update(order.material for order in problem.orders)
    for index, material in enumerate(problem.materials):
        if material.name not in moved:
            log.advise(
                f"materials[{index}]",
                f"no task makes or uses {quoted(material.name)}",
                "materials are neither made nor used by any task",
            )


def _unused_prices_and_levels(problem: Problem, log: Log) -> None:
    used = {name for use in uses_of(problem) for name in use.amounts}
    for index, resource in enumerate(problem.resources):
        if resource.name not in used:
            for field in stated(resource, "price levels"):
                message = f"has no effect, as nothing uses {quoted(resource.name)}"
                log.advise(
                    f"resources[{index}].{field}",
                    message,
                    "prices or levels have no effect, as nothing uses their resource",
                )


def _materials_without_effect(problem: Problem, log: Log) -> None:
    ordered = {order.material for order in problem.orders if not is_after_horizon(problem, order)}
    for index, material in enumerate(problem.materials):
        path = f"materials[{index}]"
        if material.unlimited:
            if idle := stated(material, "initial capacity max_wait waste_cost older_stock"):
                verb = "has" if len(idle) == 1 else "have"
                message = f"no stock is kept, so {' and '.join(idle)} {verb} no effect"
                log.advise(
                    f"{path}.unlimited",
                    message,
                    "unlimited materials keep no stock, so their fields about stock have no effect",
                )
        elif material.older_stock and material.max_wait is None:
            log.advise(
                f"{path}.older_stock",
                "has no effect without max_wait",
                "materials have older_stock, which has no effect without max_wait",
            )
        if material.make_to_order and material.name not in ordered:
            log.advise(
                f"{path}.make_to_order",
                f"no order in the plan asks for {quoted(material.name)}, so its price never counts",
                "make_to_order materials have no order in the plan, so their prices never count",
            )


def _names_that_look_alike(problem: Problem, log: Log) -> None:
    """Groups and families are not declared, so a slip in such a name would make another one."""
    in_modes = {mode.unit for *_, mode in modes_of(problem)}
    rules = (rule for unit in problem.units for rule in unit.changeovers)
    in_rules = {name for rule in rules for name in (rule.from_task, rule.to_task)}
    for path, field, named in (("units", "group", in_modes), ("tasks", "family", in_rules)):
        names = [getattr(entry, field) for entry in getattr(problem, path)]
        meant = {_stem(name): name for name in sorted(names, key=named.__contains__)}
        for index, name in enumerate(names):
            if name and name not in named and (other := meant[_stem(name)]) not in (name, ""):
                log.advise(
                    f"{path}[{index}].{field}",
                    f"{quoted(name)} is a {field} of its own; did you mean {quoted(other)}?",
                    f"{path} have a {field} of their own that looks like a slip for another",
                    f"{quoted(name)} for {quoted(other)}",
                )


def _stem(name: str) -> str:
    return "".join(name.casefold().split()).removesuffix("s")


def _tasks_that_cannot_fit(problem: Problem, log: Log) -> None:
    longest = longest_schedule(problem.goal)
    if longest is None:
        return
    under_way = {batch.task for batch in problem.fixed_batches}
    for index, task in enumerate(problem.tasks):
        shortest = min(occupation(task, mode, smallest_batch(mode)) for mode in task.modes)
        if shortest > longest + ROUNDING and task.name not in under_way:
            log.advise(
                f"tasks[{index}]",
                f"{quoted(task.name)} takes at least {shortest:g} h, "
                f"so it never runs within {longest:g} h",
                f"tasks take too long to run within {longest:g} h",
            )


def _nothing_to_earn(problem: Problem, log: Log) -> None:
    prices = {each.name: 0.0 if each.make_to_order else each.price for each in problem.materials}
    earns = any(
        any(prices[name] > 0 for name in task.outputs)
        or any(prices[name] < 0 for name in task.inputs)
        for task in problem.tasks
    )
    if not (earns or problem.orders or problem.fixed_batches):
        log.advise("materials", "no product has a price or an order, so it is best to make nothing")


def _orders_after_the_horizon(problem: Problem, log: Log) -> None:
    horizon = longest_schedule(problem.goal)
    for index, (name, order) in enumerate(zip(order_ids(problem), problem.orders, strict=True)):
        if is_after_horizon(problem, order):
            log.advise(
                f"orders[{index}].due",
                f"order {quoted(name)} is due at {order.due:g} h, after the horizon "
                f"({horizon:g} h), so it is outside the plan",
                f"orders are due after the horizon ({horizon:g} h), so they are outside the plan",
            )
