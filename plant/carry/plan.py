"""The rest of a schedule after a snapshot, on the new clock."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from batchloom.plant.carry.orders import lapsed_orders
from batchloom.plant.carry.regenerators import coming_regenerations
from batchloom.plant.carry.snapshot import Snapshot
from batchloom.plant.result import (
    Batch,
    ChangeoverRun,
    Exchange,
    HeatMatch,
    Schedule,
    VesselUse,
    WashRun,
    WaterTransfer,
)
from batchloom.plant.verifier.matches import common_spans, phase_of
from batchloom.plant.verifier.state import Phase, Run, WashWater
from batchloom.plant.verifier.vessels import listed_vessels


def rest_of(snapshot: Snapshot) -> Schedule:
    """The decisions that are still to be carried out. Batches keep their ids."""
    schedule = snapshot.replay.schedule
    left = [
        run
        for run in snapshot.replay.runs.values()
        if snapshot.is_under_way(run) or not snapshot.has_started(run)
    ]
    changeovers = tuple(_changeovers(snapshot))
    owners = [run.batch.id for run in left] + [each.id for each in changeovers]
    washes, lapsed = snapshot.replay.washes, lapsed_orders(snapshot)
    return Schedule(
        length=snapshot.shifted(schedule.length),
        batches=tuple(_batch(snapshot, run) for run in left),
        heat_matches=tuple(_matches(snapshot)),
        vessels=tuple(_vessels(snapshot)),
        washes=tuple(_wash(snapshot, washes[name]) for name in owners if name in washes),
        water_transfers=tuple(t for t in schedule.water_transfers if _is_coming(snapshot, t)),
        shipments=tuple(
            replace(shipment, time=snapshot.upcoming(shipment.time))
            for shipment in schedule.shipments
            if not snapshot.is_past(shipment.time)
        ),
        missed_orders=tuple(name for name in schedule.missed_orders if name not in lapsed),
        waste=tuple(
            replace(waste, time=snapshot.upcoming(waste.time))
            for waste in schedule.waste
            if not snapshot.is_past(waste.time)
        ),
        changeovers=changeovers,
        regenerations=tuple(coming_regenerations(snapshot)),
    )


def _batch(snapshot: Snapshot, run: Run) -> Batch:
    batch, held = run.batch, snapshot.held(run)
    discharges = (
        replace(part, time=snapshot.upcoming(part.time))
        for part in batch.discharges
        if not snapshot.is_ready(run, part.material)
        or (part.material in held and not snapshot.is_past(part.time))
    )
    return Batch(
        id=batch.id,
        task=batch.task,
        unit=batch.unit,
        start=snapshot.shifted(batch.start)
        if snapshot.has_started(run)
        else snapshot.upcoming(batch.start),
        end=snapshot.shifted(batch.end),
        size=batch.size,
        discharges=tuple(discharges),
    )


def _changeovers(snapshot: Snapshot) -> Iterator[ChangeoverRun]:
    """Those that are placed. The others are derived."""
    for change in snapshot.replay.changes:
        listed, end = change.listed, snapshot.upcoming(change.listed.end)
        if not snapshot.change_has_started(change):
            yield replace(listed, start=snapshot.upcoming(listed.start), end=end)
        elif snapshot.is_pending(change) and not snapshot.is_past(listed.end):
            yield replace(listed, next_batch="", start=snapshot.shifted(listed.start), end=end)


def _share_left(snapshot: Snapshot, phase: Phase) -> float:
    """How much of an exchange that is spread evenly over this batch or step is still to come."""
    return min(1.0, (phase.end - snapshot.time) / (phase.end - phase.begin))


def _matches(snapshot: Snapshot) -> Iterator[HeatMatch]:
    for match in snapshot.replay.schedule.heat_matches:
        hot = phase_of(snapshot.replay, match.hot, match.hot_step)
        cold = phase_of(snapshot.replay, match.cold, match.cold_step)
        if snapshot.is_over(hot) or snapshot.is_over(cold):
            continue
        share = 1.0
        if snapshot.replay.problem.heat.overlapping:
            for start, end in common_spans(snapshot.replay, hot, cold):
                share = min(1.0, (min(hot.end, cold.end) - snapshot.time) / (end - start))
        elif snapshot.is_matched(hot):
            share = min(_share_left(snapshot, hot), _share_left(snapshot, cold))
        elif snapshot.has_begun(hot) or snapshot.has_begun(cold):
            continue
        yield replace(match, energy=match.energy * share)


def _vessels(snapshot: Snapshot) -> Iterator[VesselUse]:
    vessels = {vessel.name: vessel for vessel in snapshot.replay.problem.heat.vessels}
    for use in listed_vessels(snapshot.replay):
        yield VesselUse(
            name=use.name,
            mass=use.mass,
            start_temperature=snapshot.temperature(vessels[use.name]),
            exchanges=tuple(_exchanges(snapshot, use)),
        )


def _exchanges(snapshot: Snapshot, use: VesselUse) -> Iterator[Exchange]:
    for exchange in use.exchanges:
        phase = phase_of(snapshot.replay, exchange.batch, exchange.step)
        if snapshot.is_current(phase):
            yield replace(exchange, energy=exchange.energy * _share_left(snapshot, phase))
        elif not snapshot.has_begun(phase):
            yield exchange


def _wash(snapshot: Snapshot, each: WashWater) -> WashRun:
    wash, end = each.wash, snapshot.upcoming(each.wash.end)
    if snapshot.wash_has_started(each):
        return WashRun(batch=wash.batch, start=snapshot.shifted(wash.start), end=end)
    return WashRun(batch=wash.batch, start=snapshot.upcoming(wash.start), end=end, fresh=wash.fresh)


def _is_coming(snapshot: Snapshot, transfer: WaterTransfer) -> bool:
    giver, taker = map(snapshot.replay.washes.get, (transfer.from_wash, transfer.to_wash))
    given = giver is not None and snapshot.is_past(giver.wash.end)
    return not given and not (taker and snapshot.wash_has_started(taker))
