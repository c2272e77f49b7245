"""A problem and its planted schedule while they are being fitted to each other."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from batchloom.plant import Batch, HeatMatch, Problem, Schedule, Shipment, WashRun
from benchmarks.planted.design import Design
from benchmarks.planted.figures import tidy
from benchmarks.planted.tasks import fresh_water
from benchmarks.planted.timeline import Run


@dataclass(frozen=True)
class Plan:
    design: Design
    problem: Problem
    runs: tuple[Run, ...]
    length: float = 0.0
    shipments: tuple[Shipment, ...] = ()
    heat_matches: tuple[HeatMatch, ...] = ()
    start_stock: Mapping[str, float] = field(default_factory=dict)

    @property
    def named_runs(self) -> dict[str, Run]:
        return {f"p{n}": run for n, run in enumerate(self.runs, 1)}

    @property
    def schedule(self) -> Schedule:
        runs = self.named_runs.items()
        return Schedule(
            length=self.length,
            batches=tuple(_batch(name, run) for name, run in runs),
            heat_matches=self.heat_matches,
            washes=tuple(self._wash(name, run) for name, run in runs if run.mode.wash),
            start_stock=self.start_stock,
            shipments=self.shipments,
        )

    def with_problem(self, **fields: Any) -> Plan:
        return replace(self, problem=replace(self.problem, **fields))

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

    def _wash(self, name: str, run: Run) -> WashRun:
        assert run.mode.wash
        water = fresh_water(self.design.scale, run.mode.wash, run.size)
        return WashRun(batch=name, start=run.empty, end=run.free, fresh=water)


def _batch(name: str, run: Run) -> Batch:
    return Batch(
        id=name,
        task=run.task.name,
        unit=run.mode.unit,
        start=run.start,
        end=run.end,
        size=run.size,
        discharges=run.discharges,
    )
