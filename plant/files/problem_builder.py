"""From a tree to a checked problem, with the place of each fault."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC

from batchloom.plant.files.dates import read_instant, written_offset
from batchloom.plant.files.measures import Measure
from batchloom.plant.files.places import ReadFile, located, locating
from batchloom.plant.files.plant_builder import Lenient, PlantBuilder
from batchloom.plant.files.scalars import Numbers
from batchloom.plant.files.tree import Entries, Unreadable
from batchloom.plant.findings import InputError
from batchloom.plant.problem import Problem
from batchloom.plant.validation import check_further
from batchloom.plant.validation.calendar import zone_named
from batchloom.plant.validation.log import Log
from batchloom.plant.validation.wording import quoted

_CLOCK = ("start_time", "time_zone")


@dataclass(frozen=True, kw_only=True)
class ProblemFile(ReadFile):
    """A valid problem, the warnings about it, and where its fields stand in the file."""

    problem: Problem


@dataclass(frozen=True)
class Draft:
    """A problem that is read, but not yet checked."""

    problem: Problem  # its start_time has the offset that it was written with
    name: str
    places: dict[str, str]
    numbers: Numbers
    start_is_faulty: bool = False


def build_problem(root: Entries, name: str, log: Log) -> Draft:
    numbers = Numbers()
    # The first reading finds the decimal mark, the names and the clock; the second uses them.
    first = PlantBuilder(Lenient(), numbers, Problem())
    with locating(first.places, name):
        plant = first.message(root, Problem, "")
    start, written = None, first.written_start
    if written is not None:
        with suppress(Unreadable):
            start = read_instant(written, zone_named(plant.time_zone) or UTC)
    is_faulty = written is not None and start is None
    is_faulty |= any(each.is_unreadable(field) for each in (log, first.log) for field in _CLOCK)
    builder = PlantBuilder(
        log, numbers, replace(plant, start_time=start), start_is_faulty=is_faulty
    )
    with locating(builder.places, name):
        problem = builder.message(root, Problem, "")
        _one_measure_for_each_resource(problem, builder, log)
    builder.remarks.report(log)
    if problem.start_time and written and (offset := written_offset(written)):
        problem = replace(problem, start_time=problem.start_time.astimezone(offset))
    return Draft(problem, name, builder.places, numbers, is_faulty)


def checked(draft: Draft, log: Log) -> ProblemFile:
    """Raises InputError with the faults in the log, and all others."""
    problem, places, name = draft.problem, draft.places, draft.name
    findings = check_further(problem, log)  # the advice on calendars takes note of the offset
    if findings.faults:
        raise InputError(located(findings.faults, places, name))
    return ProblemFile(
        problem=replace(
            problem, start_time=problem.start_time and problem.start_time.astimezone(UTC)
        ),
        warnings=located(findings.warnings, places, name),
        name=name,
        places=places,
    )


def _one_measure_for_each_resource(problem: Problem, builder: PlantBuilder, log: Log) -> None:
    """A resource has no declared measure to convert to, so MW beside kW would be misread."""
    first: dict[str, tuple[Measure, str]] = {}
    for path, measure in builder.figures.resource_measures.items():
        own = re.match(r"resources\[(\d+)\]", path)
        resource = problem.resources[int(own[1])].name if own else path.partition(".uses.")[2]
        usual, place = first.setdefault(resource, (measure, builder.places[path]))
        if measure != usual:
            message = f"{quoted(resource)} has another measure at {place}; give it in one only"
            log.unreadable(path, message)
