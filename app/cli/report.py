"""`batchloom report`: draw a result."""

from __future__ import annotations

import argparse

import batchloom
from batchloom.cli.from_result import add_file_arguments, write_from_result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    add_file_arguments(
        parser, "PAGE.html", "the page; a name that ends in .svg gets the Gantt chart alone"
    )


def run(args: argparse.Namespace) -> int:
    """Write the report, and return the exit status."""
    return write_from_result(args, batchloom.report)
