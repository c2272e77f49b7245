"""Only a schedule that keeps the rules is drawn or exported."""

from __future__ import annotations

from dataclasses import replace

from batchloom.plant.derived import describe
from batchloom.plant.findings import Fault, InputError
from batchloom.plant.problem import Problem
from batchloom.plant.result import Result
from batchloom.plant.validation import require_valid
from batchloom.plant.verifier import verify

MAX_NAMED_VIOLATIONS = 20


class BrokenScheduleError(InputError):
    """A result does not keep the rules of the problem that it came with."""


def trusted(problem: Problem, result: Result) -> Result:
    """The verified result, with all that follows from its decisions worked out afresh."""
    require_valid(problem)
    if result.schedule is None:
        return result
    violations = verify(problem, result).violations
    if violations:
        lines = ["the result is not valid for this problem"]
        lines += [f"rule {v.rule}: {v.message}" for v in violations[:MAX_NAMED_VIOLATIONS]]
        if len(violations) > MAX_NAMED_VIOLATIONS:
            lines.append(f"and {len(violations) - MAX_NAMED_VIOLATIONS:,} more")
        raise BrokenScheduleError(Fault(message=line) for line in lines)
    derived = describe(problem, result.schedule, result.campaign)
    return replace(
        result,
        objective=derived.objective,
        totals=derived.totals,
        schedule=derived.schedule,
        profiles=derived.profiles,
        savings=derived.savings,
        orders=derived.orders,
        warnings=tuple(dict.fromkeys((*derived.warnings, *result.warnings))),
    )


def no_schedule_error() -> InputError:
    """The error for an output that needs a schedule, where the result has none."""
    return InputError([Fault(path="schedule", message="the result holds no schedule")])
