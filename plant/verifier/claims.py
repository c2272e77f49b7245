"""What a result says about its schedule: status, objective, bound and totals."""

from __future__ import annotations

from collections.abc import Iterator

from batchloom.plant.findings import Verdict, Violation
from batchloom.plant.problem import Problem
from batchloom.plant.result import Result, Status, Totals, relative_gap
from batchloom.plant.tolerances import totals_slack
from batchloom.plant.verifier.form import is_number
from batchloom.plant.verifier.state import figure, violation

_DEFAULT_GAP = 1e-4


def false_claims(problem: Problem, result: Result, verdict: Verdict) -> Iterator[Violation]:
    """Where a result with a schedule disagrees with the replay of that schedule."""
    if result.status in (Status.INFEASIBLE, Status.NO_SCHEDULE_FOUND):
        yield violation(7, f"the status is STATUS_{result.status.name}, but there is a schedule")
    if result.status is Status.OPTIMAL and result.bound is None:
        yield violation(7, "the status is STATUS_OPTIMAL, but there is no bound to prove it")
    if result.totals and verdict.totals:
        yield from _false_totals(result.totals, verdict.totals)
    if verdict.objective is not None:
        if result.objective is not None:
            yield from misreported("objective", result.objective, verdict.objective)
        if result.bound is not None:
            yield from _false_bound(problem, result.bound, verdict.objective)


def doubtful_claims(result: Result, verdict: Verdict) -> Iterator[str]:
    """Warnings. A result does not say what gap was asked for, so a wide one is no violation."""
    if result.status is Status.OPTIMAL and None not in (result.bound, verdict.objective):
        gap = relative_gap(verdict.objective or 0.0, result.bound or 0.0)
        if gap > 2 * _DEFAULT_GAP:
            yield f"The schedule is called optimal, but its bound leaves a gap of {gap:.2%}."


def misreported(what: str, reported: float, actual: float) -> Iterator[Violation]:
    """A violation, if a reported figure is off."""
    if not abs(reported - actual) <= totals_slack(actual):
        yield violation(7, f"{what} is reported as {figure(reported)}, but is {figure(actual)}")


def _false_totals(reported: Totals, actual: Totals) -> Iterator[Violation]:
    names = ["profit", "steam", "cooling", "fresh_water", "effluent"]
    if reported.free_heat:  # zero may mean that it is left out
        names.append("free_heat")
    for name in names:
        yield from misreported(f"totals.{name}", getattr(reported, name), getattr(actual, name))


def _false_bound(problem: Problem, bound: float, objective: float) -> Iterator[Violation]:
    beaten_by = bound - objective if problem.goal.min_makespan else objective - bound
    if not is_number(bound):
        yield violation(7, f"the bound is {bound}, which is no usable number")
    elif beaten_by > totals_slack(objective):
        text = f"the bound is {figure(bound)}, but this schedule reaches {figure(objective)}"
        yield violation(7, text)
