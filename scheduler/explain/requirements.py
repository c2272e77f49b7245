"""The parts of a problem that can take part in a conflict, and the problem without some."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Literal, NamedTuple

from batchloom.plant.clock import to_datetime
from batchloom.plant.problem import Problem
from batchloom.plant.result import Requirement

Kind = Literal["order", "due", "fixed", "downtime", "storage"]


class Demand(NamedTuple):
    """A requirement, with its position in the problem's lists."""

    kind: Kind
    place: tuple[int, ...]
    requirement: Requirement


def moment(problem: Problem, hours: float) -> str:
    """A point in time, in words."""
    words = f"hour {hours:.6g}"
    if problem.start_time is None:
        return words
    return f"{to_datetime(problem, hours):%Y-%m-%d %H:%M} ({words})"


def demands(problem: Problem) -> list[Demand]:
    """All requirements, those that a planner would rather hear of first."""
    found, mass = [], problem.measures.mass

    def add(kind: Kind, place: tuple[int, ...], path: str, words: str) -> None:
        found.append(Demand(kind, place, Requirement(path=path, description=words)))

    for n, order in enumerate(problem.orders):
        name = f"order {order.id}" if order.id else "the order"
        add(
            "order", (n,), f"orders[{n}]", f"{name} for {order.amount:g} {mass} of {order.material}"
        )
        if order.due is not None and order.late_cost is None:
            words = f"the due date of {name} for {order.material}, {moment(problem, order.due)}"
            add("due", (n,), f"orders[{n}].due", words)
    for n, batch in enumerate(problem.fixed_batches):
        when = moment(problem, batch.start)
        words = f"fixed batch {batch.id} ({batch.task} in {batch.unit} at {when})"
        add("fixed", (n,), f"fixed_batches[{n}]", words)
    for n, unit in enumerate(problem.units):
        for k, period in enumerate(unit.downtime):
            begin, end = moment(problem, period.start), moment(problem, period.end)
            words = f"the downtime of {unit.name} from {begin} to {end}"
            add("downtime", (n, k), f"units[{n}].downtime[{k}]", words)
    for n, material in enumerate(problem.materials):
        if material.capacity is not None and not material.unlimited:
            words = f"the storage limit of {material.capacity:g} {mass} for {material.name}"
            add("storage", (n,), f"materials[{n}].capacity", words)
    return found


def without(problem: Problem, dropped: Iterable[Demand]) -> Problem:
    """The problem without those requirements. An order without its due date may be late."""
    gone = {(demand.kind, *demand.place) for demand in dropped}
    units = (
        replace(
            unit,
            downtime=tuple(
                d for k, d in enumerate(unit.downtime) if ("downtime", n, k) not in gone
            ),
        )
        for n, unit in enumerate(problem.units)
    )
    return replace(
        problem,
        orders=tuple(
            replace(order, late_cost=0.0) if ("due", n) in gone else order
            for n, order in enumerate(problem.orders)
            if ("order", n) not in gone
        ),
        fixed_batches=tuple(
            b for n, b in enumerate(problem.fixed_batches) if ("fixed", n) not in gone
        ),
        units=tuple(units),
        materials=tuple(
            replace(material, capacity=None) if ("storage", n) in gone else material
            for n, material in enumerate(problem.materials)
        ),
    )
