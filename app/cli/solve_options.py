"""The options that every solving command shares."""

from __future__ import annotations

import argparse
import time
from dataclasses import replace

from batchloom.plant.options import Engine, SolveOptions
from batchloom.plant.validation import require_valid_options

SHORTEST_SEARCH = 0.2  # s


def add_solve_options(parser: argparse.ArgumentParser) -> None:
    """Add --time-limit, --gap, --threads, --seed and --engine."""
    defaults = SolveOptions()
    group = parser.add_argument_group("search")
    group.add_argument(
        "--time-limit",
        type=float,
        default=defaults.time_limit,
        metavar="S",
        help="the most seconds to spend (default: %(default)g)",
    )
    group.add_argument(
        "--gap",
        type=float,
        default=defaults.gap,
        metavar="G",
        help="stop when objective and bound agree within this fraction (default: %(default)g)",
    )
    group.add_argument(
        "--threads",
        type=int,
        default=defaults.threads,
        metavar="N",
        help="how many cores to use (default: those available, up to 8)",
    )
    group.add_argument(
        "--seed",
        type=int,
        default=defaults.seed,
        metavar="N",
        help="seeds the search's random choices (default: %(default)s)",
    )
    group.add_argument(
        "--engine",
        choices=[engine.name.lower() for engine in Engine],
        default=defaults.engine.name.lower(),
        help="who chooses structures. auto (default): CP-SAT, SCIP and HiGHS; cpsat: only CP-SAT",
    )


def solve_options(args: argparse.Namespace) -> SolveOptions:
    """The validated options. A command that has --warm-start gets that file read too."""
    from batchloom.plant.files import load_result

    warm_start = getattr(args, "warm_start", None)
    options = SolveOptions(
        time_limit=args.time_limit,
        gap=args.gap,
        threads=args.threads,
        seed=args.seed,
        engine=Engine[args.engine.upper()],
        move_cost=getattr(args, "move_cost", 0.0),
        warm_start=None if warm_start is None else load_result(warm_start),
    )
    require_valid_options(options)
    return options


def with_time_left(
    options: SolveOptions, args: argparse.Namespace, to_write: float
) -> SolveOptions:
    """The options with what start-up has left of the time limit, less the seconds `to_write`."""
    left = options.time_limit - (time.monotonic() - args.started)
    # Writing may run a little over, rather than take most of a short limit from the search.
    search = max(left - to_write, left * 0.75, min(options.time_limit, SHORTEST_SEARCH))
    return replace(options, time_limit=search)
