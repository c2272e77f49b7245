"""Rule 6: when washes run, and how much water goes where."""

from __future__ import annotations

from batchloom.plant.problem import RunningWash
from batchloom.plant.result import WashRun, WaterTransfer
from batchloom.plant.tolerances import TIME, slack
from batchloom.plant.verifier import figures
from batchloom.plant.verifier.state import Replay, Run, WashWater, figure


def running_wash(run: Run) -> RunningWash | None:
    """The batch's wash, if that took its water before time 0."""
    return run.running.wash if run.running else None


def check_washes(replay: Replay) -> None:
    """Check each wash's times and amounts, and join the washes by their transfers."""
    for name, run in replay.runs.items():
        _check_times(replay, run)
        if run.wash:
            begun = running_wash(run)
            replay.washes[name] = WashWater(run, run.wash, begun.water if begun else run.wash.fresh)
    for transfer in replay.schedule.water_transfers:
        _connect(replay, transfer)
    for transfer in replay.schedule.water_transfers:
        _check_transfer(replay, transfer)
    for each in replay.washes.values():
        _check_amounts(replay, each)


def _check_times(replay: Replay, run: Run) -> None:
    wash, recipe = run.wash, run.mode.wash
    if wash is None or recipe is None:
        if recipe:
            replay.broken(6, "its wash is missing", run.batch, run.empty)
        if wash:
            replay.broken(6, "it has a wash, but its mode has none", run.batch, wash.start)
        return
    if abs(wash.end - wash.start - recipe.duration) > TIME:
        text = f"its wash lasts {figure(wash.end - wash.start)} h"
        replay.broken(6, f"{text}, but takes {figure(recipe.duration)} h", run.batch, wash.start)
    _check_start(replay, run, wash)


def _check_start(replay: Replay, run: Run, wash: WashRun) -> None:
    if begun := running_wash(run):
        if abs(wash.start - begun.start) > TIME:
            replay.broken(8, f"its wash began at {figure(begun.start)} h", run.batch, wash.start)
        return
    earliest, latest = max(0.0, run.empty), max(0.0, run.last_drop)
    if wash.start < earliest - TIME:
        text = f"its wash cannot start before the unit is empty at {figure(earliest)} h"
        replay.broken(6, text, run.batch, wash.start)
    elif wash.start > latest + TIME and not replay.problem.water.washes_may_wait:
        text = f"its wash must start when the unit is empty at {figure(earliest)} h"
        replay.broken(6, text, run.batch, wash.start)


def _connect(replay: Replay, transfer: WaterTransfer) -> None:
    amount = transfer.amount
    if giver := replay.washes.get(transfer.from_wash):
        giver.reused += amount
        if transfer.to_tank:
            giver.to_tanks.append((transfer.to_tank, amount))
    if taker := replay.washes.get(transfer.to_wash):
        taker.water += amount
        if giver:
            taker.from_washes.append((transfer.from_wash, amount))
        else:
            taker.from_tanks.append((transfer.from_tank, amount))


def _check_transfer(replay: Replay, transfer: WaterTransfer) -> None:
    giver, taker = replay.washes.get(transfer.from_wash), replay.washes.get(transfer.to_wash)
    for each in (giver, taker):
        if each and transfer.amount < -slack(each.water):
            replay.broken(6, "its wash has a negative transfer", each.run.batch, each.wash.start)
    if not (giver and taker):
        return
    what = f"its wash takes water from that of batch {transfer.from_wash}"
    if not replay.problem.water.reuse:
        replay.broken(6, f"{what}, which needs water.reuse", taker.run.batch, taker.wash.start)
    if not replay.timeline.together(giver.wash.end, taker.wash.start):
        text = f"{what}, which ends at {figure(giver.wash.end)} h"
        replay.broken(6, text, taker.run.batch, taker.wash.start)


def _check_amounts(replay: Replay, each: WashWater) -> None:
    batch, wash, margin = each.run.batch, each.wash, slack(each.water)
    if each.reused > each.water + margin:
        text = f"its wash gives {figure(each.reused)} of water, but has {figure(each.water)}"
        replay.broken(6, text, batch, wash.end)
    if running_wash(each.run):
        if abs(wash.fresh) > margin or each.from_washes or each.from_tanks:
            replay.broken(8, "its wash is already running, and takes no more water", batch, 0.0)
        return
    if wash.fresh < -margin:
        replay.broken(6, "its wash takes a negative amount of fresh water", batch, wash.start)
    most = figures.most_water(replay.problem.measures, each.run.mode)
    if each.water > most + margin:
        text = f"its wash takes {figure(each.water)} of water, above its limit of {figure(most)}"
        replay.broken(6, text, batch, wash.start)
