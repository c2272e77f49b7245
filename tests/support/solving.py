"""Solves tiny plants whose optimum is known, in ways that do not depend on the machine's speed."""

import threading

import pytest

from batchloom.plant import Status, StopReason
from batchloom.plant.carry import advance, remaining_schedule
from batchloom.plant.options import Engine, SolveOptions
from batchloom.plant.solver_faults import fault_warnings
from batchloom.plant.verifier import verify, verify_schedule
from batchloom.scheduler.solve import solve

TIME_LIMIT = 120  # s; never reached unless the solver is at fault
GAP = 1e-6
both_engines = pytest.mark.parametrize("engine", [Engine.AUTO, Engine.CPSAT], ids=["auto", "cpsat"])


def close_to(value):
    return pytest.approx(value, rel=1e-5, abs=1e-9)


def solved(problem, until=lambda progress: False, **options):
    """The result when the search ends by itself, or `until` holds. Every schedule is verified."""
    stop = threading.Event()

    def on_progress(progress):
        if progress.result is not None:
            assert verify(problem, progress.result).violations == ()
        if until(progress):
            stop.set()

    options = SolveOptions(**{"time_limit": TIME_LIMIT, "gap": GAP, "threads": 1, **options})
    result = solve(problem, options, on_progress, stop)
    assert not fault_warnings(result.warnings)
    if result.schedule is not None:
        assert verify(problem, result).violations == ()
    return result


def no_better(problem, objective, limit, tolerance=1e-5):
    """Whether an objective keeps to a limit: no more profit, or no shorter a makespan."""
    excess = limit - objective if problem.goal.min_makespan else objective - limit
    return excess <= tolerance * max(abs(limit), abs(objective)) + 1e-9


def reaches(problem, optimum, **options):
    """The search finds the optimum, and is stopped there."""
    result = solved(problem, lambda progress: progress.objective == close_to(optimum), **options)
    _assert_optimum(problem, result, optimum)
    return result


def ends_at(problem, optimum, **options):
    """The search finds the optimum, and ends by itself."""
    result = solved(problem, **options)
    _assert_optimum(problem, result, optimum)
    assert result.stop_reason in (StopReason.GAP_CLOSED, StopReason.SEARCH_EXHAUSTED)
    return result


def proves(problem, optimum, **options):
    """The search finds the optimum, and proves it."""
    result = ends_at(problem, optimum, **options)
    assert result.status is Status.OPTIMAL
    return result


def replans(problem, result, *hours):
    """From each hour on, the rest of an optimal plan is valid, and is found with and without it."""
    for hour in hours:
        later = advance(problem, result, hour)
        rest = verify_schedule(later, remaining_schedule(problem, result, hour))
        assert rest.violations == ()
        reaches(later, rest.objective)
        reaches(later, rest.objective, warm_start=result)


def _assert_optimum(problem, result, optimum):
    assert result.objective == close_to(optimum)
    assert result.bound is None or no_better(problem, optimum, result.bound)
