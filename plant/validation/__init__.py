"""Whether a problem makes sense, before any solver sees it."""

from __future__ import annotations

from dataclasses import dataclass

from batchloom.plant.findings import Fault, InputError
from batchloom.plant.problem import Problem
from batchloom.plant.validation import (
    calendar,
    changeovers,
    duties,
    fixed_batches,
    goals,
    integration,
    recipes,
    regenerators,
    resources,
    stocks,
)
from batchloom.plant.validation.advice import advise
from batchloom.plant.validation.grouping import grouped
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.options import require_valid_options
from batchloom.plant.validation.shape import ProblemValues

__all__ = ["Findings", "check", "require_valid", "require_valid_options"]

_RULES = (
    recipes.check_measures,
    recipes.check_names,
    stocks.check_materials,
    recipes.check_tasks,
    recipes.check_modes,
    duties.check_duties,
    resources.check_uses,
    integration.check_overlapping,
    integration.check_forbidden_matches,
    integration.check_vessels,
    integration.check_washes,
    integration.check_tanks,
    regenerators.check_regenerators,
    goals.check_goal,
    calendar.check_time_zone,
    calendar.check_downtime_and_calendars,
    changeovers.check_changeovers,
    stocks.check_orders,
    stocks.check_receipts,
    fixed_batches.check_fixed_batches,
)


@dataclass(frozen=True)
class Findings:
    """What is wrong with a problem, and what is worth a second look."""

    faults: tuple[Fault, ...] = ()
    warnings: tuple[Fault, ...] = ()


def check(problem: Problem) -> Findings:
    """Every fault of a problem, and every warning."""
    return check_further(problem, Log())


def require_valid(problem: Problem) -> tuple[Fault, ...]:
    """Raise InputError with every fault of a problem, or return its warnings."""
    findings = check(problem)
    if findings.faults:
        raise InputError(findings.faults)
    return findings.warnings


def check_further(problem: Problem, log: Log) -> Findings:
    """Like `check`, for a problem about which a file reader has already found something."""
    if not isinstance(problem, Problem):
        message = f"expected a Problem, not {type(problem).__name__}; load() reads one from a file"
        return Findings((Fault(message=message),))
    try:
        problem = ProblemValues(log).message(problem, Problem, "")
        for rule in _RULES:
            rule(problem, log)
    except InputError as too_much:
        return Findings(too_much.faults)
    if not log.faults:
        advise(problem, log)
    return Findings(tuple(log.faults), (*log.warnings, *grouped(problem, log.advice)))
