"""`batchloom convert`: a problem from one format to another."""

from __future__ import annotations

import argparse

from batchloom.cli import exit_status
from batchloom.cli.problem_in import FORMATS, add_problem, read_problem_in
from batchloom.cli.terminal import note, print_faults
from batchloom.plant.files.problems import require_unused, save_problem


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_problem(parser, f"the problem: {FORMATS}", metavar="FROM")
    parser.add_argument("target", metavar="TO", help=f"what to write: {FORMATS} (no suffix)")
    parser.add_argument(
        "--dates",
        action="store_true",
        help="write points in time as local dates, not as hours (not in JSON)",
    )
    parser.add_argument("--force", action="store_true", help="replace TO if it exists")


def run(args: argparse.Namespace) -> int:
    source = read_problem_in(args.problem, args.orders, [args.target])
    if not args.force:
        require_unused(args.target)
    save_problem(source.problem, args.target, dates=args.dates)
    print_faults(source.warnings, "warning")
    if args.dates and source.problem.start_time is None:
        note("warning: --dates has no effect, as the problem has no start_time")
    note(f"Wrote {args.target}")
    return exit_status.DONE
