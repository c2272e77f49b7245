"""PROBLEM and `--orders`, for every command that takes a problem."""

from __future__ import annotations

import argparse
import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from batchloom.cli.terminal import note, print_faults
from batchloom.plant import Order, OrderOutcome, Problem, Result
from batchloom.plant.findings import Fault, InputError
from batchloom.plant.problem import is_after_horizon, order_ids

if TYPE_CHECKING:
    from batchloom.plant.files.problem_builder import ProblemFile

FORMATS = "a .yaml, .json or .xlsx file, or a folder of CSV files"


def add_problem(
    parser: argparse.ArgumentParser,
    text: str = FORMATS,
    *,
    metavar: str = "PROBLEM",
    several: bool = False,
) -> None:
    """Add `problem`, which with `several` is a list, and `orders`."""
    nargs = "+" if several else None
    parser.add_argument("problem", type=Path, nargs=nargs, metavar=metavar, help=text)
    parser.add_argument(
        "--orders",
        type=_file_name,
        metavar="FILE",
        help="an order book (.xlsx or .csv), which replaces the problem's orders",
    )


def read_problem_in(
    path: Path, orders: Path | None, outputs: Iterable[Path | str | None] = ()
) -> ProblemFile:
    """Read a problem, unless one of the command's outputs would replace the order book.

    The warnings about how the files were read are printed, as they bear on the values. Only
    those about the problem itself are returned, for the commands that want them.
    """
    from batchloom.plant.files import read_problem
    from batchloom.plant.validation import check

    if orders is not None:
        _require_kept(orders, [Path(output) for output in outputs if output is not None])
    source = read_problem(path, orders)
    advice = check(source.problem).warnings if source.warnings else ()
    own = tuple(each for each in source.warnings if replace(each, place="") in advice)
    print_faults((each for each in source.warnings if each not in own), "warning")
    return replace(source, warnings=own)


def hint_at_orders(problem: Problem, result: Result, orders: Path | None) -> None:
    """For a result that does not verify: say so if it was planned for other orders."""
    if not has_other_orders(problem, result):
        return
    if orders is None:
        cure = "If it was solved with --orders FILE, give the same file here."
    else:
        cure = "Give --orders the file that it was solved with, or leave that out if it had none."
    note(f"The result is for other orders than those of {orders or 'the problem'}. {cure}")


def has_other_orders(problem: Problem, result: Result) -> bool:
    """Whether a result was planned for other orders than the problem has."""
    if result.schedule is None:
        return False
    orders = dict(zip(order_ids(problem), problem.orders, strict=True))
    if result.orders:
        planned = {each.order: _terms(each) for each in result.orders}
        return planned != {name: _terms(each) for name, each in orders.items()}
    # A result from another program, or an older one, names its orders only in the schedule.
    named = {*result.schedule.missed_orders, *(each.order for each in result.schedule.shipments)}
    due = {
        name
        for name, each in orders.items()
        if each.due is not None and not is_after_horizon(problem, each)
    }
    return not due <= named <= orders.keys()


def _terms(order: Order | OrderOutcome) -> tuple[str, float, float | None]:
    """Rounded, as a date in a file may differ from its hours in the last digits."""
    return order.material, order.amount, order.due and round(order.due, 6)


def _require_kept(orders: Path, outputs: list[Path]) -> None:
    book = Path(os.path.realpath(orders))
    for output in outputs:
        real = Path(os.path.realpath(output))
        # Either may be a folder of CSV files that holds the other.
        table = real.parent == book and real.suffix.lower() == ".csv" and os.path.exists(real)
        if real == book or table or (real == book.parent and book.suffix.lower() == ".csv"):
            message = f"would replace the order book {orders}; choose another name"
            raise InputError([Fault(place=str(output), message=message)])


def _file_name(text: str) -> Path:
    if not text:  # as from a script's unset variable, and Path would make it this folder
        raise argparse.ArgumentTypeError("the file's name is empty")
    return Path(text)
