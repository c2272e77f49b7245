"""What each regenerator holds at a snapshot, and its runs from then on."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from batchloom.plant.carry.snapshot import Snapshot, tidy
from batchloom.plant.problem import Regenerator, RunningRegeneration
from batchloom.plant.result import Regeneration
from batchloom.plant.validation.limits import MIN_POSITIVE
from batchloom.plant.verifier.figures import running_end
from batchloom.plant.verifier.state import RegeneratedWater


def regenerators_at(snapshot: Snapshot) -> tuple[Regenerator, ...]:
    """The regenerators, each with its run under way."""
    started = _last_started(snapshot)
    return tuple(
        replace(each, running=_running(snapshot, each, started.get(each.name)))
        for each in snapshot.replay.problem.water.regenerators
    )


def coming_regenerations(snapshot: Snapshot) -> Iterator[Regeneration]:
    """The runs whose water has not reached its tank yet."""
    started = _last_started(snapshot)
    for each in snapshot.replay.regenerations:
        listed, end = each.listed, snapshot.upcoming(each.listed.end)
        if not _has_started(snapshot, each):
            yield replace(listed, start=snapshot.upcoming(listed.start), end=end, outlet={})
        elif started[listed.regenerator] is each and (
            running := _running(snapshot, each.regenerator, each)
        ):
            amount = min(listed.amount, running.amount)
            yield replace(listed, start=running.start, end=end, amount=amount, outlet={})


def _has_started(snapshot: Snapshot, each: RegeneratedWater) -> bool:
    return each.running is not None or snapshot.is_past(each.listed.start)


def _last_started(snapshot: Snapshot) -> dict[str, RegeneratedWater]:
    runs = sorted(snapshot.replay.regenerations, key=lambda each: each.listed.end)
    return {each.listed.regenerator: each for each in runs if _has_started(snapshot, each)}


def _running(
    snapshot: Snapshot, regenerator: Regenerator, last: RegeneratedWater | None
) -> RunningRegeneration | None:
    running = regenerator.running
    if last and not last.running:
        outlet = {name: tidy(ppm) for name, ppm in sorted(last.outlet.items())}
        # The amount is not rounded, as a slow rate would turn that into time.
        amount = last.listed.amount
        running = RunningRegeneration(start=last.listed.start, amount=amount, outlet=outlet)
    if running is None or running.amount < MIN_POSITIVE:
        return None
    if snapshot.is_past(last.listed.end if last else running_end(regenerator, running)):
        return None
    # Whether it has ended must not turn on the tolerance of its duration.
    start = max(snapshot.shifted(running.start), -running.amount / regenerator.rate)
    return replace(running, start=start)
