"""Printing in which users' text stays text: no markup is read and no control code gets through."""

from __future__ import annotations

import os
import sys
from collections.abc import Collection, Iterable, Sequence
from typing import TextIO

from batchloom.plant import Fault
from batchloom.plant.printable import printable

_NEVER_WRAP = 10_000


def say(text: str = "") -> None:
    """Print one line of a result on standard output."""
    write(sys.stdout, printable(text) + "\n")


def note(text: str = "") -> None:
    """Print one line of progress, or a remark, on standard error."""
    write(sys.stderr, printable(text) + "\n")


def print_faults(faults: Iterable[Fault], kind: str = "error") -> None:
    """Print each fault on a line of standard error, as an "error" or a "warning"."""
    for fault in faults:
        note(f"{kind}: {fault}")


def print_table(
    headers: Sequence[str], rows: Iterable[Sequence[str]], *, right: Collection[int] = ()
) -> None:
    """Print a table on standard output. `right` holds the positions of right-aligned columns."""
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=None, padding=(0, 0, 0, 2), show_header=any(headers))
    for position, header in enumerate(headers):
        table.add_column(
            Text(printable(header)),
            justify="right" if position in right else "left",
            overflow="fold",
        )
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    console = Console(width=None if sys.stdout.isatty() else _NEVER_WRAP)
    with console.capture() as captured:
        console.print(table)
    write(sys.stdout, "".join(line.rstrip() + "\n" for line in captured.get().splitlines()))


def write(stream: TextIO, text: str) -> None:
    """Write text as it is. A reader that has gone, as in `| head`, does not end the command."""
    try:
        stream.write(text)
        stream.flush()
    except BrokenPipeError:
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
