"""The rest of a schedule after a snapshot, on the new clock."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from batchloom.plant.carry.snapshot import Snapshot
from batchloom.plant.result import (
    Batch,
    Exchange,
    HeatMatch,
    Schedule,
    VesselUse,
    WashRun,
    WaterTransfer,
)
from batchloom.plant.verifier.state import Run


def rest_of(snapshot: Snapshot) -> Schedule:
    """The decisions that are still to be carried out. Batches keep their ids."""
    schedule = snapshot.replay.schedule
    left = [
        run
        for run in snapshot.replay.runs.values()
        if snapshot.is_under_way(run) or not snapshot.has_started(run)
    ]
    return Schedule(
        length=snapshot.shifted(schedule.length),
        batches=tuple(_batch(snapshot, run) for run in left),
        heat_matches=tuple(_matches(snapshot)),
        vessels=tuple(_vessels(snapshot)),
        washes=tuple(_wash(snapshot, run, run.wash) for run in left if run.wash),
        water_transfers=tuple(t for t in schedule.water_transfers if _is_coming(snapshot, t)),
        shipments=tuple(
            replace(shipment, time=snapshot.upcoming(shipment.time))
            for shipment in schedule.shipments
            if not snapshot.is_past(shipment.time)
        ),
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


def _share_left(snapshot: Snapshot, run: Run) -> float:
    """How much of an exchange that is spread evenly over this batch is still to come."""
    return min(1.0, (run.batch.end - snapshot.time) / (run.batch.end - run.begin))


def _matches(snapshot: Snapshot) -> Iterator[HeatMatch]:
    for match in snapshot.replay.schedule.heat_matches:
        hot, cold = snapshot.replay.runs[match.hot], snapshot.replay.runs[match.cold]
        if snapshot.is_matched(hot):
            share = min(_share_left(snapshot, hot), _share_left(snapshot, cold))
            yield replace(match, energy=match.energy * share)
        elif not (snapshot.has_started(hot) or snapshot.has_started(cold)):
            yield match


def _vessels(snapshot: Snapshot) -> Iterator[VesselUse]:
    vessels = {vessel.name: vessel for vessel in snapshot.replay.problem.heat.vessels}
    for use in snapshot.replay.vessels:
        yield VesselUse(
            name=use.name,
            mass=use.mass,
            start_temperature=snapshot.temperature(vessels[use.name]),
            exchanges=tuple(_exchanges(snapshot, use)),
        )


def _exchanges(snapshot: Snapshot, use: VesselUse) -> Iterator[Exchange]:
    for exchange in use.exchanges:
        run = snapshot.replay.runs[exchange.batch]
        if snapshot.is_running(run):
            yield replace(exchange, energy=exchange.energy * _share_left(snapshot, run))
        elif not snapshot.has_started(run):
            yield exchange


def _wash(snapshot: Snapshot, run: Run, wash: WashRun) -> WashRun:
    end = snapshot.upcoming(wash.end)
    if snapshot.wash_has_started(run):
        return WashRun(batch=wash.batch, start=snapshot.shifted(wash.start), end=end)
    return WashRun(batch=wash.batch, start=snapshot.upcoming(wash.start), end=end, fresh=wash.fresh)


def _is_coming(snapshot: Snapshot, transfer: WaterTransfer) -> bool:
    giver, taker = map(snapshot.replay.washes.get, (transfer.from_wash, transfer.to_wash))
    given = giver is not None and snapshot.is_past(giver.wash.end)
    return not given and not (taker and (taker.running or snapshot.is_past(taker.wash.start)))
