"""Pushes a problem's limits in, until its schedule is valid only within the rules' tolerances."""

from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass, replace
from random import Random
from typing import Any

from batchloom.plant import Problem, Schedule
from batchloom.plant.features import Feature
from batchloom.plant.tolerances import AMOUNT, TEMPERATURE, TIME
from batchloom.plant.validation import check
from batchloom.plant.verifier import verify_schedule
from benchmarks.claims.halving import furthest
from benchmarks.claims.tangled import Pair
from benchmarks.planted.choice import RULE_9, RULE_10

Change = Callable[[float], float]
_LENGTHS = ("MaxProfit.horizon", "MinMakespan.max_horizon", "MaxProfitRate.max_horizon")
_LENGTHS_OF_CYCLES = ("CycleGoal.min_length", "CycleGoal.max_length")
_DATES = (
    *("Order.due", "Receipt.time", "Downtime.start", "Downtime.end"),
    *("FixedBatch.start", "FixedBatch.end"),
)
_SCHEDULED = (
    *("Schedule.length", "Batch.start", "Batch.end", "Discharge.time"),
    *("WashRun.start", "WashRun.end", "Shipment.time"),
    *("Waste.time", "ChangeoverRun.start", "ChangeoverRun.end"),
    *("Regeneration.start", "Regeneration.end"),
)
_LATER = (
    *("Mode.duration", "Wash.duration", "Changeover.duration", "Task.ready_after"),
    *("Receipt.time", "Downtime.end"),
)
_SMALLER = (
    *("Mode.max_batch", "Material.capacity", "Material.initial", "Receipt.amount"),
    *("Resource.capacity", "Wash.max_water", "Contaminant.max_outlet", "Tank.capacity"),
    "Vessel.max_mass",
)
_LARGER = ("Mode.min_batch", "Order.amount", "Contaminant.load")
# These follow from many figures, so their edges are found by trying. 1 is up.
_STRETCHED = {
    "HeatMatch.energy": 1,
    "Exchange.energy": 1,
    "Heat.max_steam": -1,
    "Heat.max_cooling": -1,
}
_FURTHEST, _FINEST = 0.25, 1e-5  # energy, or energy for each hour


def at_the_edges(
    chance: Random, problem: Problem, schedule: Schedule, features: frozenset[Feature]
) -> tuple[Problem, Schedule]:
    """Each change is kept where the verifier still accepts the schedule."""

    def keep(changed: Problem, planned: Schedule) -> None:
        nonlocal problem, schedule
        if not check(changed).faults and verify_schedule(changed, planned).valid:
            problem, schedule = changed, planned

    share = chance.choice([0.0, 0.0, 0.35, 0.95])  # small ones leave a grid exact
    if share and chance.random() < 0.5:
        keep(*_squeezed(problem, schedule, share))
    for names, change in _changes(share, features):
        if chance.random() < 0.6:
            keep(_with(problem, names, change), schedule)
    for name, sign in () if features.isdisjoint(RULE_10) else _STRETCHED.items():
        keep(*_stretched(problem, schedule, name, sign))
    return problem, schedule


def _changes(time: float, features: frozenset[Feature]) -> list[tuple[tuple[str, ...], Change]]:
    hours, share, kelvin = time * TIME, 0.9 * AMOUNT, 0.9 * TEMPERATURE
    groups: list[tuple[tuple[str, ...], Change]] = [
        (_LATER, lambda value: value and value + hours),
        ((*_LENGTHS, "Order.due", "Downtime.start"), lambda value: value - hours),
        (_SMALLER, lambda value: value * (1 - share)),
        (_LARGER, lambda value: value * (1 + share)),
        (("Heat.min_approach", "Vessel.min_temperature"), lambda value: value + kelvin),
        (("Vessel.max_temperature",), lambda value: value - kelvin),
    ]
    # Apart, as each of them takes a draw, and so would change the other plants.
    if features.intersection(RULE_9):
        groups += [
            (("Step.duration", "FixedBatch.end"), lambda value: value and value + hours),
            (("RunningChangeover.start",), lambda value: value + hours),
            (("Material.max_wait", "OlderStock.ready"), lambda value: value and value - hours),
            (
                ("ResourceLevel.capacity", "FixedBatch.output_factor"),
                lambda value: value * (1 - share),
            ),
            (("Wash.min_water", "OlderStock.amount"), lambda value: value * (1 + share)),
        ]
    if features.intersection(RULE_10):
        groups += [
            (("RunningRegeneration.start",), lambda value: value + hours),
            (("Regenerator.rate",), lambda value: value * (1 - hours)),  # for runs of up to 1 h
            (("Regenerator.removal", "Regenerator.max_amount"), lambda value: value * (1 - share)),
            (("Regenerator.min_amount",), lambda value: value * (1 + share)),
        ]
    return [((name,), change) for names, change in groups for name in names]


def _stretched(problem: Problem, schedule: Schedule, name: str, sign: int) -> Pair:
    """With a field of either moved almost as far as the verifier accepts, up or down."""

    def moved(distance: float) -> Pair:
        pair: Pair = _with((problem, schedule), (name,), lambda v: max(0.0, v + sign * distance))
        return pair

    if moved(_FURTHEST) == (problem, schedule):
        return problem, schedule
    distance = furthest(lambda each: verify_schedule(*moved(each)).valid, 0.0, _FURTHEST, _FINEST)
    return moved(max(0.0, distance - _FINEST))


def _squeezed(problem: Problem, schedule: Schedule, share: float) -> tuple[Problem, Schedule]:
    """All times shrink but the durations, so that the tolerance adds up from batch to batch."""
    longest = max((batch.end - batch.start for batch in schedule.batches), default=1.0)

    def sooner(time: float) -> float:
        return time * (1 - share * TIME / longest)

    names = (*_LENGTHS, *_LENGTHS_OF_CYCLES, *_DATES, "Downtime.repeat_every")
    return _with(problem, names, sooner), _with(schedule, _SCHEDULED, sooner)


def _with(part: Any, names: tuple[str, ...], change: Change) -> Any:
    """A copy in which the fields of those names, given as `Class.field`, are changed."""
    if isinstance(part, tuple):
        return tuple(_with(each, names, change) for each in part)
    if not is_dataclass(part) or isinstance(part, type):
        return part
    values = {}
    for field in fields(part):
        value = getattr(part, field.name)
        if f"{type(part).__name__}.{field.name}" not in names or value is None:
            values[field.name] = _with(value, names, change)
        elif isinstance(value, Mapping):
            values[field.name] = {key: change(each) for key, each in value.items()}
        else:
            values[field.name] = change(value)
    return replace(part, **values)
