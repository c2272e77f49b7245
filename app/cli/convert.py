"""`batchloom convert`: a problem from one format to another."""

from __future__ import annotations

import argparse

from batchloom.cli import exit_status
from batchloom.cli.terminal import note, print_faults
from batchloom.plant.files.problems import read_problem, require_unused, save_problem


def add_arguments(parser: argparse.ArgumentParser) -> None:
    formats = "a .yaml, .json or .xlsx file, or a folder of CSV files"
    parser.add_argument("source", metavar="FROM", help=f"the problem: {formats}")
    parser.add_argument("target", metavar="TO", help=f"what to write: {formats} (no suffix)")
    parser.add_argument(
        "--dates",
        action="store_true",
        help="write points in time as local dates, not as hours (not in JSON)",
    )
    parser.add_argument("--force", action="store_true", help="replace TO if it exists")


def run(args: argparse.Namespace) -> int:
    source = read_problem(args.source)
    if not args.force:
        require_unused(args.target)
    save_problem(source.problem, args.target, dates=args.dates)
    print_faults(source.warnings, "warning")
    if args.dates and source.problem.start_time is None:
        note("warning: --dates has no effect, as the problem has no start_time")
    note(f"Wrote {args.target}")
    return exit_status.DONE
