"""The report and the Gantt chart, for a problem and its result."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from batchloom.charts.changes import change_marks
from batchloom.charts.collector import collector_paused
from batchloom.charts.colouring import default_colouring
from batchloom.charts.timeline import Timeline
from batchloom.installation import require_drawing
from batchloom.plant.files.disk import required_suffix, write_file
from batchloom.plant.findings import Fault, InputError
from batchloom.plant.operations import Operations, campaign_parts
from batchloom.plant.problem import Problem
from batchloom.plant.replanning import Difference
from batchloom.plant.result import Result
from batchloom.plant.succession.difference import diff
from batchloom.plant.trusted import no_schedule_error, trusted

REPORT_SUFFIXES = (".html", ".htm", ".svg")


@dataclass(frozen=True)
class Gantt:
    """A Gantt chart. A notebook shows it inline."""

    svg: str = field(repr=False)

    def save(self, path: str | PathLike[str]) -> None:
        """Write it as an SVG file."""
        write_file(Path(path), self.svg.encode())

    def _repr_svg_(self) -> str:
        return self.svg


def gantt(
    problem: Problem, result: Result, *, start: float = 0.0, end: float | None = None
) -> Gantt:
    """The Gantt chart of a result, or of its hours from `start` to `end`."""
    return _gantt(problem, trusted(problem, result), start, end)


@collector_paused()
def report(
    problem: Problem, result: Result, path: str | PathLike[str], earlier: Result | None = None
) -> None:
    """Write a result as one HTML page that works offline or, to a .svg path, its Gantt chart.

    With an `earlier` result, it also shows what has changed since that plan.
    """
    suffix = required_suffix(path, REPORT_SUFFIXES)
    result = trusted(problem, result)
    difference = None if earlier is None or result.schedule is None else diff(earlier, result)
    if suffix == ".svg":
        _gantt(problem, result, 0.0, None, difference).save(path)
        return

    require_drawing(suffix)
    from batchloom.charts.page import page_html

    write_file(Path(path), page_html(problem, result, difference).encode())


def _gantt(
    problem: Problem,
    result: Result,
    start: float,
    end: float | None,
    difference: Difference | None = None,
) -> Gantt:
    require_drawing(".svg")
    from batchloom.charts.svg import gantt_svg

    if result.schedule is None:
        raise no_schedule_error()
    length = result.schedule.length or 1.0
    end = length if end is None else min(end, length)
    if math.isnan(end) or not 0 <= start < end:
        message = f"must be from 0 h and before the end ({end:g} h), not {start:g}"
        raise InputError([Fault(path="start", message=message)])
    operations = Operations(problem, result.schedule)
    timeline = Timeline(operations, default_colouring(operations))
    marks = change_marks(problem, difference) if difference else []
    return Gantt(gantt_svg(problem, timeline, campaign_parts(result), marks, start, end))
