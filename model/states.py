"""The state of the plant through a structure: its stocks, its vessels and its tanks."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Container, Iterable
from typing import NamedTuple

from batchloom.model.mixing import Mixing
from batchloom.model.plant import CompiledPlant
from batchloom.model.structure import Link, Run, Structure, TankState, VesselState, instants, lap_of
from batchloom.model.tolerances import SAME_TIME


class StockChange(NamedTuple):
    """An amount that enters a stock or, where negative, leaves it; `run` is the batch behind it.

    What enters was `ready` at a time, and may be meant for a `taker`. Waste is left out.
    In a cycle, `time` is on its own clock, and `lap` hours earlier than on the batch's.
    """

    time: float
    amount: float
    run: int | None = None
    lap: float = 0.0
    ready: float = 0.0
    taker: int | None = None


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
        missed=frozenset(plant.optional_orders),
    )


def stock_changes(
    plant: CompiledPlant, plan: Structure, without: Container[int] = ()
) -> dict[str, list[StockChange]]:
    """All that moves each stock: arrivals, shipments, and the runs that are not left out."""
    changes: dict[str, list[StockChange]] = defaultdict(list)
    for place, run in enumerate(plan.runs):
        if place in without:
            continue
        recipe = plant.recipes[run.recipe]
        for name, share in recipe.inputs.items():
            changes[name].append(StockChange(run.start, -share * run.size, place))
        for name, time, amount, taker in run.deliveries:
            lap = lap_of(time, plan.length) * plan.length if plant.cyclic else 0.0
            ready = run.ready(recipe, name) if plant.stocks[name].ages else 0.0
            changes[name].append(StockChange(time - lap, amount, place, lap, ready, taker))
    for number, (name, time, amount, ready) in enumerate(plant.arrivals):
        if time <= plan.length + SAME_TIME:
            changes[name].append(
                StockChange(time, amount - plan.wasted.get(number, 0), ready=ready)
            )
    for place, order, _ in plant.due_orders:
        if place not in plan.missed:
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


def on_vessel(runs: Iterable[Run], vessel: int) -> list[tuple[Run, Link]]:
    """The links to a vessel, each with its run."""
    return [(run, link) for run in runs for link in run.links if link.vessel == vessel]


def heat_stored(plant: CompiledPlant, run: Run, link: Link) -> float:
    """What a step on a vessel adds to its content."""
    return link.energy * plant.recipes[run.recipe].steps[link.step].sign


def heat_stored_by(
    plant: CompiledPlant, links: Iterable[tuple[Run, Link]], time: float, length: float
) -> float:
    """What the links of a cycle add to their vessel from its clock 0 until a time."""

    def repeats_done(span: tuple[float, float], until: float) -> float:
        laps, into = divmod(until - span[0], length)
        return laps + min(1.0, into / (span[1] - span[0]))

    return sum(
        heat_stored(plant, run, link)
        * (repeats_done(run.span(link.step), time) - repeats_done(run.span(link.step), 0.0))
        for run, link in links
    )


def tanks_before(plant: CompiledPlant, plan: Structure, time: float) -> list[TankState]:
    """What each tank holds just before a time."""
    if not plan.tanks:
        return []
    mixing = Mixing(plant, plan).follow()
    states = zip(mixing.junctions, mixing.tanks, strict=True)
    earlier = [tanks for junction, tanks in states if junction.at < time - SAME_TIME]
    return earlier[-1] if earlier else list(plan.tanks)
