"""`batchloom compare`: the same plant at each level of integration, side by side."""

from __future__ import annotations

import argparse
from pathlib import Path

from batchloom.charts.side_by_side import LEVEL_TITLES, comparison_table
from batchloom.cli import exit_status
from batchloom.cli.files_out import require_writable
from batchloom.cli.interrupts import stop_on_interrupt
from batchloom.cli.live import live_progress
from batchloom.cli.problem_in import add_problem, read_problem_in
from batchloom.cli.solve_options import add_solve_options, solve_options, with_time_left
from batchloom.cli.summary import print_explanation, print_problem_warnings
from batchloom.cli.terminal import note, print_table, say
from batchloom.installation import require_solvers
from batchloom.plant import Comparison, Progress
from batchloom.plant.findings import Fault, InputError

SECONDS_TO_WRITE = 0.3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    add_problem(parser, "the plant with all of its integration")
    parser.add_argument(
        "--output-dir",
        type=Path,
        metavar="DIR",
        help="save each level as LEVEL.yaml and LEVEL.result.json",
    )
    add_solve_options(parser)


def run(args: argparse.Namespace) -> int:
    """Solve each level, print the table, and return the last level's exit status."""
    require_solvers()
    levels = LEVEL_TITLES if args.output_dir is not None else ()
    outputs = [path for level in levels for path in _files(args.output_dir, level)]
    source = read_problem_in(args.problem, args.orders, outputs)
    problem = source.problem
    options = solve_options(args)
    if args.output_dir is not None:
        _make_folder(args.output_dir)
        require_writable(outputs, [args.problem])
    print_problem_warnings(source.warnings)
    with stop_on_interrupt() as stop, live_progress() as show:
        from batchloom.integration_levels import compare

        def on_progress(level: str, progress: Progress) -> None:
            show(progress, f"{level:<10}")

        options = with_time_left(options, args, SECONDS_TO_WRITE)
        comparison = compare(problem, options, on_progress, stop)
    _print(comparison)
    if args.output_dir is not None:
        _save(comparison, args.output_dir)
    return exit_status.exit_status(comparison.levels[-1].result)


def _files(folder: Path, level: str) -> tuple[Path, Path]:
    return folder / f"{level}.yaml", folder / f"{level}.result.json"


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        message = f"cannot be made a folder: {error.strerror}"
        raise InputError([Fault(place=str(folder), message=message)]) from None


def _print(comparison: Comparison) -> None:
    table = comparison_table(comparison)
    say(table.title)
    say()
    print_table(table.headers, table.rows, right=range(1, len(table.headers)))
    for line in comparison.notes:
        say()
        say(line)
    if explanation := comparison.levels[-1].result.explanation:
        print_explanation(explanation)


def _save(comparison: Comparison, folder: Path) -> None:
    from batchloom.plant.files import save_problem, save_result

    for level in comparison.levels:
        problem_path, result_path = _files(folder, level.name)
        save_result(level.result, result_path)
        save_problem(level.problem, problem_path)
    note(f"Wrote each level's problem and result to {folder}")
