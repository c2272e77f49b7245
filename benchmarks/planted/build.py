"""The steps from a seed to a plant and its schedule."""

from dataclasses import dataclass, replace
from random import Random

from batchloom.plant import Problem, Schedule
from batchloom.plant.verifier import verify_schedule
from benchmarks.planted import goals, limits, orders, stocks, utilities
from benchmarks.planted.design import draw_design
from benchmarks.planted.placing import place_lots
from benchmarks.planted.plan import Plan
from benchmarks.planted.timeline import NoRoom

# Each step returns the plan with more filled in, and may rely on the steps before it.
STEPS = (
    goals.fit_goal,
    orders.add_orders,
    stocks.fit_feeds,
    stocks.fit_storage,
    limits.add_last_tasks,
    limits.add_unused_changeovers,
    limits.add_downtime,
    limits.fit_resources,
    limits.fix_batches,
    utilities.add_heat,
    utilities.add_water,
    goals.fit_prices,
)


@dataclass(frozen=True)
class Planted:
    """A problem, a valid schedule for it, and that schedule's objective."""

    problem: Problem
    schedule: Schedule
    objective: float


def planted(seed: int) -> Planted:
    """The plant of a seed, which is the same on every machine."""
    chance = Random(seed)
    plan = _first_plan(chance, goals.draw_goal(chance))
    for step in STEPS:
        plan = step(chance, plan)
    problem = replace(plan.problem, name=f"planted-{seed}")
    verdict = verify_schedule(problem, plan.schedule)
    if verdict.violations or verdict.objective is None:
        raise RuntimeError(f"the schedule of seed {seed} is not valid: {verdict.violations}")
    return Planted(problem, plan.schedule, verdict.objective)


def _first_plan(chance: Random, goal: str) -> Plan:
    while True:
        design = draw_design(chance, goal)
        try:
            return Plan(design, design.problem, place_lots(chance, design))
        except NoRoom:
            continue  # rare: such as a chain without storage that is longer than a shift
