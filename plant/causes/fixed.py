"""Fixed batches that collide with each other, the calendar, or a limit."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from math import inf

from batchloom.plant.causes.calendars import Calendars, overlap
from batchloom.plant.causes.commitments import TIME_MARGIN, Fixed, fixed_batches
from batchloom.plant.causes.lacks import Lack, Lacks
from batchloom.plant.causes.overloads import overloads
from batchloom.plant.causes.recipes import Change, recipes_of
from batchloom.plant.causes.words import Words, explanation, number, sentence
from batchloom.plant.clock import Window, merged, occurrences
from batchloom.plant.problem import Problem, is_fact
from batchloom.plant.result import Explanation, Requirement
from batchloom.plant.verifier.goals import length_range


def fixed_conflicts(problem: Problem) -> Iterator[Explanation]:
    """Each way in which the fixed batches and the running changeovers cannot be run."""
    words, batches, calendars = Words(problem), fixed_batches(problem), Calendars(problem)
    lacks = Lacks(calendars)
    by_unit: dict[str, list[Fixed]] = defaultdict(list)
    for fixed in batches:
        by_unit[fixed.batch.unit].append(fixed)
        yield from _past_the_end(words, fixed)
        yield from _cannot_be_washed(lacks, fixed)
    shortest: dict[str, float] = defaultdict(lambda: inf)
    for recipe in recipes_of(problem):
        shortest[recipe.mode.unit] = min(shortest[recipe.mode.unit], recipe.shortest)
    for place, unit in enumerate(problem.units):
        if in_unit := by_unit[unit.name]:
            yield from _overlaps(words, in_unit)
            yield from _while_down(words, place, calendars.closed(unit.calendar), in_unit)
            yield from _changeovers(lacks, place, shortest[unit.name], in_unit)
    yield from overloads(calendars, batches)
    yield from lacks.peaks.of_fixed_batches()


def _past_the_end(words: Words, fixed: Fixed) -> Iterator[Explanation]:
    if fixed.free > length_range(words.problem.goal)[1] + TIME_MARGIN:
        yield explanation(
            f"{_occupies(words, fixed)}, after the schedule's end.",
            [words.occupant(fixed), words.horizon()],
            [f"Extend the horizon to at least {words.time(fixed.free)}."],
        )


def _occupies(words: Words, fixed: Fixed) -> str:
    return f"{sentence(fixed.name)} occupies {fixed.batch.unit} until {words.time(fixed.free)}"


def _cannot_be_washed(lacks: Lacks, fixed: Fixed) -> Iterator[Explanation]:
    for lack in () if fixed.batch.wash else lacks.of_wash(fixed.recipe, fixed.batch.size):
        yield explanation(
            f"Batch {fixed.batch.id} cannot be washed: {lack.reason}.",
            [lacks.words.occupant(fixed), *lack.conflict],
            [lack.cure],
        )


def _overlaps(words: Words, batches: list[Fixed]) -> Iterator[Explanation]:
    for earlier, later in pairwise(batches):
        if later.batch.start < earlier.free - TIME_MARGIN:
            start, free = words.time(later.batch.start), words.time(earlier.free)
            yield explanation(
                f"{_occupies(words, earlier)}, but {later.name} is fixed there at {start}.",
                [words.occupant(earlier), words.occupant(later)],
                [f"Start {later.name} no earlier than {free}, or in another unit."],
            )


def _while_down(
    words: Words, unit_place: int, closed: list[Window], batches: list[Fixed]
) -> Iterator[Explanation]:
    unit = words.problem.units[unit_place]
    recurring = [(place, each) for place, each in enumerate(unit.downtime) if each.repeat_every]
    single = merged((each.start, each.end) for each in unit.downtime if not each.repeat_every)
    for fixed in batches:
        since, until = max(0.0, fixed.batch.start) + TIME_MARGIN, fixed.free - TIME_MARGIN
        if until <= since or is_fact(fixed.batch):
            continue
        free = words.time(fixed.free)
        periods = enumerate(unit.downtime) if overlap(single, since, until) else recurring
        for place, downtime in periods:
            if window := next(occurrences(words.problem, downtime, since, until), None):
                cure = f"Begin the downtime no earlier than {free}."
                yield _down(words, fixed, window, words.downtime(unit_place, place), cure)
        if window := overlap(closed, since, until):
            cure = f"Keep the calendar {unit.calendar} open until {free}."
            yield _down(words, fixed, window, words.calendar(unit_place), cure)


def _down(words: Words, fixed: Fixed, window: Window, cause: Requirement, cure: str) -> Explanation:
    start, end = map(words.time, window)
    move = [f"Start {fixed.name} no earlier than {end}, or in another unit."]
    return explanation(
        f"{_occupies(words, fixed)}, but that is down from {start} to {end}.",
        [words.occupant(fixed), cause],
        [cure, *(move if fixed.batch.start >= 0 else [])],
    )


def _changeovers(
    lacks: Lacks, unit_place: int, shortest: float, batches: list[Fixed]
) -> Iterator[Explanation]:
    """Changeovers bind neighbours only, so this holds only where no batch fits in between."""
    words = lacks.words
    for task, free, cause, later in _successions(words, unit_place, batches):
        change = lacks.changes.between(later.batch.unit, task, later.batch.task)
        start = later.batch.start
        if change is None or start < 0 or start - max(0.0, free) >= shortest - TIME_MARGIN:
            continue
        if lack := _objection(lacks, change, free, later):
            yield explanation(
                f"Batch {later.batch.id} is fixed at {words.time(start)}, "
                f"right after {task} frees the unit at {words.time(free)}, but {lack.reason}.",
                [cause, words.occupant(later), *lack.conflict],
                [lack.cure],
            )


def _objection(lacks: Lacks, change: Change, free: float, later: Fixed) -> Lack | None:
    rule = change.rule
    # One that is placed cannot lie in the past.
    over = (max(free, 0.0) if rule.uses or rule.wash else free) + change.duration
    if rule.forbidden:
        reason = f"{rule.to_task} may not follow {rule.from_task} in {change.unit}"
        cure = f"Leave time for another batch before {later.name}, or move it."
    elif later.batch.start < over - TIME_MARGIN:
        reason = f"{change.name} takes {number(change.duration)} h"
        cure = f"Start {later.name} at {lacks.words.time(over)}."
    else:
        return next(lacks.of_change(change), None)
    return Lack(reason, (Requirement(path=change.path, description=reason),), cure)


def _successions(
    words: Words, unit_place: int, batches: list[Fixed]
) -> Iterator[tuple[str, float, Requirement, Fixed]]:
    """(the task before, when it frees the unit, what says so, the next fixed batch)."""
    unit = words.problem.units[unit_place]
    if unit.last_task:
        yield unit.last_task, unit.idle_since, words.last_task(unit_place), batches[0]
    for earlier, later in pairwise(batches):
        if not (earlier.is_changeover and earlier.batch.task == later.batch.task):
            yield earlier.batch.task, earlier.free, words.occupant(earlier), later
