"""The batches that start so soon that a new plan is to keep them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from math import inf
from typing import NamedTuple

from batchloom.plant.carry.course import SLIP, Course
from batchloom.plant.carry.real import Real
from batchloom.plant.carry.snapshot import tidy
from batchloom.plant.causes.frozen import without_evident_conflicts
from batchloom.plant.problem import FixedBatch, Problem
from batchloom.plant.tolerances import TIME
from batchloom.plant.validation.fields import stated
from batchloom.plant.verifier.figures import smallest_batch

_SIZE_SLIP = 0.1  # of its planned size, by which a frozen batch follows its inputs
_ROUNDS = 10  # of handing delays back from takers to givers


class Frozen(NamedTuple):
    """The problem, and why batches are frozen a little off the plan, or are released."""

    problem: Problem
    adjusted: dict[str, str]
    released: dict[str, str]


def frozen(later: Problem, course: Course, hours: float) -> Frozen:
    """The problem with its frozen batches.

    They are those that start within so many hours, were frozen before, or have a start in the
    actuals that is still to come.
    """
    course = _with_slips_handed_back(course)
    snapshot, upset = course.snapshot, _upset(course)
    fixed = [each for each in later.fixed_batches if not each.frozen]
    decided = {each.id for each in fixed}
    before = {each.id for each in course.plant.fixed_batches if each.frozen}
    adjusted: dict[str, str] = {}
    released = {}
    for name in dict.fromkeys([*course.replay.runs, *course.listed]):
        real, run = course.real.get(name), course.replay.runs.get(name)
        if name in decided or (real and real.started):
            continue
        if real and _is_pinned(course, name):
            fixed.append(_frozen(course, real))
        elif run and (not snapshot.has_started(run) or name not in upset):
            if name not in before and not (
                hours and snapshot.shifted(run.batch.start) < hours - TIME
            ):
                continue
            if name in upset or real is None:
                released[name] = upset[name]
            else:
                fixed.append(_frozen(course, real))
                adjusted |= {name: real.cause} if real.cause else {}
    later, evident = without_evident_conflicts(replace(later, fixed_batches=tuple(fixed)))
    adjusted = {name: cause for name, cause in adjusted.items() if name not in evident}
    return Frozen(later, adjusted, released | evident)


def _is_pinned(course: Course, name: str) -> bool:
    """An MES may list every batch with its unit and size. Only what differs says something."""
    actual, run = course.listed.get(name), course.replay.runs.get(name)
    if actual is None or actual.postponed:
        return False
    moved = (
        n
        for n in stated(actual, "unit size")
        if not run or getattr(actual, n) != getattr(run.batch, n)
    )
    return actual.start is not None or any(moved)


def _frozen(course: Course, real: Real) -> FixedBatch:
    start = course.snapshot.upcoming(real.batch.start)
    return replace(real.batch, start=start, size=max(0.0, tidy(real.batch.size)), frozen=True)


def _with_slips_handed_back(course: Course) -> Course:
    """A giver whose output cannot wait slips as its taker does."""
    for _ in range(_ROUNDS):
        later = {
            giver.batch.id: giver.batch.start + delay
            for name, real in course.real.items()
            if real.cause and _only_slips(course, real)
            for giver, delay in _cannot_wait(course, name, real.batch.start)
        }
        if not later:
            break
        course = Course(course.snapshot, course.actuals, {**course.not_before, **later})
    return course


def _only_slips(course: Course, real: Real) -> bool:
    run, batch = course.replay.runs[real.batch.id], real.batch
    actual = course.listed.get(batch.id)
    near = abs(batch.start - run.batch.start) <= SLIP and batch.unit == run.batch.unit
    alike = abs(batch.size - run.batch.size) <= _SIZE_SLIP * run.batch.size
    fits = batch.size >= min(smallest_batch(run.mode), run.batch.size)
    return near and alike and fits and not (actual and actual.postponed)


def _upset(course: Course) -> dict[str, str]:
    """Why each batch that is still to come cannot be run nearly as planned."""
    changed = {name: real for name, real in course.real.items() if real.cause}
    causes = {name: real.cause for name, real in changed.items() if not _only_slips(course, real)}
    causes |= {name: course.cause_of(name) for name in sorted(course.lost)}
    waiting = [(name, real.batch.start) for name, real in changed.items()]
    waiting += [(name, inf) for name in sorted(course.lost)]
    for name, start in waiting:
        for giver, delay in _cannot_wait(course, name, start):
            if giver.batch.id not in causes:
                causes[giver.batch.id] = f"its output cannot wait for {name}"
                waiting.append((giver.batch.id, giver.batch.start + delay))
    return causes


def _cannot_wait(course: Course, taker: str, start: float) -> Iterator[tuple[Real, float]]:
    """The givers that have not started, each with how much later it would have to."""
    for passage in course.tracing.drawn_by.get(taker, ()):
        giver, most = course.real.get(passage.giver), course.longest_wait(passage.material)
        if giver and not giver.started and most < inf:
            delay = start - course.ready(giver, passage.material) - most
            if delay > 2 * TIME:
                yield giver, delay
