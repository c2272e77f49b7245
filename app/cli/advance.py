"""`batchloom advance`: a problem and its result become the problem as of a later time."""

from __future__ import annotations

import argparse
import warnings
from dataclasses import replace
from datetime import UTC, datetime

from batchloom.cli import exit_status
from batchloom.cli.problem_in import add_problem, hint_at_orders, read_problem_in
from batchloom.cli.terminal import note
from batchloom.cli.verify import print_violations
from batchloom.plant import Problem
from batchloom.plant.carry import advance
from batchloom.plant.files import load_result, save_problem
from batchloom.plant.files.dates import is_date, read_instant
from batchloom.plant.files.durations import could_be_time_of_day, read_duration
from batchloom.plant.files.outline import outline
from batchloom.plant.files.problems import require_unused
from batchloom.plant.files.scalars import Numbers
from batchloom.plant.files.tree import Unreadable, Value
from batchloom.plant.findings import Fault, InputError
from batchloom.plant.validation.calendar import zone_named
from batchloom.plant.verifier import verify_schedule


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_problem(parser, "the problem that was solved")
    parser.add_argument("result", metavar="RESULT.json", help="the plan that the plant has kept to")
    parser.add_argument(
        "--to",
        required=True,
        metavar="HOURS|DATE",
        help="the new time 0: hours since the old one, or a local time such as '2027-03-04 06:00'",
    )
    parser.add_argument(
        "--output", "-o", required=True, metavar="FILE", help="the new problem, in any format"
    )
    parser.add_argument("--force", action="store_true", help="replace FILE if it exists")


def run(args: argparse.Namespace) -> int:
    problem = read_problem_in(args.problem, args.orders, [args.output]).problem
    result = load_result(args.result)
    time = _read_time(problem, args.to)
    if not args.force:
        require_unused(args.output)
    if result.schedule is not None:
        verdict = verify_schedule(problem, result.schedule, result.campaign)
        if not verdict.valid:
            print_violations(args.result, verdict, note)
            hint_at_orders(problem, result, args.orders)
            return exit_status.BROKEN_RULE
    try:
        with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
            later = advance(problem, result, time)
    except InputError as error:
        named = (replace(f, path="--to") if f.path == "time" else f for f in error.faults)
        raise InputError(named) from None
    save_problem(later, args.output)
    for warning in caught:
        note(f"warning: {warning.message}")
    if later.goal.max_profit and not problem.goal.max_profit:
        note("The goal is now max_profit, over the rest of the schedule.")
    note(f"Wrote {args.output}: {outline(later)}.")
    return exit_status.DONE


def _read_time(problem: Problem, text: str) -> float | datetime:
    value = Value(text, "--to")
    try:
        if is_date(value):
            return read_instant(value, zone_named(problem.time_zone) or UTC)
        if problem.start_time and could_be_time_of_day(value):
            raise Unreadable(f"{text} may be a time of day or hours; add the date, or 'h'")
        return read_duration(value, Numbers())
    except Unreadable as error:
        raise InputError([Fault(path="--to", message=str(error))]) from None
