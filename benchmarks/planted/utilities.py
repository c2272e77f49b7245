"""Prices of heat and water, and ways to recover them that the schedule need not use."""

from dataclasses import replace
from itertools import product
from random import Random

from batchloom.plant import Heat, HeatMatch, Tank, Temperatures, Vessel, Water
from batchloom.plant.problem import KG_PER_MASS, KJ_PER_ENERGY
from benchmarks.planted.figures import Scale, down, tidy
from benchmarks.planted.plan import Plan
from benchmarks.planted.timeline import Run


def add_heat(chance: Random, plan: Plan) -> Plan:
    hot = any(task.cooling for task in plan.problem.tasks)
    cold = any(task.heating for task in plan.problem.tasks)
    if not hot and not cold:
        return plan
    heat = Heat(
        steam_price=chance.choice([0.2, 0.5, 1]),
        cooling_price=chance.choice([0.02, 0.1, 0.2]),
        min_approach=chance.choice([5, 10]),
        direct=hot and cold and chance.random() < 0.7,
        vessels=(_vessel(chance, plan),) if hot and cold and chance.random() < 0.3 else (),
    )
    plan = plan.with_problem(heat=heat)
    return replace(plan, heat_matches=_matches(plan)) if heat.direct else plan


def _vessel(chance: Random, plan: Plan) -> Vessel:
    return Vessel(
        name="Store",
        cp=4.2,
        min_mass=_mass(plan.design.scale, 100),
        max_mass=_mass(plan.design.scale, chance.choice([500, 1000])),
        min_temperature=20,
        max_temperature=140,
        start_temperature=None if plan.design.cyclic else chance.choice([None, 60]),
    )


def _matches(plan: Plan) -> tuple[HeatMatch, ...]:
    """Matches between batches that happen to start together."""
    matches = []
    taken: set[str] = set()
    for (hot_id, hot), (cold_id, cold) in product(plan.named_runs.items(), repeat=2):
        if hot.start != cold.start or hot.start < 0 or taken & {hot_id, cold_id}:
            continue
        if (energy := _most_energy(plan, hot, cold)) > 0:
            matches.append(HeatMatch(hot=hot_id, cold=cold_id, energy=energy))
            taken |= {hot_id, cold_id}
    return tuple(matches)


def _most_energy(plan: Plan, hot: Run, cold: Run) -> float:
    if not hot.task.cooling or not cold.task.heating:
        return 0.0
    room = hot.task.cooling.inlet - cold.task.heating.inlet - plan.problem.heat.min_approach
    if room < 0:
        return 0.0
    rate = min(_rate(plan, hot, hot.task.cooling, room), _rate(plan, cold, cold.task.heating, room))
    return down(rate * (min(hot.end, cold.end) - hot.start), 0.01)


def _rate(plan: Plan, run: Run, temperatures: Temperatures, room: float) -> float:
    """The energy for each hour that a batch can exchange within a difference of temperature."""
    measures = plan.problem.measures
    span = 0 if temperatures.outlet is None else abs(temperatures.inlet - temperatures.outlet)
    sensible = temperatures.cp * span * KG_PER_MASS[measures.mass] / KJ_PER_ENERGY[measures.energy]
    duty = run.size * (run.mode.duty_per_mass + sensible)
    return duty * (min(1, room / span) if span else 1) / (run.end - run.start)


def add_water(chance: Random, plan: Plan) -> Plan:
    washes = [mode.wash for task in plan.problem.tasks for mode in task.modes if mode.wash]
    if not any(wash.contaminants for wash in washes):
        return plan
    scale = plan.design.scale
    tank = Tank(name="Used water", capacity=_mass(scale, chance.choice([100, 300])))
    water = Water(
        fresh_price=scale.per_mass(chance.choice([0.02, 0.05, 0.1])),
        effluent_price=scale.per_mass(chance.choice([0, 0.03, 0.1])),
        reuse=chance.random() < 0.45,
        washes_may_wait=chance.random() < 0.3,
        tanks=(tank,) if chance.random() < 0.25 else (),
    )
    return plan.with_problem(water=water)


def _mass(scale: Scale, amount: float) -> float:
    return tidy(amount * scale.mass)
