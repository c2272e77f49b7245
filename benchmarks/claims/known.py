"""From a seed to a problem with a schedule that is known to be valid."""

from dataclasses import replace
from random import Random

from batchloom.plant import Campaign, CampaignGoal, Goal, Problem, Result, Schedule
from batchloom.plant.carry import advance, remaining_schedule
from batchloom.plant.validation import require_valid
from batchloom.plant.verifier import verify_schedule
from batchloom.plant.verifier.stocks import intermediates
from benchmarks.claims.edges import at_the_edges
from benchmarks.claims.fitting import fitted
from benchmarks.claims.links import with_links
from benchmarks.planted import Planted, planted

_PLANTED = 0.2
_CYCLIC = 0.25
_ADVANCED = 0.25


def known(seed: int, edges: bool = True) -> Planted:
    """Mostly a tangled plant, and else a planted one; some as of a time in their schedule."""
    chance = Random(seed)
    if chance.random() < _PLANTED:
        whole = planted(seed)
        problem, schedule = whole.problem, whole.schedule
    else:
        problem, schedule = with_links(chance, *fitted(chance, chance.random() < _CYCLIC))
        if problem.goal.cycle and seed % 3 == 0 and (campaign := _as_campaign(problem, schedule)):
            return campaign
    if not problem.goal.cycle and chance.random() < _ADVANCED:
        problem, schedule = _later(problem, schedule, chance.choice([0.5, 1.0, 1.5, 2.0, 2.5]))
    if edges:
        problem, schedule = at_the_edges(chance, problem, schedule)
    require_valid(problem)
    verdict = verify_schedule(problem, schedule)
    if verdict.violations or verdict.objective is None:
        raise RuntimeError(f"the schedule of seed {seed} is not valid: {verdict.violations}")
    return Planted(problem, schedule, verdict.objective)


def _later(problem: Problem, schedule: Schedule, time: float) -> tuple[Problem, Schedule]:
    """With batches under way, held outputs and running washes."""
    if time >= schedule.length:
        return problem, schedule
    result = Result(schedule=schedule)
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
    schedule = replace(cycle, start_stock={})
    verdict = verify_schedule(problem, schedule, Campaign(cycle=cycle, repeats=1))
    if verdict.violations or verdict.objective is None:
        return None
    return Planted(problem, schedule, verdict.objective)
