"""Rule 10: when regenerators run, and on how much water."""

from __future__ import annotations

from collections import defaultdict
from math import inf

from batchloom.plant.problem import Regenerator, RunningRegeneration
from batchloom.plant.result import Regeneration
from batchloom.plant.tolerances import TIME, slack
from batchloom.plant.verifier import figures
from batchloom.plant.verifier.state import RegeneratedWater, Replay, figure


def check_regenerators(replay: Replay) -> None:
    """Check and charge each run. `check_water` follows its water."""
    water = replay.problem.water
    regenerators = {each.name: each for each in water.regenerators}
    runs: dict[str, list[RegeneratedWater]] = defaultdict(list)
    for listed in replay.schedule.regenerations:
        each = RegeneratedWater(listed, regenerators[listed.regenerator])
        replay.regenerations.append(each)
        runs[listed.regenerator].append(each)
    for regenerator in water.regenerators:
        own = sorted(runs[regenerator.name], key=lambda e: (e.listed.start, e.listed.end))
        least, most = figures.regeneration_limits(water, regenerator)
        if regenerator.running:
            _check_running(replay, regenerator, regenerator.running, own)
        new = [each.listed for each in own if not each.running]
        for listed in new:
            _check_amount(replay, regenerator, listed, least, most)
            _within_length(replay, listed)
            replay.regeneration_cost += regenerator.cost_per_mass * listed.amount
        _one_at_a_time(replay, regenerator, new)


def _broken(replay: Replay, run: Regeneration, text: str) -> None:
    replay.broken(10, f"the run of {run.regenerator} {text}", time=run.start)


def _check_running(
    replay: Replay,
    regenerator: Regenerator,
    running: RunningRegeneration,
    runs: list[RegeneratedWater],
) -> None:
    each = next((each for each in runs if abs(each.listed.start - running.start) <= TIME), None)
    if each is None:
        replay.regenerated_effluent += running.amount
        return
    each.running, listed = running, each.listed
    replay.regenerated_effluent += max(0.0, running.amount - listed.amount)
    end, margin = figures.running_end(regenerator, running), slack(running.amount)
    if abs(listed.end - end) > TIME:
        _broken(replay, listed, f"is already running, and ends at {figure(end)} h")
    if not -margin <= listed.amount <= running.amount + margin:
        text = f"gives {figure(listed.amount)} of water"
        _broken(replay, listed, f"{text}, outside 0 to the {figure(running.amount)} that it has")
    _ends_in_time(replay, listed)


def _check_amount(
    replay: Replay, regenerator: Regenerator, run: Regeneration, least: float, most: float
) -> None:
    lasts, needed = run.end - run.start, run.amount / regenerator.rate
    # Under a huge max_amount, its margin alone would let a run take no time, or go backwards.
    lowest = max(least - slack(most), min(least, 2 * TIME * regenerator.rate))
    if not lowest <= run.amount <= most + slack(most):
        limits = f"{figure(least)} to {figure(most)}"
        _broken(replay, run, f"takes {figure(run.amount)} of water, outside {limits}")
    if abs(lasts - needed) > TIME:
        _broken(replay, run, f"lasts {figure(lasts)} h, but takes {figure(needed)} h")


def _within_length(replay: Replay, run: Regeneration) -> None:
    length = replay.timeline.length
    if not replay.timeline.wraps:
        if run.start < -TIME:
            _broken(replay, run, "starts before time 0")
        _ends_in_time(replay, run)
        return
    if not -TIME <= run.start < length:
        _broken(replay, run, f"does not start within the cycle of {figure(length)} h")
    if run.end - run.start > length + TIME:
        _broken(replay, run, f"lasts {figure(run.end - run.start)} h, longer than the cycle")


def _ends_in_time(replay: Replay, run: Regeneration) -> None:
    if run.end > (length := replay.timeline.length) + TIME:
        text = f"ends at {figure(run.end)} h, after the schedule's end at {figure(length)} h"
        _broken(replay, run, text)


def _one_at_a_time(replay: Replay, regenerator: Regenerator, runs: list[Regeneration]) -> None:
    """The runs are new ones, in order of start."""
    since = until = -inf
    if running := regenerator.running:
        until = figures.running_end(regenerator, running)
    elif replay.timeline.wraps and len(runs) > 1:
        last = max(runs, key=lambda run: run.end)
        since, until = last.start - replay.timeline.length, last.end - replay.timeline.length
    for run in runs:
        if run.start < until - TIME and run.end > since + TIME:
            _broken(replay, run, f"starts while another goes on for {figure(until - run.start)} h")
        if run.end > until:
            since, until = run.start, run.end
