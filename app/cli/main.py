"""The `batchloom` command: picks a subcommand, and turns failures into exit statuses."""

from __future__ import annotations

import argparse
import importlib
import io
import os
import sys
import time
from collections.abc import Sequence

import batchloom
from batchloom.cli import exit_status
from batchloom.cli.terminal import note, print_faults
from batchloom.plant.findings import BatchloomError, InputError

# Each is a module of this package, with `add_arguments(parser)` and `run(args)`.
COMMANDS = {
    "example": "list the example plants, or write one as a starting file",
    "check": "find the faults in a problem, without solving it",
    "solve": "find the best schedule for a problem",
    "verify": "replay a result against the rules",
    "report": "draw a result as an HTML page or an SVG Gantt chart",
    "compare": "show what direct integration and storage save",
    "export": "write a result as a dispatch list (CSV, Excel) or as B2MML",
    "convert": "convert a problem between YAML, JSON, Excel and a folder of CSV files",
    "advance": "turn a problem and its result into the problem as of a later time",
    "diff": "show what has changed from one result to another",
    "batch": "solve many problems, here or on a server",
    "ui": "open the planner's page in a browser, on a private server",
    "serve": "run the service, over gRPC and HTTP",
    "jobs": "list, show, watch, cancel or delete a server's jobs",
    "store": "check or back up a server's job store",
}

EPILOG = """\
exit status: 0 done, 1 the schedule breaks a rule, 2 bad input, 3 infeasible,
4 no schedule within the limit, 5 the server or the product failed"""


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    started = time.monotonic()
    _survive_narrow_encodings()
    try:
        return _run(sys.argv[1:] if argv is None else list(argv), started)
    except InputError as error:
        print_faults(error.faults)
        return exit_status.BAD_INPUT
    except KeyboardInterrupt:
        note("Interrupted.")
        return exit_status.INTERRUPTED
    except Exception as error:
        if os.environ.get("BATCHLOOM_DEBUG"):
            raise
        _print_failure(error)
        return exit_status.FAILED


def _run(argv: list[str], started: float) -> int:
    parser = argparse.ArgumentParser(
        prog="batchloom",
        description="Schedules multipurpose batch plants with heat recovery and wash-water reuse.",
        epilog=EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"batchloom {batchloom.__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        # Without abbreviations, a new option cannot break a script that works today.
        command = commands.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            allow_abbrev=False,
        )
        if argv[:1] == [name]:  # importing only this one keeps the others' libraries unloaded
            module = importlib.import_module(f"batchloom.cli.{name}")
            module.add_arguments(command)
    if not argv:
        parser.print_help(sys.stderr)
        return exit_status.BAD_INPUT
    args = parser.parse_args(argv, argparse.Namespace(started=started))
    status: int = module.run(args)
    return status


def _print_failure(error: Exception) -> None:
    if isinstance(error, BatchloomError | OSError):
        note(f"error: {error}")
    else:
        note(f"error: Batchloom failed unexpectedly: {type(error).__name__}: {error}")
        note("Run it again with BATCHLOOM_DEBUG=1 for the traceback to report.")


def _survive_narrow_encodings() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
