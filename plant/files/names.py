"""Names that refer to something, and differ from its own name only in case or spacing."""

from __future__ import annotations

from collections.abc import Iterable

from batchloom.plant import problem as p
from batchloom.plant.files.remarks import Remarks
from batchloom.plant.findings import Fault
from batchloom.plant.replanning import ActualBatch, Breakdown, CountedStock
from batchloom.plant.validation.integration import contaminant_names
from batchloom.plant.validation.wording import quoted

# What a field names; for a map, what its keys name.
REFERENCES: dict[type, dict[str, str]] = {
    p.Unit: {"last_task": "task", "calendar": "calendar"},
    p.Changeover: {"from_task": "task or family", "to_task": "task or family", "uses": "resource"},
    p.RunningChangeover: {"to_task": "task", "outlet": "contaminant"},
    p.Task: {"inputs": "material", "outputs": "material", "ready_after": "material"},
    p.Step: {"uses": "resource"},
    p.Mode: {"unit": "unit or group", "uses": "resource"},
    p.Wash: {"uses": "resource"},
    p.Order: {"material": "material"},
    p.ClosedOrder: {"material": "material"},
    p.Receipt: {"material": "material"},
    p.ForbiddenMatch: {"hot_task": "task", "cold_task": "task"},
    p.Tariff: {"calendar": "calendar"},
    p.ResourceLevel: {"calendar": "calendar"},
    p.Tank: {"start_concentration": "contaminant"},
    p.Regenerator: {"from_tank": "tank", "to_tank": "tank", "removal": "contaminant"},
    p.RunningRegeneration: {"outlet": "contaminant"},
    p.RunningWash: {"outlet": "contaminant"},
    p.FixedBatch: {
        "task": "task",
        "unit": "unit",
        "partner_batch": "fixed batch",
        "partner_vessel": "vessel",
        "held": "material",
        "feeds": "fixed batch",
    },
    ActualBatch: {"task": "task", "unit": "unit"},
    CountedStock: {"material": "material"},
    Breakdown: {"unit": "unit"},
}


class Names:
    """The declared names of one kind."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self._alike: dict[str, set[str]] = {}
        for name in names:
            self.add(name)

    def add(self, name: str) -> None:
        self._alike.setdefault(_loosely(name), set()).add(name)

    def meant_by(self, written: str, remarks: Remarks, path: str, place: str) -> str:
        """The one name that it can mean, or else itself."""
        alike = self._alike.get(_loosely(written), set())
        if len(alike) != 1 or written in alike:
            return written
        [meant] = alike
        message = f"{quoted(written)} is read as {quoted(meant)}"
        warning = Fault(path=path, message=message, place=place)
        remarks.add(Names, warning, f"{quoted(written)} as {quoted(meant)}")
        return meant


def declared_names(problem: p.Problem) -> dict[str, list[str]]:
    """By the words of REFERENCES."""
    tasks = [task.name for task in problem.tasks]
    units = [unit.name for unit in problem.units]
    return {
        "material": [material.name for material in problem.materials],
        "task": tasks,
        "task or family": tasks + [task.family for task in problem.tasks if task.family],
        "unit": units,
        "unit or group": units + [unit.group for unit in problem.units if unit.group],
        "resource": [resource.name for resource in problem.resources],
        "calendar": [calendar.name for calendar in problem.calendars],
        "contaminant": list(contaminant_names(problem)),
        "tank": [tank.name for tank in problem.water.tanks],
        "vessel": [vessel.name for vessel in problem.heat.vessels],
        "fixed batch": [batch.id for batch in problem.fixed_batches],
    }


def _loosely(name: str) -> str:
    return " ".join(name.casefold().split())
