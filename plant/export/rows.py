"""The columns of the dispatch list. They are a promise: new ones go at the end."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime

from batchloom.plant.clock import to_datetime
from batchloom.plant.printable import printable
from batchloom.plant.problem import Problem

Cell = str | float | datetime | None


@dataclass(frozen=True)
class Row:
    """A row of the list. A cell that does not apply is None or empty."""

    operation: str
    start: float
    end: float | None = None
    batch: str = ""
    task: str = ""
    equipment: str = ""
    material: str = ""
    amount: float | None = None
    steam: float | None = None
    cooling: float | None = None
    heat_exchanged: float | None = None
    fresh_water: float | None = None
    effluent: float | None = None
    temperature: float | None = None
    partner: str = ""
    step: str = ""
    partner_step: str = ""
    from_task: str = ""
    to_batch: str = ""
    resources: str = ""
    labels: str = ""
    source: str = ""
    from_batch: str = ""
    destination: str = ""
    orders: str = ""
    due: float | None = None
    hours_late: float | None = None
    turn: int | None = None


def headers(problem: Problem) -> list[Cell]:
    """They are the same for every problem, but for the measures."""
    mass, energy = problem.measures.mass, problem.measures.energy
    names: list[Cell] = ["operation", "batch", "task", "equipment", "start", "end"]
    names += ["start_h", "end_h", "material", f"amount_{mass}", "partner"]
    names += [f"heat_exchanged_{energy}", f"steam_{energy}", f"cooling_{energy}"]
    names += [f"fresh_water_{mass}", f"effluent_{mass}", "temperature_C"]
    names += ["step", "partner_step", "from_task", "to_batch", "resources", "labels"]
    names += ["source", "from_batch", "destination", "orders", "due", "due_h", "late_h", "turn"]
    return names


def cells(problem: Problem, row: Row) -> list[Cell]:
    """A row's cells, under the `headers`."""
    found: list[Cell] = [row.operation, row.batch, row.task, row.equipment]
    found += [date_to_the_second(problem, row.start), date_to_the_second(problem, row.end)]
    found += [row.start, row.end, row.material, row.amount, row.partner]
    found += [row.heat_exchanged, row.steam, row.cooling]
    found += [row.fresh_water, row.effluent, row.temperature]
    found += [row.step, row.partner_step, row.from_task, row.to_batch, row.resources, row.labels]
    found += [row.source, row.from_batch, row.destination, row.orders]
    found += [date_to_the_second(problem, row.due), row.due, row.hours_late]
    return [*(_tidy(cell) if cell not in (None, "") else None for cell in found), row.turn]


def date_to_the_second(problem: Problem, hours: float | None) -> datetime | None:
    """The local date and time, where the problem has a `start_time`."""
    if hours is None or problem.start_time is None:
        return None
    return to_datetime(problem, round(hours * 3600) / 3600)


def _tidy(cell: Cell) -> Cell:
    if isinstance(cell, str):
        return printable(cell)
    return float(f"{round(cell, 9) + 0.0:.10g}") if isinstance(cell, int | float) else cell
