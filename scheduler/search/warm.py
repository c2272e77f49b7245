"""An earlier result as a structure for the present problem, which may have changed since."""

from __future__ import annotations

import math
from dataclasses import replace

from batchloom.model.plant import CompiledPlant
from batchloom.model.structure import Delivery, Run, Structure, TankState, Transfer, VesselState
from batchloom.model.tolerances import SAME_START, SAME_TIME, time_key
from batchloom.plant.problem import order_ids
from batchloom.plant.result import Batch, Result, Schedule

_SECONDS_PER_HOUR = 3600


def hours_since(plant: CompiledPlant, earlier: Result) -> float:
    """How much later the problem's time 0 is than the earlier result's."""
    now, then = plant.problem.start_time, earlier.start_time
    if now is None or then is None or plant.cyclic:
        return 0.0
    return (now.timestamp() - then.timestamp()) / _SECONDS_PER_HOUR


def earlier_structure(
    plant: CompiledPlant, schedule: Schedule, passed: float, empty: Structure
) -> Structure:
    """Those batches of a schedule that the plant can still run, with their links. A draft."""
    by_id = _runs(plant, schedule, passed)
    places, runs = {name: place for place, name in enumerate(by_id)}, list(by_id.values())
    _link_matches(plant, schedule, places, runs)
    vessels = _link_vessels(plant, schedule, places, runs, empty)
    length = schedule.length - passed if math.isfinite(schedule.length) else 0.0
    length = length if plant.cyclic else max([length, *(run.free for run in runs)])
    starts = {tank.name: tank for tank in schedule.tanks if plant.cyclic}
    return replace(
        empty,
        length=min(max(length, plant.shortest), plant.longest),
        runs=tuple(runs),
        transfers=_transfers(plant, schedule, places, runs),
        vessels=vessels,
        tanks=tuple(
            TankState(_amount(starts[tank.name].start_amount), {}) if tank.name in starts else state
            for tank, state in zip(plant.problem.water.tanks, empty.tanks, strict=True)
        ),
        shipments=_shipments(plant, schedule, passed, empty),
    )


def _runs(plant: CompiledPlant, schedule: Schedule, passed: float) -> dict[str, Run]:
    """The batches that are fixed now or have yet to start, and still fit."""
    washes = {wash.batch: wash for wash in schedule.washes}
    modes = {key: number for number, key in enumerate(plant.modes)}
    fixed = {
        (r.task, r.unit, time_key((r.pin.past or r.pin).start, SAME_START)): number
        for number, r in enumerate(plant.recipes)
        if r.pin
    }
    runs: dict[str, Run] = {}
    for batch in schedule.batches:
        if not math.isfinite(batch.start + batch.size) or batch.id in runs:
            continue
        start = batch.start - passed
        free = modes.get((batch.task, batch.unit)) if start > -SAME_TIME else None
        number = fixed.pop((batch.task, batch.unit, time_key(start, SAME_START)), free)
        if number is not None:
            wash = washes.get(batch.id)
            run = _run(plant, number, batch, passed, wash.start - passed if wash else 0.0)
            if plant.cyclic or run.free <= plant.longest + SAME_TIME:
                runs[batch.id] = replace(run, fresh=_amount(wash.fresh) if wash else 0.0)
    return runs


def _shipments(
    plant: CompiledPlant, schedule: Schedule, passed: float, empty: Structure
) -> dict[int, float]:
    """An order that may be late keeps its earlier time."""
    names, orders = order_ids(plant.problem), plant.problem.orders
    shipped = {s.order: s.time - passed for s in schedule.shipments if math.isfinite(s.time)}
    return {
        place: due if orders[place].late_cost is None else max(due, shipped.get(names[place], due))
        for place, due in empty.shipments.items()
    }


def _amount(value: float) -> float:
    return value if 0 < value < math.inf else 0.0


def _run(plant: CompiledPlant, number: int, batch: Batch, passed: float, washed: float) -> Run:
    recipe = plant.recipes[number]
    start = recipe.pin.start if recipe.pin else max(0.0, batch.start - passed)
    size = min(max(batch.size, recipe.min_size), recipe.max_size)
    end = start + recipe.hours(size)
    deliveries = []
    for material, share, after in recipe.parts:
        ready = end if after is None else start + after
        listed = [
            Delivery(material, max(ready, part.time - passed), part.amount)
            for part in batch.discharges
            if part.material == material and material in recipe.waiting
            if math.isfinite(part.time) and _amount(part.amount)
        ]
        deliveries += listed or [Delivery(material, ready, size * share)]
    release = max([end, *(delivery.time for delivery in deliveries)])
    if plant.wash_may_wait(recipe) and math.isfinite(washed):
        release = max(release, washed)
    return Run(number, start, end, size, tuple(deliveries), release, release + recipe.wash_hours)


def _unlinked(run: Run) -> bool:
    return run.partner is None and run.vessel is None


def _link_matches(
    plant: CompiledPlant, schedule: Schedule, places: dict[str, int], runs: list[Run]
) -> None:
    for match in (m for m in schedule.heat_matches if m.hot in places and m.cold in places):
        hot, cold = places[match.hot], places[match.cold]
        giver, taker = plant.recipes[runs[hot].recipe], plant.recipes[runs[cold].recipe]
        allowed = giver.hot and taker.cold and plant.match_shares(giver, taker)
        if allowed and _unlinked(runs[hot]) and _unlinked(runs[cold]):
            runs[hot] = replace(runs[hot], partner=cold, energy=_amount(match.energy))
            runs[cold] = replace(runs[cold], partner=hot, energy=_amount(match.energy))


def _link_vessels(
    plant: CompiledPlant,
    schedule: Schedule,
    places: dict[str, int],
    runs: list[Run],
    empty: Structure,
) -> tuple[VesselState, ...]:
    states, uses = list(empty.vessels), {use.name: use for use in schedule.vessels}
    for number, vessel in enumerate(plant.vessels):
        if use := uses.get(vessel.given.name):
            capacity = _amount(use.mass) * vessel.per_mass
            content = capacity * _amount(vessel.above_floor(use.start_temperature))
            states[number] = VesselState(capacity, content, use.steam - use.cooling)
            for exchange in (e for e in use.exchanges if e.batch in places):
                place, energy = places[exchange.batch], _amount(exchange.energy)
                limit = plant.vessel_limit(vessel, plant.recipes[runs[place].recipe])
                if _unlinked(runs[place]) and limit is not None:
                    runs[place] = replace(runs[place], vessel=number, energy=energy)
    return tuple(states)


def _transfers(
    plant: CompiledPlant, schedule: Schedule, places: dict[str, int], runs: list[Run]
) -> tuple[Transfer, ...]:
    wet = {name: place for name, place in places.items() if plant.recipes[runs[place].recipe].wet}
    tanks = {tank.name: number for number, tank in enumerate(plant.problem.water.tanks)}
    found = (
        Transfer(
            wet.get(t.from_wash), wet.get(t.to_wash), tanks.get(t.from_tank or t.to_tank), t.amount
        )
        for t in schedule.water_transfers
    )
    return tuple(t for t in found if t[:3].count(None) == 1 and _amount(t.amount))
