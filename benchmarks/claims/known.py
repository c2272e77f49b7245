"""From a seed to a problem with a schedule that is known to be valid."""

from random import Random

from batchloom.plant import Problem, Result, Schedule
from batchloom.plant.carry import advance, remaining_schedule
from batchloom.plant.validation import require_valid
from batchloom.plant.verifier import verify_schedule
from benchmarks.claims.edges import at_the_edges
from benchmarks.claims.fitting import fitted
from benchmarks.claims.links import with_links
from benchmarks.planted import Planted, planted

_PLANTED = 0.2
_ADVANCED = 0.25


def known(seed: int) -> Planted:
    """Mostly a tangled plant, and else a planted one; some as of a time in their schedule."""
    chance = Random(seed)
    if chance.random() < _PLANTED:
        whole = planted(seed)
        problem, schedule = whole.problem, whole.schedule
    else:
        problem, schedule = with_links(chance, *fitted(chance))
    if not problem.goal.cycle and chance.random() < _ADVANCED:
        problem, schedule = _later(problem, schedule, chance.choice([0.5, 1.0, 1.5, 2.0, 2.5]))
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
