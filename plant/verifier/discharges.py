"""Rule 2: when a batch's outputs leave its unit."""

from __future__ import annotations

from batchloom.plant.result import Discharge
from batchloom.plant.tolerances import TIME, slack
from batchloom.plant.verifier.state import Replay, Run, figure
from batchloom.plant.verifier.steps import real_time


def ready_time(run: Run, material: str) -> float:
    """When an output is ready."""
    after = run.task.ready_after.get(material)
    if after is None:
        return run.batch.end
    return real_time(run.task, run.mode, run.running, run.batch.start + after)


def made_earlier(run: Run, material: str) -> bool:
    """Whether an output was ready by time 0, and so belongs to the past."""
    return run.running is not None and ready_time(run, material) <= TIME


def output_size(run: Run) -> float:
    """The size by which the outputs go that are still to come."""
    if run.running is None or run.running.output_factor is None:
        return run.batch.size
    return run.batch.size * run.running.output_factor


def check_discharges(replay: Replay) -> None:
    """Work out each batch's deliveries, and when its unit is empty."""
    may_wait = {each.name for each in replay.problem.materials if each.may_wait_in_unit}
    for run in replay.runs.values():
        listed: dict[str, list[Discharge]] = {}
        for part in run.batch.discharges:
            listed.setdefault(part.material, []).append(part)
        size = output_size(run)
        for material, fraction in run.task.outputs.items():
            ready, amount = ready_time(run, material), fraction * size
            if run.running and made_earlier(run, material):
                ready, amount = 0.0, run.running.held.get(material, 0.0)
            if parts := listed.pop(material, None):
                _check_times(replay, run, parts, ready, material in may_wait)
                _deliver_in_parts(replay, run, parts, amount)
            elif amount:
                run.deliveries.append((ready, material, amount))
                run.empty = max(run.empty, ready)
        for material, parts in listed.items():
            text = f"it discharges {material}, which it does not make"
            replay.broken(2, text, run.batch, parts[0].time)


def _check_times(
    replay: Replay, run: Run, parts: list[Discharge], ready: float, may_wait: bool
) -> None:
    for part in parts:
        if part.time < ready - TIME:
            text = f"it discharges {part.material} before that is ready at {figure(ready)} h"
            replay.broken(2, text, run.batch, part.time)
        elif part.time > ready + TIME and not may_wait:
            text = f"{part.material} is ready at {figure(ready)} h, and may not wait in the unit"
            replay.broken(2, text, run.batch, part.time)


def _deliver_in_parts(replay: Replay, run: Run, parts: list[Discharge], amount: float) -> None:
    material = parts[0].material
    margin = slack(max(amount, run.task.outputs[material] * run.batch.size))
    still_inside = 0.0
    for part in sorted(parts, key=lambda part: -part.time):
        if part.amount < -margin:
            replay.broken(2, f"it discharges a negative amount of {material}", run.batch, part.time)
        still_inside += part.amount
        if part.amount:
            run.deliveries.append((part.time, material, part.amount))
            run.last_drop = max(run.last_drop, part.time)
        if still_inside > margin:
            run.empty = max(run.empty, part.time)
    if abs(still_inside - amount) > margin:
        text = f"it discharges {figure(still_inside)} of {material}, but has {figure(amount)}"
        replay.broken(2, text, run.batch, run.batch.end)
