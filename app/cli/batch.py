"""`batchloom batch`: solve many problems, here or on a server."""

from __future__ import annotations

import argparse
import itertools
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from batchloom.charts import wording
from batchloom.cli import exit_status
from batchloom.cli.connection import add_connection_options, connect
from batchloom.cli.interrupts import stop_on_interrupt
from batchloom.cli.problem_in import add_problem
from batchloom.cli.solve_options import add_solve_options, solve_options
from batchloom.cli.terminal import note, print_table
from batchloom.installation import require_solvers

if TYPE_CHECKING:
    from batchloom.cli.batch_run import Item


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    add_problem(parser, "each gets the whole time limit", several=True)
    parser.add_argument(
        "--output-dir",
        required=True,
        type=Path,
        metavar="DIR",
        help="gets NAME.result.json for each problem; a second run skips those that are done",
    )
    add_solve_options(parser)
    add_connection_options(parser)


def run(args: argparse.Namespace) -> int:
    """Solve what is not yet done, and print a line for each problem."""
    options = solve_options(args)
    if args.server is None:
        require_solvers(or_server=True)
    client = None if args.server is None else connect(args)
    from batchloom.cli.batch_folder import prepare
    from batchloom.cli.batch_run import BatchRun, Item

    items = [Item(*pair) for pair in prepare(args.output_dir, args.problem).items()]
    try:
        with _progress(len(items)) as on_settled:
            batch = BatchRun(items, args.orders, options, on_settled)
            if client is None:
                batch.solve_here()
            else:
                with stop_on_interrupt(at_once=True), client:
                    batch.solve_on_server(client)
    except KeyboardInterrupt:
        jobs = "" if client is None else "Submitted jobs go on. "
        note(f"{jobs}Run the same command again for the rest.")
        raise
    finally:
        headers = ["Problem", "Outcome", "Objective", "Gap", "Seconds", "Result"]
        print_table(headers, map(_row, items), right={2, 3, 4})
    return exit_status.gravest(item.status for item in items)


@contextmanager
def _progress(total: int) -> Iterator[Callable[[Item], None]]:
    """A bar in a terminal, and elsewhere a line for each problem."""
    if not sys.stderr.isatty():
        settled = itertools.count(1)
        yield lambda item: note(f"[{next(settled)}/{total}] {item.source}: {_outcome(item)}")
        return

    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    columns = (BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=total)
        yield lambda _: bar.advance(task)


def _outcome(item: Item) -> str:
    return f"{item.outcome} (skipped: done earlier)" if item.skipped else item.outcome


def _row(item: Item) -> list[str]:
    return [
        str(item.source),
        _outcome(item),
        "-" if item.objective is None else wording.number(item.objective, 3),
        wording.gap(item.objective, item.bound),
        "-" if item.seconds is None else f"{item.seconds:.1f}",
        "-" if item.seconds is None else str(item.target),
    ]
