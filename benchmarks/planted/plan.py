"""A problem and its planted schedule while they are being fitted to each other."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from batchloom.plant import Batch, HeatMatch, Problem, Schedule, Shipment, Unit, Wash, WashRun
from batchloom.plant.clock import Window
from batchloom.plant.problem import OlderStock
from batchloom.plant.result import (
    ChangeoverRun,
    Regeneration,
    TankStart,
    VesselUse,
    Waste,
    WaterTransfer,
)
from benchmarks.planted.design import Design
from benchmarks.planted.figures import tidy
from benchmarks.planted.tasks import fresh_water
from benchmarks.planted.timeline import Change, Run, runs_in


@dataclass(frozen=True)
class Plan:
    design: Design
    problem: Problem
    runs: tuple[Run, ...]
    length: float = 0.0
    shipments: tuple[Shipment, ...] = ()
    heat_matches: tuple[HeatMatch, ...] = ()
    start_stock: Mapping[str, float] = field(default_factory=dict)
    changes: tuple[Change, ...] = ()
    waste: tuple[Waste, ...] = ()
    missed_orders: tuple[str, ...] = ()
    # The ages of initial stock, which only a material with `max_wait` states.
    older_stock: Mapping[str, tuple[OlderStock, ...]] = field(default_factory=dict)
    vessels: tuple[VesselUse, ...] = ()
    regenerations: tuple[Regeneration, ...] = ()
    water_transfers: tuple[WaterTransfer, ...] = ()
    tanks: tuple[TankStart, ...] = ()
    fresh: Mapping[str, float] = field(default_factory=dict)  # of the washes that reuse water

    @property
    def named_runs(self) -> dict[str, Run]:
        return {f"p{n}": run for n, run in enumerate(self.runs, 1)}

    @property
    def washes(self) -> list[tuple[str, Wash, float, float]]:
        """Each one's name, recipe and start, and the size of the batch before it."""
        washes = [(name, r.mode.wash, r.wash_start, r.size) for name, r in self.named_runs.items()]
        washes += [(c.id, c.rule.wash, c.start, c.size) for c in self.changes if c.end >= 0]
        return [(name, wash, start, size) for name, wash, start, size in washes if wash]

    @property
    def schedule(self) -> Schedule:
        runs = self.named_runs.items()
        changes = [change for change in self.changes if change.end >= 0]
        return Schedule(
            length=self.length,
            batches=tuple(self._batch(name, run) for name, run in runs),
            heat_matches=self.heat_matches,
            washes=tuple(self._wash(*each) for each in self.washes),
            vessels=self.vessels,
            regenerations=self.regenerations,
            water_transfers=self.water_transfers,
            tanks=self.tanks,
            start_stock=self.start_stock,
            shipments=self.shipments,
            missed_orders=self.missed_orders,
            waste=self.waste,
            changeovers=tuple(map(self._changeover, changes)),
        )

    def name_at(self, unit: str, start: float) -> str:
        """The batch that starts in a unit then. Of those before time 0, a unit has only one."""
        return next(
            name
            for name, run in self.named_runs.items()
            if run.mode.unit == unit and (run.start == start or max(run.start, start) < 0)
        )

    def busy(self, unit: Unit) -> list[Window]:
        """The occupations of a unit by batches and changeovers, in order."""
        changes = (each for each in self.changes if each.next_run.mode.unit == unit.name)
        spans = [(run.start, run.free) for run in runs_in(unit, self.runs)]
        return sorted(spans + [(each.start, each.end) for each in changes if each.end > 0])

    def with_problem(self, **fields: Any) -> Plan:
        return replace(self, problem=replace(self.problem, **fields))

    def with_heat(self, **fields: Any) -> Plan:
        return self.with_problem(heat=replace(self.problem.heat, **fields))

    def with_fixed(self, batch: str, **fields: Any) -> Plan:
        fixed = (replace(f, **fields) if f.id == batch else f for f in self.problem.fixed_batches)
        return self.with_problem(fixed_batches=tuple(fixed))

    def with_material(self, name: str, **fields: Any) -> Plan:
        materials = (
            replace(each, **fields) if each.name == name else each
            for each in self.problem.materials
        )
        return self.with_problem(materials=tuple(materials))

    def levels(self, changes: Iterable[tuple[float, float]]) -> list[float]:
        """0, and the sum of the changes after each instant. A cycle's clock wraps round."""
        net: dict[float, float] = {}
        for time, change in changes:
            clock = self.clock(time)
            net[clock] = net.get(clock, 0.0) + change
        levels = [0.0]
        for clock in sorted(net):
            levels.append(tidy(levels[-1] + net[clock]))
        return levels

    def clock(self, time: float) -> float:
        if not self.design.cyclic:
            return time
        return round(time * 1000) % round(self.length * 1000) / 1000

    def windows(self, start: float, end: float) -> tuple[Window, ...]:
        """A span from time 0 on, as it lies on the clock."""
        since = self.clock(max(0.0, start))
        until = tidy(since + end - max(0.0, start))
        if until <= self.length:
            return ((since, until),)
        return (since, self.length), (0.0, tidy(until - self.length))

    def _wash(self, name: str, wash: Wash, start: float, size: float) -> WashRun:
        water = fresh_water(self.design.scale, wash, size) if start >= 0 else 0.0
        water = self.fresh.get(name, water)
        return WashRun(batch=name, start=start, end=tidy(start + wash.duration), fresh=water)

    def _batch(self, name: str, run: Run) -> Batch:
        parts = (
            replace(part, to_batch=self.name_at(part.to_batch, part.time))
            if part.to_batch
            else part
            for part in run.pending
        )
        return Batch(
            id=name,
            task=run.task.name,
            unit=run.mode.unit,
            start=run.start,
            end=run.end,
            size=run.size,
            discharges=tuple(parts),
        )

    def _changeover(self, change: Change) -> ChangeoverRun:
        unit = change.next_run.mode.unit
        following = self.name_at(unit, change.next_run.start) if change.start >= 0 else ""
        return ChangeoverRun(
            id=change.id, unit=unit, next_batch=following, start=change.start, end=change.end
        )
