"""What a Gantt chart shows, apart from how it is drawn."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from batchloom.charts import style, wording
from batchloom.charts.bars import Bar, UnitBars
from batchloom.charts.colouring import Colouring, by_task
from batchloom.charts.style import Stroke
from batchloom.plant.flows import (
    Flow,
    Place,
    heat_flows,
    match_flows,
    regenerated_flows,
    water_flows,
)
from batchloom.plant.occupation import clock_spans
from batchloom.plant.operations import Operations, concentrations_text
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


def _row_keys(operations: Operations) -> list[tuple[str, str]]:
    """Each row's kind and name: equipment of different kinds may share a name."""
    problem, schedule = operations.problem, operations.schedule
    keys = [("unit", unit.name) for unit in problem.units]
    keys += [("vessel", vessel.name) for vessel in schedule.vessels if vessel.exchanges]
    running = {run.regenerator.name for run in operations.regenerations}
    regenerators = [each for each in problem.water.regenerators if each.name in running]
    tanks = {name for t in schedule.water_transfers for name in (t.from_tank, t.to_tank)}
    tanks.update(name for each in regenerators for name in (each.from_tank, each.to_tank))
    for tank in (each for each in problem.water.tanks if each.name in tanks):
        keys.append(("tank", tank.name))
        keys += [("regenerator", each.name) for each in regenerators if each.from_tank == tank.name]
    return keys


class Timeline:
    """The rows, bars and arrows of a schedule, all within its length."""

    def __init__(self, operations: Operations, colouring: Colouring | None = None) -> None:
        self.colouring = colouring or by_task(operations)
        self._operations = operations
        self._problem, self._schedule = operations.problem, operations.schedule
        keys = _row_keys(operations)
        self._row = {key: row for row, key in enumerate(keys)}
        on_units = UnitBars(operations, self.colouring)

        self.rows = [name for _, name in keys]
        self.tank_rows = [row for (kind, _), row in self._row.items() if kind == "tank"]
        bars = (*on_units, *self._vessel_bars(), *self._match_bars(), *self._regenerator_bars())
        self.bars = [piece for bar in bars for piece in self._on_the_clock(bar)]
        self.arrows = list(self._arrows())
        used = {bar.fill for bar in self.bars}
        batches = [fill for fill in self.colouring.fills if fill in used]
        others = [fill for fill in style.OTHER_FILLS if fill in used]
        # In the order of drawing. Downtime must not hide a fact or a changeover that overlaps it.
        self.fills = sorted(batches + others, key=lambda fill: fill != style.DOWNTIME)
        self.legend = batches + others if self.colouring.has_legend else others

    def arrows_within(self, start: float, end: float) -> list[Arrow]:
        """The arrows of a period."""
        return [arrow for arrow in self.arrows if start <= arrow.time <= end]

    def _vessel_bars(self) -> Iterator[Bar]:
        for flow in heat_flows(self._operations):
            if not (flow.giver.owner and flow.taker.owner):
                charging = bool(flow.giver.owner)
                heat = wording.energy(self._problem, flow.amount)
                yield Bar(
                    style.CHARGING if charging else style.DRAWING,
                    self._row_of(flow.taker if charging else flow.giver),
                    flow.start,
                    flow.end,
                    _passing(heat, flow),
                    (("+" if charging else "−") + heat,),
                )

    def _match_bars(self) -> Iterator[Bar]:
        """Over both batches, the hours of a match that need not begin with them."""
        for flow in match_flows(self._operations) if self._problem.heat.overlapping else ():
            heat = wording.energy(self._problem, flow.amount)
            details = (*_passing(heat, flow), wording.period(self._problem, flow.start, flow.end))
            for place in (flow.giver, flow.taker):
                yield Bar(style.MATCHED, self._row_of(place), flow.start, flow.end, details)

    def _regenerator_bars(self) -> Iterator[Bar]:
        problem = self._problem
        for run in self._operations.regenerations:
            own, water = run.regenerator, wording.mass(problem, run.amount)
            details = [f"A run of {own.name}", wording.period(problem, run.start, run.end)]
            details.append(f"{water} from {own.from_tank} to {own.to_tank}")
            if run.effluent > wording.NEGLIGIBLE:
                details.append(f"Effluent instead: {wording.mass(problem, run.effluent)}")
            if run.outlet:
                details.append(f"Leaves with (ppm) {concentrations_text(run.outlet)}")
            row = self._row["regenerator", own.name]
            yield Bar(style.REGENERATING, row, run.start, run.end, tuple(details), (water,))

    def _on_the_clock(self, bar: Bar) -> Iterator[Bar]:
        for start, end in clock_spans(self._problem, self._schedule, bar.start, bar.end):
            if bar.label and end - start < bar.end - bar.start - TIME:
                first, *rest = bar.label
                first = f"… {first}" if start < TIME else f"{first} …"
                yield replace(bar, start=start, end=end, label=(first, *rest))
            elif (start, end) == (bar.start, bar.end):
                yield bar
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
                yield self._arrow(stroke, flow, time, amount)
        for flow in water_flows(self._operations):
            amount = f"{wording.mass(self._problem, flow.amount)} of water"
            yield self._arrow(style.WATER_REUSE, flow, self._beside(flow), amount)
        for run in self._operations.regenerations:
            for flow in regenerated_flows(run):
                amount = f"{wording.mass(self._problem, flow.amount)} of water"
                yield self._arrow(style.WATER_REUSE, flow, flow.start, amount)

    def _beside(self, flow: Flow) -> float:
        """A time for a tank's arrow just inside its wash, apart from others of that instant."""
        if flow.giver.owner and flow.taker.owner:
            return flow.start
        wash = self._operations.washes[flow.giver.owner or flow.taker.owner].wash
        inset = TANK_ARROW_AT * (wash.end - wash.start)
        return wash.start + inset if flow.taker.owner else max(wash.end - inset, 0.0)

    def _arrow(self, stroke: Stroke, flow: Flow, time: float, amount: str) -> Arrow:
        if self._problem.goal.cycle is not None and time > self._schedule.length:
            time %= self._schedule.length
        rows = self._row_of(flow.giver), self._row_of(flow.taker)
        return Arrow(stroke, time, *rows, _passing(amount, flow))

    def _row_of(self, place: Place) -> int:
        return self._row[place.kind, place.equipment]


def _passing(amount: str, flow: Flow) -> tuple[str, ...]:
    return amount, f"from {flow.giver.name}", f"to {flow.taker.name}"
