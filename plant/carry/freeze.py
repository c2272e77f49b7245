"""The batches that start so soon that a new plan is to keep them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from batchloom.plant.carry.course import Course
from batchloom.plant.carry.real import Real
from batchloom.plant.carry.snapshot import tidy
from batchloom.plant.causes.frozen import without_evident_conflicts
from batchloom.plant.problem import FixedBatch, Problem
from batchloom.plant.tolerances import TIME
from batchloom.plant.validation.fields import stated


def frozen(later: Problem, course: Course, hours: float) -> tuple[Problem, dict[str, str]]:
    """The problem with its frozen batches, and why each other is released.

    They are those that start within so many hours, were frozen before, or have a start in the
    actuals that is still to come.
    """
    snapshot, upset = course.snapshot, _upset(course)
    fixed = [each for each in later.fixed_batches if not each.frozen]
    decided = {each.id for each in fixed}
    before = {each.id for each in course.plant.fixed_batches if each.frozen}
    released = {}
    for name in dict.fromkeys([*course.replay.runs, *course.listed]):
        real, run, actual = (
            course.real.get(name),
            course.replay.runs.get(name),
            course.listed.get(name),
        )
        if name in decided or (real and real.started):
            continue
        if real and actual and stated(actual, "start unit size") and not actual.postponed:
            fixed.append(_frozen(course, real))
        elif run and not snapshot.has_started(run):
            if name not in before and snapshot.shifted(run.batch.start) >= hours - TIME:
                continue
            if name in upset or real is None:
                released[name] = upset.get(name) or course.cause_of(name)
            else:
                fixed.append(_frozen(course, real))
    later, evident = without_evident_conflicts(replace(later, fixed_batches=tuple(fixed)))
    return later, released | evident


def _frozen(course: Course, real: Real) -> FixedBatch:
    start = course.snapshot.upcoming(real.batch.start)
    return replace(real.batch, start=start, size=max(0.0, tidy(real.batch.size)), frozen=True)


def _upset(course: Course) -> dict[str, str]:
    """Why each batch that is still to come cannot be run as planned."""
    causes = {name: real.cause for name, real in course.real.items() if real.cause}
    waiting = [(name, course.real[name].batch.start) for name in causes]
    waiting += [(name, float("inf")) for name in course.lost]
    for name, start in waiting:
        for giver, delay in _cannot_wait(course, name, start):
            if giver.batch.id not in causes:
                causes[giver.batch.id] = f"its output cannot wait for {name}"
                waiting.append((giver.batch.id, giver.batch.start + delay))
    return causes


def _cannot_wait(course: Course, taker: str, start: float) -> Iterator[tuple[Real, float]]:
    """The givers that have not started, each with how much later it would have to."""
    for passage in course.tracing.drawn_by.get(taker, ()):
        giver, material = course.real.get(passage.giver), course.materials[passage.material]
        most = (
            0.0 if material.capacity == 0 and not material.may_wait_in_unit else material.max_wait
        )
        if giver and not giver.started and most is not None:
            delay = start - course.ready(giver, material.name) - most
            if delay > 2 * TIME:
                yield giver, delay
