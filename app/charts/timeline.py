"""What a Gantt chart shows, apart from how it is drawn."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from batchloom.charts import style, wording
from batchloom.charts.bars import Bar, UnitBars
from batchloom.charts.style import Stroke
from batchloom.plant.flows import Flow, Place, heat_flows, water_flows
from batchloom.plant.operations import Operations
from batchloom.plant.problem import Problem
from batchloom.plant.result import Schedule
from batchloom.plant.tolerances import TIME

# Where along a batch its heat arrow stands, clear of the label in the middle.
ARROW_AT = 0.1
TANK_ARROW_AT = 0.3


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

    def __init__(self, operations: Operations) -> None:
        self._operations = operations
        self._problem, self._schedule = operations.problem, operations.schedule
        keys = _row_keys(self._problem, self._schedule)
        self._row = {key: row for row, key in enumerate(keys)}
        on_units = UnitBars(operations)

        self.rows = [name for _, name in keys]
        self.tank_rows = [row for (kind, _), row in self._row.items() if kind == "tank"]
        bars = (*on_units, *self._vessel_bars())
        self.bars = [piece for bar in bars for piece in self._on_the_clock(bar)]
        self.arrows = list(self._arrows())
        used = {bar.fill for bar in self.bars}
        tasks = [fill for fill in on_units.task_fills.values() if fill in used]
        others = [fill for fill in style.OTHER_FILLS if fill in used]
        # In the order of drawing. Downtime must not hide a fact or a changeover that overlaps it.
        self.fills = sorted(tasks + others, key=lambda fill: fill != style.DOWNTIME)
        # With many tasks, colours repeat too often for a legend to tell them apart.
        self.legend = others if len(tasks) > 2 * len(style.TASK_COLOURS) else tasks + others

    def _vessel_bars(self) -> Iterator[Bar]:
        for flow in heat_flows(self._operations):
            if not (flow.giver.owner and flow.taker.owner):
                charging = bool(flow.giver.owner)
                heat = wording.energy(self._problem, flow.amount)
                yield Bar(
                    style.CHARGING if charging else style.DRAWING,
                    self._row["vessel", (flow.taker if charging else flow.giver).equipment],
                    flow.start,
                    flow.end,
                    (heat, f"from {flow.giver.name}", f"to {flow.taker.name}"),
                    (("+" if charging else "−") + heat,),
                )

    def _on_the_clock(self, bar: Bar) -> Iterator[Bar]:
        for start, end in clock_spans(self._problem, self._schedule, bar.start, bar.end):
            if bar.label and end - start < bar.end - bar.start - TIME:
                first, *rest = bar.label
                first = f"… {first}" if start < TIME else f"{first} …"
                yield replace(bar, start=start, end=end, label=(first, *rest))
            else:
                yield replace(bar, start=start, end=end)

    def _arrows(self) -> Iterator[Arrow]:
        for flow in heat_flows(self._operations):
            start = max(flow.start, 0.0)
            if flow.end > start:
                direct = flow.giver.owner and flow.taker.owner
                stroke = style.MATCH if direct else style.VESSEL_EXCHANGE
                time = start + ARROW_AT * (flow.end - start)
                amount = wording.energy(self._problem, flow.amount)
                yield self._arrow(stroke, flow, time, amount, "vessel")
        for flow in water_flows(self._operations):
            amount = f"{wording.mass(self._problem, flow.amount)} of water"
            yield self._arrow(style.WATER_REUSE, flow, self._beside(flow), amount, "tank")

    def _beside(self, flow: Flow) -> float:
        """A time for a tank's arrow just inside its wash, apart from others of that instant."""
        if flow.giver.owner and flow.taker.owner:
            return flow.start
        wash = self._operations.washes[flow.giver.owner or flow.taker.owner].wash
        inset = TANK_ARROW_AT * (wash.end - wash.start)
        return wash.start + inset if flow.taker.owner else max(wash.end - inset, 0.0)

    def _arrow(self, stroke: Stroke, flow: Flow, time: float, amount: str, store: str) -> Arrow:
        def row(place: Place) -> int:
            return self._row["unit" if place.owner else store, place.equipment]

        if self._problem.goal.cycle is not None and time > self._schedule.length:
            time %= self._schedule.length
        details = (amount, f"from {flow.giver.name}", f"to {flow.taker.name}")
        return Arrow(stroke, time, row(flow.giver), row(flow.taker), details)


def clock_spans(
    problem: Problem, schedule: Schedule, start: float, end: float
) -> Iterator[tuple[float, float]]:
    """The parts of a period that lie within the schedule's length. In a cycle it wraps around."""
    length = schedule.length
    for shift in (0.0,) if problem.goal.cycle is None else (0.0, length, 2 * length):
        low, high = max(start - shift, 0.0), min(end - shift, length)
        if high - low > TIME:
            yield low, high
