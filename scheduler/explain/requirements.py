"""The parts of a problem that can take part in a conflict, and the problem without some."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, Literal, NamedTuple

from batchloom.plant.clock import to_datetime
from batchloom.plant.problem import FixedBatch, Material, Problem, Unit, is_after_horizon
from batchloom.plant.result import Requirement

Kind = Literal[
    "order", "due", "fixed", "downtime", "calendar", "levels", "storage", "wait", "swaps", "peak"
]
_PEAKS = {"max_steam": "steam", "max_cooling": "cooling"}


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
    found = [
        *_commitments(problem),
        *_working_times(problem),
        *_limits_on_waiting(problem),
        *_peaks(problem),
    ]
    return [
        Demand(kind, at, Requirement(path=path, description=words))
        for kind, at, path, words in found
    ]


_Found = Iterator[tuple[Kind, tuple[int, ...], str, str]]


def _commitments(problem: Problem) -> _Found:
    for n, order in enumerate(problem.orders):
        if order.missed_cost is not None or is_after_horizon(problem, order):
            continue
        name, path = f"order {order.id}" if order.id else "the order", f"orders[{n}]"
        words = f"{name} for {order.amount:g} {problem.measures.mass} of {order.material}"
        yield "order", (n,), path, words
        if order.due is not None and order.late_cost is None:
            words = f"the due date of {name} for {order.material}, {moment(problem, order.due)}"
            yield "due", (n,), f"{path}.due", words
    for n, batch in enumerate(problem.fixed_batches):
        when = moment(problem, batch.start)
        words = f"fixed batch {batch.id} ({batch.task} in {batch.unit} at {when})"
        yield "fixed", (n,), f"fixed_batches[{n}]", words


def _working_times(problem: Problem) -> _Found:
    for n, unit in enumerate(problem.units):
        for k, period in enumerate(unit.downtime):
            begin, end = moment(problem, period.start), moment(problem, period.end)
            words = f"the downtime of {unit.name} from {begin} to {end}"
            yield "downtime", (n, k), f"units[{n}].downtime[{k}]", words
        if unit.calendar:
            words = f"the calendar {unit.calendar} of {unit.name}"
            yield "calendar", (n,), f"units[{n}].calendar", words
    for n, resource in enumerate(problem.resources):
        if any(level.capacity is not None for level in resource.levels):
            yield "levels", (n,), f"resources[{n}].levels", f"the levels of {resource.name}"


def _limits_on_waiting(problem: Problem) -> _Found:
    for n, material in enumerate(problem.materials):
        if material.capacity is not None and not material.unlimited:
            limit = f"{material.capacity:g} {problem.measures.mass}"
            words = f"the storage limit of {limit} for {material.name}"
            yield "storage", (n,), f"materials[{n}].capacity", words
        if material.max_wait is not None:
            words = f"the longest wait of {material.max_wait:g} h for {material.name}"
            yield "wait", (n,), f"materials[{n}].max_wait", words
    if problem.no_swaps:
        yield "swaps", (), "no_swaps", "the ban on swapping the contents of units"


def _peaks(problem: Problem) -> _Found:
    for n, (name, utility) in enumerate(_PEAKS.items()):
        if (limit := getattr(problem.heat, name)) is not None:
            words = f"the peak limit of {limit:g} {problem.measures.energy} an hour on {utility}"
            yield "peak", (n,), f"heat.{name}", words


_Gone = set[tuple[str | int, ...]]


def without(problem: Problem, dropped: Iterable[Demand]) -> Problem:
    """The problem without those requirements. An order without its due date may be late."""
    gone: _Gone = {(demand.kind, *demand.place) for demand in dropped}
    materials = tuple(_material(each, n, gone) for n, each in enumerate(problem.materials))
    resources = (
        replace(
            r, capacity=max(r.capacity, *(level.capacity or 0 for level in r.levels)), levels=()
        )
        if ("levels", n) in gone
        else r
        for n, r in enumerate(problem.resources)
    )
    lifted: dict[str, Any] = {name: None for n, name in enumerate(_PEAKS) if ("peak", n) in gone}
    return replace(
        problem,
        heat=replace(problem.heat, **lifted),
        orders=tuple(
            replace(order, late_cost=0.0) if ("due", n) in gone else order
            for n, order in enumerate(problem.orders)
            if ("order", n) not in gone
        ),
        fixed_batches=_fixed_batches(problem, gone, materials),
        units=tuple(_unit(unit, n, gone) for n, unit in enumerate(problem.units)),
        materials=materials,
        resources=tuple(resources),
        no_swaps=problem.no_swaps and ("swaps",) not in gone,
    )


def _fixed_batches(
    problem: Problem, gone: _Gone, materials: tuple[Material, ...]
) -> tuple[FixedBatch, ...]:
    kept = {b.id: b for n, b in enumerate(problem.fixed_batches) if ("fixed", n) not in gone}
    tasks = {task.name: task for task in problem.tasks}
    feeding = {material.name for material in materials if material.feeds_from_unit}

    def still_fed(batch: FixedBatch) -> Iterator[str]:
        given = feeding.intersection(tasks[batch.task].outputs)
        takers = (kept[name] for name in batch.feeds if name in kept)
        return (taker.id for taker in takers if not given.isdisjoint(tasks[taker.task].inputs))

    return tuple(replace(batch, feeds=tuple(still_fed(batch))) for batch in kept.values())


def _unit(unit: Unit, place: int, gone: _Gone) -> Unit:
    downtime = (d for k, d in enumerate(unit.downtime) if ("downtime", place, k) not in gone)
    calendar = "" if ("calendar", place) in gone else unit.calendar
    return replace(unit, downtime=tuple(downtime), calendar=calendar)


def _material(material: Material, place: int, gone: _Gone) -> Material:
    if ("storage", place) in gone:
        material = replace(material, capacity=None, feeds_from_unit=False)
    return replace(material, max_wait=None, older_stock=()) if ("wait", place) in gone else material
