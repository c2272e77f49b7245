"""Gives a tangled plant the features of rule 10, so that its schedule gains much by them.

A bound that forgets one of them is then too low.
"""

from dataclasses import replace
from random import Random

from batchloom.plant import Calendar, Downtime, Problem, Schedule, Tariff, Vessel
from batchloom.plant.clock import merged
from batchloom.plant.features import Feature, features_of
from batchloom.plant.verifier import verify_schedule
from batchloom.plant.verifier.replay import replay_schedule
from benchmarks.claims.halving import furthest
from benchmarks.claims.links import Link, draw_vessel, equipped, links_of, with_idle_vessels
from benchmarks.claims.regenerating import LEAST_RUN, regenerated_links, with_regenerator
from benchmarks.claims.tangled import Pair
from benchmarks.planted.choice import OF_VESSELS
from benchmarks.planted.duties import Part, with_own_prices
from benchmarks.planted.figures import down, up
from benchmarks.planted.store import ambient_of

_STEP = 0.25  # of a link's amount, and of a peak limit
_LARGEST_LINK = 100.0
_LARGEST_LOAD = 512.0


def with_recovery(chance: Random, features: frozenset[Feature], pair: Pair) -> Pair | None:
    """None unless the schedule comes to use each of the features."""
    problem, schedule = equipped(chance, *pair)
    if Feature.PARTIAL_EXCHANGE in features and chance.random() < 0.5:
        tasks = (replace(_widened(t), steps=tuple(map(_widened, t.steps))) for t in problem.tasks)
        problem = _with_heat(replace(problem, tasks=tuple(tasks)), direct=False)
    if Feature.OVERLAPPING in features:
        problem = _with_heat(problem, direct=True, overlapping=True, any_rate=False)
    if features.intersection(OF_VESSELS):
        problem = _with_heat(problem, vessels=(_vessel(chance, features, problem),))
        schedule = with_idle_vessels(problem, schedule)
    if Feature.OWN_PRICES in features:
        problem = replace(problem, tasks=with_own_prices(chance, problem.tasks))
    if Feature.TARIFFS in features:
        problem = _with_tariffs(chance, problem, schedule)
    if Feature.REGENERATORS in features:
        problem = with_regenerator(chance, problem)
    for links in (list(regenerated_links(problem, schedule)), list(links_of(problem, schedule))):
        for link in chance.sample(links, len(links)):
            schedule = _largest(problem, schedule, link)
    schedule = replace(schedule, vessels=tuple(use for use in schedule.vessels if use.exchanges))
    problem = _with_least_range(problem, schedule)
    for name in ("max_steam", "max_cooling") if Feature.PEAK_LIMITS in features else ():
        problem = _with_least_peak(problem, schedule, name)
    used = features <= features_of(problem) and _uses(features, problem, schedule)
    return (problem, schedule) if used else None


def _largest(problem: Problem, schedule: Schedule, link: Link) -> Schedule:
    def valid(amount: float) -> bool:
        return verify_schedule(problem, link(schedule, amount)).valid

    least = next(filter(valid, (1.0, LEAST_RUN)), None)
    return link(schedule, furthest(valid, least, _LARGEST_LINK, _STEP)) if least else schedule


def _with_least_range(problem: Problem, schedule: Schedule) -> Problem:
    """The vessel can then serve fewer duties over their whole range."""
    if not schedule.vessels:
        return problem
    (vessel,), (profile,) = problem.heat.vessels, replay_schedule(problem, schedule).temperatures
    met = [*profile.values, vessel.end_temperature or profile.values[0]]
    met += [ambient_of(vessel)] if vessel.loss_rate else []
    vessel = replace(vessel, min_temperature=down(min(met)), max_temperature=up(max(met)))
    return _with_heat(problem, vessels=(vessel,))


def _with_least_peak(problem: Problem, schedule: Schedule, name: str) -> Problem:
    """There is none for a utility that restores a vessel."""

    def limited(load: float) -> Problem:
        return _with_heat(problem, **{name: load})

    def valid(load: float) -> bool:
        return verify_schedule(limited(load), schedule).valid

    return limited(furthest(valid, _LARGEST_LOAD, 0.0, _STEP)) if valid(_LARGEST_LOAD) else problem


def _uses(features: frozenset[Feature], problem: Problem, schedule: Schedule) -> bool:
    """A vessel that only costs money may be left out, as it then pays nothing."""
    whole = tuple(replace(each, partial_exchange=False) for each in problem.heat.vessels)

    def needs(**without: object) -> bool:
        return not verify_schedule(_with_heat(problem, **without), schedule).valid

    signs = {
        Feature.OVERLAPPING: needs(overlapping=False),
        Feature.PARTIAL_EXCHANGE: needs(vessels=whole),
        Feature.VESSEL_LOSS: bool(schedule.vessels),
        Feature.REGENERATORS: bool(schedule.regenerations),
    }
    return all(signs.get(feature, True) for feature in features)


def _with_heat(problem: Problem, **fields: object) -> Problem:
    return replace(problem, heat=replace(problem.heat, **fields))


def _vessel(chance: Random, features: frozenset[Feature], problem: Problem) -> Vessel:
    vessel = draw_vessel(chance, problem.goal.cycle is not None)
    vessel = replace(vessel, partial_exchange=Feature.PARTIAL_EXCHANGE in features)
    if Feature.VESSEL_LOSS in features:
        vessel = _leaking(chance, vessel)
    if Feature.VESSEL_COST in features:
        vessel = replace(vessel, cost_per_mass_hour=chance.choice([0.0001, 0.01]))
    return vessel


def _widened(part: Part) -> Part:
    """With an outlet that no vessel reaches, so that only a part of the range can be exchanged."""
    return replace(
        part,
        cooling=part.cooling and replace(part.cooling, outlet=15),
        heating=part.heating and replace(part.heating, outlet=105),
    )


def _leaking(chance: Random, vessel: Vessel) -> Vessel:
    """A small one with a large leak dumps more heat, or takes more in, than it could ever hold."""
    mass, rate = chance.choice([(100, 5), (100, 20), (1000, 1), (1000, 0.05)])
    ambient = chance.choice([None, 60, 60, vessel.max_temperature])
    return replace(
        vessel,
        min_mass=chance.choice([0, mass]),
        max_mass=mass,
        min_temperature=chance.choice([10, 20]),
        loss_rate=rate,
        ambient=ambient,
    )


def _with_tariffs(chance: Random, problem: Problem, schedule: Schedule) -> Problem:
    """The cheap one is open just while some batches run. A dear one may stand before or behind."""
    batches = chance.sample(schedule.batches, chance.randint(1, len(schedule.batches)))
    spans = merged((batch.start, batch.end) for batch in batches)
    edges = [-4.0, *(time for span in spans for time in span), schedule.length + 4]
    closed = (Downtime(start=a, end=b) for a, b in zip(edges[::2], edges[1::2], strict=True))
    calendars = [Calendar(name="Cheap", closed=tuple(each for each in closed if each.end > 0))]
    steam, cooling = chance.choice([(0, 0), (0.1, None), (None, 0), (0.25, 0.1)])
    tariffs = [Tariff(calendar="Cheap", steam_price=steam, cooling_price=cooling)]
    if chance.random() < 0.5:
        pause = Downtime(start=0, end=chance.choice([1, schedule.length]))
        calendars.append(Calendar(name="Dear", closed=(pause,)))
        tariffs.insert(
            chance.randint(0, 1), Tariff(calendar="Dear", steam_price=4, cooling_price=2)
        )
    heat = replace(problem.heat, tariffs=tuple(tariffs))
    return replace(problem, heat=heat, calendars=(*problem.calendars, *calendars))
