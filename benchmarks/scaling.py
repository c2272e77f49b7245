"""How the master's size, building time and memory grow with the plant and the horizon."""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Iterator
from dataclasses import asdict

import psutil

from benchmarks.generator import generate
from benchmarks.measure import run_python
from benchmarks.records import Build

SIZES = ((3, 24), (3, 240), (10, 24), (10, 96), (10, 240), (30, 24), (30, 96), (30, 240))
STEP = 0.5  # h; it divides every duration of a generated plant
TIME_LIMIT = 600.0  # s


def measure_builds() -> Iterator[Build]:
    """Build each size in a fresh process."""
    for units, horizon in SIZES:
        finished = run_python(["-m", "benchmarks.scaling", str(units), str(horizon)], TIME_LIMIT)
        if finished.fault:
            raise RuntimeError(f"building {units} units over {horizon} h: {finished.fault}")
        yield Build(**json.loads(finished.output))


def build(units: int, horizon: float) -> Build:
    """Build the whole master, on the finest grid, in this process."""
    from batchloom.model.plant import CompiledPlant
    from batchloom.scheduler.masters.grid.slots import GridPlan, lay_grid
    from batchloom.scheduler.masters.linear.model import LinearMaster
    from batchloom.scheduler.masters.scope import Scope

    problem, process = generate(units, 2 * units, horizon, seed=0), psutil.Process()
    resident, started = process.memory_info().rss, time.monotonic()
    master = LinearMaster(
        lay_grid(CompiledPlant(problem), horizon, GridPlan(STEP), None, 0), Scope()
    )
    seconds = time.monotonic() - started
    return Build(
        units=units,
        horizon=horizon,
        variables=len(master.model.lower),
        nonzeros=sum(len(row) for row in master.model.rows),
        seconds=seconds,
        megabytes=(process.memory_info().rss - resident) / 2**20,
    )


if __name__ == "__main__":
    print(json.dumps(asdict(build(int(sys.argv[1]), float(sys.argv[2])))))
