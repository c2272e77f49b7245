"""`batchloom solve`: find the best schedule, show it, and keep it."""

from __future__ import annotations

import argparse
import os
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from batchloom.cli import exit_status
from batchloom.cli.connection import add_connection_options, connect
from batchloom.cli.files_out import require_writable
from batchloom.cli.interrupts import stop_on_interrupt
from batchloom.cli.live import live_progress
from batchloom.cli.problem_in import add_problem, read_problem_in
from batchloom.cli.solve_options import add_solve_options, solve_options, with_time_left
from batchloom.cli.summary import add_details_option, print_problem_warnings, print_summary
from batchloom.cli.terminal import note, write
from batchloom.installation import require_drawing, require_solvers
from batchloom.plant import Problem, Progress, Result, StopReason
from batchloom.plant.findings import BatchloomError, InputError
from batchloom.plant.options import SolveOptions
from batchloom.plant.verifier.recipes import Recipes
from batchloom.plant.verifier.steps import computed_duration

STANDARD_OUTPUT = Path("-")

# The time kept back for each output: a fixed part, and a part for each batch (s).
SUMMARY_SECONDS = (0.3, 1e-4)
REPORT_SECONDS = (0.5, 3e-4)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    add_problem(parser)
    parser.add_argument(
        "--output",
        "-o",
        type=Path,
        metavar="RESULT.json",
        help="save the result; - prints it in place of the summary",
    )
    parser.add_argument(
        "--report", type=Path, metavar="PAGE.html", help="write the report (.svg: the Gantt chart)"
    )
    parser.add_argument(
        "--warm-start",
        type=Path,
        metavar="RESULT.json",
        help="start from an earlier result, stay close to it, and keep its batches' ids",
    )
    parser.add_argument(
        "--move-cost",
        type=float,
        default=0.0,
        metavar="MONEY",
        help="what it costs to move or drop a batch of the warm start (default: 0)",
    )
    add_details_option(parser)
    add_solve_options(parser)
    add_connection_options(parser)


def run(args: argparse.Namespace) -> int:
    """Solve, and return the exit status."""
    from batchloom.charts.outputs import REPORT_SUFFIXES
    from batchloom.plant.files.disk import required_suffix

    source = read_problem_in(args.problem, args.orders, [args.output, args.report])
    problem = source.problem
    options = solve_options(args)
    if args.server is None:
        require_solvers(or_server=True)
    if args.report is not None:
        require_drawing(required_suffix(args.report, REPORT_SUFFIXES))
    saved = None if args.output == STANDARD_OUTPUT else args.output
    require_writable([saved, args.report], [args.problem])
    print_problem_warnings(source.warnings)

    best: Result | None = None
    try:
        with live_progress() as show:

            def on_progress(progress: Progress) -> None:
                nonlocal best
                best = progress.result or best
                show(progress)

            search = _solve_here if args.server is None else _solve_on_server
            result = search(args, problem, options, on_progress)
    except KeyboardInterrupt:
        if best is None:
            raise
        result = replace(best, stop_reason=StopReason.CANCELLED)
    except Exception:
        if best is not None:
            note("The search broke off. This is the best schedule until then.")
            _deliver(args, problem, best, options.warm_start)
        raise
    return _deliver(args, problem, result, options.warm_start)


def _solve_here(
    args: argparse.Namespace,
    problem: Problem,
    options: SolveOptions,
    on_progress: Callable[[Progress], None],
) -> Result:
    with stop_on_interrupt() as stop:
        from batchloom.scheduler.solve import solve

        options = with_time_left(options, args, _seconds_to_deliver(args, problem))
        return solve(problem, options, on_progress, stop)


def _solve_on_server(
    args: argparse.Namespace,
    problem: Problem,
    options: SolveOptions,
    on_progress: Callable[[Progress], None],
) -> Result:
    with stop_on_interrupt(at_once=True), connect(args) as client:
        options = with_time_left(options, args, _seconds_to_deliver(args, problem))
        return client.solve(problem, on_progress=on_progress, **vars(options))


def _seconds_to_deliver(args: argparse.Namespace, problem: Problem) -> float:
    """An estimate, from the most batches that the units could run."""
    goal = problem.goal.max_profit or problem.goal.campaign
    shortest: dict[str, float] = {}
    recipes = Recipes(problem)
    for (task, unit), mode in recipes.modes.items():
        duration = computed_duration(recipes.tasks[task], mode, mode.max_batch)
        shortest[unit] = min(duration, shortest.get(unit, duration))
    batches = sum(goal.horizon / duration for duration in shortest.values()) if goal else 0.0
    outputs = [SUMMARY_SECONDS, *([REPORT_SECONDS] if args.report else [])]
    return sum(fixed + each * batches for fixed, each in outputs)


def _deliver(
    args: argparse.Namespace, problem: Problem, result: Result, earlier: Result | None
) -> int:
    """Save first and print second, so that no failure on the way loses the result."""
    from batchloom.plant.files import result_json

    status = exit_status.exit_status(result)
    earlier = earlier if earlier and earlier.schedule else None
    with stop_on_interrupt():
        if args.output == STANDARD_OUTPUT:
            write(sys.stdout, result_json(result).rstrip() + "\n")
        else:
            if args.output is not None and not _save(result, args.output):
                status = exit_status.FAILED
            print_summary(problem, result, earlier, details=args.details)
        if args.report is not None and not _report(args, problem, result, earlier):
            status = exit_status.FAILED
    return status


def _save(result: Result, path: Path) -> bool:
    from batchloom.plant.files import save_result

    try:
        save_result(result, path)
    except (InputError, OSError) as error:
        note(f"error: {error}")
        _rescue(result)
        return False
    note(f"Wrote {path}")
    return True


def _report(
    args: argparse.Namespace, problem: Problem, result: Result, earlier: Result | None
) -> bool:
    from batchloom.charts.outputs import report

    if result.schedule is None and args.report.suffix.lower() == ".svg":
        note(f"There is no schedule to draw in {args.report}.")
        return True
    try:
        report(problem, result, args.report, earlier)
    except (BatchloomError, OSError) as error:
        note(f"error: {error}")
        if args.output is None:
            _rescue(result)
        return False
    note(f"Wrote {args.report}")
    return True


def _rescue(result: Result) -> None:
    """Keep a result that could not go where it was meant to."""
    from batchloom.plant.files import result_json, save_result

    try:
        handle, path = tempfile.mkstemp(prefix="batchloom-result-", suffix=".json")
        os.close(handle)
        save_result(result, path)
    except (InputError, OSError):
        note("The result could not be saved anywhere, so it is printed in full.")
        write(sys.stdout, result_json(result).rstrip() + "\n")
    else:
        note(f"The result is kept in {path}")
