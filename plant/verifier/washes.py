"""Rule 6: when washes run, and how much water goes where."""

from __future__ import annotations

from batchloom.plant.result import WashRun, WaterTransfer
from batchloom.plant.tolerances import TIME, slack
from batchloom.plant.verifier import figures
from batchloom.plant.verifier.state import Change, Replay, Run, WashWater, figure


def check_washes(replay: Replay) -> None:
    """Check each wash's times and amounts, and join the washes by their transfers."""
    _gather_washes(replay)
    for transfer in replay.schedule.water_transfers:
        _connect(replay, transfer)
    for transfer in replay.schedule.water_transfers:
        _check_transfer(replay, transfer)
    for each in replay.washes.values():
        _check_amounts(replay, each)


def _gather_washes(replay: Replay) -> None:
    for run in replay.runs.values():
        if run.wash:
            _add_batch_wash(replay, run, run.wash)
        elif run.mode.wash:
            replay.broken(6, "its wash is missing", run.batch, run.empty)
    others = {wash.batch: wash for wash in replay.schedule.washes if wash.batch not in replay.runs}
    for change in replay.changes:
        if wash := others.pop(change.listed.id, None):
            _add_changeover_wash(replay, change, wash)
        elif change.rule.wash:
            text = f"the wash of {change.name} is missing"
            replay.broken(9, text, change.next_batch, change.listed.start)
    for name, wash in others.items():
        replay.broken(9, f"changeover {name} has a wash, but needs none", time=wash.start)


def _add_batch_wash(replay: Replay, run: Run, wash: WashRun) -> None:
    recipe, size = run.mode.wash, run.batch.size
    largest = max(size, run.mode.max_batch) if run.is_fact else run.mode.max_batch
    most = figures.water_limit(replay.problem.measures, recipe, largest)
    begun = run.running.wash if run.running else None
    each = WashWater(wash, run, recipe, size, most, begun, begun.water if begun else wash.fresh)
    replay.washes[wash.batch] = each
    if recipe is None:
        replay.broken(6, "it has a wash, but its mode has none", run.batch, wash.start)
        return
    if abs(wash.end - wash.start - recipe.duration) > TIME:
        text = f"lasts {figure(wash.end - wash.start)} h, but takes {figure(recipe.duration)} h"
        replay.broken_wash(6, text, each, wash.start)
    if begun is None:
        _check_start(replay, run, each, replay.problem.water.washes_may_wait or bool(recipe.uses))
    elif abs(wash.start - begun.start) > TIME:
        replay.broken_wash(8, f"began at {figure(begun.start)} h", each, wash.start)


def _check_start(replay: Replay, run: Run, each: WashWater, may_wait: bool) -> None:
    start, earliest = each.wash.start, max(0.0, run.empty)
    if start < earliest - TIME:
        text = f"cannot start before the unit is empty at {figure(earliest)} h"
        if fed := [batch.id for batch in run.feeds if batch.end > start + TIME]:
            text += f", as it feeds batch {fed[0]} from the unit"
        replay.broken_wash(6, text, each, start)
    elif start > max(earliest, run.last_drop) + TIME and not may_wait:
        text = f"must start when the unit is empty at {figure(earliest)} h"
        replay.broken_wash(6, text, each, start)


def _add_changeover_wash(replay: Replay, change: Change, wash: WashRun) -> None:
    listed, recipe, before, begun = change.listed, change.rule.wash, change.before, change.running
    largest = max(before.size, replay.recipes.max_batch(before.task, listed.unit))
    most = figures.water_limit(replay.problem.measures, recipe, largest)
    water = begun.water if begun else wash.fresh
    each = WashWater(wash, change, recipe, before.size, most, begun, water)
    replay.washes[wash.batch] = each
    if recipe is None:
        replay.broken(9, f"{change.name} has a wash, but needs none", change.next_batch, wash.start)
    elif abs(wash.start - listed.start) > TIME or abs(wash.end - listed.end) > TIME:
        text = f"must last from {figure(listed.start)} to {figure(listed.end)} h, as that does"
        replay.broken_wash(9, text, each, wash.start)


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
        elif transfer.from_tank:
            taker.from_tanks.append((transfer.from_tank, amount))


def _check_transfer(replay: Replay, transfer: WaterTransfer) -> None:
    giver, taker = replay.washes.get(transfer.from_wash), replay.washes.get(transfer.to_wash)
    for each in (giver, taker):
        if each and transfer.amount < -slack(each.water):
            replay.broken_wash(6, "has a negative transfer", each, each.wash.start)
    if not (giver and taker):
        return
    kind = "batch" if isinstance(giver.owner, Run) else "changeover"
    what = f"takes water from that of {kind} {transfer.from_wash}"
    if not replay.problem.water.reuse:
        replay.broken_wash(6, f"{what}, which needs water.reuse", taker, taker.wash.start)
    if not replay.timeline.together(giver.wash.end, taker.wash.start):
        text = f"{what}, which ends at {figure(giver.wash.end)} h"
        replay.broken_wash(6, text, taker, taker.wash.start)


def _check_amounts(replay: Replay, each: WashWater) -> None:
    wash, margin = each.wash, slack(each.water)
    if each.reused > each.water + margin:
        text = f"gives {figure(each.reused)} of water, but has {figure(each.water)}"
        replay.broken_wash(6, text, each, wash.end)
    if each.running:
        if abs(wash.fresh) > margin or each.from_washes or each.from_tanks:
            replay.broken_wash(8, "is already running, and takes no more water", each, 0.0)
        return
    if wash.fresh < -margin:
        replay.broken_wash(6, "takes a negative amount of fresh water", each, wash.start)
    if each.water > each.most + margin:
        text = f"takes {figure(each.water)} of water, above its limit of {figure(each.most)}"
        replay.broken_wash(6, text, each, wash.start)
    if (least := each.recipe and each.recipe.min_water) and each.water < least - margin:
        text = f"takes {figure(each.water)} of water, below its min_water of {figure(least)}"
        replay.broken_wash(9, text, each, wash.start)
