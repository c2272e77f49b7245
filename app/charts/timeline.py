"""What a Gantt chart shows, apart from how it is drawn."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import cycle, pairwise

from batchloom.charts import style, wording
from batchloom.charts.style import Fill, Stroke
from batchloom.plant.clock import downtime_windows
from batchloom.plant.operations import (
    TIME_TOLERANCE,
    Flow,
    Operations,
    Place,
    flows_by_batch,
)
from batchloom.plant.problem import Problem, Unit
from batchloom.plant.result import Batch, Schedule

# Where along a batch its heat arrow stands, clear of the label in the middle.
ARROW_AT = 0.1
TANK_ARROW_AT = 0.3


@dataclass(frozen=True)
class Bar:
    """A stretch of time on one row. `label` and `details` hold one string for each line."""

    fill: Fill
    row: int
    start: float
    end: float
    details: tuple[str, ...]
    label: tuple[str, ...] = ()


@dataclass(frozen=True)
class Arrow:
    """Heat or water passing from one row to another."""

    stroke: Stroke
    time: float
    from_row: int
    to_row: int
    details: tuple[str, ...]

    @property
    def ends(self) -> tuple[float, float]:
        """The heights of its tail and head, in rows, at the edges of the bars."""
        inset = style.BAR_HEIGHT / 2 * (1 if self.to_row > self.from_row else -1)
        return self.from_row + inset, self.to_row - inset


def _row_keys(problem: Problem, schedule: Schedule) -> list[tuple[str, str]]:
    """Each row's kind and name: a unit, a vessel and a tank may share a name."""
    keys = [("unit", unit.name) for unit in problem.units]
    keys += [("vessel", vessel.name) for vessel in schedule.vessels if vessel.exchanges]
    tanks = {name for t in schedule.water_transfers for name in (t.from_tank, t.to_tank)}
    keys += [("tank", tank.name) for tank in problem.water.tanks if tank.name in tanks]
    return keys


class Timeline:
    """The rows, bars and arrows of a schedule, all within its length."""

    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        self._problem = problem
        self._schedule = schedule
        self._operations = operations = Operations(problem, schedule)
        self._heat = flows_by_batch(operations.heat_flows())
        self._water = flows_by_batch(operations.water_flows())
        self._task_fills = {
            task.name: Fill(task.name, colour)
            for task, colour in zip(problem.tasks, cycle(style.TASK_COLOURS))
        }
        keys = _row_keys(problem, schedule)
        self._row = {key: row for row, key in enumerate(keys)}

        self.rows = [name for _, name in keys]
        self.tank_rows = [row for (kind, _), row in self._row.items() if kind == "tank"]
        self.bars = [piece for bar in self._bars() for piece in self._on_the_clock(bar)]
        self.arrows = list(self._arrows())
        used = {bar.fill for bar in self.bars}
        self.fills = [f for f in (*self._task_fills.values(), *style.OTHER_FILLS) if f in used]
        # With many tasks, colours repeat too often for a legend to tell them apart.
        others = [fill for fill in self.fills if fill in style.OTHER_FILLS]
        many = len(self.fills) - len(others) > 2 * len(style.TASK_COLOURS)
        self.legend = others if many else self.fills

    def _bars(self) -> Iterator[Bar]:
        on_unit: dict[str, list[Batch]] = defaultdict(list)
        for batch in sorted(self._schedule.batches, key=lambda batch: batch.start):
            on_unit[batch.unit].append(batch)
            yield from self._occupation(batch)
        for unit in self._problem.units:
            yield from self._changeovers(unit, on_unit[unit.name])
            for start, end in downtime_windows(self._problem, unit, self._schedule.length):
                yield self._plain_bar(style.DOWNTIME, unit.name, start, end, "Downtime")
        for flow in self._operations.heat_flows():
            yield from self._vessel_bar(flow)

    def _occupation(self, batch: Batch) -> Iterator[Bar]:
        yield self._batch_bar(batch)
        empty = _emptied(batch)
        yield self._plain_bar(
            style.WAITING, batch.unit, batch.end, empty, f"Output of {batch.id} waits in the unit"
        )
        if wash := self._operations.washes.get(batch.id):
            title = f"Waiting for the wash after {batch.id}"
            yield self._plain_bar(style.WAITING, batch.unit, empty, wash.start, title)
            yield self._wash_bar(batch)

    def _batch_bar(self, batch: Batch) -> Bar:
        problem = self._problem
        size = wording.mass(problem, batch.size)
        details = [f"{batch.task}, batch {batch.id}", f"{size} in {batch.unit}"]
        details.append(wording.period(problem, batch.start, batch.end))
        for name, amount in (("Steam", batch.steam), ("Cooling", batch.cooling)):
            if amount > wording.NEGLIGIBLE:
                details.append(f"{name}: {wording.energy(problem, amount)}")
        for way, other, amount in self._heat.get(batch.id, ()):
            details.append(f"{wording.energy(problem, amount)} {way} {other}")
        label = (
            style.short(batch.task),
            f"{wording.number(batch.size, 1)} {problem.measures.mass}",
        )
        row = self._row["unit", batch.unit]
        return Bar(self._task_fills[batch.task], row, batch.start, batch.end, tuple(details), label)

    def _wash_bar(self, batch: Batch) -> Bar:
        problem, wash = self._problem, self._operations.washes[batch.id]
        bar = self._plain_bar(
            style.WASH, batch.unit, wash.start, wash.end, f"Wash after {batch.id}"
        )
        details = [f"Fresh water: {wording.mass(problem, wash.fresh)}"] if wash.water else []
        for way, other, amount in self._water.get(batch.id, ()):
            details.append(f"{wording.mass(problem, amount)} {way} {other}")
        for name, outlet in wash.outlet.items():
            inlet = wording.number(wash.inlet.get(name, 0.0), 1)
            details.append(f"{name}: {inlet} to {wording.number(outlet, 1)} ppm")
        return replace(bar, details=(*bar.details, *details))

    def _changeovers(self, unit: Unit, batches: list[Batch]) -> Iterator[Bar]:
        durations = {(c.from_task, c.to_task): c.duration for c in unit.changeovers}
        if not durations or not batches:
            return
        wraps = self._problem.goal.cycle is not None
        steps = [
            (before.task, self._released(before), after.task)
            for before, after in pairwise(batches + batches[:1] if wraps else batches)
        ]
        if not wraps and batches[0].start >= 0:
            steps.append((unit.last_task, unit.idle_since, batches[0].task))
        for before, start, after in steps:
            end = start + durations.get((before, after), 0.0)
            title = f"Changeover from {before} to {after}"
            yield self._plain_bar(style.CHANGEOVER, unit.name, start, end, title)

    def _released(self, batch: Batch) -> float:
        wash = self._operations.washes.get(batch.id)
        return _emptied(batch) if wash is None else wash.end

    def _vessel_bar(self, flow: Flow) -> Iterator[Bar]:
        charging = flow.taker.batch is None
        vessel, other = (flow.taker, flow.giver) if charging else (flow.giver, flow.taker)
        if vessel.batch is None and other.batch is not None:
            heat = wording.energy(self._problem, flow.amount)
            yield Bar(
                style.CHARGING if charging else style.DRAWING,
                self._row["vessel", vessel.equipment],
                other.batch.start,
                other.batch.end,
                (heat, f"from {flow.giver}", f"to {flow.taker}"),
                (("+" if charging else "−") + heat,),
            )

    def _plain_bar(self, fill: Fill, unit: str, start: float, end: float, title: str) -> Bar:
        when = wording.period(self._problem, start, end) if end > start else ""
        return Bar(fill, self._row["unit", unit], start, end, (title, when))

    def _on_the_clock(self, bar: Bar) -> Iterator[Bar]:
        for start, end in clock_spans(self._problem, self._schedule, bar.start, bar.end):
            if bar.label and end - start < bar.end - bar.start - TIME_TOLERANCE:
                first, *rest = bar.label
                first = f"… {first}" if start < TIME_TOLERANCE else f"{first} …"
                yield replace(bar, start=start, end=end, label=(first, *rest))
            else:
                yield replace(bar, start=start, end=end)

    def _arrows(self) -> Iterator[Arrow]:
        for flow in self._operations.heat_flows():
            batches = [place.batch for place in (flow.giver, flow.taker) if place.batch]
            start = max(flow.time, 0.0)
            end = min(batch.end for batch in batches)
            if end > start:
                stroke = style.MATCH if len(batches) == 2 else style.VESSEL_EXCHANGE
                amount = wording.energy(self._problem, flow.amount)
                yield self._arrow(stroke, flow, start + ARROW_AT * (end - start), amount, "vessel")
        for flow in self._operations.water_flows():
            amount = f"{wording.mass(self._problem, flow.amount)} of water"
            yield self._arrow(style.WATER_REUSE, flow, self._beside(flow), amount, "tank")

    def _beside(self, flow: Flow) -> float:
        """A time for a tank's arrow just inside its wash, apart from others of that instant."""
        washed = [place.batch for place in (flow.giver, flow.taker) if place.batch]
        if len(washed) == 2:
            return flow.time
        wash = self._operations.washes[washed[0].id]
        inset = TANK_ARROW_AT * (wash.end - wash.start)
        return wash.start + inset if flow.taker.batch else max(wash.end - inset, 0.0)

    def _arrow(self, stroke: Stroke, flow: Flow, time: float, amount: str, store: str) -> Arrow:
        def row(place: Place) -> int:
            return self._row[store if place.batch is None else "unit", place.equipment]

        if self._problem.goal.cycle is not None and time > self._schedule.length:
            time %= self._schedule.length
        details = (amount, f"from {flow.giver}", f"to {flow.taker}")
        return Arrow(stroke, time, row(flow.giver), row(flow.taker), details)


def clock_spans(
    problem: Problem, schedule: Schedule, start: float, end: float
) -> Iterator[tuple[float, float]]:
    """The parts of a period that lie within the schedule's length. In a cycle it wraps around."""
    length = schedule.length
    for shift in (0.0,) if problem.goal.cycle is None else (0.0, length, 2 * length):
        low, high = max(start - shift, 0.0), min(end - shift, length)
        if high - low > TIME_TOLERANCE:
            yield low, high


def _emptied(batch: Batch) -> float:
    return max([batch.end, *(part.time for part in batch.discharges)])
