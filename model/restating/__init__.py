"""A problem restated in numbers that solvers can work with.

Its schedules are valid for the problem as stated, and none of that problem's is lost or worth less.
"""

from batchloom.model.plant import CompiledPlant
from batchloom.model.restating.penalties import with_milder_penalties
from batchloom.model.restating.sizes import with_reachable_sizes
from batchloom.model.restating.times import with_whole_seconds
from batchloom.plant.problem import Problem
from batchloom.plant.spelling import spelled_out


def compile_problem(problem: Problem) -> CompiledPlant:
    """The plant of a user's problem."""
    restated = with_milder_penalties(with_reachable_sizes(with_whole_seconds(spelled_out(problem))))
    return CompiledPlant(restated, stated=problem)
