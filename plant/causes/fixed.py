"""Fixed batches that collide with each other, the calendar, or a limit."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from operator import itemgetter

from batchloom.plant.causes.commitments import (
    TIME_MARGIN,
    Fixed,
    exceeds,
    fixed_batches,
    least_water,
    occupation,
)
from batchloom.plant.causes.words import Words, explanation, number
from batchloom.plant.clock import merged, occurrences
from batchloom.plant.problem import Problem
from batchloom.plant.result import Explanation, Requirement
from batchloom.plant.tolerances import slack
from batchloom.plant.verifier import figures
from batchloom.plant.verifier.goals import length_range
from batchloom.plant.verifier.timeline import Timeline


def fixed_conflicts(problem: Problem) -> Iterator[Explanation]:
    """Each way in which the fixed batches cannot be run."""
    words, batches = Words(problem), fixed_batches(problem)
    by_unit: dict[str, list[Fixed]] = defaultdict(list)
    for fixed in batches:
        by_unit[fixed.batch.unit].append(fixed)
        yield from _past_the_end(words, fixed)
        yield from _too_little_water(words, fixed)
    for place, unit in enumerate(problem.units):
        if in_unit := by_unit[unit.name]:
            yield from _overlaps(words, in_unit)
            yield from _in_downtime(words, place, in_unit)
            yield from _changeovers(words, place, in_unit)
    for place in range(len(problem.resources)):
        yield from _overloads(words, place, batches)


def _past_the_end(words: Words, fixed: Fixed) -> Iterator[Explanation]:
    if fixed.free > length_range(words.problem.goal)[1] + TIME_MARGIN:
        batch, free = fixed.batch, words.time(fixed.free)
        yield explanation(
            f"Batch {batch.id} occupies {batch.unit} until {free}, after the schedule's end.",
            [words.fixed(fixed.place), words.horizon()],
            [f"Extend the horizon to at least {free}."],
        )


def _too_little_water(words: Words, fixed: Fixed) -> Iterator[Explanation]:
    measures = words.problem.measures
    needed = least_water(measures, fixed.mode, fixed.batch.size)
    most = figures.most_water(measures, fixed.mode)
    if fixed.batch.wash is None and exceeds(needed, most):
        limit = f"the wash takes at most {words.mass(most)} of water"
        yield explanation(
            f"Batch {fixed.batch.id} needs {words.mass(needed)} of wash water, but {limit}.",
            [
                words.fixed(fixed.place),
                Requirement(path=f"{fixed.mode_path}.wash.max_water", description=limit),
            ],
            [f"Raise max_water to at least {words.mass(needed)}."],
        )


def _overlaps(words: Words, batches: list[Fixed]) -> Iterator[Explanation]:
    for earlier, later in pairwise(batches):
        if later.batch.start < earlier.free - TIME_MARGIN:
            first, second, free = earlier.batch, later.batch, words.time(earlier.free)
            yield explanation(
                f"Batch {first.id} occupies {first.unit} until {free}, "
                f"but batch {second.id} is fixed there at {words.time(second.start)}.",
                [words.fixed(earlier.place), words.fixed(later.place)],
                [f"Start batch {second.id} no earlier than {free}, or in another unit."],
            )


def _in_downtime(words: Words, unit_place: int, batches: list[Fixed]) -> Iterator[Explanation]:
    unit = words.problem.units[unit_place]
    recurring = [(place, each) for place, each in enumerate(unit.downtime) if each.repeat_every]
    single = merged((each.start, each.end) for each in unit.downtime if not each.repeat_every)
    for fixed in batches:
        since, until = max(0.0, fixed.batch.start) + TIME_MARGIN, fixed.free - TIME_MARGIN
        if until <= since:
            continue
        after = bisect_right(single, since, key=itemgetter(1))
        meets_single = after < len(single) and single[after][0] < until
        for place, downtime in enumerate(unit.downtime) if meets_single else recurring:
            if window := next(occurrences(words.problem, downtime, since, until), None):
                start, end, free = map(words.time, (*window, fixed.free))
                move = [f"Start batch {fixed.batch.id} no earlier than {end}, or in another unit."]
                yield explanation(
                    f"Batch {fixed.batch.id} occupies {unit.name} until {free}, "
                    f"but that is down from {start} to {end}.",
                    [words.fixed(fixed.place), words.downtime(unit_place, place)],
                    [f"Begin the downtime no earlier than {free}."]
                    + (move if fixed.batch.start >= 0 else []),
                )


def _changeovers(words: Words, unit_place: int, batches: list[Fixed]) -> Iterator[Explanation]:
    """Changeovers bind neighbours only, so this holds only where no batch fits in between."""
    unit = words.problem.units[unit_place]
    places = {(each.from_task, each.to_task): place for place, each in enumerate(unit.changeovers)}
    modes = [mode for task in words.problem.tasks for mode in task.modes if mode.unit == unit.name]
    shortest = min(occupation(mode, figures.smallest_batch(mode)) for mode in modes)
    for task, free, cause, later in _successions(words, unit_place, batches):
        place, start = places.get((task, later.task.name)), later.batch.start
        if place is None or start < 0 or start - max(0.0, free) >= shortest - TIME_MARGIN:
            continue
        changeover = unit.changeovers[place]
        if changeover.forbidden:
            rule = f"{later.task.name} may not follow {task} in {unit.name}"
            cure = f"Leave time for another batch before batch {later.batch.id}, or move it."
        elif start < free + changeover.duration - TIME_MARGIN:
            hours = number(changeover.duration)
            rule = f"the change from {task} to {later.task.name} in {unit.name} takes {hours} h"
            cure = f"Start batch {later.batch.id} at {words.time(free + changeover.duration)}."
        else:
            continue
        path = f"units[{unit_place}].changeovers[{place}]"
        yield explanation(
            f"Batch {later.batch.id} is fixed at {words.time(start)}, "
            f"right after {task} frees the unit at {words.time(free)}, but {rule}.",
            [cause, words.fixed(later.place), Requirement(path=path, description=rule)],
            [cure],
        )


def _successions(
    words: Words, unit_place: int, batches: list[Fixed]
) -> Iterator[tuple[str, float, Requirement, Fixed]]:
    """(the task before, when it frees the unit, what says so, the next fixed batch)."""
    unit = words.problem.units[unit_place]
    if not unit.changeovers:
        return
    if unit.last_task:
        text = f"{unit.name} last ran {unit.last_task}"
        cause = Requirement(path=f"units[{unit_place}].last_task", description=text)
        yield unit.last_task, unit.idle_since, cause, batches[0]
    for earlier, later in pairwise(batches):
        yield earlier.task.name, earlier.free, words.fixed(earlier.place), later


def _overloads(words: Words, place: int, batches: list[Fixed]) -> Iterator[Explanation]:
    resource = words.problem.resources[place]
    spans = [
        (max(0.0, fixed.batch.start), fixed.end - TIME_MARGIN, amount, fixed)
        for fixed in batches
        if (amount := fixed.mode.uses.get(resource.name))
    ]
    limit = resource.capacity + slack(resource.capacity)
    for time, total, _ in Timeline(0.0, wraps=False).overloads(spans, limit):
        users = [words.fixed(fixed.place) for start, end, _, fixed in spans if start <= time < end]
        yield explanation(
            f"At {words.time(time)}, fixed batches use {number(total)} of {resource.name}, "
            f"whose capacity is {number(resource.capacity)}.",
            [*users, words.resource(place)],
            [f"Raise the capacity of {resource.name} to {number(total)}, or move a batch."],
        )
