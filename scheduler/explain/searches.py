"""Short searches of a changed problem."""

from __future__ import annotations

from batchloom.model.bound import NO_SCHEDULE
from batchloom.model.restating import compile_problem
from batchloom.model.tolerances import TIE
from batchloom.plant.causes import evident_conflict
from batchloom.plant.problem import Problem
from batchloom.scheduler.goals.steps import start_search
from batchloom.scheduler.runtime.session import Session
from batchloom.scheduler.search.state import State
from batchloom.scheduler.tuning.goals import GOALS


def short_search(problem: Problem, session: Session, first: bool = False) -> State:
    """With `first`, it ends at any schedule. It is closed only if no figure would be better."""
    search = start_search(compile_problem(problem), session)
    search.state.gap = TIE
    if evident_conflict(problem):
        search.state.proved = NO_SCHEDULE
    seconds = min(GOALS.explain_seconds, session.left / GOALS.explain_divisor)
    session.run(search, seconds, until=lambda: first and search.state.best is not None)
    return search.state
