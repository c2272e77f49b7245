"""What `report` and `export` share: a problem and its result go in, and one file comes out."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from pathlib import Path

from batchloom.cli import exit_status
from batchloom.cli.files_out import require_writable
from batchloom.cli.problem_in import add_problem, hint_at_orders, read_problem_in
from batchloom.cli.terminal import note, print_faults
from batchloom.plant import Problem, Result


def add_file_arguments(parser: argparse.ArgumentParser, output: str, formats: str) -> None:
    """Add PROBLEM, RESULT.json and --output."""
    add_problem(parser, "the problem that was solved")
    parser.add_argument("result", type=Path, metavar="RESULT.json", help="from `solve --output`")
    parser.add_argument("--output", "-o", type=Path, required=True, metavar=output, help=formats)


def write_from_result(
    args: argparse.Namespace, writer: Callable[[Problem, Result, Path], None]
) -> int:
    """Read both files, write the output, and return the exit status."""
    from batchloom.plant.files import load_result
    from batchloom.plant.trusted import BrokenScheduleError

    require_writable([args.output], [args.problem, args.result])
    problem = read_problem_in(args.problem, args.orders, [args.output]).problem
    result = load_result(args.result)
    try:
        writer(problem, result, args.output)
    except BrokenScheduleError as error:
        print_faults(error.faults)
        hint_at_orders(problem, result, args.orders)
        return exit_status.BROKEN_RULE
    note(f"Wrote {args.output}")
    return exit_status.DONE
