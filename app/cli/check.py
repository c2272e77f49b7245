"""`batchloom check`: a problem's faults and warnings, and conflicts that need no solver to see."""

from __future__ import annotations

import argparse

from batchloom.cli import exit_status
from batchloom.cli.problem_in import add_problem, read_problem_in
from batchloom.cli.terminal import print_faults, say
from batchloom.plant.causes import evident_conflict
from batchloom.plant.files.outline import outline


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_problem(parser)


def run(args: argparse.Namespace) -> int:
    file = read_problem_in(args.problem, args.orders)
    print_faults(file.warnings, "warning")
    title = file.problem.name or args.problem
    explanation = evident_conflict(file.problem)
    if explanation is None:
        say(f"{title} is valid: {outline(file.problem)}.")
        return exit_status.DONE
    say(f"{title} is infeasible. {explanation.summary}")
    for requirement in explanation.conflict:
        place = file.place_of(requirement.path)
        say(f"  {place}: {requirement.path}: {requirement.description}")
    for alternative in explanation.alternatives:
        say(alternative)
    return exit_status.INFEASIBLE
