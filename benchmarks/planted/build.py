"""The steps from a seed to a plant and its schedule."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from random import Random
from typing import TypeVar

from batchloom.plant import Campaign, Problem, Schedule
from batchloom.plant.features import Feature, features_of
from batchloom.plant.verifier import verify_schedule
from benchmarks.planted import (
    calendars,
    cleaning,
    duties,
    goals,
    groups,
    limits,
    loads,
    matches,
    orders,
    past,
    recipes,
    regenerators,
    resources,
    stocks,
    utilities,
    vessels,
    waiting,
)
from benchmarks.planted.campaigns import repeated
from benchmarks.planted.choice import OF_HEAT, OF_VESSELS, RULE_9, RULE_10, features_for
from benchmarks.planted.design import draw_design
from benchmarks.planted.placing import place_lots
from benchmarks.planted.plan import Plan
from benchmarks.planted.timeline import NoRoom

T = TypeVar("T")

# Each step returns its argument with more filled in, and may rely on the steps before it. One with
# features is taken only for a plant with one of them, so that it changes no other plant.
DESIGN_STEPS = (
    (recipes.add_feeding, Feature.FEEDING),
    (recipes.add_crew, Feature.RESOURCE_PRICES, Feature.RESOURCE_LEVELS),
    (recipes.add_soiled_washes, Feature.REGENERATORS),
    (recipes.add_wash_resources, Feature.WASH_RESOURCES),
    (recipes.add_min_water, Feature.MIN_WATER),
    (duties.add_duties, *OF_HEAT),
    (recipes.add_steps, Feature.STEPS),
    (duties.add_own_prices, Feature.OWN_PRICES),
    (cleaning.add_placed_rules, Feature.PLACED_CHANGEOVERS),
    (calendars.add_shifts, Feature.CALENDARS),
    (groups.add_twin, Feature.GROUPS),
    (groups.add_families, Feature.GROUPS),
)
PLAN_STEPS = (
    (cleaning.delay_washes, Feature.WASH_RESOURCES),
    (past.begin_later, *RULE_9, *RULE_10),
    (waiting.abandon_a_lot, Feature.WASTE),
    (past.add_facts, Feature.FACTS),
    (goals.fit_goal,),
    (orders.add_orders,),
    (stocks.fit_feeds,),
    (waiting.add_waste, Feature.WASTE),
    (orders.make_to_order, Feature.MAKE_TO_ORDER),
    (orders.add_optional_orders, Feature.MISSED_ORDERS),
    (orders.add_idle_entries, Feature.MAKE_TO_ORDER, Feature.MISSED_ORDERS),
    (stocks.fit_storage,),
    (waiting.fit_waits, Feature.MAX_WAIT),
    (limits.add_last_tasks,),
    (limits.add_unused_changeovers,),
    (cleaning.place_changeovers, Feature.PLACED_CHANGEOVERS),
    (limits.add_downtime,),
    (past.add_breakdowns, Feature.FACTS),
    (calendars.add_calendars, Feature.CALENDARS),
    (resources.fit_resources,),
    (resources.add_prices, Feature.RESOURCE_PRICES),
    (resources.add_levels, Feature.RESOURCE_LEVELS),
    (limits.fix_batches,),
    (utilities.add_heat,),
    (loads.require_an_own_price, Feature.OWN_PRICES),
    (matches.add_overlaps, Feature.OVERLAPPING),
    (vessels.add_vessel, *OF_VESSELS, Feature.PEAK_LIMITS),
    (loads.add_tariffs, Feature.TARIFFS),
    (loads.add_peak_limits, Feature.PEAK_LIMITS),
    (utilities.add_water,),
    (regenerators.add_regenerator, Feature.REGENERATORS),
    (groups.as_stated, Feature.GROUPS, Feature.STEPS),
    (waiting.forbid_swaps, Feature.NO_SWAPS),
    (goals.fit_prices,),
)


@dataclass(frozen=True)
class Planted:
    """A problem, a valid schedule for it, and that schedule's objective."""

    problem: Problem
    schedule: Schedule
    objective: float
    campaign: Campaign | None = None


def planted(
    seed: int, rule9: bool = False, features: Iterable[Feature] = (), rule10: bool = False
) -> Planted:
    """The plant of a seed, which is the same on every machine.

    It has just the given features of rules 9 and 10. Without any, `rule9` and `rule10` let the seed
    choose some. Resource levels and tariffs bring calendars with them.
    """
    wanted, chance = features_for(seed, rule9, features, rule10), Random(seed)
    plan = _plan(chance, wanted)
    rules = (f"-rule{n}" for n, own in ((9, RULE_9), (10, RULE_10)) if wanted.intersection(own))
    problem = replace(plan.problem, name=f"planted-{seed}{''.join(rules)}")
    schedule, campaign = plan.schedule, None
    if plan.design.goal == "campaign":
        problem, schedule, campaign = repeated(problem, schedule, chance.choice([2, 2, 3]))
    verdict = verify_schedule(problem, schedule, campaign)
    if verdict.violations or verdict.objective is None:
        raise RuntimeError(f"the schedule of seed {seed} is not valid: {verdict.violations}")
    return Planted(problem, schedule, verdict.objective, campaign)


def _plan(chance: Random, features: frozenset[Feature]) -> Plan:
    goal = goals.draw_goal(chance, features)
    while True:
        try:
            design = replace(draw_design(chance, goal), features=features)
            design = _after(DESIGN_STEPS, features, chance, design)
            plan = Plan(design, design.problem, place_lots(chance, design))
            plan = _after(PLAN_STEPS, features, chance, plan)
        except NoRoom:
            continue  # such as a chain without storage that is longer than a shift
        if not features or features <= features_of(plan.problem):
            return plan


def _after(
    steps: Iterable[tuple[Callable[[Random, T], T], *tuple[Feature, ...]]],
    features: frozenset[Feature],
    chance: Random,
    draft: T,
) -> T:
    for step, *needed in steps:
        if not needed or features.intersection(needed):
            draft = step(chance, draft)
    return draft
