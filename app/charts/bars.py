"""The bars on the rows of the units, with all that hovering over them tells."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

from batchloom.charts import style, wording
from batchloom.charts.colouring import Colouring
from batchloom.charts.style import Fill
from batchloom.plant.clock import downtime_windows, merged
from batchloom.plant.flows import heat_flows, other_ends, water_flows
from batchloom.plant.operations import Operations, TaskChange, Uses, Washing, uses_text
from batchloom.plant.problem import Unit
from batchloom.plant.result import Batch, StepRun
from batchloom.plant.verifier.state import Run

NAMED_ORDERS = 5


@dataclass(frozen=True)
class Bar:
    """A stretch of time on one row. `label` and `details` hold one string for each line."""

    fill: Fill
    row: int
    start: float
    end: float
    details: tuple[str, ...]
    label: tuple[str, ...] = ()
    batch: str = ""  # the id of the batch that it belongs to


class UnitBars:
    """What occupies or closes each unit. Its bars are not yet cut to the schedule's length."""

    def __init__(self, operations: Operations, colouring: Colouring) -> None:
        self._operations = operations
        self._problem = problem = operations.problem
        self._rows = {unit.name: row for row, unit in enumerate(problem.units)}
        self._heat = other_ends(heat_flows(operations))
        self._water = other_ends(water_flows(operations))
        self._feeders: dict[str, list[Batch]] = defaultdict(list)
        for run in operations.runs.values():
            for fed in run.feeds:
                self._feeders[fed.id].append(run.batch)
        self._fills = colouring.of_batch
        self._orders = operations.tracing.orders_of if problem.orders else {}
        self._frozen = {each.id: each for each in problem.fixed_batches if each.frozen}
        self._released = set(operations.schedule.released)

    def __iter__(self) -> Iterator[Bar]:
        operations = self._operations
        for run in operations.runs.values():
            yield self._batch(run)
            yield from self._steps(run)
            yield from self._holding(run)
            if washing := operations.washes.get(run.batch.id):
                title = f"Waiting for the wash after {run.batch.id}"
                yield self._bar(style.WAITING, run.batch, run.empty, washing.wash.start, title)
                yield self._wash(run.batch, washing)
        yield from map(self._changeover, operations.changeovers)
        for unit in self._problem.units:
            yield from self._downtime(unit)

    def _batch(self, run: Run) -> Bar:
        problem, batch = self._problem, run.batch
        size = wording.mass(problem, batch.size)
        details = [f"{batch.task}, batch {batch.id}", f"{size} in {batch.unit}"]
        details.append(wording.period(problem, batch.start, batch.end))
        if fact := wording.fact(run):
            details.append(f"A fact: {fact}")
        details += self._freezing(batch)
        if served := self._orders.get(batch.id):
            details.append(f"For {wording.some(served, NAMED_ORDERS)}")
        details += (f"Fed from {each.id} in {each.unit}" for each in self._feeders[batch.id])
        details += [*_held(run.mode.uses), *self._utilities(batch)]
        for phase in run.phases:
            prefix = f"{phase.step}: " if phase.step else ""
            details += (prefix + line for line in self._partners(batch, phase.step))
        name = style.short(batch.task) + (" (fact)" if fact else "")
        label = (name, f"{wording.number(batch.size, 1)} {problem.measures.mass}")
        where = self._rows[batch.unit], batch.start, batch.end
        return Bar(self._fills[batch.id], *where, tuple(details), label, batch.id)

    def _freezing(self, batch: Batch) -> list[str]:
        frozen = self._frozen.get(batch.id)
        if frozen and batch.id in self._released:
            when = wording.day_and_time(self._problem, frozen.start)
            return [f"Released: it was frozen for {when} in {frozen.unit}"]
        return ["Frozen: kept as it was planned"] if frozen else []

    def _steps(self, run: Run) -> Iterator[Bar]:
        batch, recipes = run.batch, {step.name: step for step in run.task.steps}
        for step, uses in self._operations.steps(batch):
            recipe = recipes[step.name]
            fill = style.HOT_STEP if recipe.cooling else style.STEP
            fill = style.COLD_STEP if recipe.heating else fill
            title = f"{step.name}, a step of {batch.id} ({batch.task})"
            more = [*_held(uses), *self._utilities(step), *self._partners(batch, step.name)]
            bar = self._bar(fill, batch, step.start, step.end, title, *more)
            yield replace(bar, label=(style.short(step.name),))

    def _holding(self, run: Run) -> Iterator[Bar]:
        """From the batch's end until its unit is empty: waiting, or feeding other batches."""
        batch, since = run.batch, run.batch.end
        waits = f"Output of {batch.id} waits in the unit"
        fed = [each for each in run.feeds if each.end > since]
        for start, end in merged((max(since, each.start), each.end) for each in fed):
            yield self._bar(style.WAITING, batch, since, start, waits)
            takers = (each for each in fed if each.end > start and each.start < end)
            names = (f"to {each.id} ({each.task} in {each.unit})" for each in takers)
            title = f"Output of {batch.id} is fed from the unit"
            yield self._bar(style.FEEDING, batch, start, end, title, *names)
            since = end
        yield self._bar(style.WAITING, batch, since, run.empty, waits)

    def _wash(self, batch: Batch, washing: Washing) -> Bar:
        wash, details = washing.wash, self._wash_details(washing)
        title = f"Wash after {wash.batch}"
        return self._bar(style.WASH, batch, wash.start, wash.end, title, *details)

    def _changeover(self, change: TaskChange) -> Bar:
        fill, details = style.CHANGEOVER, _held(change.uses)
        if washing := self._operations.washes.get(change.id):
            fill = style.CHANGEOVER_WASH
            details += [f"With the {washing.name}", *self._wash_details(washing)]
        title = f"Changeover from {change.from_task} to {change.to_task}"
        return self._bar(fill, change.unit, change.start, change.end, title, *details)

    def _downtime(self, unit: Unit) -> Iterator[Bar]:
        title = "Downtime"
        if unit.calendar:
            title += f"{', or' if unit.downtime else ':'} {unit.calendar} is closed"
        for start, end in downtime_windows(self._problem, unit, self._operations.schedule.length):
            yield self._bar(style.DOWNTIME, unit.name, start, end, title)

    def _wash_details(self, washing: Washing) -> list[str]:
        problem, wash = self._problem, washing.wash
        details = _held(washing.uses)
        if wash.water:
            details.append(f"Fresh water: {wording.mass(problem, wash.fresh)}")
        for way, other, flow in self._water[wash.batch, ""]:
            details.append(f"{wording.mass(problem, flow.amount)} {way} {other.name}")
        for name, outlet in wash.outlet.items():
            inlet = wording.number(wash.inlet.get(name, 0.0), 1)
            details.append(f"{name}: {inlet} to {wording.number(outlet, 1)} ppm")
        return details

    def _utilities(self, part: Batch | StepRun) -> Iterator[str]:
        for name, amount in (("Steam", part.steam), ("Cooling", part.cooling)):
            if amount > wording.NEGLIGIBLE:
                yield f"{name}: {wording.energy(self._problem, amount)}"

    def _partners(self, batch: Batch, step: str) -> Iterator[str]:
        for way, other, flow in self._heat[batch.id, step]:
            yield f"{wording.energy(self._problem, flow.amount)} {way} {other.name}"

    def _bar(
        self, fill: Fill, owner: Batch | str, start: float, end: float, title: str, *more: str
    ) -> Bar:
        """A bar of a batch, or else of the unit that is named."""
        unit, batch = (owner, "") if isinstance(owner, str) else (owner.unit, owner.id)
        when = wording.period(self._problem, start, end) if end > start else ""
        return Bar(fill, self._rows[unit], start, end, (title, when, *more), batch=batch)


def _held(uses: Uses) -> list[str]:
    return [f"Holds {text}"] if (text := uses_text(uses)) else []
