"""`batchloom advance`: a problem and its result become the problem as of a later time."""

from __future__ import annotations

import argparse
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from batchloom.cli import exit_status
from batchloom.cli.files_out import require_writable
from batchloom.cli.problem_in import add_problem, has_other_orders, hint_at_orders, read_problem_in
from batchloom.cli.terminal import note, print_faults
from batchloom.cli.verify import print_violations
from batchloom.plant import Problem, Result
from batchloom.plant.carry import Carried, carry_forward, conflict_warnings
from batchloom.plant.carry.order_book import book_at, with_planned_orders
from batchloom.plant.files import load_result, save_problem
from batchloom.plant.files.actuals import read_actuals
from batchloom.plant.files.dates import is_date, read_instant
from batchloom.plant.files.durations import could_be_time_of_day, read_duration
from batchloom.plant.files.order_book import read_orders
from batchloom.plant.files.outline import outline
from batchloom.plant.files.problems import require_unused
from batchloom.plant.files.scalars import Numbers
from batchloom.plant.files.tree import Unreadable, Value
from batchloom.plant.findings import Fault, InputError
from batchloom.plant.trusted import BrokenScheduleError
from batchloom.plant.validation.calendar import zone_named
from batchloom.plant.verifier import verify_schedule

_FLAGS = {"time": "--to", "freeze": "--freeze"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_problem(parser, "the problem that was solved")
    parser.add_argument("result", metavar="RESULT.json", help="the plan that the plant has run")
    parser.add_argument(
        "--to",
        required=True,
        metavar="HOURS|DATE",
        help="the new time 0: hours since the old one, or a local time such as '2027-03-04 06:00'",
    )
    parser.add_argument(
        "--actuals",
        type=Path,
        metavar="FILE",
        help="what really happened: starts, ends, yields, counted stock and breakdowns",
    )
    parser.add_argument(
        "--freeze", default="0", metavar="HOURS", help="fix the batches that start that soon (8h)"
    )
    parser.add_argument("--extend", action="store_true", help="keep the horizon's length")
    parser.add_argument(
        "--output", "-o", required=True, metavar="FILE", help="the new problem, in any format"
    )
    parser.add_argument("--force", action="store_true", help="replace FILE if it exists")


def run(args: argparse.Namespace) -> int:
    problem = read_problem_in(args.problem, args.orders, [args.output]).problem
    result = load_result(args.result)
    if not args.force:
        require_unused(args.output)
    if Path(args.output).is_file():
        require_writable([Path(args.output)], [Path(args.result), *filter(None, [args.actuals])])
    new_book = bool(args.orders and result.orders) and has_other_orders(problem, result)
    planned = with_planned_orders(problem, result) if new_book else problem
    try:
        later, warnings = _carried(planned, result, args)
    except BrokenScheduleError:
        assert result.schedule is not None
        verdict = verify_schedule(planned, result.schedule, result.campaign)
        print_violations(args.result, verdict, note)
        hint_at_orders(planned, result, args.orders)
        return exit_status.BROKEN_RULE
    if new_book:
        outdated, later = conflict_warnings(later), _with_book(later, planned, args.orders)
        warnings = (*(each for each in warnings if each not in outdated), *conflict_warnings(later))
    save_problem(later, args.output, dates=True)
    for warning in warnings:
        note(f"warning: {warning}")
    if later.goal.max_profit and not problem.goal.max_profit:
        note("The goal is now max_profit.")
    note(f"Wrote {args.output}: {outline(later)}.")
    note(f"Solve it with --warm-start {args.result}, so that the batches keep their ids.")
    return exit_status.DONE


def _carried(problem: Problem, result: Result, args: argparse.Namespace) -> Carried:
    """Its faults name the flags, and the cells of the actuals."""
    time, freeze = _read_time(problem, args.to), _read_hours(args.freeze, "--freeze")
    file = read_actuals(args.actuals, problem) if args.actuals else None
    print_faults(file.warnings if file else (), "warning")
    actuals = file.actuals if file else None
    try:
        return carry_forward(
            problem, result, time, actuals=actuals, freeze=freeze, extend=args.extend
        )
    except BrokenScheduleError:
        raise
    except InputError as error:
        faults = []
        for fault in error.faults:
            path = _FLAGS.get(fault.path, fault.path)
            if file and path.startswith("actuals"):
                path = path.removeprefix("actuals").removeprefix(".")
                fault = replace(fault, place=file.place_of(path))
            faults.append(replace(fault, path=path))
        raise InputError(faults) from None


def _with_book(later: Problem, planned: Problem, path: Path) -> Problem:
    """The book is read again, so that a row without an id takes that of the order which it was."""
    book = read_orders(path, planned)
    merged = book_at(later, book.orders, later.history.elapsed - planned.history.elapsed)
    print_faults(book.located(merged.warnings), "warning")
    later = replace(later, orders=merged.orders)
    overdue = [
        Fault(
            path=f"orders[{row}].due",
            message="is past, and the plan has not shipped the order; "
            "give it a late_cost or a later date, or delete the row",
        )
        for row, order in zip(merged.rows, merged.orders, strict=True)
        if (order.due or 0.0) < 0 and order.late_cost is None
    ]
    if overdue:
        raise InputError(book.located(overdue))
    return later


def _read_time(problem: Problem, text: str) -> float | datetime:
    value = Value(text, "--to")
    try:
        if is_date(value):
            return read_instant(value, zone_named(problem.time_zone) or UTC)
        if problem.start_time and could_be_time_of_day(value):
            raise Unreadable(f"{text} may be a time of day or hours; add the date, or 'h'")
    except Unreadable as error:
        raise InputError([Fault(path="--to", message=str(error))]) from None
    return _read_hours(text, "--to")


def _read_hours(text: str, flag: str) -> float:
    try:
        return read_duration(Value(text, flag), Numbers())
    except Unreadable as error:
        raise InputError([Fault(path=flag, message=str(error))]) from None
