"""`batchloom diff`: what has changed from one plan to another."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

import batchloom
from batchloom.charts import changes, wording
from batchloom.charts.tables import filled
from batchloom.cli import exit_status
from batchloom.cli.screen import clock_of
from batchloom.cli.summary import print_titled_table
from batchloom.cli.terminal import say, write
from batchloom.plant import Fault, Result
from batchloom.plant.findings import InputError
from batchloom.plant.replanning import Difference


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    parser.add_argument("old", type=Path, metavar="OLD.json", help="the earlier result")
    parser.add_argument("new", type=Path, metavar="NEW.json", help="the later result")
    parser.add_argument(
        "--json", action="store_true", help="print the message Difference, as protobuf JSON"
    )


def run(args: argparse.Namespace) -> int:
    """Print the difference, and return the exit status."""
    old, new = load_plan(args.old), load_plan(args.new)
    difference = batchloom.diff(old, new)
    if args.json:
        write(sys.stdout, _json(difference))
    else:
        _print_tables(difference, new)
    return exit_status.DONE


def load_plan(path: Path) -> Result:
    """Read a result that must have a schedule."""
    result = batchloom.load_result(path)
    if result.schedule is None:
        raise InputError([Fault(place=str(path), message="holds no schedule to compare")])
    return result


def _print_tables(difference: Difference, new: Result) -> None:
    clock = clock_of(new)
    later, earlier = changes.order_change_tables(clock, difference, new.orders)
    tables = filled(later, *changes.batch_change_tables(clock, difference, brief=True), earlier)
    say(changes.changes_line(difference))
    if tables:
        times = f"Dates are in {clock.time_zone or 'UTC'}"
        times = times if clock.start_time else "Hours count from the new plan's start"
        say(f"{wording.count(difference.unchanged, 'batch', 'batches')} unchanged. {times}.")
    for table in tables:
        print_titled_table(table, most=None)


def _json(difference: Difference) -> str:
    from google.protobuf.json_format import MessageToDict

    from batchloom.plant.files.json_writer import json_text
    from batchloom.plant.messages import to_message
    from batchloom.v1 import replanning_pb2

    message = to_message(difference, replanning_pb2.Difference())
    return json_text(
        MessageToDict(
            message, preserving_proto_field_name=True, always_print_fields_with_no_presence=True
        )
    )
