"""Prices of heat and water, and ways to recover them that the schedule need not use."""

from dataclasses import replace
from random import Random

from batchloom.plant import Heat, Tank, Vessel, Water
from benchmarks.planted.figures import Scale, tidy
from benchmarks.planted.matches import starting_together
from benchmarks.planted.plan import Plan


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
    return replace(plan, heat_matches=starting_together(plan)) if heat.direct else plan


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
