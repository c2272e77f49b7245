"""Between the solver's structures and the schedules that users see."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import count

from batchloom.model.cleaning import Cleaning
from batchloom.model.plant import CompiledPlant
from batchloom.model.recipes import Recipe
from batchloom.model.states import least_start, on_vessel, stock_changes
from batchloom.model.structure import Run, Structure
from batchloom.model.tolerances import EXACT_NOISE, ROUNDING, SAME_AMOUNT, SAME_TIME
from batchloom.model.under_way import real_end
from batchloom.plant.problem import order_ids
from batchloom.plant.result import (
    Batch,
    ChangeoverRun,
    Discharge,
    Exchange,
    HeatMatch,
    Regeneration,
    Schedule,
    Shipment,
    TankStart,
    VesselUse,
    WashRun,
    Waste,
    WaterTransfer,
)

_DECIMALS = 8


def to_schedule(plant: CompiledPlant, structure: Structure) -> Schedule:
    """The decisions of an exact structure, with its batches in order of their starts."""
    runs, recipes, problem = structure.runs, plant.recipes, plant.problem
    units = {name: place for place, name in enumerate(plant.units)}
    order = sorted(
        range(len(runs)),
        key=lambda p: (clean_time(runs[p].start), units[recipes[runs[p].recipe].unit]),
    )
    ids = _ids(plant, structure, order)
    waiting = {material.name for material in problem.materials if material.may_wait_in_unit}
    batches = [p for p in order if not _is_changeover(recipes[runs[p].recipe])]
    names = order_ids(problem)
    return Schedule(
        length=clean_time(structure.length),
        batches=(
            *_finished(plant),
            *(_batch(plant, runs[p], ids[p], waiting, ids) for p in batches),
        ),
        heat_matches=tuple(_matches(plant, structure, order, ids)),
        vessels=tuple(_vessels(plant, structure, order, ids)),
        washes=tuple(wash for p in order for wash in _washes(plant, runs[p], p, ids)),
        changeovers=tuple(each for p in order for each in _changeovers(plant, runs[p], p, ids)),
        missed_orders=tuple(names[place] for place in sorted(structure.missed)),
        waste=tuple(sorted(_waste(plant, structure), key=lambda each: each.time)),
        water_transfers=tuple(_transfers(plant, structure, ids)),
        regenerations=tuple(_regenerations(plant, structure)),
        start_stock=start_stocks(plant, structure) if plant.cyclic else {},
        tanks=tuple(_tank_starts(plant, structure)) if plant.cyclic else (),
        shipments=tuple(
            Shipment(order=names[place], time=clean_time(time))
            for place, time in sorted(structure.shipments.items())
            if place not in structure.missed
        ),
    )


def start_stocks(plant: CompiledPlant, cycle: Structure) -> dict[str, float]:
    """The least stocks from which a cycle can start."""
    changes, stocks = stock_changes(plant, cycle), {}
    for name, stock in plant.stocks.items():
        largest = max((abs(change.amount) for change in changes[name]), default=0.0)
        needed = min(least_start(changes[name]), stock.capacity)
        stocks[name] = _amount(needed) if needed > EXACT_NOISE * largest else 0.0
    return stocks


def clean_time(hours: float) -> float:
    """A time without the noise of floating point."""
    return round(hours, _DECIMALS) + 0.0


def _amount(value: float) -> float:
    return max(0.0, float(f"{value:.10g}"))


def _ids(plant: CompiledPlant, structure: Structure, order: list[int]) -> dict[int | None, str]:
    """The id of each run, and at its complement that of its changeover."""
    taken = {batch.id for batch in plant.problem.fixed_batches}
    taken |= {u.running_changeover.id for u in plant.problem.units if u.running_changeover}

    def unused(letter: str) -> Iterator[str]:
        return (name for number in count(1) if (name := f"{letter}{number}") not in taken)

    batches, changeovers, ids = unused("b"), unused("c"), dict[int | None, str]()
    for place in order:
        run = structure.runs[place]
        pin = plant.recipes[run.recipe].pin
        ids[place] = pin.id if pin else next(batches)
        if run.changeover:
            ids[~place] = next(changeovers)
    return ids


def _is_changeover(recipe: Recipe) -> bool:
    return recipe.pin is not None and recipe.pin.changeover


def _batch(
    plant: CompiledPlant, run: Run, name: str, waiting: set[str], ids: dict[int | None, str]
) -> Batch:
    recipe = plant.recipes[run.recipe]
    past = recipe.pin.past if recipe.pin else None
    parts: dict[tuple[float, str, str], float] = defaultdict(float)
    for material, time, amount, taker in run.deliveries:
        if material in waiting:
            parts[clean_time(time), material, ids.get(taker, "")] += amount
    for material in waiting.intersection(run.wasted):
        ready = max(0.0, run.ready(recipe, material))
        parts[clean_time(ready), material, ""] += run.wasted[material]
    if recipe.holds and run.release > run.end + SAME_TIME:
        parts[clean_time(run.release), recipe.holds, ""] = _held(plant, run)
    return Batch(
        id=name,
        task=recipe.task,
        unit=recipe.unit,
        start=clean_time(past.start if past else run.start),
        end=clean_time(real_end(plant.modes, past) if past else run.start + recipe.hours(run.size)),
        size=run.size if recipe.pin else _amount(run.size),
        discharges=tuple(
            Discharge(material=material, time=time, amount=_amount(amount), to_batch=taker)
            for (time, material, taker), amount in sorted(parts.items())
        ),
    )


def _held(plant: CompiledPlant, run: Run) -> float:
    """How much of the output that delays its wash a batch has."""
    recipe = plant.recipes[run.recipe]
    past = recipe.pin.past if recipe.pin else None
    whole = plant.tasks[recipe.task].outputs[recipe.holds] * run.size
    if past is None:
        return whole
    factor = 1.0 if past.output_factor is None else past.output_factor
    return past.held.get(recipe.holds, whole * factor)


def _finished(plant: CompiledPlant) -> Iterator[Batch]:
    for batch in plant.finished:
        yield Batch(
            id=batch.id,
            task=batch.task,
            unit=batch.unit,
            start=batch.start,
            end=clean_time(real_end(plant.modes, batch)),
            size=batch.size,
        )


def _changeovers(
    plant: CompiledPlant, run: Run, place: int, ids: dict[int | None, str]
) -> Iterator[ChangeoverRun]:
    recipe = plant.recipes[run.recipe]
    if change := run.changeover:
        start, end = clean_time(change.start), clean_time(change.end)
        yield ChangeoverRun(
            id=ids[~place], unit=recipe.unit, next_batch=ids[place], start=start, end=end
        )
    if recipe.pin and recipe.pin.past and recipe.pin.changeover:
        start, end = recipe.pin.past.start, clean_time(run.free)
        yield ChangeoverRun(id=ids[place], unit=recipe.unit, start=start, end=end)


def _washes(
    plant: CompiledPlant, run: Run, place: int, ids: dict[int | None, str]
) -> Iterator[WashRun]:
    recipe, change = plant.recipes[run.recipe], run.changeover
    if change and change.rule.wash:
        yield _wash(ids[~place], change.rule.wash, change.start, change.end, change.fresh)
    washes = recipe.wash is not None
    if _is_changeover(recipe):
        before = plant.units[recipe.unit].last_task
        washes = plant.changeovers[recipe.unit][before, recipe.task].wash is not None
    if recipe.wash and washes:
        past = recipe.pin.past if recipe.pin else None
        start = past.wash.start if past and past.wash else run.release
        yield _wash(ids[place], recipe.wash, start, run.free, run.fresh)


def _wash(name: str, wash: Cleaning, start: float, end: float, fresh: float) -> WashRun:
    fresh = _amount(fresh) if fresh > ROUNDING * wash.max_water else 0.0
    return WashRun(batch=name, start=clean_time(start), end=clean_time(end), fresh=fresh)


def _waste(plant: CompiledPlant, structure: Structure) -> Iterator[Waste]:
    """Where it takes up no room, it is kept until it expires, in case the plan changes."""
    arrivals = ((plant.arrivals[number], amount) for number, amount in structure.wasted.items())
    thrown = [(each.material, each.ready, amount) for each, amount in arrivals]
    for run in structure.runs:
        recipe = plant.recipes[run.recipe]
        thrown += [(name, run.ready(recipe, name), amount) for name, amount in run.wasted.items()]
    amounts: dict[tuple[str, float], float] = defaultdict(float)
    for name, ready, amount in thrown:
        stock = plant.stocks[name]
        kept = stock.max_wait if stock.ages and stock.capacity == math.inf else 0.0
        amounts[name, clean_time(min(max(ready + kept, 0.0), structure.length))] += amount
    for (name, time), amount in amounts.items():
        yield Waste(material=name, time=time, amount=_amount(amount))


def _step(plant: CompiledPlant, run: Run, step: int) -> str:
    return plant.recipes[run.recipe].steps[step].name


def _matches(
    plant: CompiledPlant, structure: Structure, order: list[int], ids: dict[int | None, str]
) -> Iterator[HeatMatch]:
    for place in order:
        run = structure.runs[place]
        for link in run.links:
            if link.partner is not None and plant.recipes[run.recipe].steps[link.step].hot:
                yield HeatMatch(
                    hot=ids[place],
                    cold=ids[link.partner],
                    energy=_amount(link.energy),
                    hot_step=_step(plant, run, link.step),
                    cold_step=_step(plant, structure.runs[link.partner], link.partner_step),
                )


def _vessels(
    plant: CompiledPlant, structure: Structure, order: list[int], ids: dict[int | None, str]
) -> Iterator[VesselUse]:
    for number, (vessel, state) in enumerate(zip(plant.vessels, structure.vessels, strict=True)):
        given = vessel.given
        exchanges = tuple(
            Exchange(
                batch=ids[place], energy=_amount(link.energy), step=_step(plant, run, link.step)
            )
            for place in order
            for run, link in on_vessel([structure.runs[place]], number)
        )
        if not exchanges and (given.end_temperature is None or plant.cyclic or vessel.rent):
            continue
        temperature = None if plant.cyclic else given.start_temperature
        if temperature is None:
            rise = (
                state.content / state.capacity if state.capacity > SAME_AMOUNT * vessel.most else 0
            )
            temperature = round(given.min_temperature + min(max(rise, 0.0), vessel.span), _DECIMALS)
        mass = min(max(_amount(state.capacity / vessel.per_mass), given.min_mass), given.max_mass)
        yield VesselUse(
            name=given.name, mass=mass, start_temperature=temperature, exchanges=exchanges
        )


def _transfers(
    plant: CompiledPlant, structure: Structure, ids: dict[int | None, str]
) -> Iterator[WaterTransfer]:
    for giver, taker, tank, amount in structure.transfers:
        name = "" if tank is None else plant.problem.water.tanks[tank].name
        yield WaterTransfer(
            from_wash=ids.get(giver, ""),
            to_wash=ids.get(taker, ""),
            from_tank=name if giver is None else "",
            to_tank=name if taker is None else "",
            amount=_amount(amount),
        )


def _regenerations(plant: CompiledPlant, structure: Structure) -> Iterator[Regeneration]:
    for number, start, end, amount, _ in sorted(structure.treatments, key=lambda t: t.start):
        name = plant.regenerators[number].given.name
        yield Regeneration(
            regenerator=name, start=clean_time(start), end=clean_time(end), amount=_amount(amount)
        )


def _tank_starts(plant: CompiledPlant, cycle: Structure) -> Iterator[TankStart]:
    for tank, state in zip(plant.problem.water.tanks, cycle.tanks, strict=True):
        yield TankStart(
            name=tank.name,
            start_amount=_amount(state.amount),
            start_concentration={k: _amount(v) for k, v in state.concentrations.items() if v},
        )
