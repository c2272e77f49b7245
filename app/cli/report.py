"""`batchloom report`: draw a result."""

from __future__ import annotations

import argparse
from functools import partial
from pathlib import Path

import batchloom
from batchloom.cli.diff import load_plan
from batchloom.cli.files_out import require_writable
from batchloom.cli.from_result import add_file_arguments, write_from_result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    add_file_arguments(
        parser, "PAGE.html", "the page; a name that ends in .svg gets the Gantt chart alone"
    )
    parser.add_argument(
        "--earlier", type=Path, metavar="OLD.json", help="also show what has changed since this"
    )


def run(args: argparse.Namespace) -> int:
    """Write the report, and return the exit status."""
    earlier = None
    if args.earlier is not None:
        require_writable([args.output], [args.earlier])
        earlier = load_plan(args.earlier)
    return write_from_result(args, partial(batchloom.report, earlier=earlier))
