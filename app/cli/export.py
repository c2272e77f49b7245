"""`batchloom export`: hand a schedule to a spreadsheet or an MES."""

from __future__ import annotations

import argparse

import batchloom
from batchloom.cli.from_result import add_file_arguments, write_from_result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    add_file_arguments(
        parser,
        "FILE",
        ".csv: the dispatch list; .xlsx: also the orders, and a sheet to print for each unit; "
        ".xml: a B2MML V7 OperationsSchedule",
    )


def run(args: argparse.Namespace) -> int:
    """Write the export, and return the exit status."""
    return write_from_result(args, batchloom.export)
