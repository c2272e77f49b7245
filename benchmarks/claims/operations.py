"""Gives a tangled plant the features of rule 9, each as tight as the verifier lets it be."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import UTC, datetime
from random import Random

from batchloom.plant import Calendar, Downtime, OlderStock, Order, Problem, ResourceLevel, Schedule
from batchloom.plant.clock import merged
from batchloom.plant.features import Feature
from batchloom.plant.verifier import verify_schedule
from batchloom.plant.verifier.replay import replay_schedule
from benchmarks.claims.recipes import with_groups, with_steps
from benchmarks.claims.tangled import MATERIALS, Pair

_MIDNIGHT = datetime(2027, 3, 1, tzinfo=UTC)  # a Monday
_CAPACITIES = range(13)  # three units, each with a mode and a step that use 2


def with_operations(chance: Random, features: frozenset[Feature], pair: Pair) -> Pair:
    """The schedule stays as it is, but for the orders that it misses."""
    for change, *needed in _CHANGES:
        if features.intersection(needed):
            pair = change(chance, *pair)
    return pair


def _first_valid(problems: Iterable[Problem], problem: Problem, schedule: Schedule) -> Problem:
    return next((each for each in problems if verify_schedule(each, schedule).valid), problem)


def _with_material(problem: Problem, name: str, **fields: object) -> Problem:
    materials = (replace(m, **fields) if m.name == name else m for m in problem.materials)
    return replace(problem, materials=tuple(materials))


def _made_to_order(chance: Random, problem: Problem, schedule: Schedule) -> Pair:
    stocked = [each.name for each in problem.materials if not each.unlimited]
    for name in chance.sample(stocked, min(len(stocked), chance.randint(1, 3))):
        problem = _with_material(problem, name, make_to_order=True)
    return problem, schedule


def _with_optional_orders(chance: Random, problem: Problem, schedule: Schedule) -> Pair:
    """Some that are met, one that is missed, and one after the horizon."""
    orders = [replace(o, missed_cost=chance.choice([None, 0, 50])) for o in problem.orders]
    missed = Order(
        id="missed",
        material=chance.choice(orders).material,
        amount=chance.choice([10, 5000]),
        due=chance.choice([None, 0, schedule.length]),
        missed_cost=chance.choice([0, 50]),
        labels={"customer": "Ada"},
    )
    later = replace(
        missed, id="later", due=schedule.length + 1, missed_cost=chance.choice([None, 9])
    )
    orders += [replace(missed, exact=missed.due is None and chance.random() < 0.5), later]
    return replace(problem, orders=tuple(orders)), replace(schedule, missed_orders=("missed",))


def _with_calendars(chance: Random, problem: Problem, schedule: Schedule) -> Pair:
    """Each is open just while its unit is occupied, or is closed for its downtime."""
    replay, units, calendars = replay_schedule(problem, schedule), [], []
    for unit in problem.units:
        busy = [(run.begin, run.free) for run in replay.by_unit[unit.name]]
        busy += [(each.start, each.end) for each in schedule.changeovers if each.unit == unit.name]
        calendar = Calendar(name=unit.name, closed=unit.downtime)
        if chance.random() < 0.7:
            periods = (_period(round(60 * start), round(60 * end)) for start, end in merged(busy))
            calendar = Calendar(name=unit.name, open=tuple(periods))
        calendars.append(calendar)
        units.append(replace(unit, calendar=unit.name, downtime=()))
    problem = replace(problem, start_time=_MIDNIGHT, calendars=tuple(calendars))
    return replace(problem, units=tuple(units)), schedule


def _period(*minutes: int) -> str:
    """Between two times of the first two days."""
    days = ("Mon", "Tue")
    return "-".join(f"{days[n // 1440]} {n // 60 % 24}:{n % 60:02}" for n in minutes)


def _with_crew(problem: Problem, **fields: object) -> Problem:
    return replace(problem, resources=(replace(problem.resources[0], **fields),))


def _with_least_crew(chance: Random, problem: Problem, schedule: Schedule) -> Pair:
    fewer = (_with_crew(problem, capacity=n) for n in _CAPACITIES[1:])
    return _first_valid(fewer, problem, schedule), schedule


def _with_a_price(chance: Random, problem: Problem, schedule: Schedule) -> Pair:
    return _with_crew(problem, price=chance.choice([1, 20])), schedule


def _with_a_level(chance: Random, problem: Problem, schedule: Schedule) -> Pair:
    """The level and the resource each have the least that will do, so either may be higher."""
    start = chance.randrange(round(2 * schedule.length)) / 2
    closed = Downtime(start=start, end=start + chance.choice([0.5, 1, 2]))
    closed = replace(closed, repeat_every=chance.choice([None, None, 3]))
    calendars = (*problem.calendars, Calendar(name="Shift", closed=(closed,)))
    problem, price = replace(problem, calendars=calendars), chance.choice([None, 0, 10])

    def levelled(usual: float, capacity: float | None) -> Problem:
        level = ResourceLevel(calendar="Shift", capacity=capacity, price=price)
        return _with_crew(problem, capacity=usual, levels=(level,))

    if price is not None and chance.random() < 0.3:
        return levelled(problem.resources[0].capacity, None), schedule
    lower = _first_valid((levelled(n, _CAPACITIES[-1]) for n in _CAPACITIES), problem, schedule)
    usual = lower.resources[0].capacity
    return _first_valid((levelled(usual, n) for n in _CAPACITIES), problem, schedule), schedule


def _with_waits(chance: Random, problem: Problem, schedule: Schedule) -> Pair:
    materials = {each.name: each for each in problem.materials}
    for name in chance.sample(MATERIALS, chance.randint(1, 3)):
        if not (material := materials[name]).unlimited:
            part = OlderStock(amount=material.initial / 2, ready=-0.5)
            older = (part,) if part.amount and chance.random() < 0.5 else ()
            waits = (n / 2 for n in range(round(2 * schedule.length) + 6))
            limited = (_with_material(problem, name, max_wait=h, older_stock=older) for h in waits)
            problem = _first_valid(limited, problem, schedule)
    return problem, schedule


def _without_swaps(chance: Random, problem: Problem, schedule: Schedule) -> Pair:
    return _first_valid([replace(problem, no_swaps=True)], problem, schedule), schedule


_CHANGES: tuple[tuple[Callable[[Random, Problem, Schedule], Pair], *tuple[Feature, ...]], ...] = (
    (with_steps, Feature.STEPS),
    (with_groups, Feature.GROUPS),
    (_made_to_order, Feature.MAKE_TO_ORDER),
    (_with_optional_orders, Feature.MISSED_ORDERS),
    (_with_calendars, Feature.CALENDARS),
    (
        _with_least_crew,
        *(Feature.STEPS, Feature.WASH_RESOURCES, Feature.PLACED_CHANGEOVERS, Feature.FACTS),
    ),
    (_with_a_price, Feature.RESOURCE_PRICES),
    (_with_a_level, Feature.RESOURCE_LEVELS),
    (_with_waits, Feature.MAX_WAIT),
    (_without_swaps, Feature.NO_SWAPS),
)
