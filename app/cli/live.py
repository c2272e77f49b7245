"""The progress of a search, on standard error."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from batchloom.charts import wording
from batchloom.cli.terminal import note
from batchloom.plant import Progress

HEARTBEAT_SECONDS = 10.0


def progress_line(progress: Progress) -> str:
    """The time, the best objective, the bound and the gap."""
    best, bound = (
        "-" if value is None else wording.objective(value)
        for value in (progress.objective, progress.bound)
    )
    gap = wording.gap(progress.objective, progress.bound)
    return f"{progress.seconds:6.1f} s   best {best:<14} bound {bound:<14} gap {gap}"


@contextmanager
def live_progress() -> Iterator[ProgressDisplay]:
    """Yield an `on_progress` that redraws one line in a terminal, and logs lines elsewhere."""
    if not sys.stderr.isatty():
        yield ProgressDisplay()
        return

    from rich.console import Console
    from rich.status import Status
    from rich.text import Text

    with Status(Text("Starting"), console=Console(stderr=True), refresh_per_second=4) as status:
        yield ProgressDisplay(lambda line: status.update(Text(line)))


class ProgressDisplay:
    """Redraws each report or, without `redraw`, logs each better schedule and a heartbeat."""

    def __init__(self, redraw: Callable[[str], None] | None = None) -> None:
        self._redraw = redraw
        self._logged: tuple[str, float | None] = ("", None)
        self._seconds = -math.inf

    def __call__(self, progress: Progress, label: str = "") -> None:
        line = label + progress_line(progress)
        quiet_for = abs(progress.seconds - self._seconds)  # a retried job's clock starts again
        if self._redraw is not None:
            self._redraw(line)
        elif (label, progress.objective) != self._logged or quiet_for >= HEARTBEAT_SECONDS:
            self._logged, self._seconds = (label, progress.objective), progress.seconds
            note(line)
