"""A plan's links to vessels and through regenerators, chosen greedily at the times that it has."""

from __future__ import annotations

import heapq
from dataclasses import replace

from batchloom.model.mixing import Mixing
from batchloom.model.plant import CompiledPlant
from batchloom.model.regenerators import CompiledRegenerator
from batchloom.model.sequence import WashAt, wet_washes
from batchloom.model.steps import CompiledStep
from batchloom.model.structure import Link, Run, Structure, Transfer, Treatment, VesselState
from batchloom.model.tolerances import APART, ESTIMATE_NOISE, SAME_TIME
from batchloom.model.vessels import CompiledVessel, kept


def with_vessels(plant: CompiledPlant, plan: Structure) -> Structure:
    """A draft in which each step without a match exchanges all that a vessel then allows."""
    runs = [replace(r, links=tuple(k for k in r.links if k.vessel is None)) for r in plan.runs]
    states = []
    for number, (vessel, state) in enumerate(zip(plant.vessels, plan.vessels, strict=True)):
        used = any(link.vessel == number for run in plan.runs for link in run.links)
        capacity = state.capacity if used else vessel.most
        first = state.content / capacity if used and capacity else vessel.span / 2
        if vessel.given.start_temperature is not None:
            first = vessel.above_floor(vessel.given.start_temperature)
        states.append(VesselState(capacity, capacity * first))
        if capacity:
            _connect(plant, runs, number, capacity, first)
    return replace(plan, runs=tuple(runs), vessels=tuple(states))


def _connect(
    plant: CompiledPlant, runs: list[Run], number: int, capacity: float, level: float
) -> None:
    """One step at a time, in the order of their starts. `level` is above the vessel's floor."""
    vessel, now = plant.vessels[number], 0.0
    free = (
        (run.span(n), place, n, step)
        for place, run in enumerate(runs)
        for n, step in enumerate(plant.recipes[run.recipe].steps)
        if run.link(n) == Link(n) and plant.vessel_limit(vessel, step, 0.0) is not None
    )
    for (start, end), place, n, step in sorted(free, key=lambda each: each[:3]):
        later = vessel.ambient + (level - vessel.ambient) * kept(vessel.loss_rate * (end - now))
        duty = step.heat(runs[place].size)
        if start < now - SAME_TIME or duty <= 0:
            continue
        # A hot step must keep its approach from the start, before that loss.
        worst = max(level, later) if step.hot else min(level, later)
        energy = _most_energy(plant, vessel, step, duty, capacity, worst)
        if energy > ESTIMATE_NOISE * duty:
            runs[place] = runs[place].linked(Link(n, energy, vessel=number))
            level, now = later + step.sign * energy / capacity, end


def _most_energy(
    plant: CompiledPlant,
    vessel: CompiledVessel,
    step: CompiledStep,
    duty: float,
    capacity: float,
    level: float,
) -> float:
    approach = (plant.approach_at(vessel, step, 0.0) - level) * step.sign
    per_energy = 1 / capacity + (step.change / duty if vessel.divides(step) else 0.0)
    return min(duty, approach / per_energy, capacity * (vessel.span - level if step.hot else level))


def with_treatments(plant: CompiledPlant, plan: Structure, number: int) -> Structure:
    """A draft in which all washes give their water to one regenerator, and draw on what it treats.

    Other links are left to the continuous stage, which tries all that the times allow.
    """
    own, washes = plant.regenerators[number], wet_washes(plant, plan)
    transfers = [Transfer(p, None, own.source, w.wash.max_water) for p, w in washes.items()]
    takers = ((p, each.wash) for p, each in washes.items() if each.wash.outlet is None)
    transfers += [Transfer(None, p, own.target, wash.max_water) for p, wash in takers]
    treatments = [each for each in plan.treatments if each.regenerator == number and each.under_way]
    treatments += _treatments(plant, own, number, list(washes.values()), plan.length)
    draft = replace(plan, transfers=tuple(transfers), treatments=tuple(treatments))
    return Mixing(plant, draft).follow().mended()


def _treatments(
    plant: CompiledPlant, own: CompiledRegenerator, number: int, washes: list[WashAt], length: float
) -> list[Treatment]:
    """A run begins once the treated water would not last through the next washes."""
    source, target = (plant.problem.water.tanks[tank] for tank in (own.source, own.target))
    events = [(each.start, -each.wash.max_water) for each in washes if each.wash.outlet is None]
    events += [(each.end + APART, each.wash.max_water) for each in washes]
    heapq.heapify(events)
    dirty, clean, free, runs = source.start_amount, target.start_amount, own.busy_until, []
    while events:
        time, change = heapq.heappop(events)
        dirty = min(source.capacity, dirty + max(change, 0.0))
        clean = max(0.0, clean + min(change, 0.0))
        amount = min(dirty, own.most, target.capacity - clean, (length - time) * own.given.rate)
        wanted = clean < target.capacity / 2 or dirty > source.capacity / 2
        if wanted and time >= free and amount >= own.least > 0:
            free, dirty, clean = time + own.hours(amount), dirty - amount, clean + amount
            runs.append(Treatment(number, time, free, amount))
            heapq.heappush(events, (free, 0.0))
    return runs
