"""Whether a problem makes sense, before any solver sees it."""

from __future__ import annotations

from dataclasses import dataclass

from batchloom.plant.findings import Fault, InputError
from batchloom.plant.options import SolveOptions
from batchloom.plant.problem import Problem


@dataclass(frozen=True)
class Findings:
    faults: tuple[Fault, ...] = ()
    warnings: tuple[Fault, ...] = ()


def check(problem: Problem) -> Findings:
    return Findings(() if problem.tasks else (Fault(path="tasks", message="is empty"),))


def require_valid(problem: Problem) -> tuple[Fault, ...]:
    findings = check(problem)
    if findings.faults:
        raise InputError(findings.faults)
    return findings.warnings


def require_valid_options(options: SolveOptions) -> None:
    if not options.time_limit > 0:
        raise InputError([Fault(path="time_limit", message="must be above 0")])
