"""Whether a problem makes sense, before any solver sees it."""

from __future__ import annotations

from dataclasses import dataclass

from batchloom.plant.findings import Fault, InputError
from batchloom.plant.problem import Problem
from batchloom.plant.validation import calendar, fixed_batches, goals, integration, recipes
from batchloom.plant.validation.advice import advise
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.options import require_valid_options
from batchloom.plant.validation.shape import ProblemValues

__all__ = ["Findings", "check", "require_valid", "require_valid_options"]

_RULES = (
    recipes.check_measures,
    recipes.check_names,
    recipes.check_materials,
    recipes.check_tasks,
    recipes.check_modes,
    integration.check_forbidden_matches,
    integration.check_vessels,
    integration.check_washes,
    integration.check_tanks,
    goals.check_goal,
    calendar.check_time_zone,
    calendar.check_units,
    calendar.check_orders,
    calendar.check_receipts,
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
    return Findings(tuple(log.faults), tuple(log.warnings))
