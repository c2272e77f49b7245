"""Replays a schedule against the rules in clock time. It uses no solver and none of their code."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from batchloom.plant.findings import Verdict, Violation
from batchloom.plant.problem import Problem
from batchloom.plant.result import Campaign, Result, Schedule
from batchloom.plant.validation import require_valid
from batchloom.plant.verifier.campaign import check_campaign
from batchloom.plant.verifier.claims import doubtful_claims, false_claims, misreported
from batchloom.plant.verifier.form import malformed
from batchloom.plant.verifier.goals import account, objective
from batchloom.plant.verifier.replay import replay_schedule
from batchloom.plant.verifier.state import violation

__all__ = ["verify", "verify_schedule"]


def verify(problem: Problem, result: Result) -> Verdict:
    """Check a result's schedule and all that the result says about it.

    Whatever is wrong with the result is a violation. A faulty problem raises InputError.
    """
    require_valid(problem)
    if result.schedule is None:
        return Verdict(violations=(violation(7, "the result has no schedule"),))
    verdict = verify_schedule(problem, result.schedule, result.campaign)
    return replace(
        verdict,
        violations=(
            *verdict.violations,
            *false_claims(problem, result, verdict),
            *_broken_cycle_options(problem, result),
        ),
        warnings=(*verdict.warnings, *doubtful_claims(result, verdict)),
    )


def verify_schedule(
    problem: Problem, schedule: Schedule, campaign: Campaign | None = None
) -> Verdict:
    """Check a schedule for a valid problem, and work out its totals and objective."""
    if violations := malformed(problem, schedule):
        return Verdict(violations=tuple(violations))
    replay = replay_schedule(problem, schedule)
    check_campaign(replay, campaign)
    totals = account(replay)
    return Verdict(
        violations=tuple(replay.violations),
        warnings=tuple(replay.warnings),
        objective=objective(replay, totals),
        totals=totals,
    )


def _broken_cycle_options(problem: Problem, result: Result) -> Iterator[Violation]:
    for place, option in enumerate(result.cycle_options if problem.goal.cycle else ()):
        verdict = verify_schedule(problem, option.schedule)
        found = [*verdict.violations]
        if verdict.objective is not None:
            found += misreported("length", option.length, option.schedule.length)
            found += misreported("objective", option.objective, verdict.objective)
        for each in found:
            yield replace(each, message=f"in cycle_options[{place}], {each.message}")
