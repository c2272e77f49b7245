"""The dispatch list: one row for each thing to do, in order of time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from batchloom.plant.clock import to_datetime
from batchloom.plant.operations import Operations, Place, flows_by_batch
from batchloom.plant.printable import printable
from batchloom.plant.problem import Problem

Cell = str | float | datetime | None

# At one instant, a unit is emptied and water is passed on before the next thing starts.
_ORDER = ("vessel", "discharge", "shipment", "water", "wash", "batch")


@dataclass(frozen=True)
class Step:
    """A row of the list. A cell that does not apply is None."""

    operation: str
    start: float
    end: float | None = None
    batch: str | None = None
    task: str | None = None
    equipment: str | None = None
    material: str | None = None
    amount: float | None = None
    steam: float | None = None
    cooling: float | None = None
    heat_exchanged: float | None = None
    fresh_water: float | None = None
    effluent: float | None = None
    temperature: float | None = None
    partner: str | None = None


def dispatch_rows(operations: Operations) -> list[list[Cell]]:
    """The headers, and then the rows. The columns are the same for every problem."""
    problem = operations.problem
    steps = [*_batches(operations), *_water(operations), *_vessels_and_shipments(operations)]
    steps.sort(key=lambda step: (round(step.start, 5), _ORDER.index(step.operation)))
    mass, energy = problem.measures.mass, problem.measures.energy
    headers: list[Cell] = ["operation", "batch", "task", "equipment", "start", "end"]
    headers += ["start_h", "end_h", "material", f"amount_{mass}", "partner"]
    headers += [f"heat_exchanged_{energy}", f"steam_{energy}", f"cooling_{energy}"]
    headers += [f"fresh_water_{mass}", f"effluent_{mass}", "temperature_C"]
    return [headers, *(_row(problem, step) for step in steps)]


def date_to_the_second(problem: Problem, hours: float | None) -> datetime | None:
    """The local date and time, where the problem has a `start_time`."""
    if hours is None or problem.start_time is None:
        return None
    return to_datetime(problem, round(hours * 3600) / 3600)


def _row(problem: Problem, step: Step) -> list[Cell]:
    cells: list[Cell] = [step.operation, step.batch, step.task, step.equipment]
    cells += [date_to_the_second(problem, step.start), date_to_the_second(problem, step.end)]
    cells += [step.start, step.end, step.material, step.amount, step.partner]
    cells += [step.heat_exchanged, step.steam, step.cooling]
    cells += [step.fresh_water, step.effluent, step.temperature]
    return [_tidy(cell) for cell in cells]


def _tidy(cell: Cell) -> Cell:
    if isinstance(cell, str):
        return printable(cell)
    return float(f"{round(cell, 9) + 0.0:.10g}") if isinstance(cell, int | float) else cell


def _batches(operations: Operations) -> Iterator[Step]:
    heat = flows_by_batch(operations.heat_flows())
    for batch in operations.schedule.batches:
        _, partner, exchanged = heat[batch.id][0] if batch.id in heat else (None, None, None)
        yield Step(
            "batch",
            batch.start,
            batch.end,
            batch.id,
            batch.task,
            batch.unit,
            amount=batch.size,
            steam=batch.steam,
            cooling=batch.cooling,
            heat_exchanged=exchanged,
            partner=None if partner is None else _name(partner),
        )
        for part in batch.discharges:
            where = (batch.id, batch.task, batch.unit)
            yield Step("discharge", part.time, None, *where, part.material, part.amount)


def _water(operations: Operations) -> Iterator[Step]:
    for wash in operations.schedule.washes:
        batch = operations.batches[wash.batch]
        yield Step(
            "wash",
            wash.start,
            wash.end,
            batch.id,
            batch.task,
            batch.unit,
            amount=wash.water,
            fresh_water=wash.fresh,
            effluent=wash.effluent,
        )
    for flow in operations.water_flows():
        yield Step(
            "water",
            flow.time,
            batch=None if flow.giver.batch is None else flow.giver.batch.id,
            equipment=flow.giver.equipment,
            amount=flow.amount,
            partner=flow.taker.equipment,
        )


def _vessels_and_shipments(operations: Operations) -> Iterator[Step]:
    for vessel in operations.schedule.vessels:
        yield Step(
            "vessel",
            0.0,
            operations.schedule.length,
            equipment=vessel.name,
            amount=vessel.mass,
            steam=vessel.steam,
            cooling=vessel.cooling,
            temperature=vessel.start_temperature,
        )
    for shipment in operations.schedule.shipments:
        order = operations.orders[shipment.order]
        yield Step(
            "shipment",
            shipment.time,
            material=order.material,
            amount=order.amount,
            partner=shipment.order,
        )


def _name(place: Place) -> str:
    return place.equipment if place.batch is None else place.batch.id
