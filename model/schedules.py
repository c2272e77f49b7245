"""Between the solver's structures and the schedules that users see."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import count

from batchloom.model.plant import CompiledPlant
from batchloom.model.states import least_start, stock_changes
from batchloom.model.structure import Run, Structure
from batchloom.model.tolerances import EXACT_NOISE, ROUNDING, SAME_AMOUNT, SAME_TIME
from batchloom.plant.problem import order_ids
from batchloom.plant.result import (
    Batch,
    Discharge,
    Exchange,
    HeatMatch,
    Schedule,
    Shipment,
    TankStart,
    VesselUse,
    WashRun,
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
    names = order_ids(problem)
    return Schedule(
        length=clean_time(structure.length),
        batches=(*_finished(plant), *(_batch(plant, runs[p], ids[p], waiting) for p in order)),
        heat_matches=tuple(
            HeatMatch(hot=ids[p], cold=ids[runs[p].partner], energy=_amount(runs[p].energy))
            for p in order
            if runs[p].partner is not None and recipes[runs[p].recipe].hot
        ),
        vessels=tuple(_vessels(plant, structure, order, ids)),
        washes=tuple(_wash(plant, runs[p], ids[p]) for p in order if recipes[runs[p].recipe].wash),
        water_transfers=tuple(_transfers(plant, structure, ids)),
        start_stock=start_stocks(plant, structure) if plant.cyclic else {},
        tanks=tuple(_tank_starts(plant, structure)) if plant.cyclic else (),
        shipments=tuple(
            Shipment(order=names[place], time=clean_time(time))
            for place, time in sorted(structure.shipments.items())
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
    taken = {batch.id for batch in plant.problem.fixed_batches}
    unused = (name for number in count(1) if (name := f"b{number}") not in taken)
    pins = {place: plant.recipes[structure.runs[place].recipe].pin for place in order}
    return {place: pin.id if pin else next(unused) for place, pin in pins.items()}


def _batch(plant: CompiledPlant, run: Run, name: str, waiting: set[str]) -> Batch:
    recipe = plant.recipes[run.recipe]
    past = recipe.pin.past if recipe.pin else None
    start = past.start if past else run.start
    parts: dict[tuple[float, str], float] = defaultdict(float)
    for material, time, amount in run.deliveries:
        if material in waiting:
            parts[clean_time(time), material] += amount
    if recipe.holds and run.release > run.end + SAME_TIME:
        parts[clean_time(run.release), recipe.holds] = _held(plant, run)
    return Batch(
        id=name,
        task=recipe.task,
        unit=recipe.unit,
        start=clean_time(start),
        end=clean_time(start + plant.modes[recipe.task, recipe.unit].hours(run.size)),
        size=run.size if recipe.pin else _amount(run.size),
        discharges=tuple(
            Discharge(material=material, time=time, amount=_amount(amount))
            for (time, material), amount in sorted(parts.items())
        ),
    )


def _held(plant: CompiledPlant, run: Run) -> float:
    """How much of the output that delays its wash a batch has."""
    recipe = plant.recipes[run.recipe]
    past = recipe.pin.past if recipe.pin else None
    whole = plant.tasks[recipe.task].outputs[recipe.holds] * run.size
    return past.held.get(recipe.holds, whole) if past else whole


def _finished(plant: CompiledPlant) -> Iterator[Batch]:
    for batch in sorted(plant.finished, key=lambda batch: batch.start):
        end = clean_time(batch.start + plant.modes[batch.task, batch.unit].hours(batch.size))
        yield Batch(
            id=batch.id,
            task=batch.task,
            unit=batch.unit,
            start=batch.start,
            end=end,
            size=batch.size,
        )


def _wash(plant: CompiledPlant, run: Run, batch: str) -> WashRun:
    recipe = plant.recipes[run.recipe]
    past = recipe.pin.past if recipe.pin else None
    start = past.wash.start if past and past.wash else run.release
    assert recipe.wash is not None
    fresh = _amount(run.fresh) if run.fresh > ROUNDING * recipe.wash.max_water else 0.0
    return WashRun(batch=batch, start=clean_time(start), end=clean_time(run.free), fresh=fresh)


def _vessels(
    plant: CompiledPlant, structure: Structure, order: list[int], ids: dict[int | None, str]
) -> Iterator[VesselUse]:
    for number, (vessel, state) in enumerate(zip(plant.vessels, structure.vessels, strict=True)):
        given = vessel.given
        exchanges = tuple(
            Exchange(batch=ids[place], energy=_amount(structure.runs[place].energy))
            for place in order
            if structure.runs[place].vessel == number
        )
        if not exchanges and (given.end_temperature is None or plant.cyclic):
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


def _tank_starts(plant: CompiledPlant, cycle: Structure) -> Iterator[TankStart]:
    for tank, state in zip(plant.problem.water.tanks, cycle.tanks, strict=True):
        yield TankStart(
            name=tank.name,
            start_amount=_amount(state.amount),
            start_concentration={k: _amount(v) for k, v in state.concentrations.items() if v},
        )
