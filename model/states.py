"""The state of the plant through a structure: its stocks, its vessels and its tanks."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Container, Iterable
from typing import NamedTuple

from batchloom.model.mixing import Mixing
from batchloom.model.plant import CompiledPlant
from batchloom.model.structure import Run, Structure, TankState, VesselState, instants, lap_of
from batchloom.model.tolerances import SAME_TIME


class StockChange(NamedTuple):
    """An amount that enters a stock or, where negative, leaves it; `run` is the batch behind it.

    In a cycle, `time` is on its own clock, and `lap` hours earlier than on the batch's.
    """

    time: float
    amount: float
    run: int | None = None
    lap: float = 0.0


def idle_plan(plant: CompiledPlant, length: float) -> Structure:
    """The draft without batches. Nothing is known yet of how far it falls short."""
    return Structure(
        length=length,
        vessels=tuple(VesselState(vessel.least, 0.0) for vessel in plant.vessels),
        tanks=tuple(
            TankState(0.0 if plant.cyclic else tank.start_amount, tank.start_concentration)
            for tank in plant.problem.water.tanks
        ),
        shipments={place: max(due, 0.0) for place, _, due in plant.due_orders},
        shortfall=math.inf,
    )


def stock_changes(
    plant: CompiledPlant, plan: Structure, without: Container[int] = ()
) -> dict[str, list[StockChange]]:
    """All that moves each stock: receipts, shipments, and the runs that are not left out."""
    changes: dict[str, list[StockChange]] = defaultdict(list)
    for place, run in enumerate(plan.runs):
        if place in without:
            continue
        for name, share in plant.recipes[run.recipe].inputs.items():
            changes[name].append(StockChange(run.start, -share * run.size, place))
        for name, time, amount in run.deliveries:
            lap = lap_of(time, plan.length) * plan.length if plant.cyclic else 0.0
            changes[name].append(StockChange(time - lap, amount, place, lap))
    for receipt in plant.problem.receipts:
        if receipt.time <= plan.length + SAME_TIME:
            changes[receipt.material].append(StockChange(receipt.time, receipt.amount))
    for place, order, _ in plant.due_orders:
        changes[order.material].append(StockChange(plan.shipments[place], -order.amount))
    return changes


def netted(changes: list[StockChange]) -> list[StockChange]:
    """One change for each instant, in order."""
    return [
        StockChange(changes[group[0]].time, sum(changes[place].amount for place in group))
        for group in instants([change.time for change in changes])
    ]


def least_start(changes: list[StockChange]) -> float:
    """The least stock from which the changes never take it below zero."""
    level = lowest = 0.0
    for change in netted(changes):
        level += change.amount
        lowest = min(lowest, level)
    return -lowest


def heat_stored(plant: CompiledPlant, run: Run) -> float:
    """What a run on a vessel adds to its content."""
    return run.energy if plant.recipes[run.recipe].hot else -run.energy


def heat_stored_by(plant: CompiledPlant, runs: Iterable[Run], time: float, length: float) -> float:
    """What the runs of a cycle add to their vessel from its clock 0 until a time."""
    return sum(
        heat_stored(plant, run)
        * (_repeats_done(run, time, length) - _repeats_done(run, 0.0, length))
        for run in runs
    )


def _repeats_done(run: Run, time: float, length: float) -> float:
    laps, into = divmod(time - run.start, length)
    return laps + min(1.0, into / (run.end - run.start))


def tanks_before(plant: CompiledPlant, plan: Structure, time: float) -> list[TankState]:
    """What each tank holds just before a time."""
    if not plan.tanks:
        return []
    mixing = Mixing(plant, plan).follow()
    states = zip(mixing.junctions, mixing.tanks, strict=True)
    earlier = [tanks for junction, tanks in states if junction.at < time - SAME_TIME]
    return earlier[-1] if earlier else list(plan.tanks)
