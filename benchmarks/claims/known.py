"""From a seed to a problem with a schedule that is known to be valid."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from random import Random

from batchloom.plant import Campaign, CampaignGoal, Goal, Problem, Result, Schedule
from batchloom.plant.carry import advance, remaining_schedule
from batchloom.plant.features import Feature, features_of
from batchloom.plant.validation import require_valid
from batchloom.plant.verifier import verify_schedule
from batchloom.plant.verifier.stocks import intermediates
from benchmarks.claims.edges import at_the_edges
from benchmarks.claims.fitting import fitted
from benchmarks.claims.links import with_links
from benchmarks.claims.recovery import with_recovery
from benchmarks.claims.tangled import Pair
from benchmarks.planted import Planted, planted
from benchmarks.planted.choice import RULE_10, allows, features_for

_PLANTED = 0.2
_CYCLIC = 0.25
_ADVANCED = 0.25


def known(
    seed: int,
    edges: bool = True,
    rule9: bool = False,
    features: Iterable[Feature] = (),
    rule10: bool = False,
) -> Planted:
    """Mostly a tangled plant, and else a planted one; some as of a time in their schedule.

    The features of rules 9 and 10 are chosen as for `planted`. One may be past by that time.
    """
    wanted = features_for(seed, rule9, features, rule10)
    # With the draws of `planted`, the one that asks for it would also choose its goal.
    chance = Random(seed if wanted.isdisjoint(RULE_10) else f"known {seed}")
    # A silo needs a route, which a tangled plant does not have.
    if chance.random() < _PLANTED or Feature.FEEDING in wanted:
        whole = planted(seed, features=wanted)
        if whole.campaign:
            return whole
        problem, schedule = whole.problem, whole.schedule
    else:
        problem, schedule = _tangled_with(chance, wanted)
        if problem.goal.cycle and seed % 3 == 0 and (campaign := _as_campaign(problem, schedule)):
            return campaign
    if not problem.goal.cycle and chance.random() < _ADVANCED:
        problem, schedule = _later(problem, schedule, chance.choice([0.5, 1.0, 1.5, 2.0, 2.5]))
    if edges:
        problem, schedule = at_the_edges(chance, problem, schedule, wanted)
    require_valid(problem)
    verdict = verify_schedule(problem, schedule)
    if verdict.violations or verdict.objective is None:
        raise RuntimeError(f"the schedule of seed {seed} is not valid: {verdict.violations}")
    return Planted(problem, schedule, verdict.objective)


def _tangled_with(chance: Random, features: frozenset[Feature]) -> Pair:
    cyclic = chance.random() < _CYCLIC and allows("cycle", features)
    while True:
        problem, schedule = fitted(chance, cyclic, features)
        if not features.difference(RULE_10) <= features_of(problem):
            continue
        if features.isdisjoint(RULE_10):
            return with_links(chance, problem, schedule)
        if pair := with_recovery(chance, features, (problem, schedule)):
            return pair


def _later(problem: Problem, schedule: Schedule, time: float) -> tuple[Problem, Schedule]:
    """With batches under way, held outputs and running washes."""
    if time >= schedule.length:
        return problem, schedule
    result = Result(schedule=schedule)
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # of dropped orders
        return advance(problem, result, time), remaining_schedule(problem, result, time)


def _as_campaign(problem: Problem, cycle: Schedule) -> Planted | None:
    """One repeat that fills the horizon, unless the cycle needs water or heat from before it."""
    assert problem.goal.cycle
    goal = CampaignGoal(
        horizon=cycle.length, min_cycle=problem.goal.cycle.min_length, max_cycle=cycle.length
    )
    materials = (
        replace(each, initial=cycle.start_stock.get(each.name, 0.0))
        if each.name in intermediates(problem)
        else replace(each, unlimited=True, capacity=None)
        for each in problem.materials
    )
    problem = replace(problem, materials=tuple(materials), goal=Goal(campaign=goal))
    require_valid(problem)
    schedule, campaign = replace(cycle, start_stock={}), Campaign(cycle=cycle, repeats=1)
    verdict = verify_schedule(problem, schedule, campaign)
    if verdict.violations or verdict.objective is None:
        return None
    return Planted(problem, schedule, verdict.objective, campaign)
