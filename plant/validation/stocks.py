"""Materials, and the orders and receipts that change their stocks."""

from __future__ import annotations

from collections.abc import Mapping

from batchloom.plant.problem import Material, Order, Problem, order_ids
from batchloom.plant.tolerances import TIME, slack
from batchloom.plant.validation.batches import modes_of
from batchloom.plant.validation.limits import MAX_LABELS
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.wording import quoted


def check_materials(problem: Problem, log: Log) -> None:
    # An upper limit on the scale of any stock's tolerance, as far as batches set it.
    largest_batch = max((mode.max_batch for *_, mode in modes_of(problem)), default=0.0)
    for index, material in enumerate(problem.materials):
        path = f"materials[{index}]"
        if material.feeds_from_unit:
            _stays_in_its_unit(material, path, log)
        elif not material.unlimited and material.capacity is not None:
            log.in_order(path, material, "initial", "capacity")
        _older_stock(material, largest_batch, f"{path}.older_stock", log)


def check_orders(problem: Problem, log: Log) -> None:
    materials = {material.name: material for material in problem.materials}
    log.unique("orders", "id", order_ids(problem))
    for index, order in enumerate(problem.orders):
        path = f"orders[{index}]"
        _has_a_stock(order.material, materials, path, log)
        _due_date(order, path, log)
        if "" in order.labels:
            log.fault(f"{path}.labels", "a label needs a name")
    _few_enough_labels(problem, log)


def check_receipts(problem: Problem, log: Log) -> None:
    materials = {material.name: material for material in problem.materials}
    for index, receipt in enumerate(problem.receipts):
        path, name = f"receipts[{index}]", receipt.material
        if _has_a_stock(name, materials, path, log) and materials[name].feeds_from_unit:
            log.fault(
                f"{path}.material",
                f"{quoted(name)} has feeds_from_unit, so it can only come from a batch",
            )
        if receipt.time < 0:
            log.fault(
                f"{path}.time",
                f"{receipt.time:g} h is before time 0; add what has arrived to the initial stock",
            )


def _stays_in_its_unit(material: Material, path: str, log: Log) -> None:
    needs = {
        "may_wait_in_unit": ("may_wait_in_unit", material.may_wait_in_unit),
        "capacity": ("capacity: 0", material.capacity == 0),
    }
    lacking = [
        words
        for field, (words, given) in needs.items()
        if not (given or log.is_unreadable(f"{path}.{field}"))
    ]
    if material.unlimited:
        log.fault(f"{path}.feeds_from_unit", "an unlimited material is never held in a unit")
    elif lacking:
        log.fault(f"{path}.feeds_from_unit", "needs " + " and ".join(lacking))
    elif material.initial > 0:
        log.fault(
            f"{path}.initial",
            "with feeds_from_unit there is no stock outside the units; "
            "give what a unit holds at time 0 as `held` of a fixed batch",
        )


def _older_stock(material: Material, largest_batch: float, path: str, log: Log) -> None:
    total = sum(part.amount for part in material.older_stock)
    if total > material.initial + slack(material.initial):
        log.fault(
            path,
            f"adds up to {total:g}, which is more than the initial stock ({material.initial:g}) "
            "that it is a part of",
        )
    must_be_used = material.waste_cost is None and not material.unlimited
    for index, part in enumerate(material.older_stock):
        here = f"{path}[{index}].ready"
        if part.ready > 0:
            log.fault(here, f"{part.ready:g} h is after time 0; what comes later is a receipt")
        elif (
            must_be_used
            and material.max_wait is not None
            and -part.ready > material.max_wait + 2 * TIME
            and part.amount > slack(largest_batch)
        ):
            log.fault(
                here,
                f"at time 0 this is {-part.ready:g} h old, and max_wait is {material.max_wait:g} "
                "h; give a waste_cost, or take it out of the initial stock",
            )


def _has_a_stock(name: str, materials: Mapping[str, Material], path: str, log: Log) -> bool:
    here = f"{path}.material"
    if not log.refers(here, name, materials, "material"):
        return False
    if materials[name].unlimited:
        log.fault(here, f"{quoted(name)} is unlimited, so it has no stock to add to or take from")
    return not materials[name].unlimited


def _due_date(order: Order, path: str, log: Log) -> None:
    if order.amount == 0 and not order.exact:
        log.advise(
            f"{path}.amount",
            "is missing or 0, so the order asks for nothing",
            "orders have no amount, so they ask for nothing",
        )
    if order.due is None:
        if order.late_cost is not None:
            log.fault(f"{path}.late_cost", "needs a due time")
        return
    if order.due < 0 and order.late_cost is None:
        log.fault(f"{path}.due", f"{order.due:g} h is before time 0; a late order needs late_cost")
    if order.exact:
        log.advise(
            f"{path}.exact",
            "has no effect with a due time",
            "orders are exact, which has no effect with a due time",
        )


def _few_enough_labels(problem: Problem, log: Log) -> None:
    names: set[str] = set()
    for index, order in enumerate(problem.orders):
        names.update(order.labels)
        if len(names) > MAX_LABELS:
            message = f"the orders pass the limit of {MAX_LABELS} names of labels here"
            log.fault(f"orders[{index}].labels", message)
            return
