"""Whether a schedule can be replayed at all: real numbers, known names, unique ids."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator

from batchloom.plant.findings import Violation
from batchloom.plant.problem import Problem, order_ids
from batchloom.plant.result import Batch, Schedule
from batchloom.plant.tolerances import TIME
from batchloom.plant.validation.limits import MAX_HOURS
from batchloom.plant.verifier.recipes import Recipes
from batchloom.plant.verifier.state import violation

_LARGEST = 1e30  # sums and products of smaller numbers cannot overflow


def is_number(value: float) -> bool:
    """False for NaN, infinity, and what is too large to calculate with."""
    return -_LARGEST < value < _LARGEST


def malformed(problem: Problem, schedule: Schedule) -> list[Violation]:
    """Everything that keeps a schedule from being replayed."""
    batches = {batch.id: batch for batch in schedule.batches}
    recipes = Recipes(problem)
    return [
        *_length(problem, schedule),
        *_batches(problem, schedule, recipes),
        *_discharges(schedule, batches),
        *_changeovers(problem, schedule, batches),
        *_stocks(problem, schedule),
        *_heat(problem, schedule, batches),
        *_steps(schedule, batches, recipes),
        *_washes(schedule, batches),
        *_transfers(problem, schedule),
        *_tanks(problem, schedule),
        *_regenerations(problem, schedule),
    ]


def _length(problem: Problem, schedule: Schedule) -> Iterator[Violation]:
    yield from _numbers(7, "the schedule's", None, length=schedule.length)
    if problem.goal.cycle and schedule.length <= TIME:
        yield violation(7, "the cycle has no length")
    if problem.calendars and is_number(schedule.length) and schedule.length > MAX_HOURS + TIME:
        yield violation(9, f"with calendars, a schedule lasts at most {MAX_HOURS:g} h")


def _batches(problem: Problem, schedule: Schedule, recipes: Recipes) -> Iterator[Violation]:
    units = {unit.name for unit in problem.units}
    yield from _repeated(1, "batch id", (batch.id for batch in schedule.batches))
    for batch in schedule.batches:
        if not batch.id:
            yield violation(1, "it has no id", batch)
        if batch.task not in recipes.tasks:
            yield violation(1, f"there is no task {batch.task!r}", batch)
        elif batch.unit not in units:
            yield violation(1, f"there is no unit {batch.unit!r}", batch)
        elif (batch.task, batch.unit) not in recipes.modes:
            yield violation(1, f"{batch.unit} cannot run {batch.task}", batch)
        if not is_number(abs(batch.start) + abs(batch.end) + abs(batch.size)):
            yield from _numbers(1, "its", batch, start=batch.start, end=batch.end, size=batch.size)


def _discharges(schedule: Schedule, batches: dict[str, Batch]) -> Iterator[Violation]:
    for batch in schedule.batches:
        for part in batch.discharges:
            yield from _numbers(2, "a discharge's", batch, time=part.time, amount=part.amount)
            if part.to_batch and part.to_batch not in batches:
                text = f"a discharge names the to_batch {part.to_batch!r}, which does not exist"
                yield violation(9, text, batch, batch.end if is_number(batch.end) else None)


def _changeovers(
    problem: Problem, schedule: Schedule, batches: dict[str, Batch]
) -> Iterator[Violation]:
    listed, units = schedule.changeovers, {unit.name for unit in problem.units}
    yield from _repeated(9, "changeover id", (each.id for each in listed))
    followers = (each.next_batch for each in listed if each.next_batch)
    yield from _repeated(9, "changeovers' next_batch", followers)
    for each in listed:
        name, batch = f"changeover {each.id}", batches.get(each.next_batch)
        if not each.id:
            yield violation(9, f"a changeover of {each.unit} has no id", batch)
        elif each.id in batches:
            yield violation(9, "a changeover has the same id", batches[each.id])
        yield from _unknown(9, f"{name} names the unit", (each.unit,), units)
        if batch is None and each.next_batch:
            yield from _unknown(9, f"{name} names the next_batch", (each.next_batch,), batches)
        elif batch and batch.unit != each.unit:
            yield violation(9, f"it is the next_batch of {name}, which is in {each.unit}", batch)
        yield from _numbers(9, f"{name}'s", batch, start=each.start, end=each.end)


def _stocks(problem: Problem, schedule: Schedule) -> Iterator[Violation]:
    materials = {material.name for material in problem.materials}
    yield from _unknown(7, "start_stock names the material", schedule.start_stock, materials)
    for name, amount in schedule.start_stock.items():
        yield from _numbers(7, f"{name}'s", None, start_stock=amount)
    for shipment in schedule.shipments:
        yield from _numbers(8, f"order {shipment.order}'s shipment", None, time=shipment.time)
    wasted = (each.material for each in schedule.waste)
    yield from _unknown(9, "waste names the material", wasted, materials)
    for place, each in enumerate(schedule.waste):
        yield from _numbers(9, f"waste[{place}]:", None, time=each.time, amount=each.amount)
    if missed := schedule.missed_orders:
        yield from _repeated(9, "missed order", missed)
        yield from _unknown(9, "missed_orders names the order", missed, set(order_ids(problem)))


def _heat(problem: Problem, schedule: Schedule, batches: dict[str, Batch]) -> Iterator[Violation]:
    for match in schedule.heat_matches:
        yield from _unknown(4, "a heat match names the batch", (match.hot, match.cold), batches)
        yield from _numbers(4, "the heat match's", batches.get(match.hot), energy=match.energy)
    names = [use.name for use in schedule.vessels]
    vessels = {vessel.name for vessel in problem.heat.vessels}
    yield from _repeated(5, "vessel", names)
    yield from _unknown(5, "the schedule names the vessel", names, vessels)
    for use in schedule.vessels:
        whose = f"{use.name}'s"
        yield from _numbers(5, whose, None, mass=use.mass, start_temperature=use.start_temperature)
        connected = [exchange.batch for exchange in use.exchanges]
        yield from _unknown(5, f"{use.name} names the batch", connected, batches)
        for exchange in use.exchanges:
            batch = batches.get(exchange.batch)
            yield from _numbers(5, "the exchange's", batch, energy=exchange.energy)


def _steps(schedule: Schedule, batches: dict[str, Batch], recipes: Recipes) -> Iterator[Violation]:
    named = [("a heat match", "hot_step", m.hot, m.hot_step) for m in schedule.heat_matches]
    named += [("a heat match", "cold_step", m.cold, m.cold_step) for m in schedule.heat_matches]
    for use in schedule.vessels:
        what = f"an exchange with {use.name}"
        named += [(what, "step", each.batch, each.step) for each in use.exchanges]
    for what, field, name, step in named:
        batch = batches.get(name)
        if batch is None or (task := recipes.tasks.get(batch.task)) is None:
            continue
        if task.steps and not step:
            yield violation(9, f"it has steps, so {what} must name its {field}", batch, batch.start)
        elif step and all(each.name != step for each in task.steps):
            text = f"{what} names the {field} {step!r}, which it does not have"
            yield violation(9, text, batch, batch.start)


def _washes(schedule: Schedule, batches: dict[str, Batch]) -> Iterator[Violation]:
    washed = Counter(wash.batch for wash in schedule.washes)
    changeovers = {each.id for each in schedule.changeovers}
    yield from _unknown(6, "a wash names the batch", washed, changeovers.union(batches))
    for name, times in washed.items():
        if times > 1 and name in batches:
            yield violation(6, f"it has {times} washes", batches[name])
        elif times > 1 and name in changeovers:
            yield violation(6, f"changeover {name} has {times} washes")
    for wash in schedule.washes:
        if not is_number(abs(wash.start) + abs(wash.end) + abs(wash.fresh)):
            batch = batches.get(wash.batch)
            whose = "the wash's" if batch else f"wash {wash.batch}'s"
            yield from _numbers(6, whose, batch, start=wash.start, end=wash.end, fresh=wash.fresh)


def _transfers(problem: Problem, schedule: Schedule) -> Iterator[Violation]:
    washes = {"", *(wash.batch for wash in schedule.washes)}
    tanks = {"", *(tank.name for tank in problem.water.tanks)}
    for place, each in enumerate(schedule.water_transfers):
        path = f"water_transfers[{place}]"
        if bool(each.from_wash) == bool(each.from_tank) or bool(each.to_wash) == bool(each.to_tank):
            yield violation(6, f"{path} needs exactly one source and one target")
        elif each.from_tank and each.to_tank:
            yield violation(6, f"{path} goes from tank to tank")
        yield from _unknown(6, f"{path} names the wash", (each.from_wash, each.to_wash), washes)
        yield from _unknown(6, f"{path} names the tank", (each.from_tank, each.to_tank), tanks)
        yield from _numbers(6, f"{path}:", None, amount=each.amount)


def _tanks(problem: Problem, schedule: Schedule) -> Iterator[Violation]:
    names = [tank.name for tank in schedule.tanks]
    tanks = {tank.name for tank in problem.water.tanks}
    yield from _repeated(6, "tank", names)
    yield from _unknown(6, "the schedule names the tank", names, tanks)
    for tank in schedule.tanks:
        yield from _numbers(6, f"{tank.name}'s", None, start_amount=tank.start_amount)
        for value in tank.start_concentration.values():
            yield from _numbers(6, f"{tank.name}'s", None, start_concentration=value)


def _regenerations(problem: Problem, schedule: Schedule) -> Iterator[Violation]:
    known = {each.name for each in problem.water.regenerators}
    for place, run in enumerate(schedule.regenerations):
        path = f"regenerations[{place}]"
        yield from _unknown(10, f"{path} names the regenerator", (run.regenerator,), known)
        yield from _numbers(10, f"{path}:", None, start=run.start, end=run.end, amount=run.amount)


def _numbers(rule: int, whose: str, batch: Batch | None, **values: float) -> list[Violation]:
    return [
        violation(rule, f"{whose} {name} is {value}, which is no usable number", batch)
        for name, value in values.items()
        if not is_number(value)
    ]


def _unknown(rule: int, what: str, names: Iterable[str], known: Collection[str]) -> list[Violation]:
    return [
        violation(rule, f"{what} {name!r}, which does not exist")
        for name in names
        if name not in known
    ]


def _repeated(rule: int, what: str, names: Iterable[str]) -> list[Violation]:
    return [
        violation(rule, f"the {what} {name!r} appears {times} times")
        for name, times in Counter(names).items()
        if times > 1
    ]
