"""Rule 9: a unit that feeds other batches, and stays occupied while they run."""

from __future__ import annotations

from collections import defaultdict

from batchloom.plant.result import Discharge
from batchloom.plant.tolerances import TIME, slack
from batchloom.plant.verifier.state import Replay, Run, figure


def occupy_feeding_units(replay: Replay) -> None:
    """Keep each unit from being empty until the batches that it feeds have ended."""
    for run in replay.runs.values():
        if not (run.batch.discharges or run.running):
            continue
        fed: dict[str, float] = defaultdict(float)  # in tolerances: up to 1 is nothing
        for part in run.batch.discharges:
            if part.to_batch:
                output = run.task.outputs.get(part.material, 0.0) * run.batch.size
                fed[part.to_batch] += part.amount / slack(output)
                run.last_drop = max(run.last_drop, replay.runs[part.to_batch].batch.end)
        names = [name for name, tolerances in fed.items() if tolerances > 1]
        names += run.running.feeds if run.running else ()
        run.feeds = tuple(replay.runs[n].batch for n in dict.fromkeys(names) if n in replay.runs)
        run.empty = max((run.empty, *(batch.end for batch in run.feeds)))


def check_feeding(replay: Replay) -> None:
    """Check that what is fed from a unit says where it goes, and meets each draw."""
    feeding = {each.name for each in replay.problem.materials if each.feeds_from_unit}
    given: dict[tuple[str, str], float] = defaultdict(float)
    for run in replay.runs.values():
        for part in run.batch.discharges:
            if part.to_batch:
                _check_part(replay, run, part, part.material in feeding)
                given[part.to_batch, part.material] += part.amount
    for run in replay.runs.values() if feeding else ():
        _check_listed(replay, run, feeding)
        for name, fraction in () if run.running else run.task.inputs.items():
            draw, fed = fraction * run.batch.size, given[run.batch.id, name]
            if name in feeding and abs(fed - draw) > replay.margins.get(name, slack(draw)):
                text = f"it draws {figure(draw)} of {name}, which feeds_from_unit"
                replay.broken(9, f"{text}, but is the to_batch of {figure(fed)}", run.batch)


def _check_listed(replay: Replay, run: Run, feeding: set[str]) -> None:
    listed = {part.material for part in run.batch.discharges}
    for time, name, amount in run.deliveries:
        if name in feeding and name not in listed and amount > replay.margins.get(name, 0.0):
            text = f"{name} feeds_from_unit, so its discharges must be listed"
            replay.broken(9, text, run.batch, time)


def _check_part(replay: Replay, run: Run, part: Discharge, feeds: bool) -> None:
    target = replay.runs[part.to_batch]
    text = f"it discharges {part.material} to batch {part.to_batch}"
    if not feeds:
        text += ", but to_batch is only for a material with feeds_from_unit"
    elif part.material not in target.task.inputs:
        text += ", which does not draw that"
    elif target.running or abs(part.time - target.batch.start) > TIME:
        text += f", which starts at {figure(target.batch.start)} h"
    else:
        return
    replay.broken(9, text, run.batch, part.time)
