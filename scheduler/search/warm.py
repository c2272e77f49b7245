"""An earlier result as a structure for the present problem, which may have changed since."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from batchloom.model.plant import CompiledPlant
from batchloom.model.sequence import wet_washes, with_changeovers
from batchloom.model.structure import (
    Delivery,
    Link,
    Run,
    Structure,
    TankState,
    Transfer,
    Treatment,
    VesselState,
    link_steps,
)
from batchloom.model.tolerances import SAME_START, SAME_TIME, time_key
from batchloom.plant.problem import order_ids
from batchloom.plant.result import Batch, Result, Schedule
from batchloom.plant.succession.earlier import hours_between
from batchloom.scheduler.search.warm_waste import with_waste


def hours_since(plant: CompiledPlant, earlier: Result) -> float:
    """How much later the problem's time 0 is than the earlier result's."""
    return 0.0 if plant.cyclic else hours_between(earlier, plant.problem)


def earlier_structure(
    plant: CompiledPlant, schedule: Schedule, passed: float, empty: Structure
) -> Structure:
    """Those batches of a schedule that the plant can still run, with their links. A draft."""
    by_id = _runs(plant, schedule, passed)
    places, runs = {name: place for place, name in enumerate(by_id)}, list(by_id.values())
    _link_feeds(plant, schedule, places, runs)
    _link_matches(plant, schedule, places, runs)
    changes = _changeovers(plant, schedule, passed, places, runs, empty)
    vessels = _link_vessels(plant, schedule, places, runs, empty)
    length = schedule.length - passed if math.isfinite(schedule.length) else 0.0
    length = length if plant.cyclic else max([length, *(run.free for run in runs)])
    starts = {tank.name: tank for tank in schedule.tanks if plant.cyclic}
    draft = replace(
        empty,
        length=min(max(length, plant.shortest), plant.longest),
        runs=tuple(runs),
        transfers=_transfers(plant, schedule, places | changes, replace(empty, runs=tuple(runs))),
        treatments=tuple(_treatments(plant, schedule, passed)),
        vessels=vessels,
        tanks=tuple(
            TankState(_amount(starts[tank.name].start_amount), {}) if tank.name in starts else state
            for tank, state in zip(plant.problem.water.tanks, empty.tanks, strict=True)
        ),
        shipments=_shipments(plant, schedule, passed, empty),
        missed=_missed(plant, schedule),
    )
    waste = (replace(w, time=w.time - passed, amount=_amount(w.amount)) for w in schedule.waste)
    return with_waste(plant, draft, [each for each in waste if each.time > -SAME_TIME])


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


def _missed(plant: CompiledPlant, schedule: Schedule) -> frozenset[int]:
    """The optional orders that the schedule does not serve."""
    names, shipped = order_ids(plant.problem), {each.order for each in schedule.shipments}
    return frozenset(
        place
        for place, order in plant.optional_orders.items()
        if names[place] in schedule.missed_orders
        or (order.due is not None and names[place] not in shipped)
    )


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
            if math.isfinite(part.time) and _amount(part.amount) and not part.to_batch
        ]
        deliveries += listed or [Delivery(material, ready, size * share)]
    release = max([end + recipe.linger, *(delivery.time for delivery in deliveries)])
    if plant.wash_may_wait(recipe) and math.isfinite(washed):
        release = max(release, washed)
    free, marks = release + recipe.wash_hours, recipe.marks(start, size)
    return Run(number, start, end, size, tuple(deliveries), release, free, marks)


def _link_feeds(
    plant: CompiledPlant, schedule: Schedule, places: dict[str, int], runs: list[Run]
) -> None:
    """Each unit feeds the batches that it fed, as far as they have yet to draw."""
    for batch in (batch for batch in schedule.batches if batch.id in places):
        run = runs[places[batch.id]]
        recipe = plant.recipes[run.recipe]
        takers = (
            (part, places[part.to_batch]) for part in batch.discharges if part.to_batch in places
        )
        fed = [
            Delivery(part.material, runs[taker].start, part.amount, taker)
            for part, taker in takers
            if part.material in recipe.waiting and plant.stocks[part.material].feeds
            if part.material in plant.recipes[runs[taker].recipe].inputs and _amount(part.amount)
        ]
        listed = {part.material for part in batch.discharges if not part.to_batch}
        names = {delivery.material for delivery in fed} - listed
        others = [delivery for delivery in run.deliveries if delivery.material not in names]
        release = max([run.release, *(runs[d.taker].end for d in fed if d.taker is not None)])
        runs[places[batch.id]] = replace(
            run, deliveries=(*others, *fed), release=release, free=release + recipe.wash_hours
        )


def _changeovers(
    plant: CompiledPlant,
    schedule: Schedule,
    passed: float,
    places: dict[str, int],
    runs: list[Run],
    empty: Structure,
) -> dict[str, int]:
    """Give the placed changeovers their earlier times. Returns the numbers of their washes."""
    runs[:] = with_changeovers(plant, replace(empty, runs=tuple(runs))).runs
    fresh, numbers = {wash.batch: _amount(wash.fresh) for wash in schedule.washes}, {}
    for each in (each for each in schedule.changeovers if each.next_batch in places):
        place, start = places[each.next_batch], _amount(each.start - passed)
        if change := runs[place].changeover:
            end, numbers[each.id] = start + change.rule.duration, ~place
            change = change._replace(start=start, end=end, fresh=fresh.get(each.id, 0.0))
            runs[place] = replace(runs[place], changeover=change)
    return numbers


def _free_step(plant: CompiledPlant, run: Run, name: str) -> int | None:
    """The step of that name, if it is still to come and has no partner yet."""
    steps = enumerate(plant.recipes[run.recipe].steps)
    linked = {link.step for link in run.links}
    return next((n for n, step in steps if step.name == name and n not in linked), None)


def _link_matches(
    plant: CompiledPlant, schedule: Schedule, places: dict[str, int], runs: list[Run]
) -> None:
    for match in (m for m in schedule.heat_matches if m.hot in places and m.cold in places):
        hot, cold = places[match.hot], places[match.cold]
        giver, taker = plant.recipes[runs[hot].recipe], plant.recipes[runs[cold].recipe]
        giving = _free_step(plant, runs[hot], match.hot_step)
        taking = _free_step(plant, runs[cold], match.cold_step)
        if giving is None or taking is None:
            continue
        suited = giver.steps[giving].hot and taker.steps[taking].cold
        if suited and plant.match_shares(giver, taker, giving, taking):
            link_steps(runs, (hot, giving), (cold, taking), _amount(match.energy))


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
                run = runs[places[exchange.batch]]
                step, steps = _free_step(plant, run, exchange.step), plant.recipes[run.recipe].steps
                if step is not None and plant.vessel_limit(vessel, steps[step], 0.0) is not None:
                    link = Link(step, _amount(exchange.energy), vessel=number)
                    runs[places[exchange.batch]] = run.linked(link)
    return tuple(states)


def _treatments(plant: CompiledPlant, schedule: Schedule, passed: float) -> Iterator[Treatment]:
    """The runs that have yet to start and still fit, and those that the problem has under way."""
    for number, own in enumerate(plant.regenerators):
        running, free = own.given.running, own.busy_until
        listed = (each for each in schedule.regenerations if each.regenerator == own.given.name)
        for run in sorted(listed, key=lambda each: each.start):
            start, amount = run.start - passed, min(_amount(run.amount), own.most)
            end = start + own.hours(amount)
            if running and abs(start - running.start) < SAME_START:
                yield Treatment(number, running.start, own.busy_until, _amount(run.amount), True)
                running = None
            elif amount and free - SAME_TIME <= start < plant.longest:
                free = end
                yield Treatment(number, max(start, 0.0), end, amount)


def _transfers(
    plant: CompiledPlant, schedule: Schedule, numbers: dict[str, int], draft: Structure
) -> tuple[Transfer, ...]:
    washes = wet_washes(plant, draft)
    wet = {name: number for name, number in numbers.items() if number in washes}
    tanks = {tank.name: number for number, tank in enumerate(plant.problem.water.tanks)}
    found = (
        Transfer(
            wet.get(t.from_wash), wet.get(t.to_wash), tanks.get(t.from_tank or t.to_tank), t.amount
        )
        for t in schedule.water_transfers
    )
    return tuple(t for t in found if t[:3].count(None) == 1 and _amount(t.amount))
