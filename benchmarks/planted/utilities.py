"""Prices of heat and water, and ways to recover them that the schedule need not use."""

from dataclasses import replace
from itertools import product
from random import Random
from typing import NamedTuple

from batchloom.plant import Heat, HeatMatch, Tank, Temperatures, Vessel, Water
from batchloom.plant.problem import KG_PER_MASS, KJ_PER_ENERGY
from benchmarks.planted.figures import Scale, down, tidy
from benchmarks.planted.plan import Plan
from benchmarks.planted.timeline import Phase


def add_heat(chance: Random, plan: Plan) -> Plan:
    parts = [part for task in plan.problem.tasks for part in task.steps or (task,)]
    hot, cold = any(part.cooling for part in parts), any(part.heating for part in parts)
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


class _Side(NamedTuple):
    """One side of a match."""

    batch: str
    size: float
    phase: Phase


def _matches(plan: Plan) -> tuple[HeatMatch, ...]:
    """Matches between batches or steps that happen to start together."""
    matches = []
    taken: set[tuple[str, str]] = set()
    runs = plan.named_runs.items()
    sides = [_Side(name, run.size, p) for name, run in runs for p in run.phases if p.start >= 0]
    for hot, cold in product(sides, repeat=2):
        hot_step, cold_step = hot.phase.step.name, cold.phase.step.name
        pair = {(hot.batch, hot_step), (cold.batch, cold_step)}
        if hot.phase.start != cold.phase.start or taken & pair:
            continue
        if (energy := _most_energy(plan, hot, cold)) > 0:
            match = HeatMatch(hot=hot.batch, cold=cold.batch, energy=energy)
            matches.append(replace(match, hot_step=hot_step, cold_step=cold_step))
            taken |= pair
    return tuple(matches)


def _most_energy(plan: Plan, hot: _Side, cold: _Side) -> float:
    giving, taking = hot.phase.step.cooling, cold.phase.step.heating
    if not giving or not taking:
        return 0.0
    room = giving.inlet - taking.inlet - plan.problem.heat.min_approach
    if room < 0:
        return 0.0
    rate = min(_rate(plan, hot, giving, room), _rate(plan, cold, taking, room))
    return down(rate * (min(hot.phase.end, cold.phase.end) - hot.phase.start), 0.01)


def _rate(plan: Plan, side: _Side, temperatures: Temperatures, room: float) -> float:
    """The energy for each hour that a step can exchange within a difference of temperature."""
    measures, (step, start, end) = plan.problem.measures, side.phase
    span = 0 if temperatures.outlet is None else abs(temperatures.inlet - temperatures.outlet)
    sensible = temperatures.cp * span * KG_PER_MASS[measures.mass] / KJ_PER_ENERGY[measures.energy]
    duty = step.duty + side.size * (step.duty_per_mass + sensible)
    return duty * (min(1, room / span) if span else 1) / (end - start)


def add_water(chance: Random, plan: Plan) -> Plan:
    washes = [mode.wash for task in plan.problem.tasks for mode in task.modes if mode.wash]
    washes += [rule.wash for unit in plan.problem.units for rule in unit.changeovers if rule.wash]
    if not any(wash.contaminants or wash.min_water for wash in washes):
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
